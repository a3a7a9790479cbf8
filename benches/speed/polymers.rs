//! What chains cost: a cloud point by simulation, and a whole diagram by theory.

use std::time::Instant;

use cloudpoint::{Chi, Coefficient, Parent, PolymerSolution, Shape};

use super::{Outcome, Problem};

const TWO_LENGTHS: Problem = Problem {
    name: "chains of 8 and 32 monomers at L = 12",
    temperature: 2.3,
    system: "model: {type: lattice_polymer}, lattice_sizes: 12, \
             parent: {distribution: discrete, sigma: [8, 32], fractions: [0.9, 0.1]}",
    error: ("relative_error", 1e-2),
    ways: crate::SCHEMES,
    baseline_target: None,
    seeds: 12,
};

const SCHULZ: Problem = Problem {
    name: "chains of 2 to 48 monomers at L = 12",
    temperature: 2.35,
    system: "model: {type: lattice_polymer}, lattice_sizes: 12, \
             parent: {distribution: schulz, z: 3, mean: 16, min: 2, max: 48}",
    ..TWO_LENGTHS
};

pub fn diagrams_and_cloud_points() -> Outcome {
    println!("seconds for a whole diagram by Flory–Huggins theory, with lengths from 1 to 1e6");
    let narrow = |weight: f64, mean: f64| (weight, Shape::Schulz { z: 20.0, mean }, 1.0..=1e6);
    let chi = Chi::new(-6.4915, 400.0).with(Coefficient::C, 1.0).with(Coefficient::Phi, 0.1);
    for (name, parent) in [
        ("Schulz–Zimm, Đ = 2", Parent::continuous(Shape::schulz_zimm(6e4, 2.0)?, 1.0..=1e6)?),
        ("log-normal, Đ = 5", Parent::continuous(Shape::lognormal_chains(2e3, 5.0)?, 1.0..=1e6)?),
        ("a blend with three phases", Parent::sum(&[narrow(1.0, 2e3), narrow(1e-4, 4e5)])?),
    ] {
        let began = Instant::now();
        let points: usize = PolymerSolution::new(chi, &parent)?.diagram().curves.iter().map(Vec::len).sum();
        println!("{name}: {:.3}, for {points} points", began.elapsed().as_secs_f64());
    }
    [TWO_LENGTHS, SCHULZ].iter().try_for_each(Problem::cost)
}
