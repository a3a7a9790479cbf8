//! First-order perturbation theory of a mixture of spheres, after Barker and Henderson.
//!
//! The free energy is that of additive hard spheres, less ½ Σ ρᵢρⱼAᵢⱼ(φ). A holds the attraction, and whatever a pair's
//! core has beyond the additive one, each weighted by the hard spheres' g(r). It follows a cold liquid and a shadow of large
//! particles, which the van der Waals theory does not. Near a critical point it separates too readily.

use std::f64::consts::PI;

use cloudpoint_core::{
    PhaseState,
    math::{add_scaled, difference, dot, exp, largest, linear_grid, ln, square},
};
use nalgebra::{DMatrix, DVector};

use super::{
    hard_cores::{CoreMoments, PACKINGS, cubic, pair_correlation, structure_weights},
    van_der_waals::edges,
};
use crate::{
    PairPotential,
    spheres::potentials::{pair_energy, pair_range, pair_tail},
};

/// Points of the midpoint rule on each stretch of a pair's range.
const POINTS: usize = 60;
/// A species without a core of its own gets this share of its range, so that no moment is zero.
const LEAST_DIAMETER: f64 = 1e-3;
/// A box is full at this volume fraction, or when a particle has so many neighbours within a core that is not additive.
pub(super) const FULL_PACKING: f64 = 0.64;
const FULL_OVERLAPS: f64 = 30.0;
/// Relative, for the hard spheres' second derivatives.
const NUDGE: f64 = 1e-5;
const MOST_STEPS: usize = 150;
const TOLERANCE: f64 = 1e-11;
/// One step moves at most this share of a phase's filling, or the second of a full box's, and so cannot leap to another phase.
const LONGEST_STEP: (f64, f64) = (0.25, 0.01);
const HALVINGS: usize = 40;
/// Phases that differ by less are one.
pub(super) const SAME_PHASE: f64 = 0.02;
/// Softness is found by so many bisections, up to this value.
const SOFTNESS: (usize, f64) = (9, 4.0);
const INTERFACE_POINTS: usize = 21;

/// A uniform fluid at given activities.
#[derive(Clone, Debug)]
pub(crate) struct Fluid {
    pub ln_densities: Vec<f64>,
    /// P/T.
    pub pressure: f64,
}

impl Fluid {
    pub fn densities(&self) -> Vec<f64> {
        self.ln_densities.iter().map(|&x| exp(x)).collect()
    }
}

#[derive(Debug)]
pub(crate) struct Perturbation {
    diameters: Vec<f64>,
    /// A at each of [`PACKINGS`].
    attractions: Vec<DMatrix<f64>>,
    /// A's second moment in r at low density, over 6: the cost of a gradient.
    stiffnesses: DMatrix<f64>,
    /// What one particle of each species adds to [`filling`](Self::filling).
    bulks: Vec<f64>,
}

/// (r, dr, u/T) across a pair's range.
fn profile(potential: &impl PairPotential, sigma: [f64; 2], temperature: f64) -> Vec<(f64, f64, f64)> {
    let edges = edges(potential, sigma);
    let stretch = |ends: &[f64]| {
        let (from, step) = (ends[0], (ends[1] - ends[0]) / POINTS as f64);
        let distances = (0..POINTS).map(move |point| from + (point as f64 + 0.5) * step);
        distances.map(move |r| (r, step, pair_energy(potential, r, sigma) / temperature))
    };
    edges.windows(2).flat_map(stretch).collect()
}

fn hard_diameter(profile: &[(f64, f64, f64)]) -> f64 {
    profile.iter().filter(|point| point.2 > 0.0).map(|(_, step, energy)| step * (1.0 - exp(-energy))).sum()
}

fn ball(radius: f64) -> f64 {
    4.0 * PI / 3.0 * radius * radius * radius
}

impl Perturbation {
    pub fn new(potential: &impl PairPotential, sigma: &[f64], temperature: f64) -> Self {
        let own_diameter = |&sigma: &f64| {
            let least = LEAST_DIAMETER * pair_range(potential, [sigma; 2]);
            hard_diameter(&profile(potential, [sigma; 2], temperature)).max(least)
        };
        let (diameters, count) = (Vec::from_iter(sigma.iter().map(own_diameter)), sigma.len());
        let mut theory = Self {
            attractions: vec![DMatrix::zeros(count, count); PACKINGS.len()],
            stiffnesses: DMatrix::zeros(count, count),
            bulks: diameters.iter().map(|d| ball(d / 2.0) / FULL_PACKING).collect(),
            diameters,
        };
        for (i, j) in (0..count).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let pair = [sigma[i], sigma[j]];
            theory.add_pair(
                [i, j],
                &profile(potential, pair, temperature),
                pair_tail(potential, pair) / temperature,
            );
        }
        theory
    }

    fn add_pair(&mut self, [i, j]: [usize; 2], profile: &[(f64, f64, f64)], tail: f64) {
        let (own, additive) = (hard_diameter(profile), self.diameters[i].midpoint(self.diameters[j]));
        let well = profile.iter().filter(|point| point.2 < 0.0);
        let well = well.map(|&(r, step, energy)| (r, r / own.max(additive), -energy * step));
        let step = (own - additive) / POINTS as f64;
        let shell =
            (0..POINTS).map(|point| additive + (point as f64 + 0.5) * step).map(|r| (r, r / additive, -step));
        let (mut attractions, mut stiffness) = ([-2.0 * tail; PACKINGS.len()], 0.0);
        for (r, reduced, gain) in well.chain(shell) {
            add_scaled(&mut attractions, 4.0 * PI * r * r * gain, &pair_correlation(reduced));
            stiffness += 4.0 * PI * square(r * r) * gain / 6.0;
        }
        for place in [(i, j), (j, i)] {
            self.attractions.iter_mut().zip(attractions).for_each(|(matrix, entry)| matrix[place] = entry);
            self.stiffnesses[place] = stiffness;
            self.bulks[place.0] = self.bulks[place.0].max((ball(own) - ball(additive)) / FULL_OVERLAPS);
        }
    }

    /// How full a box is, from 0 to about 1.
    pub fn filling(&self, densities: &[f64]) -> f64 {
        dot(&self.bulks, densities)
    }

    /// From 0 for one phase, to 1 for two that have nothing in common.
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.apart(a, b) / (self.filling(a) + self.filling(b)).max(LONGEST_STEP.1)
    }

    fn apart(&self, a: &[f64], b: &[f64]) -> f64 {
        self.bulks.iter().zip(a).zip(b).map(|((bulk, a), b)| bulk * (a - b).abs()).sum()
    }

    /// −ln of the chance that each species finds room among the hard spheres.
    pub fn cavity_works(&self, densities: &[f64]) -> Vec<f64> {
        let cavity = CoreMoments::new(densities, &self.diameters).cavity();
        self.diameters.iter().map(|&d| cubic(cavity, d)).collect()
    }

    /// Aρ, and its first two derivatives in φ.
    fn fields(&self, densities: &[f64], packing: f64) -> [Vec<f64>; 3] {
        let (mut fields, column) =
            ([(); 3].map(|()| vec![0.0; densities.len()]), DVector::from_column_slice(densities));
        for (matrix, weights) in self.attractions.iter().zip(structure_weights(packing)) {
            let field = matrix * &column;
            fields
                .iter_mut()
                .zip(weights)
                .for_each(|(sum, weight)| add_scaled(sum, weight, field.as_slice()));
        }
        fields
    }

    /// ln(z/ρ) of each species, and P/T.
    pub fn excess(&self, densities: &[f64]) -> (Vec<f64>, f64) {
        let cores = CoreMoments::new(densities, &self.diameters);
        let ([field, slope, _], cavity) = (self.fields(densities, cores.packing()), cores.cavity());
        let crowding = dot(&slope, densities) / 2.0;
        let potentials = self
            .diameters
            .iter()
            .zip(&field)
            .map(|(&d, own)| cubic(cavity, d) - own - crowding * ball(d / 2.0));
        (potentials.collect(), cores.pressure() - dot(&field, densities) / 2.0 - crowding * cores.packing())
    }

    /// The uniform fluid of these densities, with its ln z.
    pub fn fluid(&self, ln_densities: Vec<f64>) -> (Fluid, Vec<f64>) {
        let mut fluid = Fluid { ln_densities, pressure: 0.0 };
        let (mut ln_activities, pressure) = self.excess(&fluid.densities());
        add_scaled(&mut ln_activities, 1.0, &fluid.ln_densities);
        fluid.pressure = pressure;
        (fluid, ln_activities)
    }

    /// ∂ ln(zᵢ/ρᵢ)/∂ρⱼ.
    fn couplings(&self, densities: &[f64]) -> DMatrix<f64> {
        let cores = CoreMoments::new(densities, &self.diameters);
        let by_moment: [[f64; 4]; 4] = std::array::from_fn(|k| {
            let [up, down] = [NUDGE, -NUDGE].map(|nudge| {
                CoreMoments(std::array::from_fn(|l| cores.0[l] * if l == k { 1.0 + nudge } else { 1.0 }))
                    .cavity()
            });
            std::array::from_fn(|l| PI / 6.0 * (up[l] - down[l]) / (2.0 * NUDGE * cores.0[k]))
        });
        let rows: Vec<[f64; 4]> =
            self.diameters.iter().map(|&d| by_moment.map(|own| cubic(own, d))).collect();
        let ([_, slope, bend], d) = (self.fields(densities, cores.packing()), &self.diameters);
        let (bend, volumes) = (dot(&bend, densities) / 2.0, Vec::from_iter(d.iter().map(|d| ball(d / 2.0))));
        let mut couplings = DMatrix::from_fn(d.len(), d.len(), |i, j| {
            cubic(rows[i], d[j]) - slope[i] * volumes[j] - volumes[i] * (slope[j] + bend * volumes[j])
        });
        for (matrix, [weight, ..]) in self.attractions.iter().zip(structure_weights(cores.packing())) {
            add_scaled(couplings.as_mut_slice(), -weight, matrix.as_slice());
        }
        couplings
    }

    /// From 0, where the fluid fluctuates no more than an ideal gas, through 1 at the spinodal.
    pub fn softness(&self, densities: &[f64]) -> f64 {
        let (couplings, roots) = (self.couplings(densities), roots(densities));
        let halve = |(least, most): (f64, f64), _| match scaled(&couplings, &roots, least.midpoint(most))
            .cholesky()
        {
            Some(_) => (least, least.midpoint(most)),
            None => (least.midpoint(most), most),
        };
        (0..SOFTNESS.0).fold((0.0, SOFTNESS.1), halve).0
    }

    /// What the equilibrium solver needs of `fluid`.
    pub fn state(&self, fluid: Fluid) -> Option<PhaseState> {
        let (densities, Fluid { ln_densities, pressure }) = (fluid.densities(), fluid);
        let couplings = self.couplings(&densities);
        // Its transpose, since the matrix is kept by columns.
        let entry = |j: usize, i: usize| f64::from(i == j) + couplings[(i, j)] * densities[j];
        let inverse = DMatrix::from_fn(densities.len(), densities.len(), entry).lu().try_inverse()?;
        Some(PhaseState { pressure, ln_densities, response: inverse.as_slice().to_vec() })
    }

    /// The pressure that a fluid of these densities would have at these activities, and what each ln z exceeds its own by.
    fn trial(&self, ln_activities: &[f64], ln_densities: Vec<f64>) -> (Fluid, Vec<f64>) {
        let (mut fluid, own) = self.fluid(ln_densities);
        let lacks = difference(ln_activities, &own);
        fluid.pressure += dot(&fluid.densities(), &lacks);
        (fluid, lacks)
    }

    /// The nearest maximum of that pressure from `start`; `None` if the way leads to a phase that `is_known`, or to none.
    pub fn relax(
        &self,
        ln_activities: &[f64],
        start: &[f64],
        is_known: impl Fn(&[f64]) -> bool,
    ) -> Option<Fluid> {
        let (mut fluid, mut lacks) = self.trial(ln_activities, start.to_vec());
        for _ in 0..MOST_STEPS {
            let densities = Some(fluid.densities()).filter(|densities| !is_known(densities))?;
            if largest(lacks.iter().map(|lack| lack.abs())) < TOLERANCE {
                return fluid.pressure.is_finite().then_some(fluid);
            }
            let step = self.ascent(&densities, &lacks)?;
            let room = (LONGEST_STEP.0 * self.filling(&densities)).max(LONGEST_STEP.1);
            let rounding = TOLERANCE * densities.iter().sum::<f64>();
            let after = |length: f64| {
                let mut moved = fluid.ln_densities.clone();
                add_scaled(&mut moved, length, &step);
                let reached = Vec::from_iter(moved.iter().map(|&x| exp(x)));
                let is_allowed = self.apart(&reached, &densities) <= room && self.filling(&reached) < 1.1;
                is_allowed
                    .then(|| self.trial(ln_activities, moved))
                    .filter(|next| next.0.pressure > fluid.pressure - rounding)
            };
            (fluid, lacks) = std::iter::successors(Some(1.0), |length| Some(length / 2.0))
                .take(HALVINGS)
                .find_map(after)?;
        }
        None
    }

    /// Newton's step in ln ρ, bent uphill where the fluid is unstable.
    fn ascent(&self, densities: &[f64], lacks: &[f64]) -> Option<Vec<f64>> {
        let (couplings, roots) = (self.couplings(densities), roots(densities));
        let mut ridges = std::iter::successors(Some(1.0), |ridge| Some(1.3 * ridge)).take(HALVINGS);
        let (ridge, factors) =
            ridges.find_map(|ridge| Some((ridge, scaled(&couplings, &roots, ridge).cholesky()?)))?;
        let changes =
            factors.solve(&roots.component_mul(&DVector::from_column_slice(lacks))).component_mul(&roots);
        // In this form, a species at 1e-30 keeps its digits.
        Some(lacks.iter().zip(&(couplings * changes)).map(|(lack, felt)| (lack - felt) / ridge).collect())
    }

    /// Of the interface between two phases that coexist, over T, by the square gradient along a straight path.
    pub fn tension(&self, ln_activities: &[f64], [from, to]: [&Fluid; 2]) -> f64 {
        let jump = DVector::from_vec(difference(&to.densities(), &from.densities()));
        let stiffness = dot(jump.as_slice(), (&self.stiffnesses * &jump).as_slice()).max(0.0);
        let cost = |part: f64| {
            let mixed = from
                .densities()
                .into_iter()
                .zip(to.densities())
                .map(|(a, b)| ln((1.0 - part) * a + part * b));
            (2.0 * stiffness
                * (from.pressure - self.trial(ln_activities, mixed.collect()).0.pressure).max(0.0))
            .sqrt()
        };
        linear_grid(0.0, 1.0, INTERFACE_POINTS).into_iter().map(cost).sum::<f64>()
            / (INTERFACE_POINTS - 1) as f64
    }
}

fn roots(densities: &[f64]) -> DVector<f64> {
    DVector::from_iterator(densities.len(), densities.iter().map(|density| density.sqrt()))
}

/// `ridge` + √ρᵢ `couplings` √ρⱼ. With a ridge of 1 it is positive definite in a stable fluid.
fn scaled(couplings: &DMatrix<f64>, roots: &DVector<f64>, ridge: f64) -> DMatrix<f64> {
    let entry = |i: usize, j: usize| ridge * f64::from(i == j) + roots[i] * couplings[(i, j)] * roots[j];
    DMatrix::from_fn(roots.len(), roots.len(), entry)
}
