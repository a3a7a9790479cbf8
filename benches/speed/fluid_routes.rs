//! Three fluids by the route that the plan chooses, against a crossing of the interface.

use super::{FLUID, Outcome, Problem, SCHEMES};

const NARROW: Problem = Problem { ways: [SCHEMES[0], "route: interface"], seeds: 12, ..FLUID };

const LONG_TAIL: Problem = Problem {
    name: "Lennard-Jones with p = 1 and sizes up to 1.8",
    system: "model: {type: lennard_jones, strength_exponent: 1}, box_sizes: 9, \
             parent: {distribution: schulz, z: 50, min: 0.5, max: 1.8}",
    temperature: 1.384,
    error: ("relative_error", 1e-2),
    baseline_target: Some(1e-2),
    ..NARROW
};

const COLD: Problem = Problem {
    name: "NIST's fluid near its triple point",
    system: "model: {type: lennard_jones, cutoff: 3, truncation: tail_corrected}, box_sizes: 8, \
             parent: {distribution: discrete, sigma: 1}",
    temperature: 0.7,
    error: ("relative_error", 3e-3),
    baseline_target: Some(3e-3),
    ..NARROW
};

pub fn costs() -> Outcome {
    [NARROW, LONG_TAIL, COLD].iter().try_for_each(Problem::cost)
}
