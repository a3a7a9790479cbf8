//! A pair potential from another crate, with nothing else to write.

use cloudpoint::{Branch, Pair, PairFluid, PairPotential, Parent, Phase, Present, Simulation, SquareWell};
use serde::{Deserialize, Serialize};

/// A square well of any depth. Scaling the depth and T alike must change nothing but the pressure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct DeepWell {
    depth: f64,
}

impl PairPotential for DeepWell {
    const NAME: &'static str = "deep_well";

    fn range(&self, sigma: f64) -> f64 {
        1.5 * sigma
    }

    fn energy(&self, pair: Pair) -> f64 {
        if pair.reduced_squared() < 1.0 { f64::INFINITY } else { -self.depth }
    }
}

#[test]
fn an_own_potential_in_other_units_gives_the_built_in_one_s_cloud_point() -> cloudpoint::Result<()> {
    // Lengths in nanometres, and energies in kelvin.
    let parent = |unit: f64| Parent::discrete(&[0.9 * unit, 1.1 * unit], &[1.0, 1.0]);
    let own = Simulation::new(PairFluid::new(DeepWell { depth: 120.0 }, 450.0)?, &parent(100.0)?, 120.0);
    let built_in = Simulation::new(PairFluid::new(SquareWell::with_range(1.5)?, 4.5)?, &parent(1.0)?, 1.0);
    let own = own.relative_error(0.01).run()?.cloud_point(Branch::Gas)?;
    let built_in = built_in.relative_error(0.01).run()?.cloud_point(Branch::Gas)?;
    for (own, built_in) in [
        (own.volume_fraction(), built_in.volume_fraction()),
        (own.shadow.volume_fraction, built_in.shadow.volume_fraction),
    ] {
        assert!(own.unwrap().deviation_from(built_in.unwrap()).unwrap().abs() < 3.5, "{own:?} {built_in:?}");
    }
    let liquid = &own.snapshots[1];
    assert!(liquid.phase == Phase::Liquid && liquid.to_frame().height() == liquid.spheres.len());
    Ok(())
}
