"""The same reports in Firefox. Playwright drives only a build of its own, so this takes Mozilla's Marionette."""

import json
import shutil
import socket
import subprocess

import pytest
from marionette_driver import By, Wait
from marionette_driver.marionette import Marionette
from test_reports import FAULTS, RUNS, WIDE
from test_reports import results as results

# Its window is no narrower.
NARROW = 500


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    program = shutil.which("firefox") or shutil.which("firefox-esr")
    assert program, "this test needs Firefox on the PATH"
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    profile, preferences = tmp_path_factory.mktemp("profile"), {"marionette.port": port, "network.dns.disabled": True}
    (profile / "user.js").write_text("".join(f'user_pref("{key}", {json.dumps(value)});\n' for key, value in preferences.items()))
    with subprocess.Popen([program, "--headless", "--marionette", "--no-remote", "--profile", profile]) as process:
        try:
            session = Marionette("127.0.0.1", port=port)
            session.raise_for_port(timeout=120)
            session.start_session()
            yield session
            session.delete_session()
        finally:
            process.terminate()


def faults(firefox, report, width):
    firefox.set_window_rect(width=width, height=900)
    firefox.navigate(report.as_uri())
    Wait(firefox, timeout=120).until(lambda _: firefox.find_elements(By.CSS_SELECTOR, "body[data-drawn]"))
    return firefox.execute_script(f"return ({FAULTS})()", sandbox=None)


@pytest.mark.parametrize("width", [WIDE, NARROW])
@pytest.mark.parametrize("name", RUNS)
def test_a_report_is_drawn_and_opens_with_its_finding(firefox, results, tmp_path, name, width):
    assert faults(firefox, results / name / "report.html", width) == []
    assert RUNS[name].finding in firefox.find_element(By.CSS_SELECTOR, ".finding").text.replace("\xa0", " ")
    (tmp_path / "report.png").write_bytes(firefox.screenshot(format="binary", full=False))


def test_a_planted_fault_is_found(firefox, results, tmp_path):
    report = tmp_path / "report.html"
    report.write_text((results / "failed" / "report.html").read_text().replace("newPlot(plot, data,", "newPlot(plot, [],"))
    assert faults(firefox, report, WIDE) == ["parent is not drawn"]
