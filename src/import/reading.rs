//! Reading an import's files, and checking them against each other and against the parent.

use std::collections::BTreeSet;

use super::{
    Coordinates, DataFile, Dataset, Format, Import, Repeats, SampleRun, SampleSet,
    dataset::{Data, require_isothermal},
    lnpi::Histogram,
    read_his, read_lnpi, read_samples,
    request::Mixture,
};
use crate::{
    Result,
    analysis::Composition,
    argument::{BadArgument, is_positive, require},
    hash,
    parent::{Basis, Species, normalised},
};

/// Largest file of simulation output, in bytes.
const MAX_DATA_BYTES: u64 = 4 << 30;
/// Runs are weighed against each other in pairs.
const MAX_FILES: usize = 1000;
/// With more species than this, and a σ for each, μ(σ) is taken to be smooth.
const MANY_SPECIES: usize = 12;
const SMOOTH_TERMS: usize = 6;
/// A larger ln z or coefficient is a mistake, and would overflow the weights.
const LARGEST: f64 = 1e6;
/// Box lengths are printed to a few digits, so volumes agree only this well.
const VOLUME_TOLERANCE: f64 = 1e-4;
/// Neighbouring σ must differ by this share, or they would be merged into one species.
const DISTINCT_SIGMA: f64 = 1e-8;

/// The contents of the files.
#[derive(Default)]
struct Contents {
    runs: Vec<SampleRun>,
    histograms: Vec<Histogram>,
    /// (ln z, T) of each file.
    states: Vec<(Vec<f64>, f64)>,
    hashes: Vec<String>,
    warnings: Vec<String>,
}

impl Import {
    /// Reads the files, and combines them.
    pub fn read(&self) -> Result<Dataset> {
        let Contents { mut runs, histograms, states, hashes, mut warnings } = self.read_files()?;
        let mut temperatures = self.temperatures.clone();
        if temperatures.is_empty() {
            temperatures = states.iter().map(|state| state.1).collect();
            temperatures.sort_by(f64::total_cmp);
            temperatures.dedup();
        }
        let species = states[0].0.len();
        require(
            states.iter().all(|state| state.0.len() == species),
            "data.files",
            "the files differ in their number of species",
            "list runs of one mixture",
        )?;
        let has_energy = !runs.is_empty() && runs.iter().all(|run| run.energies.is_some());
        require_isothermal(has_energy || states.iter().all(|state| temperatures == [state.1]))?;
        if !has_energy {
            runs.iter_mut().for_each(|run| run.energies = None);
        }

        let (volume, mut notes) = (self.checked_volume(&runs)?, Vec::new());
        let (composition, basis) = self.composition(species, &mut notes)?;
        let order = self.checked_order(species)?;
        let is_whole = order.iter().all(|c| c.fract() == 0.0);
        let threshold =
            self.threshold.map(|threshold| if is_whole { threshold.ceil() - 0.5 } else { threshold });
        let coordinates = Coordinates::new(basis, order, volume, &states[0].0, states[0].1);
        let states =
            states.iter().map(|(ln_z, temperature)| coordinates.activities(ln_z, *temperature)).collect();
        let data = if runs.is_empty() {
            let too_few = BadArgument::new(
                "data.files",
                "the tables share fewer than five sampled cells",
                "list repeats of one whole table; join windows first",
            );
            Data::Tables(Repeats::new(&histograms, coordinates, &mut warnings).ok_or(too_few)?)
        } else {
            Data::Runs(SampleSet::new(&runs, coordinates, &mut warnings)?)
        };
        if histograms.len() == 1 {
            warnings.push("a single table holds no information on its own noise, so the errors are empty; list independent repeats to get them".to_owned());
        }
        notes.extend(warnings);
        Ok(Dataset { data, has_energy, temperatures, volume, notes, composition, states, threshold, hashes })
    }

    fn read_files(&self) -> Result<Contents> {
        let (files, temperatures) = (self.files.len(), &self.temperatures);
        require(
            (1..=MAX_FILES).contains(&files),
            "data.files",
            format!("there are {files} files"),
            format!("list 1 to {MAX_FILES}"),
        )?;
        let is_given = self.format == Format::His || !temperatures.is_empty();
        require(
            is_given && temperatures.len() <= MAX_FILES && temperatures.iter().all(|&t| is_positive(t)),
            "data.temperature",
            "`data.temperature` is missing or not positive",
            "give the temperature in the units of the energy",
        )?;
        let mut contents = Contents::default();
        for (index, file) in self.files.iter().enumerate() {
            self.read_file(file, &format!("data.files.{index}.path"), &mut contents)?;
        }
        require(
            contents.hashes.iter().collect::<BTreeSet<_>>().len() == files,
            "data.files",
            "two of the files are identical",
            "list each independent run once",
        )?;
        Ok(contents)
    }

    fn read_file(&self, file: &DataFile, key: &str, contents: &mut Contents) -> Result<()> {
        let Contents { runs, histograms, states, hashes, warnings } = contents;
        let input = file.location.read(MAX_DATA_BYTES)?;
        hashes.push(hash::sha256(&input.bytes));
        if self.format == Format::His {
            let is_bare = file.ln_activities.is_none() && file.temperature.is_none();
            require(is_bare, key, "a `his` file holds its own state", "give the path alone")?;
            let run = read_his(&input, warnings)?;
            states.push((run.ln_activities.clone(), run.temperature));
            runs.push(run);
            return Ok(());
        }
        let (ln_activities, temperature) = self.declared_state(file, key)?;
        match self.format {
            Format::LnPi => histograms.push(read_lnpi(&input, &ln_activities, warnings)?),
            _ => runs.push(read_samples(&input, &ln_activities, temperature, warnings)?),
        }
        states.push((ln_activities, temperature));
        Ok(())
    }

    /// (ln z, T) of a file that does not hold them itself.
    fn declared_state(&self, file: &DataFile, key: &str) -> Result<(Vec<f64>, f64), BadArgument> {
        let is_usable = |values: &Vec<f64>| !values.is_empty() && values.iter().all(|z| z.abs() < LARGEST);
        let ln_activities = file.ln_activities.clone().filter(is_usable).ok_or_else(|| {
            BadArgument::new(
                key,
                "this file needs `ln_activity`",
                "give ln z = μ/T of each species in the run",
            )
        })?;
        let only = (self.temperatures.len() == 1).then(|| self.temperatures[0]);
        let temperature = file.temperature.or(only).filter(|&t| is_positive(t)).ok_or_else(|| {
            let remedy = "with several temperatures to solve at, give each run's";
            BadArgument::new(key, "this file needs its own positive `temperature`", remedy)
        })?;
        Ok((ln_activities, temperature))
    }

    fn checked_volume(&self, runs: &[SampleRun]) -> Result<f64, BadArgument> {
        let volumes: Vec<f64> =
            self.volume.into_iter().chain(runs.iter().filter_map(|run| run.volume)).collect();
        require(
            volumes.first().is_some_and(|&volume| is_positive(volume)),
            "data.volume",
            "`data.volume` is missing or not positive",
            "give the volume of the box",
        )?;
        require(
            volumes.iter().all(|volume| (volume / volumes[0] - 1.0).abs() < VOLUME_TOLERANCE),
            "data.files",
            format!("the volumes differ: {volumes:?}"),
            "only runs in one box can be combined",
        )?;
        Ok(volumes[0])
    }

    fn checked_order(&self, species: usize) -> Result<Vec<f64>, BadArgument> {
        require(
            self.threshold.is_none_or(f64::is_finite),
            "data.threshold",
            "the threshold is not finite",
            "give a count",
        )?;
        let order = self.order_parameter.clone().unwrap_or_else(|| vec![1.0; species]);
        require(
            order.len() == species
                && order.iter().any(|c| c.abs() > 1.0 / LARGEST)
                && order.iter().all(|c| c.abs() < LARGEST),
            "data.order_parameter",
            "the coefficients do not fit the data",
            format!("give {species} numbers of order 1, not all zero"),
        )?;
        Ok(order)
    }

    /// The parent in the order of the data's columns, and a basis if μ(σ) is to be smooth.
    fn composition(
        &self,
        species: usize,
        notes: &mut Vec<String>,
    ) -> Result<(Composition, Option<Basis>), BadArgument> {
        let (sigma, fractions) = match &self.mixture {
            Mixture::Fractions(fractions) => {
                let below_parent =
                    |fault: BadArgument| BadArgument { key: format!("parent.{}", fault.key), ..fault };
                (None, normalised(fractions).map_err(below_parent)?)
            }
            Mixture::Parent(parent) => {
                let (sigma, fractions): (Vec<f64>, Vec<f64>) = parent.columns(species).into_iter().unzip();
                (Some(sigma), fractions)
            }
        };
        let populated = fractions.iter().filter(|&&fraction| fraction > 0.0).count();
        require(
            fractions.len() == species && populated == species,
            "parent",
            format!(
                "the data have {species} species, and the parent has {populated} with a share above zero"
            ),
            "give a positive fraction for each, as in `parent: {distribution: discrete, fractions: [0.5, 0.5]}`",
        )?;

        let terms = self.smooth_terms.unwrap_or(if species > MANY_SPECIES { SMOOTH_TERMS } else { species });
        if terms >= species {
            return Ok((Composition::of_species(fractions, sigma), None));
        }
        let labels: Vec<f64> =
            sigma.clone().unwrap_or_else(|| (1..=species).map(|index| index as f64).collect());
        require(
            terms >= 2 && labels.is_sorted_by(|a, b| a * (1.0 + DISTINCT_SIGMA) < *b),
            "data.smooth_terms",
            "a smooth μ(σ) needs two terms or more, and species in order of rising σ",
            format!("reorder them, or set `smooth_terms: {species}`"),
        )?;
        notes.push(format!("μ(σ) − T ln f(σ) of the {species} species is taken to be a polynomial with {terms} terms; `smooth_terms` changes this"));
        let basis = Basis::with_nodes(Species::new(labels.into_iter().zip(fractions)), terms);
        let composition = Composition::smoothed(&basis);
        Ok((if sigma.is_some() { composition } else { composition.without_sigma() }, Some(basis)))
    }
}
