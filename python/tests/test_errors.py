import math
import pickle
from pathlib import Path

import pytest
from conftest import SMALL

import cloudpoint as cp

ONE = cp.Parent.discrete([1])


def run(**settings):
    return cp.Simulation(cp.LatticeGas(4), ONE, 1.0, **settings).run()


@pytest.mark.parametrize(
    ("call", "key", "words"),
    [
        (lambda: cp.Parent.schulz(-3, max=1.4), "parent.z", "`z` is -3"),
        (lambda: cp.Parent("schulz", max=1.4), "parent", "as in `z=50`"),
        (lambda: cp.Parent.schulz(math.nan, max=1.4), "z", "NaN"),
        (lambda: cp.Parent.schulz(object(), max=1.4), "z", "`z` is a object"),
        (lambda: cp.Parent.from_sizes([1, 2], [1]), "path", "equally long"),
        (lambda: cp.Parent.from_sizes("sizes.csv"), "path", "no table of numbers"),
        (lambda: cp.LennardJones(8, cutof=3), "", "did you mean `cutoff`?"),
        (lambda: cp.LennardJones(8, cutoff="x"), "", "help() lists the keywords"),
        (lambda: cp.Depletion(8), "polymer_size", "as in `polymer_size=0.8`"),
        (lambda: cp.SquareWell(8, range=0.5), "model.range", "`range` is 0.5"),
        (lambda: cp.LatticeGas(7.5), "lattice_sizes", "a whole number"),
        (lambda: cp.Potential(lambda r: math.nan, core=1, cutoff=2), "energy", "is NaN"),
        (lambda: cp.Simulation(cp.LatticeGas(), ONE, 1), "side", "no side"),
        (lambda: cp.Simulation(cp.LatticeGas, ONE, 1), "model", "LatticeGas(10)"),
        (lambda: cp.Simulation.diagram(cp.LatticeGas(8), ONE), "side", "would be ignored"),
        (lambda: cp.Simulation(cp.LatticeGas(4), ONE, -1).run(), "temperature", "-1"),
        (lambda: cp.run(SMALL | {"model": cp.LatticeGas(8)}), "side", "lattice_sizes"),
        (lambda: cp.run(SMALL | {"temprature": 1}), "", "did you mean `temperature`?"),
        (lambda: cp.run(SMALL, threads=0), "threads", "`threads` is 0"),
        (lambda: cp.to_frame([1.0]), "results", "a float is no result"),
        (lambda: run(sead=1), "sead", "no keyword"),
        (lambda: run(seed=-1), "seed", "a whole number from 0"),
        (lambda: run(time_limit=-1), "time_limit", "seconds"),
        (lambda: run(route="fast"), "route", '"interface" or "separate"'),
        (lambda: run(target_error=1e-3, relative_error=0.01), "relative_error", "keep one"),
    ],
)
def test_a_bad_argument_is_named_with_its_remedy(call, key, words):
    with pytest.raises(cp.ArgumentError) as raised:
        call()
    assert raised.value.key == key and words in str(raised.value) and raised.value.remedy


def test_remedies_are_spelt_as_python(samples):
    cold = cp.Simulation(cp.LatticeGas(5), cp.Parent.discrete([0.9, 1.1]), 0.5, parent_densities=0.5, relative_error=0.02).run()
    for call, remedy in [
        (lambda: samples.cloud_point("liquid"), 'run `Simulation` with `branches=["liquid"]`'),
        (lambda: samples.coexistence("B", 0.5), "`dilution_line=True` or `method_a=True`"),
        (samples.critical_point, "`Simulation.critical`"),
        (cold.activities, '`route="interface"`'),
        (lambda: cold.coexistence("B", 0.31), "`parent_densities=[0.31]`"),
        (lambda: cp.Parent.from_sizes([1, 2, 3], [1, 5, 1]), 'set `weighting="number"` (mean 2, δ = 0.2673) or'),
        (lambda: cp.Parent.from_sizes([1, 2, 3], [1, 5, 1]), ', or `weight_column="none"` if each row'),
    ]:
        with pytest.raises(cp.Error) as raised:
            call()
        assert remedy in raised.value.remedy


def test_a_finding_has_the_tables_status_and_survives_pickling():
    with pytest.raises(cp.UnsolvedError) as raised:
        cp.Simulation(cp.LatticeGas(5), ONE, 1.6).run().cloud_point("gas")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.status, error.remedy) == ("no_coexistence", "lower the temperature") and error.cause in str(error)


def test_a_file_s_fault_has_its_place_and_a_manifest_s_keys_stay_yaml():
    Path("run.yaml").write_text("temperature: 1\nparent: {distribution: schulz, max: 1.4}")
    with pytest.raises(cp.InputError, match=r"^run\.yaml:2: ") as raised:
        cp.run("run.yaml")
    assert (raised.value.file, raised.value.line) == (Path("run.yaml"), 2) and "`z: 50`" in raised.value.remedy
    with pytest.raises(cp.InputError, match="no such results folder"):
        cp.Results("absent")


def test_a_file_of_the_user_s_is_not_overwritten():
    Path("out").mkdir()
    Path("out/report.html").write_text("mine")
    with pytest.raises(cp.FolderError, match="another folder with `out`"):
        cp.run(SMALL, out="out")
    assert Path("out/report.html").read_text() == "mine"


def test_the_user_s_own_exceptions_pass_through(samples):
    with pytest.raises(ZeroDivisionError):
        cp.Potential(lambda r: -1 / (r - 1), core=1, cutoff=2)
    with pytest.raises(KeyError):
        samples.jackknife(lambda _: {}["absent"])


def test_a_panic_is_an_ordinary_exception(samples):
    with pytest.raises(cp.InternalError, match="a bug in cloudpoint: on purpose"):
        cp._native.fail_on_purpose()
    assert samples.cloud_point("gas").status == "ok"
