import numpy as np
import polars as pl
import pytest
from conftest import by_command

import cloudpoint as cp

ROWS = [[1.0, 0.3], [0.3, 0.9]]
PARENT = cp.Parent.mixture({"A": 1, "B": 1})


def shares(attractions):
    flash = cp.Simulation.flash(cp.LatticeGas(4, attractions=attractions), PARENT, 0.5, 0.3).run().flash(0.3)
    return [phase.volume_share for phase in flash.phases]


def test_a_matrix_is_the_same_in_any_form_and_gives_the_command_s_numbers(tmp_path):
    parent = {"distribution": "discrete", "names": ["A", "B"]}
    keys = {"parent": parent, "model": {"type": "lattice_gas", "attractions": ROWS}, "temperature": 0.5, "lattice_sizes": 4}
    wanted = by_command(keys | {"parent_densities": 0.3, "dilution_line": False}).estimates("phases", "volume_share")
    assert len(wanted) == 3
    reordered = {"B": [0.9, 0.3], "A": [0.3, 1.0]}
    (tmp_path / "pairs.csv").write_text(",B,A\nA,0.3,1\nB,0.9,0.3\n")
    for attractions in [ROWS, np.array(ROWS), reordered, pl.DataFrame(reordered), tmp_path / "pairs.csv"]:
        assert shares(attractions) == wanted


def test_the_line_passes_a_third_phase_beside_mean_field_theory():
    samples = cp.Simulation(cp.LatticeGas(4, attractions=ROWS), PARENT, 0.5, tie_lines=True, parent_densities=[0.3]).run()
    first, second, *_ = samples.phase_boundaries()
    assert (first.change, second.change, len(second.state.phases)) == ("appears", "appears", 3)
    assert first.mean_field_density == samples.mean_field_cloud_density("gas") < first.density.value
    flash = samples.flash(0.3)
    assert flash.names == ["A", "B"] and len(flash.mean_field) == 3
    assert {"A", "B"} <= {trace.name for trace in flash.to_figure().data}
    gas, liquid = flash.phases[:2]
    assert liquid.partition_coefficients[1].value == pytest.approx(liquid.densities[1].value / gas.densities[1].value)
    # It is so cold that one triangle fills the isotherm.
    assert [len(state.phases) for state in samples.tie_lines()] == [3]


def test_a_bad_matrix_is_refused_by_row_and_column():
    with pytest.raises(cp.ArgumentError, match="row 2, column 1"):
        cp.LatticeGas(4, attractions=[[1, 0.3], [0.4, 1]])
