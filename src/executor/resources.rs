//! The resources of a Slurm job, from the manifest or the command line.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What each Slurm job asks for.
///
/// ```
/// let mut resources = cloudpoint::Resources::default();
/// resources.partition = Some("short".to_owned());
/// assert_eq!(resources.cpus, None);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::Args)]
#[serde(deny_unknown_fields)]
#[schemars(description = "What each Slurm job asks for.")]
#[command(about = None, long_about = None, next_help_heading = "Slurm resources (they override the manifest's `slurm` keys)")]
#[non_exhaustive]
pub struct Resources {
    /// The partition to submit to.
    #[arg(long)]
    pub partition: Option<String>,
    /// The account to charge.
    #[arg(long)]
    pub account: Option<String>,
    /// Wall time of each job, such as 02:00:00.
    #[arg(long = "job-time")]
    pub time: Option<String>,
    /// Memory of each job, such as 2G.
    #[arg(long)]
    pub memory: Option<String>,
    /// Cores of each job [default: 1].
    #[arg(long)]
    pub cpus: Option<usize>,
    /// Most jobs in one array [default: 32].
    #[arg(long)]
    pub jobs: Option<usize>,
}

impl Resources {
    /// `self`, with `defaults` where it says nothing.
    pub(crate) fn or(&self, defaults: &Self) -> Self {
        let text = |own: &Option<String>, default: &Option<String>| own.clone().or_else(|| default.clone());
        Self {
            partition: text(&self.partition, &defaults.partition),
            account: text(&self.account, &defaults.account),
            time: text(&self.time, &defaults.time),
            memory: text(&self.memory, &defaults.memory),
            cpus: self.cpus.or(defaults.cpus),
            jobs: self.jobs.or(defaults.jobs),
        }
    }

    /// These values go into job scripts, so they must be plain words.
    pub(crate) fn check(&self) -> Result<(), String> {
        let is_plain = |word: &str| {
            !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_.,:@".contains(c))
        };
        if let Some(word) = [&self.partition, &self.account, &self.time, &self.memory]
            .into_iter()
            .flatten()
            .find(|word| !is_plain(word))
        {
            return Err(format!("the Slurm resource {word:?} may hold only letters, digits and - _ . , : @"));
        }
        if [self.cpus, self.jobs].into_iter().flatten().any(|count| !(1..=1000).contains(&count)) {
            return Err("`cpus` and `jobs` must be between 1 and 1000".to_owned());
        }
        Ok(())
    }
}
