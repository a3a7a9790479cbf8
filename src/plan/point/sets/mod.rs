//! The sets of phases of one isotherm, where there may be more than two: its flashes, its boundaries and its tie lines.

mod runs;
mod tie_lines;

use std::{collections::BTreeMap, sync::Arc};

use cloudpoint_core::{
    Basis, Branch, Estimate, FlashRun, ManyPhaseRuns, PhaseChange, Result, Route, SolvedSet, Species,
    math::significant,
};
use cloudpoint_sampling::{ExpectedBoundary, Forecast, LineEnd, Medium, Model, SetAim};

use self::runs::{PlannedSet, SetRequest, SetRuns};
use super::{
    advice::rough,
    case_planner::CasePlanner,
    interface::MIN_STREAMS,
    rounds::{Climb, Limits},
    routed_system::RoutedSystem,
};
use crate::{
    plan::{Choice, LineChoice, Target, cost, task_list::Search},
    store::{Store, Task},
};

/// The two phases of the cloud point are trusted up to this share of the density at which theory has a third appear.
const BEFORE_THIRD_PHASE: f64 = 0.9;
/// A boundary's density may have this multiple of the target error, since it rests on a share that vanishes.
const BOUNDARY_SLACK: f64 = 5.0;
/// Short runs at these shares of the highest density show the shares between the boundaries. In the continuum the last boundary is that.
const GRID: [f64; 5] = [0.2, 0.4, 0.6, 0.8, 0.98];
/// Automatic sizes that a flash may go through.
const MOST_SIZES: usize = 3;

/// What the theory says of one isotherm. It outlives a plan.
pub(super) struct Expected {
    basis: Basis,
    /// Empty if the line is skipped.
    boundaries: Arc<[ExpectedBoundary]>,
    /// The density up to which the cloud point's own line has the answer.
    pair_reach: f64,
    tie_lines: Vec<(Species, f64)>,
}

/// By the bits of T; `None` where two phases are all that there can be.
pub(super) type Isotherms = BTreeMap<u64, Option<Arc<Expected>>>;

struct PlannedFlash<M> {
    density: f64,
    is_on_pair_line: bool,
    set: PlannedSet<M>,
}

pub(crate) struct PlannedSets<M> {
    pub routed: RoutedSystem<M>,
    /// Whether they answer for the samples of two phases too.
    replace_pair_line: bool,
    flashes: Vec<PlannedFlash<M>>,
    boundaries: Option<Vec<(PhaseChange, PlannedSet<M>)>>,
    grid: Vec<PlannedSet<M>>,
    tie_lines: Vec<PlannedSet<M>>,
}

impl<M: Model> PlannedSets<M> {
    pub fn densities(&self) -> Vec<f64> {
        self.flashes.iter().map(|flash| flash.density).collect()
    }

    /// Whether the cloud point's own line has nothing to add.
    pub fn suffice(&self) -> bool {
        self.replace_pair_line
            && !self.flashes.iter().any(|flash| flash.is_on_pair_line && flash.set.has_failed())
    }

    pub fn updates_left(&self) -> f64 {
        let boundaries = self.boundaries.iter().flatten().map(|boundary| &boundary.1);
        let all = self
            .flashes
            .iter()
            .map(|flash| &flash.set)
            .chain(boundaries)
            .chain(&self.grid)
            .chain(&self.tie_lines);
        all.map(|set| set.progress.updates_left).sum()
    }

    pub fn load(&self, store: &Store) -> Result<ManyPhaseRuns> {
        let flash = |&PlannedFlash { density, is_on_pair_line, ref set }: &PlannedFlash<M>| {
            Ok(FlashRun { density, solved: set.load(store)?, is_on_pair_line })
        };
        let boundary =
            |(change, set): &(PhaseChange, PlannedSet<M>)| set.load(store).map(|set| (*change, set));
        let solved = |sets: &[PlannedSet<M>]| -> Result<Vec<SolvedSet>> {
            sets.iter().filter_map(|set| set.load(store).map(Result::ok).transpose()).collect()
        };
        Ok(ManyPhaseRuns {
            flashes: self.flashes.iter().map(flash).collect::<Result<_>>()?,
            boundaries: self.boundaries.as_ref().map(|all| all.iter().map(boundary).collect()).transpose()?,
            grid: solved(&self.grid)?,
            tie_lines: solved(&self.tie_lines)?,
        })
    }
}

/// How far the two-phase theory follows a parent without a matrix, if it forms a third phase or demixes.
fn end_of_pair(forecast: &Forecast) -> Option<f64> {
    let line = forecast.line(Branch::Gas, 0);
    let has_third = line.as_ref().is_some_and(|line| matches!(line.end, LineEnd::ThirdPhase { .. }));
    (has_third || forecast.survey.demixed.is_some())
        .then(|| line.and_then(|line| line.reach()).unwrap_or(0.0))
}

impl<M: Model> CasePlanner<'_, M> {
    fn expect(&mut self, model: &M, temperature: f64) -> Option<Expected> {
        let (settings, phases) = (self.settings, model.single_phases()?);
        let many = phases.many.as_ref()?;
        let (basis, reach) = match phases.has_matrix() {
            true => (model.basis(&settings.parent, temperature), Some(1.0)),
            false => self
                .forecast(model, temperature)
                .map(|own| (own.separate.basis.clone(), end_of_pair(&own)))?,
        };
        let has_tie_lines = settings.draws_tie_lines && phases.has_matrix() && basis.species().len() == 2;
        let tie_lines = if has_tie_lines {
            tie_lines::samples(many.as_ref(), basis.species(), temperature)
        } else {
            Vec::new()
        };
        if settings.line == LineChoice::Skipped {
            return Some(Expected { basis, boundaries: Arc::default(), pair_reach: 0.0, tie_lines });
        }
        let (reach, boundaries) = (reach?, many.theory(basis.species(), temperature).boundaries());
        let third = boundaries.iter().skip(1).find(|boundary| boundary.change == PhaseChange::Appears);
        let reach = third.map_or(reach, |third| reach.min(BEFORE_THIRD_PHASE * third.set.density));
        let pair_reach = if settings.branches.contains(&Branch::Gas) { reach } else { 0.0 };
        Some(Expected { basis, boundaries, pair_reach, tie_lines })
    }

    /// At the first of `targets`. A flash goes on to the others if the plan chooses the sizes. `None` if none are needed.
    pub fn sets(&mut self, targets: &[Target<M>], temperature: Estimate) -> Result<Option<PlannedSets<M>>> {
        let (settings, first, key) = (self.settings, &targets[0], temperature.value.to_bits());
        if settings.line != LineChoice::NotAsked && !self.isotherms.contains_key(&key) {
            let expected = self.expect(&first.model, temperature.value).map(Arc::new);
            self.isotherms.insert(key, expected);
        }
        let (Some(Some(expected)), Some(phases)) =
            (self.isotherms.get(&key).cloned(), first.model.single_phases())
        else {
            return Ok(None);
        };
        let request = |Target { model, error }: &Target<M>, aim: SetAim, density: f64| {
            let routed =
                RoutedSystem::new(model, &expected.basis, &settings.parent, temperature, Route::Separate);
            let (model, seeds) = (routed.system.many_phases()?, settings.seeds.clone());
            Some(SetRequest {
                routed,
                model,
                aim,
                density,
                seeds,
                blocks: phases.medium.blocks(),
                precision: Some(*error),
            })
        };
        let Some(usual) = request(first, SetAim::Boundary(0), 0.0) else { return Ok(None) };
        let (is_followed, first_task) = (settings.line == LineChoice::Followed, Task::TuneSet(usual.name()));
        // Earlier releases sampled no sets, and an analysis of their folders must not wait for any.
        if is_followed && !phases.has_matrix() && !self.tasks.store.can_supply(&first_task.key())? {
            return Ok(None);
        }

        let replace_pair_line = phases.has_matrix() && settings.route != Some(Route::Interface);
        let mut flashes = Vec::new();
        for &density in &settings.parent_densities {
            let is_on_pair_line = density < expected.pair_reach;
            if replace_pair_line || !is_on_pair_line {
                let sizes =
                    targets.iter().take(if settings.sizes == Choice::Automatic { MOST_SIZES } else { 1 });
                let set = self.in_first_that_fits(
                    sizes.filter_map(|target| request(target, SetAim::Flash(density), density)),
                )?;
                flashes.push(PlannedFlash { density, is_on_pair_line, set });
            }
        }
        let mut boundaries = Vec::new();
        for (index, ExpectedBoundary { set, change, .. }) in expected.boundaries.iter().enumerate() {
            let (aim, precision) = (SetAim::Boundary(index), Some(first.error.times(BOUNDARY_SLACK)));
            boundaries.push((
                *change,
                self.set(SetRequest { aim, density: set.density, precision, ..usual.clone() })?,
            ));
        }
        let short = |routed: RoutedSystem<M>, density: f64| SetRequest {
            routed,
            aim: SetAim::Flash(density),
            density,
            seeds: vec![settings.seeds[0]],
            blocks: MIN_STREAMS,
            precision: None,
            ..usual.clone()
        };
        let is_wanted =
            |density: &f64| !expected.boundaries.is_empty() && !settings.parent_densities.contains(density);
        let last = expected.boundaries.last().filter(|_| phases.medium == Medium::Continuum);
        let grid = GRID.map(|share| last.map_or(share, |last| significant(share * last.set.density, 3)));
        let grid = grid.into_iter().filter(is_wanted).map(|density| short(usual.routed.clone(), density));
        let tie_line = |(species, density): &(Species, f64)| {
            short(usual.routed.with_species(species, &settings.parent), *density)
        };
        let [grid, tie_lines] = [grid.collect::<Vec<_>>(), expected.tie_lines.iter().map(tie_line).collect()]
            .map(|requests| {
                requests.into_iter().map(|request| self.set(request)).collect::<Result<Vec<_>>>()
            });
        let boundaries = is_followed.then_some(boundaries);
        Ok(Some(PlannedSets {
            routed: usual.routed,
            replace_pair_line,
            flashes,
            boundaries,
            grid: grid?,
            tie_lines: tie_lines?,
        }))
    }

    fn set(&mut self, request: SetRequest<M>) -> Result<PlannedSet<M>> {
        self.in_first_that_fits(std::iter::once(request))
    }

    /// Of `requests` at rising sizes, the first whose phases its box does not confine, or else the last that has any.
    fn in_first_that_fits(&mut self, requests: impl Iterator<Item = SetRequest<M>>) -> Result<PlannedSet<M>> {
        let (mut runs, mut guess): (Search<SetRuns<M>>, f64) = (Search::Pending, 0.0);
        for request in requests {
            let (side, species) =
                (request.routed.system.model.geometry().size().side(), request.routed.system.basis.species());
            guess = cost::of_set(request.model.as_ref(), species, request.blocks * request.seeds.len());
            runs = match (request.tune(&mut self.tasks)?, runs) {
                (Search::Absent(_), found @ Search::Found(_)) => found,
                (next, _) => next,
            };
            match &runs {
                Search::Found(runs) if runs.state.fits(side) => break,
                Search::Pending => break,
                _ => {}
            }
        }
        let progress = match &runs {
            Search::Pending => Climb::waiting(guess),
            Search::Absent(_) => Climb::default(),
            Search::Found(runs) => {
                let limits = Limits { budget: self.settings.budget, guessed_updates: 0.0, may_move: false };
                self.rounds.climb(&mut self.tasks, runs, |_| 1.0, limits)?
            }
        };
        Ok(PlannedSet { runs, progress })
    }

    /// Where the theory has phases come and go, a line for each temperature.
    pub(super) fn describe_boundaries(&self) -> impl Iterator<Item = String> {
        let describe = |(bits, expected): (&u64, &Option<Arc<Expected>>)| {
            let boundaries =
                &expected.as_ref().filter(|expected| !expected.boundaries.is_empty())?.boundaries;
            let each =
                boundaries.iter().map(|own| format!("{} at n ≈ {}", own.change, rough(own.set.density)));
            Some(format!(
                "T = {}, along the line: a phase {}",
                f64::from_bits(*bits),
                each.collect::<Vec<_>>().join("; one ")
            ))
        };
        self.isotherms.iter().filter_map(describe)
    }
}
