//! All that is wrong with one result, and the one thing to do about it.

use crate::{Audience, Remedy, Status, Unsolved, Warning};

/// One thing that is wrong with a result, or that keeps it from having numbers.
#[derive(Clone, Debug, PartialEq)]
pub enum Problem {
    Unsolved(Unsolved),
    /// At a density along the dilution line, where no other tuning would reach further.
    OnLine(Unsolved),
    /// The search for a critical point sets its own temperature.
    CriticalSearch(Unsolved),
    Warning(Warning),
    /// A failure of the run that nothing else explains.
    Status(Status),
    /// There are the sizes for a limit, and no limit.
    NoLimit,
    NoErrorBar,
}

impl Problem {
    pub fn text(&self) -> String {
        match self {
            Self::Unsolved(reason) | Self::OnLine(reason) | Self::CriticalSearch(reason) => reason.problem(),
            Self::Warning(warning) => warning.problem(),
            Self::Status(Status::Unfinished) => "sampling was stopped before its end".to_owned(),
            Self::Status(Status::TargetMissed) => "the target error was not reached".to_owned(),
            Self::Status(Status::ShortBlocks) => Warning::ShortBlocks.problem(),
            Self::Status(status) => format!("the samples give no result, and the status is `{status}`"),
            Self::NoLimit => "no limit for L = ∞, since too few sizes have a trusted result".to_owned(),
            Self::NoErrorBar => {
                "there is no error bar, since the data do not show their own noise".to_owned()
            }
        }
    }

    /// Whether a number may be off by more than its error, or may not be the one that was sought.
    pub fn is_doubt(&self) -> bool {
        match self {
            Self::Warning(warning) => warning.is_doubt(),
            Self::Status(status) => *status != Status::TargetMissed,
            _ => false,
        }
    }

    fn remedy(&self, audience: &Audience) -> Option<Remedy> {
        use Unsolved as U;
        Some(match self {
            Self::OnLine(U::PoorOverlap { .. } | U::PeakCutOff { .. }) if *audience != Audience::Imported => {
                Remedy::ChooseEarlierDensity
            }
            Self::Unsolved(reason)
            | Self::OnLine(reason)
            | Self::CriticalSearch(reason @ (U::Unfinished | U::OverBudget { .. })) => reason.remedy(),
            Self::CriticalSearch(_) => Remedy::OtherCriticalSizes,
            Self::Warning(warning) => warning.remedy()?,
            Self::Status(Status::Unfinished) => Remedy::RunAgain,
            Self::Status(Status::TargetMissed) => Remedy::RaiseBudget,
            Self::Status(_) => Remedy::SampleLonger,
            Self::NoLimit => Remedy::AddLargerSizes,
            Self::NoErrorBar => Remedy::AddRepeats,
        })
    }

    /// The status that it gives a result.
    fn status(&self) -> Option<Status> {
        Some(match self {
            Self::Unsolved(reason) | Self::OnLine(reason) | Self::CriticalSearch(reason) => {
                Status::of(reason)
            }
            Self::Status(status) => *status,
            Self::Warning(Warning::BudgetSpent | Warning::LargestSize { .. }) => Status::TargetMissed,
            Self::Warning(Warning::ShortBlocks | Warning::ShortRuns) => Status::ShortBlocks,
            Self::Warning(
                Warning::ShallowValley
                | Warning::AlikePhases
                | Warning::NearlyCritical
                | Warning::NearOrdering,
            ) => Status::ShallowValley,
            Self::Warning(
                Warning::DependsOnThreshold
                | Warning::ThresholdOutweighsError
                | Warning::TemperatureDependsOnThreshold,
            ) => Status::DependsOnThreshold,
            Self::Warning(Warning::NearCloudPoint | Warning::NearPhaseBoundary) => Status::NearCloudPoint,
            Self::Warning(Warning::Metastable { .. }) => Status::Metastable,
            _ => return None,
        })
    }
}

/// The problems of one result. The first is the one to act on, and only its remedy is given, since
/// those of the others may contradict it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagnosis(Vec<Problem>);

impl Diagnosis {
    /// A failed run's `status` is a problem itself, unless one of `problems` explains it.
    pub fn new(status: Status, problems: impl IntoIterator<Item = Problem>) -> Self {
        let mut problems: Vec<Problem> = problems.into_iter().collect();
        let explains = |problem: &Problem| problem.status() == Some(status);
        if !status.is_finding() && !problems.iter().any(explains) {
            problems.push(Problem::Status(status));
        }
        // Input that the model cannot stand for makes all else moot. Then comes what set the status.
        problems.sort_by_key(|problem| {
            let informs = problem.remedy(&Audience::Library).is_none();
            (
                *problem != Problem::Warning(Warning::MolarMasses),
                !explains(problem),
                !problem.is_doubt(),
                informs,
            )
        });
        Self(problems)
    }

    pub fn of_warnings(status: Status, warnings: &[Warning]) -> Self {
        Self::new(status, warnings.iter().copied().map(Problem::Warning))
    }

    pub fn of(problem: Problem) -> Self {
        Self(vec![problem])
    }

    pub fn problems(&self) -> &[Problem] {
        &self.0
    }

    /// Each problem, the first with its remedy if `audience` can follow that.
    pub fn advised(&self, audience: &Audience) -> impl Iterator<Item = (&Problem, Option<String>)> {
        let mut remedy = self.0.first().and_then(|first| first.remedy(audience)?.words(audience));
        self.0.iter().map(move |problem| (problem, remedy.take()))
    }

    /// The same, a sentence for each problem.
    pub fn sentences(&self, audience: &Audience) -> Vec<String> {
        let sentence = |(problem, remedy): (&Problem, Option<String>)| match remedy {
            Some(remedy) => format!("{}; {remedy}", problem.text()),
            None => problem.text(),
        };
        self.advised(audience).map(sentence).collect()
    }

    /// On one line, as the column `warnings` has it.
    pub fn worded(&self, audience: &Audience) -> String {
        self.sentences(audience).join("; ")
    }
}
