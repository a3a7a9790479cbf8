//! The steps of the paper's methods, one at a time: reweight, split, take a Newton step.

use std::sync::Arc;

use super::{daughters::Observable, histogram::coarse_bins, resampled_cloud::check_threshold};
use crate::{
    Activities, BadArgument, Blocks, Condition, Daughter, DensityHistogram, Ensemble, Estimate, Jackknife,
    Phase, SharedBox, Threshold, TwoPhases, Unsolved, equilibrium::cloud_point::liquid_weight, math::exp,
    require, require_positive, reweighting::Profile,
};

/// Samples as they would have come out at other activities.
///
/// ```
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).run()?;
/// let start = samples.activities()?;
/// let ratio = |change: f64| samples.reweighted(&start.raised(change))?.peaks().map(|peaks| peaks.ratio.value);
/// // Higher activities favour the liquid.
/// assert!(ratio(0.01)? > 2.0 * ratio(0.0)?);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone)]
pub struct Reweighted {
    blocks: Arc<Blocks>,
    activities: Activities,
    threshold: Threshold,
    profiles: Jackknife<(Ensemble, Profile)>,
}

/// The two peaks of p(n) at given activities, with nothing solved.
///
/// ```
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).run()?;
/// let point = samples.cloud_point(cloudpoint::Branch::Gas)?;
/// let peaks = samples.reweighted(point.state.activities())?.peaks()?;
/// // Method B gives the peaks equal weight.
/// assert!((peaks.liquid_weight.value - 0.5).abs() < 1e-4);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Peaks {
    /// n*, which separates them.
    pub threshold: Estimate,
    /// The average over the lower peak.
    pub gas: Daughter,
    /// The average over the upper peak.
    pub liquid: Daughter,
    /// x⁽¹⁾: the lower peak's share of the probability.
    pub gas_weight: Estimate,
    /// x⁽²⁾ = 1 − x⁽¹⁾.
    pub liquid_weight: Estimate,
    /// r = x⁽²⁾/x⁽¹⁾.
    pub ratio: Estimate,
    /// p(n).
    pub histogram: DensityHistogram,
}

/// Where one step of Newton's method leads.
///
/// ```
/// use cloudpoint::{Branch, Condition, Phase};
///
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).run()?;
/// let mut activities = samples.activities()?.raised(0.01);
/// for _ in 0..5 {
///     activities = samples.reweighted(&activities)?.newton_step(Condition::Cloud(Phase::Gas))?.activities;
/// }
/// let gas = samples.reweighted(&activities)?.peaks()?.gas;
/// assert!((gas.density.value - samples.cloud_point(Branch::Gas)?.density.value).abs() < 1e-6);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NewtonStep {
    /// The next activities. A step longer than 1 is shortened to 1.
    pub activities: Activities,
    /// The length of the whole step, in standard deviations of the counts. It falls to 0.
    pub length: f64,
}

impl Reweighted {
    pub(crate) fn new(
        blocks: &Arc<Blocks>,
        activities: &Activities,
        threshold: Threshold,
    ) -> Result<Self, Unsolved> {
        let reweight = |ensemble: &Ensemble| {
            let near = ensemble.combined_near(activities);
            let profile = near.at(activities);
            (near, profile)
        };
        let full = reweight(&blocks.ensemble);
        let overall = full.1.overall().ok_or(Unsolved::PhaseUnvisited)?;
        blocks.shared_box().check_support(activities, &[&overall])?;
        let profiles =
            blocks.resample(vec![full], |shared_box, _| Some(reweight(shared_box.ensemble))).remove(0);
        Ok(Self { blocks: Arc::clone(blocks), activities: activities.clone(), threshold, profiles })
    }

    /// p(n).
    pub fn histogram(&self) -> DensityHistogram {
        let bins = self.profiles.map(|(ensemble, profile)| coarse_bins(profile, ensemble.volume));
        DensityHistogram::new(Estimate::exact(self.activities.temperature()), self.blocks.origin.size, &bins)
    }

    /// n*: the minimum of p(n) once its peaks are made level, unless the samples have a fixed one.
    pub fn threshold(&self) -> Result<Estimate, Unsolved> {
        let places = self.profiles.try_map(|(_, profile)| self.threshold.place(profile))?;
        Ok(places.estimate(|count| count / self.blocks.ensemble.volume))
    }

    /// The weight and the averages of p(n) on each side of n*.
    pub fn peaks(&self) -> Result<Peaks, Unsolved> {
        check_threshold(&self.blocks, &self.activities, self.threshold)?;
        let splits = self.profiles.try_map(|profile| self.split(profile, Condition::Cloud(Phase::Gas)))?;
        self.blocks.shared_box().check_support(&self.activities, &[&splits.full.gas, &splits.full.liquid])?;
        let (of, composition) =
            (|quantity: Observable| splits.estimate(quantity), &self.blocks.origin.composition);
        Ok(Peaks {
            threshold: of(&TwoPhases::threshold_density),
            gas: Daughter::new(Phase::Gas, composition, of),
            liquid: Daughter::new(Phase::Liquid, composition, of),
            gas_weight: of(&|split| liquid_weight(&split.liquid, &split.gas)),
            liquid_weight: of(&|split| liquid_weight(&split.gas, &split.liquid)),
            ratio: of(&|split| exp(split.ln_weight_ratio())),
            histogram: self.histogram(),
        })
    }

    /// One step towards `condition`, with the phases' susceptibilities as the Jacobian. It is the
    /// step that [`Samples::solve`](crate::Samples::solve) repeats.
    pub fn newton_step(&self, condition: Condition) -> Result<NewtonStep, Unsolved> {
        check_condition(&self.blocks, condition)?;
        check_threshold(&self.blocks, &self.activities, self.threshold)?;
        let split = self.split(&self.profiles.full, condition)?;
        let step = split.newton_step(self.blocks.shared_box().fractions).ok_or(Unsolved::NotConverged)?;
        let (activities, length) = split.after(&step.displacement);
        Ok(NewtonStep { activities, length })
    }

    fn split(
        &self,
        (ensemble, profile): &(Ensemble, Profile),
        condition: Condition,
    ) -> Result<TwoPhases, Unsolved> {
        let shared_box: SharedBox = self.blocks.on(ensemble);
        shared_box.split(profile, condition, self.activities.clone(), self.threshold.place(profile)?)
    }
}

impl std::fmt::Debug for Reweighted {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reweighted").field("activities", &self.activities).finish_non_exhaustive()
    }
}

const FIXED_TEMPERATURE: &str = "imported data are brought to one temperature first";
const OTHER_TEMPERATURE: &str = "take the samples at the other temperature from `Dataset::at`";

pub(crate) fn check_condition(blocks: &Blocks, condition: Condition) -> Result<(), BadArgument> {
    match condition {
        Condition::Cloud(_) => Ok(()),
        Condition::Lever(density) | Condition::Average(density) => {
            require_positive("parent_density", density)
        }
        Condition::CloudTemperature(_, density) => {
            require(blocks.ensemble.is_binned(), "condition", FIXED_TEMPERATURE, OTHER_TEMPERATURE)?;
            require_positive("parent_density", density)
        }
    }
}

pub(crate) fn check_activities(blocks: &Blocks, activities: &Activities) -> Result<(), BadArgument> {
    let (ln_z, species) = (activities.ln_activities(), blocks.origin.composition.fractions.len());
    require(
        ln_z.len() == species && ln_z.iter().all(|z| z.is_finite()),
        "activities",
        format!("the samples have {species} species, and ln z is {ln_z:?}"),
        "give a finite ln z for each; `Samples::activities` is a state to start from",
    )?;
    require_positive("temperature", activities.temperature())?;
    let is_isothermal =
        blocks.ensemble.origins().all(|origin| activities.displacement_from(origin).minus_beta == 0.0);
    require(blocks.ensemble.is_binned() || is_isothermal, "temperature", FIXED_TEMPERATURE, OTHER_TEMPERATURE)
}
