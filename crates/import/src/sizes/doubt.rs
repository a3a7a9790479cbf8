//! What a table leaves open. Each reading is worked out with the key that would choose it.

use cloudpoint_core::{Result, Species, math::significant, note};

use super::inquiry::Inquiry;
use crate::{Labels, Measure, Quantity, TableOptions, Weighting, text::SAME_READING};

/// A key with its value.
#[derive(Clone, Copy, strum::Display)]
pub(super) enum Answer {
    #[strum(to_string = "weighting: {0}")]
    Weighting(Weighting),
    #[strum(to_string = "quantity: {0}")]
    Quantity(Quantity),
    #[strum(to_string = "measure: {0}")]
    Measure(Measure),
    #[strum(to_string = "labels: {0}")]
    Labels(Labels),
}

impl Answer {
    fn given(self, options: &TableOptions) -> TableOptions {
        let mut options = options.clone();
        match self {
            Self::Weighting(weighting) => options.weighting = Some(weighting),
            Self::Quantity(quantity) => options.quantity = Some(quantity),
            Self::Measure(measure) => options.measure = Some(measure),
            Self::Labels(labels) => options.labels = Some(labels),
        }
        options
    }
}

/// What happens if the readings differ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Response {
    Refuse,
    /// The first reading is the usual one, and earlier releases took it.
    Warn,
    /// The first reading is what the heading says, taken at its word.
    Note,
}

pub(super) struct Doubt {
    cause: String,
    response: Response,
    answers: Vec<Answer>,
    /// What else a refusal advises.
    aside: &'static str,
}

impl Doubt {
    pub fn new<T: Copy>(
        cause: impl Into<String>,
        response: Response,
        key: fn(T) -> Answer,
        values: &[T],
    ) -> Self {
        Self { cause: cause.into(), response, answers: values.iter().copied().map(key).collect(), aside: "" }
    }

    pub fn aside(self, aside: &'static str) -> Self {
        Self { aside, ..self }
    }
}

impl Inquiry<'_> {
    /// Notes on those of the `doubts` whose readings differ. Small differences add up, so the doubts share the tolerance.
    pub(super) fn settle_all(&self, doubts: Vec<Doubt>) -> Result<Vec<String>> {
        let tolerance = SAME_READING
            / doubts.iter().filter(|doubt| doubt.response != Response::Note).count().max(1) as f64;
        doubts.into_iter().filter_map(|doubt| self.settle(doubt, tolerance).transpose()).collect()
    }

    fn settle(&self, doubt: Doubt, tolerance: f64) -> Result<Option<String>> {
        let Doubt { cause, response, answers, aside } = doubt;
        let moments = |species: Species| (species.mean(), species.polydispersity());
        let read = |answer: &Answer| {
            let meaning = self.meaning(&answer.given(self.reader.options), &mut Vec::new())?;
            Ok((*answer, moments(meaning.species(self.reader, self.bins)?)))
        };
        let readings: Vec<(Answer, (f64, f64))> = answers.iter().map(read).filter_map(Result::ok).collect();
        if readings.is_empty() {
            return read(&answers[answers.len() - 1]).map(|_| None);
        }
        let differ = |a: f64, b: f64| (a - b).abs() > tolerance * a.max(b);
        let is_alike = |(_, (mean, delta)): &(Answer, (f64, f64))| {
            !differ(*mean, readings[0].1.0) && !differ(*delta, readings[0].1.1)
        };
        // Where a refusal is due, a reading that fails is no agreement.
        if readings.iter().all(is_alike) && (response != Response::Refuse || readings.len() == answers.len())
        {
            return Ok(None);
        }
        let shown = |(answer, (mean, delta)): &(Answer, (f64, f64))| {
            format!("`{answer}` (mean {}, δ = {delta:.4})", significant(*mean, 5))
        };
        let shown: Vec<String> = readings.iter().map(shown).collect();
        let taken =
            || format!("{cause}, so it is read as {}; or else set {}", shown[0], shown[1..].join(" or "));
        match response {
            Response::Warn if self.reader.options.size_cells.is_none() => Ok(Some(note::warning(taken()))),
            Response::Note if self.reader.options.size_cells.is_none() => Ok(Some(taken())),
            _ => Err(self.error(&cause, format!("set {} in `parent`{aside}", shown.join(" or ")))),
        }
    }
}
