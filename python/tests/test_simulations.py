import copy
import math
import pickle

import plotly.graph_objects as go
import polars as pl
import pytest
from conftest import SMALL, by_command

import cloudpoint as cp

WELL = {"temperature": 1.0, "parent": {"distribution": "schulz", "z": 100, "min": 0.8, "max": 1.2}, "relative_error": 0.02}


def test_keywords_do_what_the_manifest_s_keys_do(binary):
    keys = {"seeds": [3, 4], "parent_densities": [0.5], "route": "interface", "scheme": "multicanonical"}
    results = by_command(SMALL | keys | {"branch": "both", "methods": ["A", "B"]})
    simulation = cp.Simulation(cp.LatticeGas(6), binary, 1, target_error=5e-4, branches=["gas", "liquid"], method_a=True, **keys)
    samples = simulation.run()
    points = [samples.cloud_point(branch) for branch in ["gas", "liquid"]]
    stored = results.table("cloud_points").filter(method="B")
    frame = cp.to_frame(points)
    assert frame.height == 2 and frame.equals(stored.select(frame.columns))
    assert samples.method_a("gas").cloud_point().density in results.estimates("cloud_points", "n_cloud")
    assert samples.coexistence("B", 0.5).gas.density in results.estimates("coexistence", "n_gas")
    assert cp.to_frame(samples.dilution_line("A")).height > 3


def test_a_fluid_and_the_table_of_a_function_give_the_command_s_bits():
    parent = cp.Parent(**WELL["parent"])
    own = cp.Potential(lambda r: -math.exp(1 - r), 4.5, core=1, cutoff=1.7)
    own.to_frame().write_csv("own.csv")
    for model, keys in [(cp.SquareWell(4.5, range=1.6), {"range": 1.6}), (own, {"path": "own.csv"})]:
        point = cp.Simulation(model, parent, 1.0, relative_error=0.02).run().cloud_point("gas")
        kind = "table" if model is own else "square_well"
        results = by_command(WELL | {"model": {"type": kind} | keys, "box_sizes": 4.5}, kind)
        assert results.estimates("cloud_points", "pressure") == [point.pressure]
        assert results.estimates("cloud_points", "volume_fraction_cloud") == [point.volume_fraction]
    liquid = point.snapshots[1]
    assert liquid.to_xyz().startswith(f"{len(liquid.spheres)}\n") and liquid.to_figure().data


def test_hard_spheres_demix_as_separate_phases():
    model, parent = cp.HardSpheres(4, diameters=[[0, 1], [1, 0]]), cp.Parent.mixture({"A": 0.997, "B": 0.003})
    point = cp.Simulation(model, parent, 1.0, relative_error=0.02).run().cloud_point("gas")
    assert cp.to_frame([point])["route"].to_list() == ["separate"]
    assert abs(point.density.deviation_from(point.shadow.density)) < 4


def test_a_function_is_called_only_while_it_is_tabulated():
    calls = []
    model = cp.Potential(lambda r: calls.append(r) or (-1 if r < 1.5 else 0), 4, core=1, cutoff=2)
    count = len(calls)
    own = cp.Simulation(model, cp.Parent.discrete([1]), 1.0, relative_error=0.02).run().cloud_point("gas")
    built_in = cp.Simulation(cp.SquareWell(4), cp.Parent.discrete([1]), 1.0, relative_error=0.02).run().cloud_point("gas")
    assert len(calls) == count and abs(own.shadow.density.deviation_from(built_in.shadow.density)) < 4


def test_method_b_by_hand_gives_the_cloud_point_and_its_error(samples):
    start = samples.activities().raised(0.02)

    def by_hand(samples):
        activities = start
        for _ in range(8):
            activities = samples.reweighted(activities).newton_step(cp.Condition.cloud("gas")).activities
        return samples.reweighted(activities).peaks()

    point, peaks = samples.cloud_point("gas"), samples.jackknife(by_hand)
    density = peaks.estimate(lambda peaks: peaks.gas.density)
    assert len(peaks.replicas) == 32 and abs(density.deviation_from(point.density)) < 0.1
    assert density.error == pytest.approx(point.density.error, rel=0.05)
    assert samples.solve(cp.Condition.cloud("gas"), start).gas.density.value == pytest.approx(point.density.value)
    assert point.density_replicas.estimate(float) == point.density


def test_limits_and_critical_points(binary):
    points = [cp.Simulation(cp.LatticeGas(side), binary, 1.0, target_error=1e-3).run().cloud_point("gas") for side in range(5, 9)]
    limit = cp.CloudLimit.of(points)
    assert abs(limit.density.deviation_from(points[-1].density)) < 4 and limit.to_frame().height == 5
    critical = [cp.Simulation.critical(cp.LatticeGas(side), binary, target_error=3e-3).run() for side in (4, 5, 6)]
    critical = [samples.critical_point() for samples in critical]
    assert 1.05 < cp.CriticalLimit.of(critical).temperature.value < 1.25 and cp.to_frame(critical).height == 3
    with pytest.raises(cp.FitError, match="at least"):
        cp.CloudLimit.of(points[:2])
    with pytest.raises(cp.ArgumentError, match="no CloudPoint"):
        cp.CloudLimit.of(critical)
    with pytest.raises(cp.ArgumentError, match="list only cloud points"):
        cp.to_frame([*points, *critical])


def test_a_whole_diagram_is_that_of_a_manifest():
    keys = {"target_error": 5e-3, "budget": 1e8}
    diagram = cp.Simulation.diagram(cp.LatticeGas(), cp.Parent.discrete([1]), stored_in="shared", **keys).trace()
    outcome = cp.run({"parent": cp.Parent.discrete([1])} | keys, out="shared")
    assert outcome.updates == 0
    frame = diagram.to_frame()
    assert len(diagram.rows) == frame.height > 20 and frame.equals(outcome.table("phase_diagram").select(frame.columns))
    assert "critical_point" in [landmark.kind for landmark in diagram.landmarks]
    assert "cloud curve" in [trace.name for trace in diagram.to_figure().data]


def test_results_are_frames_figures_and_short_text(samples, binary):
    point = samples.cloud_point("gas")
    peaks = samples.reweighted(samples.activities()).peaks()
    for result in [binary, point, point.state, point.state.histogram(), point.state.daughters(), peaks]:
        assert isinstance(result.to_frame(), pl.DataFrame) and result.to_frame().height > 0
        assert isinstance(result.to_figure(), go.Figure) and result.to_figure().data
        assert len(repr(result)) < 700 and "object at" not in repr(result)
    assert "T = 1" in point.to_figure().layout.annotations[-1].text
    assert f"density={point.density}" in repr(point) and repr(point.density).endswith(")")
    assert cp.to_frame([]).height == 0 and copy.deepcopy(point) == point


def test_what_describes_a_run_and_its_numbers_can_go_to_another_process(samples, binary):
    model = cp.Potential(lambda r: r - 2, 6, core=1, cutoff=2)
    assert pickle.loads(pickle.dumps(model)).to_frame().equals(model.to_frame())
    simulation = pickle.loads(pickle.dumps(cp.Simulation(cp.LatticeGas(6), binary, 1.0, target_error=5e-4)))
    assert pickle.loads(pickle.dumps(simulation.run().cloud_point("gas").shadow)) == samples.cloud_point("gas").shadow
