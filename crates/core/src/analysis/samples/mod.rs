//! The samples of one system at one temperature, and the questions that they answer.

mod dilution_line;
mod flash;
pub(crate) mod many_phases;
pub(crate) mod phase_line;
pub(crate) mod sampled;
pub(crate) mod separate_phases;
pub(crate) mod slide;

pub(crate) use dilution_line::DilutionLine;

use std::{fmt, sync::Arc};

use rayon::prelude::*;

use self::{
    dilution_line::{LineSamples, trace_top},
    sampled::cached,
};
use super::{
    blocks::State,
    results::{
        check_activities, check_condition,
        resampled_cloud::{Cloud, check_threshold, locate_cloud},
        scan,
    },
};
use crate::{
    Activities, BadArgument, Blocks, Branch, CloudPoint, Coexistence, Composition, Condition, CriticalPoint,
    Effort, Ensemble, Estimate, Evidence, FieldMixing, Goal, Jackknife, ManyPhaseRuns, Method, MethodACurve,
    Origin, Reweighted, Runs, Sampled, Size, Start, Status, Threshold, ThresholdShift, Unsolved, Valley,
    Warning, math::Ranked, require, require_positive,
};

/// What a `Simulation` or an `Import` yields.
///
/// Every result comes with errors from leaving out each block in turn, or with the reason why
/// there is none.
///
/// ```
/// use cloudpoint::{Branch, LatticeGas, Method, Parent, Simulation, Unsolved};
///
/// let parent = Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// let simulation = Simulation::new(LatticeGas::with_side(5)?, &parent, 1.0);
/// let samples = simulation.target_error(2e-3).dilution_line().run()?;
/// println!("{}", samples.cloud_point(Branch::Gas)?);
/// println!("ξ = {}", samples.coexistence(Method::B, 0.4)?.liquid_fraction);
/// assert_eq!(samples.coexistence(Method::B, 0.01).unwrap_err(), Unsolved::OutsideCoexistence);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
pub struct Samples {
    pub(crate) origin: Arc<Origin>,
    volume: f64,
    threshold: Threshold,
    goals: Vec<Sampled>,
    many_phases: ManyPhaseRuns,
}

impl Samples {
    #[doc(hidden)]
    pub fn new(origin: Arc<Origin>, volume: f64, threshold: Threshold, goals: Vec<Sampled>) -> Self {
        Self { origin, volume, threshold, goals, many_phases: ManyPhaseRuns::default() }
    }

    #[doc(hidden)]
    pub fn with_many_phases(self, many_phases: ManyPhaseRuns) -> Self {
        Self { many_phases, ..self }
    }

    /// Data from elsewhere, whose one set of blocks serves every goal. The cloud points are
    /// searched for from `starts`; `threshold` is a count.
    #[doc(hidden)]
    pub fn imported(
        ensembles: Jackknife<Ensemble>,
        composition: Composition,
        temperature: f64,
        starts: Vec<Activities>,
        threshold: Option<f64>,
    ) -> Self {
        let origin = Arc::new(Origin {
            temperature: Estimate::exact(temperature),
            size: None,
            composition,
            mean_field: None,
        });
        let (volume, own) = (ensembles.full.volume, Blocks::new(ensembles, &origin));
        let runs = Runs {
            line: Ok(Arc::clone(&own)),
            own,
            start: Start::Search(starts),
            field_mixing: FieldMixing::Fitted,
            configurations: Arc::default(),
        };
        let sampled = |branch| {
            Sampled::new(Goal::Cloud(branch), Ok(Evidence::Interface(runs.clone())), Effort::default())
        };
        let goals = vec![sampled(Branch::Gas), sampled(Branch::Liquid)];
        Self::new(origin, volume, threshold.map_or(Threshold::Valley, Threshold::Fixed), goals)
    }

    /// With what the scrutiny of imported data has found.
    #[doc(hidden)]
    pub fn judged(mut self, effort: Effort, remarks: &[Warning]) -> Self {
        for sampled in &mut self.goals {
            (sampled.effort, sampled.remarks) = (effort, remarks.to_vec());
        }
        self
    }

    /// T; for a critical point or a cloud temperature, where the search for it began.
    pub fn temperature(&self) -> Estimate {
        self.origin.temperature
    }

    /// `None` for imported data.
    pub fn size(&self) -> Option<Size> {
        self.origin.size
    }

    /// V.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// The parent's share of each species that [`Activities`] refer to. For a continuous parent
    /// these are the few nodes of a Gauss rule.
    pub fn fractions(&self) -> &[f64] {
        &self.origin.composition.fractions
    }

    /// The σ of those species; `None` for imported ones that were given none.
    pub fn sigma(&self) -> Option<&[f64]> {
        self.origin.composition.sigma()
    }

    /// The same samples, split at the density `threshold` in place of the minimum of p(n).
    pub fn with_threshold(&self, threshold: f64) -> Result<Self, BadArgument> {
        require(threshold.is_finite(), "threshold", format!("`threshold` is {threshold}"), "give a density")?;
        Ok(Self { threshold: Threshold::Fixed(threshold * self.volume), ..self.afresh(None) })
    }

    /// The same, if there is a `threshold`.
    #[doc(hidden)]
    pub fn split_at(self, threshold: Option<f64>) -> Result<Self, BadArgument> {
        threshold.map(|density| self.with_threshold(density)).unwrap_or(Ok(self))
    }

    /// Method B's cloud point.
    pub fn cloud_point(&self, branch: Branch) -> Result<CloudPoint, Unsolved> {
        self.method_b(branch)?.supported().cloned()
    }

    /// The temperature at which the parent of `Simulation::cloud_temperature` begins to separate, with its shadow.
    pub fn cloud_temperature(&self) -> Result<CloudPoint, Unsolved> {
        match self.goals.iter().find(|sampled| sampled.density.is_some()).map(|sampled| sampled.goal) {
            Some(Goal::Cloud(branch)) => self.cloud_point(branch),
            _ => Err(Unsolved::NotSampled {
                what: "a cloud temperature".to_owned(),
                remedy: "run `Simulation::cloud_temperature`".to_owned(),
            }),
        }
    }

    /// Method A's curve, and through it method A's cloud point.
    pub fn method_a(&self, branch: Branch) -> Result<MethodACurve, Unsolved> {
        let point = self.method_b(branch)?;
        match self.sampled(Goal::Cloud(branch))?.evidence()? {
            Evidence::Interface(_) => Ok(MethodACurve::trace(self.line_blocks(branch)?, point)),
            Evidence::Separate(runs) => runs.method_a(point),
        }
    }

    /// The two phases that a parent of this density separates into.
    pub fn coexistence(&self, method: Method, parent_density: f64) -> Result<Coexistence, Unsolved> {
        require_positive("parent_density", parent_density)?;
        self.any_line()?.states(&[(method, parent_density)]).remove(0).and_then(|state| self.stable(state))
    }

    /// States across the two-phase region, in order of rising parent density. Those that the
    /// samples do not support are left out.
    pub fn dilution_line(&self, method: Method) -> Result<Vec<Coexistence>, Unsolved> {
        let line = self.any_line()?;
        let wanted: Vec<_> = line.densities(&[]).into_iter().map(|density| (method, density)).collect();
        Ok(line.states(&wanted).into_iter().flatten().flat_map(|state| self.stable(state)).collect())
    }

    /// The critical point of this size.
    pub fn critical_point(&self) -> Result<CriticalPoint, Unsolved> {
        let point = self.critical_or_unstable()?;
        if self.gives_errors() && point.temperature.error.is_none() {
            Err(Unsolved::Unstable)
        } else {
            Ok(point)
        }
    }

    #[doc(hidden)]
    pub fn critical_or_unstable(&self) -> Result<CriticalPoint, Unsolved> {
        let sampled = self.sampled(Goal::Critical)?;
        let (Runs { own, start: Start::Tuned(start, _), field_mixing, .. }, Some(size)) =
            (sampled.runs()?, self.size())
        else {
            return Err(not_sampled(Goal::Critical));
        };
        CriticalPoint::find(own, size, start, *field_mixing, sampled.effort.shortfall)
    }

    /// A state to reweight from: the one simulated, or for imported data the nearest to it at
    /// which the peaks of p(n) are level.
    pub fn activities(&self) -> Result<Activities, Unsolved> {
        let Runs { own, start, .. } = first_ok(self.goals.iter().map(Sampled::runs))?;
        Ok(match start {
            Start::Tuned(activities, _) => activities.clone(),
            Start::Search(states) => Valley::find(&own.ensemble.at(&states[0]))
                .map_or_else(|| states[0].clone(), |valley| valley.level(&own.ensemble, &states[0])),
        })
    }

    /// The samples at other activities, unless those lie beyond their reach.
    pub fn reweighted(&self, activities: &Activities) -> Result<Reweighted, Unsolved> {
        Reweighted::new(self.nearest_blocks(activities)?, activities, self.threshold)
    }

    /// Solves `condition` by Newton's method from `start`. Where that is too far from the solution,
    /// a given parent density is reached along the dilution line, as by `coexistence`.
    pub fn solve(&self, condition: Condition, start: &Activities) -> Result<Coexistence, Unsolved> {
        let blocks = self.nearest_blocks(start)?;
        check_condition(blocks, condition)?;
        check_threshold(blocks, start, self.threshold)?;
        self.solve_from(blocks, condition, start).or_else(|reason| match (condition, reason) {
            (Condition::Lever(density), _) => self.coexistence(Method::B, density),
            (Condition::Average(density), _) => self.coexistence(Method::A, density),
            // Steps that lose the valley on their way do not show that there is none.
            (_, Unsolved::NoPhaseSplit) => Err(Unsolved::NotConverged),
            (_, reason) => Err(reason),
        })
    }

    fn solve_from(
        &self,
        blocks: &Blocks,
        condition: Condition,
        start: &Activities,
    ) -> Result<Coexistence, Unsolved> {
        let solution = blocks.shared_box().solve_on_nearest_layers(condition, start, self.threshold)?;
        let state = State::new(&blocks.ensemble, solution).coexisting()?;
        self.stable(Coexistence::resampled(blocks, vec![state], self.threshold).remove(0))
    }

    fn gives_errors(&self) -> bool {
        self.blocks().is_none_or(|count| count > 1)
    }

    fn blocks(&self) -> Option<usize> {
        self.goals
            .iter()
            .flat_map(|sampled| &sampled.evidence)
            .map(Evidence::blocks)
            .chain(self.many_phases.blocks())
            .min()
    }

    /// Refuses a state that is lost when one block is left out, or whose liquid is two.
    fn stable(&self, state: Coexistence) -> Result<Coexistence, Unsolved> {
        self.origin.composition.require_one_liquid(&state.solved.states.full.solution)?;
        if self.gives_errors() && state.solved.states.replicas.is_empty() {
            Err(Unsolved::Unstable)
        } else {
            Ok(state)
        }
    }

    /// Repeats any `analysis` with each block left out, which gives a method of your own its errors.
    ///
    /// Within it, the reduced samples have no errors of their own.
    ///
    /// ```
    /// use cloudpoint::Branch;
    ///
    /// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
    /// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
    /// # let samples = simulation.target_error(2e-3).run()?;
    /// let gap = samples.jackknife(|samples| {
    ///     samples.cloud_point(Branch::Gas).map(|point| point.shadow.density.value - point.density.value)
    /// })?;
    /// assert!(gap.estimate(|gap| *gap).error.is_some());
    /// # Ok::<(), cloudpoint::Error>(())
    /// ```
    pub fn jackknife<T: Send, E: Send>(
        &self,
        analysis: impl Fn(&Self) -> Result<T, E> + Sync,
    ) -> Result<Jackknife<T>, E> {
        let full = analysis(self)?;
        let count = self.blocks().filter(|&count| count > 1);
        let replica = |block: usize| analysis(&self.afresh(Some(block)));
        let replicas = (0..count.unwrap_or(0)).into_par_iter().map(replica).collect::<Result<_, _>>()?;
        Ok(Jackknife { full, replicas })
    }

    /// Like `cloud_point`, but an unstable point is kept, for its diagnostics.
    #[doc(hidden)]
    pub fn method_b(&self, branch: Branch) -> Result<&CloudPoint, Unsolved> {
        let sampled = self.sampled(Goal::Cloud(branch))?;
        let found = cached(&sampled.cloud, || {
            let evidence = sampled.evidence()?;
            let cloud = match evidence {
                Evidence::Interface(runs) => self.find_cloud(runs, branch, sampled.density)?,
                Evidence::Separate(runs) => runs.cloud(branch)?,
            };
            self.origin.composition.require_one_liquid(cloud.solution())?;
            let point = CloudPoint::by_method_b(cloud, branch, sampled.effort).remarked(&sampled.remarks);
            let point = point.pictured(evidence.pictures());
            Ok(point.requiring_replicas(evidence.blocks() > 1))
        });
        // A failure on part of the samples says nothing about the fluid.
        let is_unfinished = sampled.effort.shortfall == Some(Status::Unfinished);
        if sampled.remarks.contains(&Warning::OnePhase)
            && !found.as_ref().is_ok_and(|point| point.supported().is_ok())
        {
            return Err(Unsolved::NoPhaseSplit);
        }
        found.as_ref().map_err(|reason| if is_unfinished { Unsolved::Unfinished } else { reason.clone() })
    }

    fn find_cloud(
        &self,
        Runs { own, start, .. }: &Runs,
        branch: Branch,
        density: Option<f64>,
    ) -> Result<Cloud, Unsolved> {
        match (start, density) {
            (Start::Tuned(activities, _), Some(density)) => {
                let condition = Condition::CloudTemperature(branch.usual_parent(), density);
                Cloud::find(own, condition, activities, self.threshold).map_err(Unsolved::at_given_density)
            }
            (Start::Tuned(activities, parent), None) => {
                let condition = Condition::Cloud(parent.unwrap_or(branch.usual_parent()));
                let cloud = Cloud::find(own, condition, activities, self.threshold)?;
                if cloud.is_on(branch) { Ok(cloud) } else { Err(Unsolved::NotConverged) }
            }
            (Start::Search(states), _) => {
                let near = locate_cloud(own, branch, states, self.threshold)?;
                Cloud::find(own, Condition::Cloud(branch.usual_parent()), &near, self.threshold)
            }
        }
    }

    /// How far `point` lies from where it was sampled, in standard deviations of the composition.
    #[doc(hidden)]
    pub fn distance_to(&self, point: &CloudPoint) -> f64 {
        let runs = self.sampled(Goal::Cloud(point.branch)).and_then(Sampled::runs);
        runs.map_or(0.0, |runs| runs.own.ensemble.distance(point.state.activities()))
    }

    /// Empty without a cloud density, and for separate phases.
    pub(crate) fn threshold_scan(&self, branch: Branch) -> Vec<ThresholdShift> {
        if self.method_b(branch).is_ok_and(CloudPoint::is_cloud_temperature) {
            return Vec::new();
        }
        let runs = self.sampled(Goal::Cloud(branch)).and_then(Sampled::runs);
        runs.and_then(|runs| Ok(scan(&runs.own, self.method_b(branch)?.supported()?))).unwrap_or_default()
    }

    pub(crate) fn covers(&self, goal: Goal) -> bool {
        self.sampled(goal).is_ok()
    }

    pub(crate) fn effort(&self, goal: Goal) -> Effort {
        self.sampled(goal).map(|sampled| sampled.effort).unwrap_or_default()
    }

    pub(crate) fn caveats(&self, goal: Goal) -> Vec<Warning> {
        let remarks = self.sampled(goal).into_iter().flat_map(|sampled| &sampled.remarks);
        remarks.copied().filter(Warning::is_caveat).collect()
    }

    pub(crate) fn line(&self, branch: Branch) -> Result<DilutionLine<'_>, Unsolved> {
        let (point, sampled) = (self.method_b(branch)?, self.sampled(Goal::Cloud(branch))?);
        let samples = match sampled.evidence()? {
            Evidence::Interface(_) => LineSamples::Interface(self.line_blocks(branch)?, self.threshold),
            Evidence::Separate(runs) => {
                runs.line.as_ref().map(|_| LineSamples::Separate(runs)).map_err(Clone::clone)?
            }
        };
        let grid = cached(&sampled.grid, || samples.grid(point));
        Ok(DilutionLine { samples, point, grid, sure_until: sampled.sure_until })
    }

    /// Whether the line from this branch ends in a deep valley before `density`.
    #[doc(hidden)]
    pub fn loses_line_before(&self, branch: Branch, density: f64) -> bool {
        self.line(branch).is_ok_and(|line| line.is_lost_before(density))
    }

    /// Cloud points at fixed density and free T, across the top of the cloud curve.
    pub(crate) fn cloud_curve_top(&self) -> Result<Vec<Coexistence>, Unsolved> {
        Ok(trace_top(self.line_blocks(Branch::Gas)?, self.method_b(Branch::Gas)?, self.threshold))
    }

    fn any_line(&self) -> Result<DilutionLine<'_>, Unsolved> {
        first_ok(self.lines())
    }

    fn lines(&self) -> impl Iterator<Item = Result<DilutionLine<'_>, Unsolved>> {
        self.goals.iter().map(|sampled| match sampled.goal {
            Goal::Cloud(branch) => self.line(branch),
            Goal::Critical => Err(not_sampled(Goal::Cloud(Branch::Gas))),
        })
    }

    fn sampled(&self, goal: Goal) -> Result<&Sampled, Unsolved> {
        self.goals.iter().find(|sampled| sampled.goal == goal).ok_or_else(|| not_sampled(goal))
    }

    fn line_blocks(&self, branch: Branch) -> Result<&Blocks, Unsolved> {
        self.sampled(Goal::Cloud(branch))?.runs()?.line.as_deref().map_err(Clone::clone)
    }

    fn all_blocks(&self) -> impl Iterator<Item = &Arc<Blocks>> {
        let runs = self.goals.iter().flat_map(Sampled::runs);
        runs.flat_map(|runs| std::iter::once(&runs.own).chain(&runs.line))
    }

    fn nearest_blocks(&self, activities: &Activities) -> Result<&Arc<Blocks>, Unsolved> {
        let first = &first_ok(self.goals.iter().map(Sampled::runs))?.own;
        check_activities(first, activities)?;
        let distance = |blocks: &Blocks| blocks.ensemble.distance(activities);
        Ok(self.all_blocks().min_by(|a, b| distance(a).nan_last(&distance(b))).unwrap_or(first))
    }

    fn afresh(&self, omitted: Option<usize>) -> Self {
        let goals = self.goals.iter().map(|sampled| sampled.afresh(omitted)).collect();
        let many_phases =
            omitted.map_or_else(|| self.many_phases.clone(), |block| self.many_phases.without(block));
        Self::new(Arc::clone(&self.origin), self.volume, self.threshold, goals).with_many_phases(many_phases)
    }
}

impl Clone for Samples {
    fn clone(&self) -> Self {
        self.afresh(None)
    }
}

impl fmt::Debug for Samples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Samples")
            .field("temperature", &self.temperature())
            .field("size", &self.size())
            .field("goals", &self.goals.iter().map(|sampled| sampled.goal).collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}

/// The first success, or else the first failure.
fn first_ok<T>(mut results: impl Iterator<Item = Result<T, Unsolved>>) -> Result<T, Unsolved> {
    results.next().unwrap_or(Err(Unsolved::Unfinished)).or_else(|first| results.flatten().next().ok_or(first))
}

fn not_sampled(goal: Goal) -> Unsolved {
    let (what, remedy) = match goal {
        Goal::Cloud(branch) => (
            format!("the cloud point on the {branch} branch"),
            format!("run `Simulation::new` with `.branches(&[Branch::{branch:?}])`"),
        ),
        Goal::Critical => (
            "the critical point".to_owned(),
            "run `Simulation::critical`; imported data are not analysed for it".to_owned(),
        ),
    };
    Unsolved::NotSampled { what, remedy }
}
