//! Where tuning starts: the theory's cloud point, and its ln p(n) there.

use cloudpoint_core::{
    Basis, Branch, Goal, Species,
    math::{add_scaled, exp, index_of_largest, largest, ln, ln_normalised, pow, solve_linear, square},
};
use cloudpoint_sampling::{Demixing, ExpectedCloud, FirstGuess};

use super::van_der_waals::{CRITICAL_PACKING, VanDerWaals, well_width};
use crate::{
    PairPotential,
    spheres::potentials::{examined_sigma, has_hard_core, well_depth},
};

/// Volume fractions: the most dilute parent that is tried, and the densest state.
const THINNEST: f64 = 1e-9;
const DENSEST: f64 = 0.5;
/// Densities at which ln p is worked out, and parents that are tried.
const DENSITIES: usize = 80;
const PARENTS: usize = 40;
const HALVINGS: usize = 14;
/// Newton's method for the composition at one density.
const ITERATIONS: usize = 30;
const TOLERANCE: f64 = 1e-6;
const NUDGE: f64 = 1e-6;
/// The mean squared range of the attraction, over σ², for the square-gradient tension.
const SQUARED_RANGE: f64 = 1.5;
/// In a periodic cube a droplet gives way to a slab at about this share of the volume.
const SLAB: f64 = 0.32;
/// Without two phases in theory, the peaks are sought this far on either side of the critical density.
const CRITICAL_SPREAD: f64 = 0.7;
/// This sampler's T_c over the theory's falls along this line in the well's width, and is lower again for a soft
/// core. Eleven fluids, with widths from 0.07 to the widest, follow that within 4 %.
const CORRECTION: (f64, f64) = (1.07, -0.28);
const SOFT_CORRECTION: f64 = 0.96;
pub(super) const WIDEST: f64 = 0.8;
/// A well of another depth sets the scale of the search for T_c.
const USUAL_DEPTHS: std::ops::Range<f64> = 1e-5..1e4;

/// Two liquids differ in at least this share of their particles, and compete within this many kT a particle.
const ANOTHER_LIQUID: f64 = 0.25;
const RIVALRY: f64 = 0.15;
/// ln of the ratio of one species to each other, in the starts from which liquids are sought.
const RICHNESS: f64 = 5.0;
const DENSEST_LIQUID: f64 = 0.42;
/// The theory demixes too readily, but not at this multiple of the temperature.
const SURELY_DEMIXED: f64 = 1.5;

/// (n, ln p/V) at the activities of one parent, with the composition at each n the likeliest.
type LnPiCurve = Vec<(f64, f64)>;

struct GuessSearch<'a> {
    theory: VanDerWaals,
    nodes: &'a Species,
    /// The parent's density per volume fraction.
    scale: f64,
}

impl<'a> GuessSearch<'a> {
    fn new(potential: &impl PairPotential, nodes: &'a Species, temperature: f64) -> Self {
        let cohesion_at =
            |temperature| VanDerWaals::new(potential, nodes.sigma(), temperature).cohesion(nodes.fractions());
        let excess = corrected_critical_temperature(potential, nodes).map_or(1.0, cohesion_at);
        let theory = VanDerWaals::new(potential, nodes.sigma(), temperature)
            .weakened(excess)
            .tempered(nodes.fractions());
        Self { scale: 1.0 / theory.packing(nodes.fractions()), theory, nodes }
    }

    /// Each node's density in a parent of this `density`.
    fn parent(&self, density: f64) -> Vec<f64> {
        self.nodes.fractions().iter().map(|f| density * f).collect()
    }

    fn ln_activities(&self, density: f64) -> Vec<f64> {
        self.theory.ln_activities(&self.parent(density))
    }

    /// Moves `ln_shares` to the composition whose ln z differ from `ln_activities` by a constant.
    /// Gives the ln p/V there, unless it is too dense.
    fn relax(&self, ln_activities: &[f64], density: f64, ln_shares: &mut [f64]) -> Option<f64> {
        let densities =
            |ln_shares: &[f64]| -> Vec<f64> { ln_shares.iter().map(|&x| density * exp(x)).collect() };
        let lack = |ln_shares: &[f64]| -> Vec<f64> {
            let excess = self.theory.excess_potentials(&densities(&ln_normalised(ln_shares)));
            let wanted: Vec<f64> =
                ln_activities.iter().zip(excess).map(|(ln_z, excess)| ln_z - excess).collect();
            ln_normalised(&wanted).iter().zip(ln_shares).map(|(wanted, share)| wanted - share).collect()
        };
        for _ in 0..ITERATIONS {
            let now = lack(ln_shares);
            if largest(now.iter().map(|x| x.abs())) < TOLERANCE {
                break;
            }
            let nudged = |j: usize| {
                let mut nudged = ln_shares.to_vec();
                nudged[j] += NUDGE;
                lack(&nudged)
            };
            let columns: Vec<Vec<f64>> = (0..now.len()).map(nudged).collect();
            let step = solve_linear(|i, j| (now[i] - columns[j][i]) / NUDGE, &now)?;
            add_scaled(ln_shares, 1.0 / largest(step.iter().map(|x| x.abs())).max(1.0), &step);
        }
        let densities = densities(&ln_normalised(ln_shares));
        let own = self.theory.ln_activities(&densities);
        let gain: f64 =
            densities.iter().zip(ln_activities).zip(own).map(|((n, ln_z), own)| n * (ln_z - own)).sum();
        Some(self.theory.pressure(&densities) + gain)
            .filter(|ln_p| ln_p.is_finite() && self.theory.packing(&densities) < DENSEST)
    }

    /// The densities crowd towards zero, where ln p bends most.
    fn curve(&self, parent: f64, points: usize) -> LnPiCurve {
        let ln_activities = self.ln_activities(parent);
        let mut ln_shares = ln_normalised(&ln_activities);
        let densities =
            (1..=points).map(|point| DENSEST * self.scale * pow(point as f64 / points as f64, 1.5));
        let found = densities.map_while(|n| Some((n, self.relax(&ln_activities, n, &mut ln_shares)?)));
        std::iter::once((0.0, 0.0)).chain(found).collect()
    }

    /// The density of the likeliest state beyond a parent, if that is likelier than the parent itself.
    fn shadow(&self, parent: f64, branch: Branch) -> Option<f64> {
        let own = self.theory.pressure(&self.parent(parent));
        let mut beyond = self.curve(parent, DENSITIES);
        beyond.retain(|point| (point.0 - parent) * branch.inward() > 0.0);
        let best = beyond.get(index_of_largest(beyond.iter().map(|point| point.1)))?;
        (best.1 > own + TOLERANCE * parent).then_some(best.0)
    }

    /// The densities of the parent and the shadow at the first cloud point from one end.
    fn cloud_point(&self, branch: Branch) -> Option<(f64, f64)> {
        let share = |step: usize| (step as f64 / PARENTS as f64).max(THINNEST);
        let mut parents: Vec<f64> = (0..PARENTS).map(|step| DENSEST * self.scale * share(step)).collect();
        if branch == Branch::Liquid {
            parents.reverse();
        }
        let (first, shadow) =
            parents.iter().enumerate().find_map(|(step, &n)| Some((step, self.shadow(n, branch)?)))?;
        let (mut outside, mut inside) = (parents[first.saturating_sub(1)], (parents[first], shadow));
        for _ in 0..HALVINGS {
            let middle = (outside * inside.0).sqrt();
            match self.shadow(middle, branch) {
                Some(shadow) => inside = (middle, shadow),
                None => outside = middle,
            }
        }
        Some(inside)
    }

    /// Whether a liquid of this density, at these activities, has two compositions that are about equally stable,
    /// or one that is more stable than that of `start`.
    fn has_two_liquids(&self, ln_activities: &[f64], density: f64, start: &[f64]) -> bool {
        let relaxed = |mut ln_shares: Vec<f64>| {
            let ln_p = self.relax(ln_activities, density, &mut ln_shares)?;
            Some((ln_p, ln_normalised(&ln_shares).into_iter().map(exp).collect::<Vec<f64>>()))
        };
        let Some((own, shares)) = relaxed(ln_normalised(start)) else { return false };
        let rich_in = |rich: usize| {
            ln_normalised(&Vec::from_iter((0..start.len()).map(|k| if k == rich { RICHNESS } else { 0.0 })))
        };
        (0..start.len()).map(rich_in).filter_map(relaxed).any(|(ln_p, other)| {
            let apart = shares.iter().zip(other).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0;
            apart > ANOTHER_LIQUID && ln_p > own - RIVALRY * density
        })
    }

    fn parent_demixes(&self, density: f64) -> bool {
        let ln_fractions: Vec<f64> = self.nodes.fractions().iter().map(|&fraction| ln(fraction)).collect();
        self.has_two_liquids(&self.ln_activities(density), density, &ln_fractions)
    }

    /// Raises the valley of a uniform fluid to what droplets and slabs leave of it in this box.
    fn with_interfaces(&self, mut curve: LnPiCurve, [gas, liquid]: [f64; 2], side: f64) -> LnPiCurve {
        let top = largest(curve.iter().map(|point| point.1));
        let stiffness = self.theory.attraction(self.nodes.fractions()).max(0.0)
            * SQUARED_RANGE
            * square(self.nodes.mean())
            / 6.0;
        let is_inside = |point: &(f64, f64)| gas < point.0 && point.0 < liquid;
        let strips = curve.windows(2).filter(|ends| is_inside(&ends[1]));
        let tension: f64 =
            strips.map(|ends| (2.0 * stiffness * (top - ends[1].1)).sqrt() * (ends[1].0 - ends[0].0)).sum();
        for point in curve.iter_mut().filter(|point| is_inside(point)) {
            let minority = (point.0 - gas).min(liquid - point.0) / (liquid - gas);
            point.1 = point.1.max(top - 2.0 * tension / side * pow((minority / SLAB).min(1.0), 2.0 / 3.0));
        }
        curve
    }
}

/// The theory's first cloud point on `branch`.
pub(super) fn cloud_point(
    potential: &impl PairPotential,
    nodes: &Species,
    temperature: f64,
    branch: Branch,
) -> Option<ExpectedCloud> {
    let (density, shadow_density) = GuessSearch::new(potential, nodes, temperature).cloud_point(branch)?;
    Some(ExpectedCloud { density, shadow_density })
}

/// For species with a matrix, given the theory's `cloud` point.
pub(super) fn demixing(
    potential: &impl PairPotential,
    nodes: &Species,
    temperature: f64,
    cloud: ExpectedCloud,
) -> Demixing {
    let [here, warmer] =
        [1.0, SURELY_DEMIXED].map(|factor| GuessSearch::new(potential, nodes, factor * temperature));
    let (liquid, ln_activities) =
        (cloud.density.max(cloud.shadow_density), here.ln_activities(cloud.density));
    let at_cloud = cloud.density == liquid || here.has_two_liquids(&ln_activities, liquid, &ln_activities);
    let parents = liquid.min(DENSEST_LIQUID * here.scale);
    match (warmer.parent_demixes(parents), here.parent_demixes(parents)) {
        (true, _) if at_cloud => Demixing::AtCloudPoint,
        (true, _) => Demixing::AlongLine,
        (_, true) => Demixing::Possible,
        _ => Demixing::Absent,
    }
}

pub(crate) fn first_guess(
    potential: &impl PairPotential,
    side: f64,
    basis: &Basis,
    temperature: f64,
    goal: Goal,
) -> FirstGuess {
    let search = GuessSearch::new(potential, basis.nodes(), temperature);
    let found = match goal {
        Goal::Cloud(branch) => search.cloud_point(branch),
        Goal::Critical => None,
    };
    let critical = CRITICAL_PACKING * search.scale;
    let (parent, peaks) = match found {
        Some((parent, shadow)) => (parent, [parent.min(shadow), parent.max(shadow)]),
        None => (critical, [-1.0, 1.0].map(|side| critical * (1.0 + side * CRITICAL_SPREAD))),
    };
    let mut curve = search.curve(parent, 4 * DENSITIES);
    if found.is_some() {
        curve = search.with_interfaces(curve, peaks, side);
    }
    if curve[curve.len() - 1].0 < peaks[1] {
        // The theory has broken down before the liquid, and the pilot runs must find their own way.
        curve = vec![(0.0, 0.0), (peaks[1], 0.0)];
    }
    FirstGuess::with_ln_pi(search.ln_activities(parent), peaks, curve)
}

/// The theory's T_c, less its usual error for a well of this width.
pub(super) fn corrected_critical_temperature(
    potential: &impl PairPotential,
    species: &Species,
) -> Option<f64> {
    let plain = critical_temperature(potential, species)?;
    let width = well_width(potential, species.mean(), plain).min(WIDEST);
    let softening = if has_hard_core(potential, species.mean()) { 1.0 } else { SOFT_CORRECTION };
    Some(plain * softening * (CORRECTION.0 + CORRECTION.1 * width))
}

/// Where the theory, with its composition fixed, has its critical point; `None` without enough attraction.
pub(crate) fn critical_temperature(potential: &impl PairPotential, species: &Species) -> Option<f64> {
    let condenses = |ln_t: f64| {
        VanDerWaals::new(potential, species.sigma(), exp(ln_t)).cohesion(species.fractions()) > 1.0
    };
    let sigma = [species.range().0, species.mean(), species.range().1];
    let depths = examined_sigma(potential, &sigma).into_iter().map(|pair| well_depth(potential, pair));
    let depth = Some(largest(depths)).filter(|&depth| depth > 0.0)?;
    let unit = if USUAL_DEPTHS.contains(&depth) { 1.0 } else { depth };
    let (mut cold, mut hot) = (ln(1e-6 * unit), ln(1e6 * unit));
    for _ in 0..2 * HALVINGS {
        let middle = (cold + hot) / 2.0;
        *if condenses(middle) { &mut cold } else { &mut hot } = middle;
    }
    condenses(cold).then(|| exp(cold))
}
