import polars as pl
import pytest
from conftest import ROOT, by_command

import cloudpoint as cp

GPC = {"path": str(ROOT / "experiments/example-gpc.csv"), "segment_mass": "114 g/mol", "particle_density": "1.05 g/mL"}
MEASURED = ROOT / "experiments/example-cloud-points.csv"


def test_a_fit_from_a_frame_predicts_the_command_s_fractionation():
    model = {"type": "flory_huggins", "fit": {"path": str(MEASURED)}}
    keys = {"model": model, "parent": {"distribution": "table"} | GPC, "temperature": 278.0, "volume_fractions": 0.01}
    results = by_command(keys)
    points = pl.read_csv(MEASURED, skip_rows=1)
    solution = cp.PolymerSolution(cp.FloryHuggins(fit={"path": points}), cp.Parent("table", **GPC))
    assert list(solution.fit.coefficients) == ["a", "b"]
    assert list(solution.fit.coefficients.values()) == results.estimates("chi_fit", "value")
    flash = solution.flash(278.0, 0.01)
    assert [phase.mass_yield for phase in flash.phases] == results.estimates("phases", "mass_yield")
    assert "mean-field" in flash.warnings[-1] and any("10 cloud points" in note for note in solution.notes)
    for result in [flash, solution.fit, solution.diagram(), solution.cloud_temperatures(0.01)[0]]:
        assert result.to_frame().height > 0 and result.to_figure().data


def test_a_constant_chi_needs_no_temperature():
    solution = cp.PolymerSolution(cp.FloryHuggins(chi=0.65), cp.Parent.discrete([100]))
    dilute, dense = solution.cloud_points()
    assert dilute.shadow.volume_fraction.value == pytest.approx(0.271968, rel=1e-5) and dilute.temperature is None
    assert cp.to_frame([dilute, dense])["branch"].to_list() == ["gas", "liquid"]
    assert solution.diagram().landmarks[0].point.chi.value == pytest.approx(0.605) and solution.fit is None


def test_each_kind_of_model_is_sent_to_its_own_class():
    parent = cp.Parent.schulz_zimm(mn=100, dispersity=1.2)
    with pytest.raises(cp.ArgumentError, match="PolymerSolution"):
        cp.FloryHuggins(10)
    with pytest.raises(cp.ArgumentError, match="flory_huggins"):
        cp.PolymerSolution(cp.LatticePolymer(), parent)
    with pytest.raises(cp.UnsolvedError, match="too low"):
        cp.PolymerSolution(cp.FloryHuggins(chi=0.4), parent).cloud_points()


def test_simulated_chains_have_averages_and_configurations():
    parent = cp.Parent.discrete([2, 6], [0.8, 0.2])
    point = cp.Simulation(cp.LatticePolymer(6), parent, 1.55, relative_error=0.05).run().cloud_point("gas")
    assert point.shadow.weight_mean_sigma.value > parent.weight_mean
    liquid = point.chain_snapshots[-1]
    assert {len(chain) for chain in liquid.chains} == {2, 6} and liquid.to_figure().data
    assert int(liquid.to_xyz().split()[0]) == sum(map(len, liquid.chains))
