import pickle

import pytest
from conftest import SMALL, by_command

import cloudpoint as cp


def test_a_cloud_temperature_is_the_command_s(binary):
    simulation = cp.Simulation.cloud_temperature(cp.LatticeGas(6), binary, 0.07, target_error=5e-4)
    point = pickle.loads(pickle.dumps(simulation)).run().cloud_temperature()
    keys = {key: value for key, value in SMALL.items() if key != "temperature"}
    assert by_command(keys | {"parent_densities": 0.07}).estimates("cloud_points", "temperature") == [point.temperature]
    assert point.parent.phase == "gas" and point.parent.density.value == pytest.approx(0.07)
    assert repr(simulation).startswith("Simulation.cloud_temperature(LatticeGas(6)")


def test_a_flash_is_the_command_s(binary):
    samples = cp.Simulation(cp.LatticeGas(6), binary, 1.0, target_error=5e-4, dilution_line=True).run()
    flash, results = samples.flash(0.2 / binary.particle_volume), by_command(SMALL | {"volume_fractions": 0.2})
    stored = results.estimates("phases", "volume_share")
    assert [phase.volume_share.value for phase in flash.phases] == pytest.approx([share.value for share in stored])
    assert [phase.kind for phase in flash.phases] == ["gas", "liquid"] and flash.status == "ok"
    assert flash.to_frame().height == 2 and flash.to_figure().data
    assert [phase.kind for phase in samples.flash(0.01).phases] == ["gas"]
    with pytest.raises(cp.Error, match="parent_density"):
        samples.flash(-1)


def test_parents_and_models_hold_units_and_lists_for_a_manifest():
    parent = cp.Parent.gaussian([0.05, 0.06], mean="8 nm", min="6.5 nm", max="9.5 nm")
    keys = {"parent": parent, "model": cp.LatticeGas(bond_energy="2.5 kJ/mol"), "temperature": "25 °C"}
    table = cp.run(keys | {"lattice_sizes": 5, "target_error": 2e-3}).table("cloud_points")
    assert table.select("delta", "lab_temperature", "size_unit").rows() == [(0.05, 25, "nm"), (0.06, 25, "nm")]
    assert "a sweep" in repr(parent)
    for use in [parent.to_frame, cp.Simulation(cp.LatticeGas(5), parent, 1.0).run, lambda: cp.SquareWell(6, range=[1.5, 1.6])]:
        with pytest.raises(cp.ArgumentError, match="list"):
            use()
