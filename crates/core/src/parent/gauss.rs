//! Gauss rules built for the parent.
//!
//! σ enters a model only through integrals ∫ f(σ) g(σ) dσ with g smooth, and the model names
//! the steepest, e^{tσ}. A rule that integrates those stands in for f.

use nalgebra::DMatrix;

use crate::{
    Species,
    math::{add_scaled, dot, exp, largest, square},
};

/// Largest relative error allowed in ∫ f e^{tσ}.
pub(super) const TOLERANCE: f64 = 1e-7;
/// The solvers' work grows as the square of this.
const MAX_NODES: usize = 32;

/// The three-point Gauss–Legendre rule on [0, 1], as (node, weight).
pub(super) fn legendre() -> [(f64, f64); 3] {
    let offset = 0.15_f64.sqrt();
    [(0.5 - offset, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.5 + offset, 5.0 / 18.0)]
}

/// The smallest rule that meets [`TOLERANCE`] for |t| up to `steepest`.
pub(super) fn sufficient_rule(measure: &Species, steepest: f64) -> Species {
    let mut rules = (1..MAX_NODES).map(|nodes| rule(measure, nodes));
    rules.find(|rule| error(measure, rule, steepest) <= TOLERANCE).unwrap_or_else(|| rule(measure, MAX_NODES))
}

/// The rule's relative error in ∫ f e^{tσ}, which is largest at t = ±`steepest`.
pub(super) fn error(measure: &Species, rule: &Species, steepest: f64) -> f64 {
    let centre = measure.mean();
    largest([steepest, -steepest].map(|t| {
        let integrand = |sigma: f64| exp(t * (sigma - centre));
        (rule.average(integrand) / measure.average(integrand) - 1.0).abs()
    }))
}

/// The rule with `nodes` points, by Lanczos' recurrence and the Jacobi matrix.
pub(super) fn rule(measure: &Species, nodes: usize) -> Species {
    if nodes >= measure.len() {
        return measure.clone();
    }
    let mut vectors: Vec<Vec<f64>> = vec![measure.fractions().iter().map(|weight| weight.sqrt()).collect()];
    let (mut diagonal, mut coupling) = (Vec::new(), Vec::new());
    for step in 0..nodes {
        let mut next: Vec<f64> =
            vectors[step].iter().zip(measure.sigma()).map(|(v, sigma)| v * sigma).collect();
        diagonal.push(dot(&next, &vectors[step]));
        // Orthogonalising twice keeps rounding errors from growing.
        for vector in vectors.iter().chain(&vectors) {
            let overlap = dot(&next, vector);
            add_scaled(&mut next, -overlap, vector);
        }
        let norm = dot(&next, &next).sqrt();
        coupling.push(norm);
        vectors.push(next.iter().map(|v| v / norm).collect());
    }
    let jacobi = DMatrix::from_fn(nodes, nodes, |i, j| match i.abs_diff(j) {
        0 => diagonal[i],
        1 => coupling[i.min(j)],
        _ => 0.0,
    });
    // Christoffel's formula keeps tiny weights accurate, which eigenvectors would not.
    let weight = |sigma: f64| {
        let (mut previous, mut current, mut sum) = (0.0, 1.0, 1.0);
        for i in 0..nodes - 1 {
            let back = if i == 0 { 0.0 } else { coupling[i - 1] * previous };
            (previous, current) = (current, ((sigma - diagonal[i]) * current - back) / coupling[i]);
            sum += square(current);
        }
        1.0 / sum
    };
    Species::new(jacobi.symmetric_eigenvalues().iter().map(|&sigma| (sigma, weight(sigma))))
}
