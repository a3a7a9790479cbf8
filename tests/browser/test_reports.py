"""The reports of real runs, as a colleague would open them."""

import math
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
from conftest import ROOT, Opener, Visit

WIDE, NARROW = 1100, 360
SCHULZ = "parent: {distribution: schulz, z: 50, min: 0.5, max: 1.4}"
MARKUP = "<img src=x onerror=alert(1)>"


@dataclass(frozen=True)
class Run:
    manifest: str
    exit_code: int
    finding: str
    verdict: str
    main_figure: str


RUNS = {
    "lattice": Run(
        f"temperature: 1.05, lattice_sizes: [5, 6, 7, 8], methods: [A, B], target_error: 1e-3, {SCHULZ}",
        0,
        "At T = 1.05 the parent begins to separate when its density rises to n = 0.09",
        "can be trusted",
        "scaling-b",
    ),
    "fluid": Run(
        "model: {type: square_well}, temperature: 1.0, box_sizes: 4.5, relative_error: 0.01,"
        "parent: {distribution: table, path: sizes.csv, labels: centres}",
        0,
        "volume fraction",
        "At L = 4.5 the errors leave out the finite size",
        "histograms-cloud",
    ),
    "import": Run(
        "branch: both, parent: {distribution: discrete, sigma: [0.9, 1.1]},"
        "data: {format: lnpi, temperature: 1.1, volume: 160, files: [{path: ln_pi.dat, ln_activity: [0, 0]}]}",
        0,
        "the parent separates at densities from n = 0.08",
        "with care. It has no error bar",
        "histograms-cloud",
    ),
    "mixture": Run(
        "temperature: 0.7, lattice_sizes: 6, parent_densities: 0.3,"
        "model: {type: lattice_gas, attractions: [[1, 0.4], [0.4, 1.1]]},"
        f"parent: {{distribution: discrete, names: ['{MARKUP}', RNA]}}",
        0,
        "is three phases",
        "can be trusted",
        "compositions",
    ),
    "polymer": Run(
        f"model: {{type: flory_huggins, fit: {{path: '{ROOT}/experiments/example-cloud-points.csv'}}}},"
        f"parent: {{distribution: table, path: '{ROOT}/experiments/example-gpc.csv', segment_mass: 114 g/mol,"
        "particle_density: 1.05 g/mL}, concentrations: 10 mg/mL, temperature: 5 °C",
        0,
        "of the polymer",
        "This is mean-field theory",
        "chi-fit",
    ),
    "chains": Run(
        "model: {type: lattice_polymer}, temperature: 1.7, lattice_sizes: 8, relative_error: 0.03,"
        "parent: {distribution: schulz, z: 4, mean: 5, min: 1, max: 12}",
        0,
        "the solution turns cloudy when it rises to φ = 0.0",
        "the errors leave out the finite size",
        "theory-and-simulation",
    ),
    "failed": Run(
        f"temperature: 1.6, lattice_sizes: 5, {SCHULZ}", 1, "No cloud point was found at T = 1.6", "gives no number", "parent"
    ),
}

# What is wrong with the figures and the layout, a line each.
FAULTS = """() => {
    const faults = [], box = element => element.getBoundingClientRect();
    const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const holds = (a, b) => a.left <= b.left + 1 && a.right >= b.right - 1 && a.bottom >= b.bottom - 1;
    for (const figure of document.querySelectorAll("figure")) {
        const [legend, axes, frame] = [".legend .bg", ".nsewdrag", ".frame"].map(name => figure.querySelector(name));
        const titles = [...figure.querySelectorAll(".xtitle")];
        if (!figure.querySelector(".scatterlayer path")) faults.push(`${figure.id} is not drawn`);
        else if (legend && [axes, ...titles].some(part => overlap(box(legend), box(part)))) faults.push(`${figure.id}: covered`);
        else if ([legend ?? axes, axes].some(part => !holds(box(frame), box(part)))) faults.push(`${figure.id}: cut off`);
    }
    if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
    return faults;
}"""


UNFOLD = "document.querySelectorAll('details').forEach(details => details.open = true)"
OVERHANGS = """() => {
    const edge = document.body.getBoundingClientRect().right + 1;
    const isCut = part => part.getBoundingClientRect().right > edge || part.matches("td") && part.scrollWidth > part.clientWidth;
    const isBroken = cell => {
        const range = new Range();
        range.selectNodeContents(cell);
        return /^[-\\d][^ ]*$/.test(cell.textContent) && range.getClientRects().length > 1;
    };
    const found = (parts, test, fault) => [...document.querySelectorAll(parts)].some(test) ? [fault] : [];
    return [...found(".plot, table, th, td", isCut, "cut off"), ...found("td", isBroken, "a number is broken")];
}"""


def mean_field_table(sites: int) -> str:
    def ln_pi(small: int, large: int) -> float:
        counts = [small, large, sites - small - large]
        return 3 * (0.9 * small + 1.1 * large) ** 2 / sites / 1.1 - sum(math.lgamma(count + 1) for count in counts)

    return "".join(f"{a} {b} {ln_pi(a, b)}\n" for a in range(sites + 1) for b in range(sites + 1 - a))


@pytest.fixture(scope="module")
def results(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("lab")
    (folder / "sizes.csv").write_text(f"{MARKUP} diameter (nm),number\n90,1\n100,2\n110,1\n")
    (folder / "ln_pi.dat").write_text(mean_field_table(160))
    command = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "cloudpoint"
    for name, run in RUNS.items():
        (folder / f"{name}.yaml").write_text(f"{{{run.manifest}}}")
        environment = os.environ | {"BROWSER_PATH": "none"}
        done = subprocess.run([command, "run", f"{name}.yaml"], cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == run.exit_code, done.stdout + done.stderr
    return folder / "results"


def faults(seen: Visit) -> list[str]:
    seen.page.wait_for_selector("body[data-drawn]", timeout=120_000)
    return seen.page.evaluate(FAULTS) + seen.fetched + seen.errors


@pytest.mark.parametrize("width", [WIDE, NARROW])
@pytest.mark.parametrize("name", RUNS)
def test_a_report_is_drawn_offline_and_opens_with_its_finding(results: Path, visit: Opener, name: str, width: int) -> None:
    seen, run = visit(results / name / "report.html", width), RUNS[name]
    assert faults(seen) == []
    assert run.finding in seen.page.inner_text(".finding").replace("\xa0", " ")
    assert run.verdict in seen.page.inner_text(".verdict")
    assert seen.page.locator("figure").first.get_attribute("id") == run.main_figure


@pytest.mark.parametrize(
    ("sound", "planted", "fault"),
    [
        ("</h1>", "</h1><img src='missing.png'>", "missing.png"),
        ("</h1>", "</h1><script>console.error('planted')</script>", "planted"),
        ("Plotly.newPlot(plot, data,", "Plotly.newPlot(plot, [],", "not drawn"),
        ('"x":1.02', '"x":0.5', "covered"),
        ("</h1>", "</h1><div style='width:2000px'>wide</div>", "sideways"),
    ],
)
def test_a_planted_fault_is_found(results: Path, visit: Opener, tmp_path: Path, sound: str, planted: str, fault: str) -> None:
    report = tmp_path / "report.html"
    report.write_text((results / "failed" / "report.html").read_text().replace(sound, planted))
    assert any(fault in found for found in faults(visit(report, WIDE)))


def test_a_table_downloads_as_the_stored_file(results: Path, visit: Opener) -> None:
    page = visit(results / "lattice" / "report.html", WIDE).page
    button = page.get_by_text("Download histograms.csv")
    assert not button.is_visible()
    page.locator("summary", has_text="histograms").click()
    with page.expect_download() as download:
        button.click()
    assert download.value.path().read_bytes() == (results / "lattice" / "tables" / "histograms.csv").read_bytes()


def test_a_failure_has_a_remedy_and_a_heading_of_the_user_s_stays_text(results: Path, visit: Opener) -> None:
    assert "What to do: lower the temperature" in visit(results / "failed" / "report.html", WIDE).page.inner_text(".warnings")
    assert MARKUP in visit(results / "fluid" / "report.html", WIDE).page.inner_text("body")


def overhangs_on_paper(report: Path, visit: Opener) -> list[str]:
    seen = visit(report, WIDE)
    assert faults(seen) == []
    seen.page.evaluate(UNFOLD)
    seen.page.emulate_media(media="print")
    # A4 with margins of 2 cm.
    seen.page.add_style_tag(content="body { width: 170mm }")
    assert seen.page.locator("td:visible").count() > 500
    return seen.page.evaluate(OVERHANGS)


@pytest.mark.parametrize("name", ["lattice", "fluid"])
def test_on_paper_no_unfolded_table_is_wider_than_the_page(results: Path, visit: Opener, name: str) -> None:
    assert overhangs_on_paper(results / name / "report.html", visit) == []


@pytest.mark.parametrize(("wrapping", "fault"), [("normal", "cut off"), ("anywhere", "a number is broken")])
def test_a_table_that_does_not_fit_is_found(results: Path, visit: Opener, tmp_path: Path, wrapping: str, fault: str) -> None:
    page = (results / "lattice" / "report.html").read_text().replace("nth-child(9)", "nth-child(999)")
    (tmp_path / "report.html").write_text(page.replace("overflow-wrap: anywhere", f"overflow-wrap: {wrapping}"))
    assert fault in overhangs_on_paper(tmp_path / "report.html", visit)


def test_in_a_narrow_window_every_status_is_in_view(results: Path, visit: Opener) -> None:
    page = visit(results / "fluid" / "report.html", NARROW).page
    page.evaluate(UNFOLD)
    boxes = [heading.bounding_box() for heading in page.get_by_role("columnheader", name="status", exact=True).all()]
    assert len(boxes) > 1 and all(0 <= box["x"] <= NARROW - box["width"] for box in boxes)
    assert page.evaluate("[...document.querySelectorAll('.long .table')].every(table => table.scrollWidth <= table.clientWidth)")
