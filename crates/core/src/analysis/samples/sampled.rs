//! What was sampled for one goal.

use std::sync::{Arc, OnceLock};

use crate::{
    Activities, Blocks, CloudPoint, Effort, FieldMixing, Goal, Phase, SeparateRuns, Sphere, TwoPhases,
    Unsolved, Warning,
};

/// Where the solver starts.
#[derive(Clone)]
pub enum Start {
    /// The simulated state, which was tuned to the goal, and the phase that is the parent there.
    Tuned(Activities, Option<Phase>),
    /// States that may be anywhere, to search from in turn. There is at least one.
    Search(Vec<Activities>),
}

/// The runs around one goal.
#[derive(Clone)]
pub struct Runs {
    /// Method B uses the goal's own runs, so asking for more never changes it.
    pub own: Arc<Blocks>,
    /// Those and the runs along the dilution line.
    pub line: Result<Arc<Blocks>, Unsolved>,
    pub start: Start,
    /// As the critical point was tuned.
    pub field_mixing: FieldMixing,
    /// Some replicas as the own runs left them, if the model has particles to show.
    pub configurations: Arc<[Vec<Sphere>]>,
}

/// The samples of either route.
#[derive(Clone)]
pub enum Evidence {
    Interface(Runs),
    Separate(Arc<SeparateRuns>),
}

impl Evidence {
    /// All blocks but one, merged.
    fn without(&self, block: usize) -> Self {
        match self {
            Self::Interface(Runs { own, line, start, field_mixing, configurations }) => {
                Self::Interface(Runs {
                    field_mixing: *field_mixing,
                    own: own.without(block),
                    line: line.as_ref().map(|line| line.without(block)).map_err(Clone::clone),
                    start: start.clone(),
                    configurations: Arc::clone(configurations),
                })
            }
            Self::Separate(runs) => Self::Separate(Arc::new(runs.without(block))),
        }
    }

    /// The configurations among which to find one of each phase.
    pub(crate) fn pictures(&self) -> [&[Vec<Sphere>]; 2] {
        match self {
            Self::Interface(runs) => [&runs.configurations; 2].map(|own| &own[..]),
            Self::Separate(runs) => runs.cloud.configurations.each_ref().map(|own| &own.pictures[..]),
        }
    }

    /// The fewest of any of its runs.
    pub(crate) fn blocks(&self) -> usize {
        match self {
            Self::Interface(Runs { own, line, .. }) => {
                line.iter().fold(own.count(), |least, line| least.min(line.count()))
            }
            Self::Separate(runs) => runs.blocks(),
        }
    }
}

/// One goal, with what was sampled for it and what has been solved so far.
pub struct Sampled {
    pub(crate) goal: Goal,
    pub(crate) evidence: Result<Evidence, Unsolved>,
    pub(crate) effort: Effort,
    /// What the theory has to say about the result.
    pub(crate) remarks: Vec<Warning>,
    /// The parent density up to which the theory is sure of two phases.
    pub(crate) sure_until: Option<f64>,
    /// The parent density, if that is given and T is sought.
    pub(crate) density: Option<f64>,
    pub(crate) cloud: OnceLock<Result<CloudPoint, Unsolved>>,
    pub(crate) grid: OnceLock<Vec<TwoPhases>>,
}

impl Sampled {
    pub fn new(goal: Goal, evidence: Result<Evidence, Unsolved>, effort: Effort) -> Self {
        Self {
            goal,
            evidence,
            effort,
            remarks: Vec::new(),
            sure_until: None,
            density: None,
            cloud: OnceLock::new(),
            grid: OnceLock::new(),
        }
    }

    pub fn with_theory(self, remarks: &[Warning], sure_until: Option<f64>) -> Self {
        Self { remarks: remarks.to_vec(), sure_until, ..self }
    }

    pub fn at_density(self, density: Option<f64>) -> Self {
        Self { density, ..self }
    }

    /// With nothing solved yet, and perhaps a block left out.
    pub(crate) fn afresh(&self, omitted: Option<usize>) -> Self {
        let reduce =
            |evidence: &Evidence| omitted.map_or_else(|| evidence.clone(), |block| evidence.without(block));
        Self::new(self.goal, self.evidence().map(reduce), self.effort)
            .with_theory(&self.remarks, self.sure_until)
            .at_density(self.density)
    }

    pub(crate) fn evidence(&self) -> Result<&Evidence, Unsolved> {
        self.evidence.as_ref().map_err(Clone::clone)
    }

    /// Those that give p(n).
    pub(crate) fn runs(&self) -> Result<&Runs, Unsolved> {
        match self.evidence()? {
            Evidence::Interface(runs) => Ok(runs),
            Evidence::Separate(_) => Err(Unsolved::NotSampled {
                what: "p(n), since each phase was simulated alone".to_owned(),
                remedy: "add `.route(Route::Interface)` to the simulation".to_owned(),
            }),
        }
    }
}

/// The value in `cell`, made first if need be. No lock is held meanwhile: the making is parallel,
/// and a waiting thread could pick up work that asks for the same cell.
pub(crate) fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = make();
        cell.get_or_init(|| value)
    })
}
