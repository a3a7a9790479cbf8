//! Imported data, checked and ready to be analysed.

use std::fmt;

use cloudpoint_core::{
    Activities, BadArgument, Composition, Effort, Samples, TRUSTED_DEPTH, Valley, Warning, math::Ranked,
    require_positive,
};

use super::{ln_pi::repeats::Repeats, runs::SampleSet};

/// The runs nearest in temperature that the search for a cloud point starts from, in turn.
const STARTS: usize = 8;

pub(super) enum Data {
    Tables(Repeats),
    Runs(SampleSet),
}

/// What [`Import::read`](crate::Import::read) gives.
///
/// ```
/// use cloudpoint::import::{DataFile, Format, Import};
///
/// let file = DataFile::from_text("ln_pi.dat", "0.5\n1.5\n0.25\n1.5\n0.5\n").ln_activities(&[-3.0]);
/// let data = Import::new(Format::LnPi).temperature(1.2).volume(4.0).file(file).read()?;
/// assert!(data.notes()[0].starts_with("a single table"));
/// // Without energies there is no other temperature.
/// assert!(data.at(1.2).is_ok() && data.at(1.1).is_err());
/// # Ok::<(), cloudpoint::Error>(())
/// ```
pub struct Dataset {
    pub(super) data: Data,
    /// What keeps the data from being reweighted to another temperature.
    pub(super) obstacle: Option<BadArgument>,
    pub(super) temperatures: Vec<f64>,
    pub(super) volume: f64,
    pub(super) notes: Vec<String>,
    #[doc(hidden)]
    pub composition: Composition,
    /// The simulated states.
    #[doc(hidden)]
    pub states: Vec<Activities>,
    /// Between the last count of the gas and the first of the liquid.
    #[doc(hidden)]
    pub threshold: Option<f64>,
    /// SHA-256 of each file.
    #[doc(hidden)]
    pub hashes: Vec<String>,
}

impl Dataset {
    /// The samples at `temperature`, on both branches. Another than the runs' own needs energies.
    pub fn at(&self, temperature: f64) -> Result<Samples, BadArgument> {
        require_positive("temperature", temperature)?;
        self.obstacle.clone().filter(|_| self.temperatures != [temperature]).map_or(Ok(()), Err)?;
        let mut states: Vec<&Activities> = self.states.iter().collect();
        let distance = |state: &Activities| (state.temperature() - temperature).abs();
        states.sort_by(|a, b| distance(a).nan_last(&distance(b)));
        let starts: Vec<Activities> =
            states.iter().take(STARTS).map(|state| state.at_temperature(temperature)).collect();
        let ensembles = match &self.data {
            Data::Tables(repeats) => repeats.ensembles(),
            Data::Runs(runs) => runs.ensembles(temperature),
        };
        let profile = ensembles.full.at(&starts[0]);
        let (found, clear) = (
            Valley::find(&profile),
            starts.iter().find_map(|start| Valley::beyond_noise(&ensembles.full.at(start))),
        );
        let gap = found.and_then(|valley| valley.unsampled_middle(&profile));
        let effort = match &self.data {
            Data::Tables(_) => Effort::default(),
            Data::Runs(runs) => runs.effort(temperature, clear.or(gap.and(found))),
        };
        let is_deeper_than_it_seems = gap.and(found).is_some_and(|valley| valley.depth < TRUSTED_DEPTH);
        let remark = is_deeper_than_it_seems
            .then_some(Warning::UnsampledValley)
            .or(clear.is_none().then_some(Warning::OnePhase));
        let samples = Samples::imported(
            ensembles,
            self.composition.clone(),
            temperature,
            starts,
            self.threshold.or(gap),
        );
        Ok(samples.judged(effort, remark.as_slice()))
    }

    /// (order parameter, ln p) at the state of the first run.
    #[doc(hidden)]
    pub fn outline(&self) -> Vec<(f64, f64)> {
        let ensemble = match &self.data {
            Data::Tables(repeats) => repeats.ensemble(None),
            Data::Runs(runs) => runs.ensemble(self.states[0].temperature(), None),
        };
        ensemble.at(&self.states[0]).supported_points(0.0)
    }

    /// Those that were given, or else the runs' own, ascending.
    pub fn temperatures(&self) -> &[f64] {
        &self.temperatures
    }

    /// That of the box.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// How the files were understood, and what to be wary of.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset")
            .field("temperatures", &self.temperatures)
            .field("states", &self.states)
            .finish_non_exhaustive()
    }
}
