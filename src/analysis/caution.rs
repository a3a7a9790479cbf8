//! Warnings and failures as a reader needs them: what is wrong, and what to do about it.

use super::{Status, Warning};
use crate::coexistence::Unsolved;

const LARGER: &str = "use a larger system, or leave the sizes out so that they grow";
const LONGER: &str = "sample for longer, with a lower target error and a higher `budget`";
const RUN_AGAIN: &str = "`cloudpoint run` continues from here";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Caution {
    pub problem: String,
    pub remedy: String,
    /// Whether a number may be off by more than its error, or may not be the first cloud point.
    pub is_doubt: bool,
}

impl Caution {
    pub fn new(problem: impl Into<String>, remedy: &str) -> Self {
        Self { problem: problem.into(), remedy: remedy.to_owned(), is_doubt: false }
    }

    /// From a message that ends with its own remedy.
    fn split(message: String) -> Self {
        match message.rsplit_once("; ") {
            Some((problem, remedy)) => Self::new(problem, remedy),
            None => Self::new(message, LONGER),
        }
    }

    /// The search sets its own temperature, so the usual remedies do not apply.
    pub fn of_critical_search(reason: &Unsolved) -> Self {
        let remedy = if *reason == Unsolved::Unfinished {
            RUN_AGAIN
        } else {
            "try other `critical_sizes`, or a higher `budget`"
        };
        Self::new(Self::from(reason).problem, remedy)
    }

    /// For a result that has a status and no message.
    pub fn of_status(status: Status) -> Self {
        let (problem, remedy) = match status {
            Status::Unfinished => ("sampling was stopped before its end".to_owned(), RUN_AGAIN),
            Status::TargetMissed => ("the target error was not reached".to_owned(), "raise `budget`"),
            Status::ShortBlocks => return Self::from(&Warning::ShortBlocks),
            _ => (
                format!("the samples give no result, and the status is `{status}`"),
                "try other sizes, or a higher `budget`",
            ),
        };
        Self { is_doubt: status != Status::TargetMissed, ..Self::new(problem, remedy) }
    }
}

impl From<&Warning> for Caution {
    fn from(warning: &Warning) -> Self {
        use Warning as W;
        let (own, with) =
            (|| Self::split(warning.to_string()), |remedy| Self::new(warning.to_string(), remedy));
        let doubt = |caution: Self| Self { is_doubt: true, ..caution };
        match warning {
            W::BudgetSpent | W::LargestSize { .. } | W::LimitDependsOnThreshold | W::UnsampledValley => own(),
            W::ShallowValley
            | W::DependsOnThreshold
            | W::ThresholdOutweighsError
            | W::ShortBlocks
            | W::ShortRuns
            | W::PoorFit { .. }
            | W::Metastable { .. }
            | W::TooFewSpecies => doubt(own()),
            W::Drift => doubt(with(LONGER)),
            W::ThirdPeak => {
                doubt(with("look at p(n), and move the temperature until the third peak is gone"))
            }
            W::MayDemix => {
                doubt(with("compare with a slightly lower temperature, and look at the shadow's density"))
            }
            W::PilesUpAtCutoff => {
                with("quote `max` with the result; in a simulation, a list for `max` measures the dependence")
            }
            W::CompetingPhase { .. } => {
                with("nothing for the cloud point, which stands; do not use states beyond that density")
            }
            W::NearMiss { .. } => with("repeat at a slightly lower temperature, to see how near the jump is"),
            W::Demixes => {
                with("read this end as the onset of demixing; raise the temperature to reach boiling")
            }
            W::Caveat(_) => {
                with("state this limit of the model with the result, or choose parameters within it")
            }
            W::OnePhase => with("add a run that starts in the other phase, or one at a lower temperature"),
            W::UndeterminedDecay => with(
                "nothing for the limit, whose error allows for it; to measure κ, add small sizes and lower the target error",
            ),
        }
    }
}

impl From<&Unsolved> for Caution {
    fn from(reason: &Unsolved) -> Self {
        use Unsolved as U;
        let (own, with) =
            (|| Self::split(reason.to_string()), |remedy| Self::new(reason.to_string(), remedy));
        match reason {
            U::NoPhaseSplit
            | U::PhaseUnvisited
            | U::ValleyTooDeep { .. }
            | U::ThresholdOutsideValley { .. }
            | U::Frozen
            | U::Arrested
            | U::NotSampled { .. }
            | U::Argument(_)
            | U::Demixed { .. }
            | U::PhaseEscaped
            | U::LineLost => own(),
            // Their own remedies are for another program's runs.
            U::PoorOverlap { .. } | U::PeakCutOff { .. } => {
                let Self { problem, remedy, .. } = own();
                let simulated = "in a simulation, keep any `parent_densities` between the cloud points, or use a smaller system or a weaker attraction";
                Self::new(problem, &format!("for imported data, {remedy}; {simulated}"))
            }
            U::AboveCloudCurve => with("lower the temperature; leave it out to get the whole diagram"),
            U::OutsideCoexistence => with("choose a density between the two cloud points"),
            U::MergesAtCriticalPoint | U::TooAlike { .. } | U::NoPeak(_) => {
                with("use a larger system, or a lower temperature")
            }
            U::NotConverged | U::Unconfirmed { .. } => with(LARGER),
            U::Unfinished | U::LineUnfinished => with(RUN_AGAIN),
            U::Unstable => with(LONGER),
            U::ThirdPhase { .. } => with("choose a density before that one"),
        }
    }
}
