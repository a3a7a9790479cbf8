//! What a run hands back.

use std::fmt;

use cloudpoint_core::note;
use cloudpoint_report::Results;

/// The end of a run or an analysis. It prints as the closing summary.
///
/// ```
/// # let text = "{temperature: 1.0, lattice_sizes: 4, target_error: 5e-3, parent: {distribution: discrete, sigma: 1}}";
/// # let folder = tempfile::tempdir()?;
/// # let experiment = cloudpoint::Experiment::new(cloudpoint::Manifest::parse(text, "pure.yaml")?).out(folder.path());
/// assert!(experiment.run()?.is_complete());
/// // A second run finds everything stored.
/// assert_eq!(experiment.run()?.updates, 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The tables as they were stored.
    pub results: Results,
    /// Attempted updates in this run; 0 if everything was already stored.
    pub updates: u64,
    /// Remarks on the inputs, the store and the figures.
    pub notes: Vec<String>,
    pub(super) is_sampled: bool,
}

impl Outcome {
    /// Whether all sampling is done, every target was reached, and a cloud point was found.
    pub fn is_complete(&self) -> bool {
        self.is_sampled && self.results.tables.is_success()
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.results.tables.summary())?;
        self.notes.iter().try_for_each(|note| writeln!(f, "{}", note::labelled(note)))?;
        if !self.is_sampled {
            writeln!(f, "unfinished: `cloudpoint run` continues from here")?;
        }
        let work = if self.updates == 0 {
            "nothing sampled".to_owned()
        } else {
            format!("{:.1e} updates", self.updates as f64)
        };
        writeln!(f, "{work}; tables and report.html are in {}", self.results.folder().display())
    }
}
