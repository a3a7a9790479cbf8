//! The phases that a parent separates into.

use crate::{Composition, Estimate, Jackknife, Origin, Phase, Size, TwoPhases};

/// A density this near to the parent's, relatively, is the parent's.
const FIXED: f64 = 1e-6;

/// One of two coexisting phases, in brief.
///
/// ```
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).run()?;
/// let point = samples.cloud_point(cloudpoint::Branch::Gas)?;
/// // The shadow is denser than the parent, and gathers its larger particles.
/// assert!(point.shadow.density.value > point.density.value);
/// assert!(point.shadow.mean_sigma.is_some_and(|sigma| sigma.value > 1.0));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Daughter {
    /// Its side of the threshold.
    pub phase: Phase,
    /// Particles per site, or per unit volume.
    pub density: Estimate,
    /// `None` for imported species that were given no σ.
    pub mean_sigma: Option<Estimate>,
    /// (π/6) Σ σ³/V for a fluid of spheres, and for chains the share of sites that they fill.
    pub volume_fraction: Option<Estimate>,
    /// For chains: their mean length by mass. `mean_sigma` is that by number.
    pub weight_mean_sigma: Option<Estimate>,
    /// For chains: Đ, the first of those over the second.
    pub dispersity: Option<Estimate>,
    /// For depletion: the share α of its volume that is open to the polymers' centres.
    pub free_volume: Option<Estimate>,
    /// For depletion: the polymers' volume fraction in this phase, which is α times the reservoir's.
    pub polymer_fraction: Option<Estimate>,
}

/// A number that a solution has.
pub(crate) type Observable<'a> = &'a dyn Fn(&TwoPhases) -> f64;

impl Daughter {
    pub(super) fn new(
        phase: Phase,
        composition: &Composition,
        estimate: impl Fn(Observable) -> Estimate,
    ) -> Self {
        let [weight_mean_sigma, dispersity] = [0, 1].map(|which| {
            estimate(&|solution| {
                composition.weight_mean_and_dispersity(solution.phase(phase).counts())[which]
            })
            .finite()
        });
        Self {
            phase,
            weight_mean_sigma,
            dispersity,
            density: estimate(&|solution| solution.phase_density(phase)),
            mean_sigma: composition
                .common_sigma()
                .map(Estimate::exact)
                .or_else(|| estimate(&|solution| composition.mean_sigma(solution, phase)).finite()),
            volume_fraction: estimate(&|solution| composition.volume_fraction(solution, phase)).finite(),
            free_volume: estimate(&|solution| solution.free_volumes[phase.index()]).measured(),
            polymer_fraction: estimate(&|solution| solution.polymer_fraction(phase)).measured(),
        }
    }
}

/// Both phases and their activities, resolved by σ.
///
/// The lists are equally long. For a continuous parent they are per unit σ, else per species.
/// A [rare species](crate::Warning::RareSpecies) that could not be measured has NaN.
///
/// ```
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).run()?;
/// let point = samples.cloud_point(cloudpoint::Branch::Gas)?;
/// let daughters = point.state.daughters();
/// // At this cloud point the gas is the parent.
/// assert!((daughters.gas[0].value - point.density.value * daughters.parent[0]).abs() < 1e-8);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Daughters {
    /// T.
    pub temperature: Estimate,
    /// `None` for imported data.
    pub size: Option<Size>,
    /// n⁰.
    pub parent_density: f64,
    /// `None` for imported species that were given no σ.
    pub sigma: Option<Vec<f64>>,
    /// f(σ).
    pub parent: Vec<f64>,
    /// ρ(σ) in the gas.
    pub gas: Vec<Estimate>,
    /// ρ(σ) in the liquid.
    pub liquid: Vec<Estimate>,
    /// ln z(σ).
    pub ln_activities: Vec<Estimate>,
    /// μ(σ) = T ln z(σ).
    pub chemical_potentials: Vec<Estimate>,
    /// Of the species, if they have any.
    pub names: Vec<String>,
}

impl Daughters {
    pub(super) fn new(origin: &Origin, temperature: Estimate, solution: &Jackknife<&TwoPhases>) -> Self {
        let composition = &origin.composition;
        let (sigma, parent): (Vec<Option<f64>>, Vec<f64>) = composition.points().into_iter().unzip();
        let each = |values: &Jackknife<Vec<f64>>, factor: f64| {
            (0..parent.len()).map(|index| values.estimate(|values| values[index] * factor)).collect()
        };
        let densities = |phase| each(&solution.map(|solution| composition.densities(solution, phase)), 1.0);
        let ln_activities = solution.map(|solution| composition.ln_activities(solution));
        Self {
            temperature,
            size: origin.size,
            parent_density: solution.full.density,
            sigma: sigma.into_iter().collect(),
            gas: densities(Phase::Gas),
            liquid: densities(Phase::Liquid),
            ln_activities: each(&ln_activities, 1.0),
            chemical_potentials: each(&ln_activities, temperature.value),
            names: composition.names.clone(),
            parent,
        }
    }

    /// With NaN for the activities of the species of these σ, and for any density that the parent does not fix.
    pub(super) fn without(mut self, unmeasured: &[f64]) -> Self {
        let sigma = self.sigma.iter().flatten().enumerate();
        for (index, _) in sigma.filter(|(_, sigma)| unmeasured.contains(sigma)) {
            let own = self.parent_density * self.parent[index];
            let densities = [&mut self.gas[index], &mut self.liquid[index]];
            let free = densities.into_iter().filter(|density| (density.value / own - 1.0).abs() > FIXED);
            for value in free.chain([&mut self.ln_activities[index], &mut self.chemical_potentials[index]]) {
                *value = Estimate::exact(f64::NAN);
            }
        }
        self
    }
}
