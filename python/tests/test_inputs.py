import math
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from conftest import SMALL, by_command, stored_files

import cloudpoint as cp

SITES = 160


def test_arrays_frames_and_files_give_one_parent():
    Path("sizes.csv").write_bytes("diameter (µm);volume %\n0,9;20\n1,0;50\n1,1;30\n".encode("cp1252"))
    sizes, weights = np.array([0.9, 1.0, 1.1]), np.array([20, 50, 30])
    parents = [
        cp.Parent.from_file(Path("sizes.csv")),
        cp.Parent.from_file(pl.DataFrame({"sample": ["a, b"] * 3, "diameter (µm)": sizes, "volume %": weights})),
        cp.Parent.from_sizes(sizes, weights, weighting="volume"),
    ]
    assert all(parent.to_frame().equals(parents[0].to_frame()) for parent in parents)
    numbers = weights / sizes**3
    assert parents[2].to_frame()["parent_fraction"].to_list() == pytest.approx(numbers / numbers.sum())


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.int64])
def test_a_list_of_particles_keeps_its_moments_and_is_drawn_in_bins(kind):
    sizes = np.random.default_rng(1).normal(200, 20, 300).astype(kind)
    parent = cp.Parent.from_sizes(sizes)
    assert (parent.mean, parent.polydispersity) == pytest.approx((1, sizes.std() / sizes.mean()))
    drawn = parent.to_figure().data[-1]
    assert 8 < len(drawn.x) <= 17 and sum(drawn.y) == pytest.approx(1, abs=1e-5)


def mean_field_rows():
    def ln_pi(small, large):
        counts = [small, large, SITES - small - large]
        return 3 * (0.9 * small + 1.1 * large) ** 2 / SITES / 1.1 - sum(math.lgamma(count + 1) for count in counts)

    return np.array([(a, b, ln_pi(a, b)) for a in range(SITES + 1) for b in range(SITES + 1 - a)])


def test_an_import_from_an_array_gives_the_bits_of_its_file(binary):
    rows, keys = mean_field_rows(), {"temperature": 1.1, "volume": SITES}
    np.savetxt("ln_pi.dat", rows)
    files = [{"path": "ln_pi.dat", "ln_activity": [0, 0]}]
    results = by_command({"parent": SMALL["parent"], "data": {"format": "lnpi", "files": files} | keys})
    for table in ["ln_pi.dat", rows, {"N1": rows[:, 0], "N2": rows[:, 1], "lnPi": rows[:, 2]}]:
        runs = cp.Import("lnpi", cp.DataFile(table, ln_activity=np.zeros(2)), **keys)
        for parent in [binary, [1, 1]]:
            point = runs.read(parent).at(1.1).cloud_point("gas")
            assert [point.density] == results.estimates("cloud_points", "n_cloud")
    assert cp.run({"parent": binary, "data": runs}).estimates("cloud_points", "n_cloud") == [point.density]


def test_a_manifest_as_a_path_or_a_dict_writes_the_command_s_files():
    by_command(SMALL)
    objects = {"parent": cp.Parent.discrete(np.array([0.9, 1.1])), "model": cp.LatticeGas(), "lattice_sizes": np.arange(6, 7)}
    for out, manifest in {"path": Path("run.yaml"), "dict": SMALL, "objects": SMALL | objects}.items():
        outcome = cp.run(manifest, out=out, threads=1)
        assert outcome.is_complete and outcome.updates > 0 and stored_files(out) == stored_files("by-command")
    assert str(outcome.estimates("cloud_points", "n_cloud")[0]) in repr(outcome)
    assert outcome.table("cloud_points").equals(pl.read_parquet("by-command/tables/cloud_points.parquet"))
    assert all(outcome.figure(name).data for name in outcome.figure_names) and "histograms" in outcome.table_names
    assert cp.analyze(SMALL, out="dict").updates == 0 and "done" in cp.status(SMALL, out="dict") and "run" in cp.check(SMALL)
    assert cp.verify("dict", replay=True).differences == []
    Path("dict/tables/cloud_points.csv").write_text("changed")
    assert len(cp.verify("dict").differences) == 1


def test_a_potential_takes_its_keys_and_tells_how_it_was_read():
    table = {"r (nm)": [0.4, 0.6, 0.6], "u (kJ/mol)": [-1, -1, 0]}
    with pytest.raises(cp.InputError, match=r"`diameter=0\.4`"):
        cp.Table(5, path=table)
    assert any(note.startswith("warning") for note in cp.Table(5, path=table, diameter=0.4).notes)
    assert "zero from 1.5" in cp.Table(5, path=table, diameter=0.4, energy_unit="kj_per_mol").notes[-1]
