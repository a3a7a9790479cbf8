//! A theory of one parent at one temperature, as the plan and the tables ask it.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use cloudpoint_core::{
    Activities, MeanField, MeanFieldBoundary, MeanFieldPhase, Species,
    math::{Ranked, exp, smallest},
};
use cloudpoint_sampling::{ExpectedBoundary, ExpectedPhase, IsothermTheory, PairGuess, PhaseGuess, PhaseSet};

use super::{
    Attractions,
    approximation::{Approximation, Closure, Messages, Solution, with_vacancy},
    boundaries::Boundary,
    flash::Split,
};

/// A line takes up to seconds, and each of its tasks needs it. So the last few are kept, by all that they depend on.
static LINES: Mutex<Vec<(LineName, Arc<KeptLine>)>> = Mutex::new(Vec::new());
const KEPT_LINES: usize = 64;

type KeptLine = OnceLock<Arc<[Boundary]>>;
type LineName = (Arc<Approximation>, Vec<f64>);

#[derive(Debug)]
pub(crate) struct Isotherm {
    pub theory: Arc<Approximation>,
    pub fractions: Vec<f64>,
    pub temperature: f64,
    starts: OnceLock<Vec<Messages>>,
}

impl Isotherm {
    pub(super) fn new(
        closure: Closure,
        attractions: &Attractions,
        species: &Species,
        temperature: f64,
    ) -> Self {
        let theory = Arc::new(Approximation::new(closure, attractions.couplings(species, temperature)));
        Self { theory, fractions: species.fractions().to_vec(), temperature, starts: OnceLock::new() }
    }

    pub(super) fn starts(&self) -> &[Messages] {
        self.starts.get_or_init(|| self.theory.usual_starts())
    }

    pub fn line(&self) -> Arc<[Boundary]> {
        let name = (Arc::clone(&self.theory), self.fractions.clone());
        let mut lines = LINES.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lines.iter().position(|line| line.0 == name).map(|place| lines.remove(place).1);
        let line = known.unwrap_or_default();
        lines.truncate(KEPT_LINES - 1);
        lines.insert(0, (name, Arc::clone(&line)));
        drop(lines);
        Arc::clone(line.get_or_init(|| self.follow_line().into()))
    }

    fn set(&self, split: &Split) -> PhaseSet {
        split.set(self.temperature, |phase, _| self.theory.expected(phase))
    }

    /// The solutions that a guess was made from. It does not say which of them are chessboards.
    pub(super) fn pair(&self, guess: &PairGuess) -> Vec<Solution> {
        let ln_weights = with_vacancy(guess.activities.ln_activities());
        let nearest = |wanted: &PhaseGuess| {
            let densities: Vec<f64> = wanted.ln_densities.iter().map(|&x| exp(x)).collect();
            let sites = [&[(1.0 - wanted.density()).max(0.0)], &densities[..]].concat();
            let uniform = self.theory.messages([sites.clone(), sites]);
            let starts = [std::slice::from_ref(&uniform), self.starts()].concat();
            let miss = |phase: &Solution| {
                phase.densities().iter().zip(&densities).map(|(a, b)| (a - b).abs()).sum::<f64>()
            };
            let found = self.theory.other_phases(&ln_weights, &starts, &[]).into_iter();
            found
                .min_by(|a, b| miss(a).nan_last(&miss(b)))
                .unwrap_or_else(|| self.theory.solution(&ln_weights, uniform))
        };
        guess.phases.iter().map(nearest).collect()
    }

    /// Like [`IsothermTheory::rivals`], from these `starts`.
    pub(super) fn rivals_from(
        &self,
        starts: &[Messages],
        activities: &Activities,
        [present, known]: [&[&ExpectedPhase]; 2],
    ) -> Vec<(ExpectedPhase, f64)> {
        let ln_weights = with_vacancy(activities.ln_activities());
        let continued = |phases: &[&ExpectedPhase]| -> Vec<Solution> {
            phases
                .iter()
                .filter_map(|phase| self.theory.relax(&ln_weights, &self.theory.near(phase), |_| false))
                .collect()
        };
        let present = continued(present);
        let pressure = smallest(present.iter().map(|phase| phase.pressure));
        let others = self.theory.other_phases(&ln_weights, starts, &[present, continued(known)].concat());
        others.iter().map(|phase| (self.theory.expected(phase), phase.pressure - pressure)).collect()
    }
}

impl IsothermTheory for Isotherm {
    fn flash(&self, density: f64) -> Option<PhaseSet> {
        Some(self.set(&self.split(density, None)?))
    }

    fn boundaries(&self) -> Arc<[ExpectedBoundary]> {
        self.line().iter().map(|own| own.expected(|split| self.set(split))).collect()
    }

    fn rivals(
        &self,
        activities: &Activities,
        present: &[&ExpectedPhase],
        known: &[&ExpectedPhase],
    ) -> Vec<(ExpectedPhase, f64)> {
        self.rivals_from(self.starts(), activities, [present, known])
    }
}

impl MeanField for Isotherm {
    fn flash(&self, density: f64) -> Option<Vec<MeanFieldPhase>> {
        let Split { shares, phases, .. } = self.split(density, None)?;
        let of = |(share, phase): (f64, &Solution)| {
            MeanFieldPhase::new(share, phase.densities(), phase.messages.is_chessboard())
        };
        Some(shares.into_iter().zip(&phases).map(of).collect())
    }

    fn boundaries(&self) -> Vec<MeanFieldBoundary> {
        let of = |Boundary { split, change, .. }: &Boundary| MeanFieldBoundary {
            density: split.density,
            change: *change,
            densities: split.phases[0].densities(),
        };
        self.line().iter().map(of).collect()
    }
}
