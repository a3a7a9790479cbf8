//! Reading an import's files, and checking them against each other and against the parent.

use std::collections::BTreeSet;

use cloudpoint_core::{
    BadArgument, Basis, Composition, Result, Species, hash, is_positive, math::Ranked, normalised, note,
    require,
};

use super::{
    coordinates::Reduction,
    dataset::Data,
    ln_pi::{LnPiReader, LnPiTable, arrange, repeats::Repeats},
    options::MAX_DATA_BYTES,
    request::WantedParent,
    runs::{Caveat, SampleRun, SampleSet, SamplesReader, read_his},
};
use crate::{DataFile, Dataset, Format, Import, containers::Unpacking, memory};

/// Runs are weighed against each other in pairs.
const MAX_FILES: usize = 1000;
/// With more species than this, and a σ for each, μ(σ) is taken to be smooth.
const MANY_SPECIES: usize = 12;
const SMOOTH_TERMS: usize = 6;
/// A larger ln z or coefficient is a mistake, and would overflow the weights.
const LARGEST: f64 = 1e6;
/// Box lengths are printed to a few digits, so volumes agree only this well.
const VOLUME_TOLERANCE: f64 = 1e-4;
/// A skewed cell keeps more than this share of Lx Ly Lz; a rhombic dodecahedron keeps 0.71.
const LEAST_SKEWED_VOLUME: f64 = 0.3;
/// Neighbouring σ must differ by this share, or they would be merged into one species.
const DISTINCT_SIGMA: f64 = 1e-8;

/// The contents of the files.
#[derive(Default)]
struct Contents {
    runs: Vec<SampleRun>,
    tables: Vec<LnPiTable>,
    /// (ln z, T) of each file.
    states: Vec<(Vec<f64>, f64)>,
    hashes: Vec<String>,
    /// How each file was read.
    accounts: Vec<String>,
}

/// What keeps `runs` from being reweighted to another temperature.
fn obstacle(runs: &[SampleRun], has_energy: bool) -> Option<BadArgument> {
    if !has_energy {
        let remedy = "use one temperature throughout; if the samples do hold energies, `columns: {energy: …}` and `energy_unit` say where";
        return Some(BadArgument::new(
            "data.temperature",
            "data without energies hold for one temperature only",
            remedy,
        ));
    }
    runs.iter().find_map(|run| {
        let Some(Caveat::Certain(advice)) = &run.caveat else { return None };
        let cause = format!("{} holds for one temperature only", run.path.file_name()?.display());
        Some(BadArgument::new("data.temperature", cause, advice))
    })
}

impl Import {
    /// Reads the files, and combines them.
    pub fn read(&self) -> Result<Dataset> {
        let Contents { mut runs, tables, states, hashes, mut accounts } = self.read_files()?;
        let mut temperatures = self.temperatures.clone();
        if temperatures.is_empty() {
            temperatures = states.iter().map(|state| state.1).collect();
            temperatures.sort_by(f64::nan_last);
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
        let obstacle = obstacle(&runs, has_energy);
        if states.iter().any(|state| temperatures != [state.1]) {
            obstacle.clone().map_or(Ok(()), Err)?;
            accounts.extend(runs.iter().filter_map(|run| match &run.caveat {
                Some(Caveat::Possible(text)) => Some(note::about(run.path.display(), &note::warning(text))),
                _ => None,
            }));
        }
        if !has_energy {
            runs.iter_mut().for_each(|run| run.energies = None);
        }

        let (volume, mut notes) = (self.checked_volume(&runs, &mut accounts)?, Vec::new());
        let (composition, basis) = self.composition(species, &mut notes)?;
        let order = self.checked_order(species)?;
        let is_whole = order.iter().all(|c| c.fract() == 0.0);
        let threshold =
            self.threshold.map(|threshold| if is_whole { threshold.ceil() - 0.5 } else { threshold });
        let coordinates = Reduction::new(basis, order, volume, &states[0].0, states[0].1);
        let states =
            states.iter().map(|(ln_z, temperature)| coordinates.activities(ln_z, *temperature)).collect();
        let data = if runs.is_empty() {
            let histograms = arrange(tables, self.options.overlap, &mut accounts)?;
            let remedy = "give a table with five states or more, and list only its windows and repeats";
            let too_few =
                BadArgument::new("data.files", "the tables share fewer than five sampled cells", remedy);
            let repeats = Repeats::new(&histograms, coordinates, &mut notes).ok_or(too_few)?;
            notes.extend((histograms.len() == 1).then(|| "a single table holds no information on its own noise, so the errors are empty; list independent repeats to get them".to_owned()));
            Data::Tables(repeats)
        } else {
            Data::Runs(SampleSet::new(&runs, coordinates, &mut notes)?)
        };
        notes.extend(accounts);
        Ok(Dataset { data, obstacle, temperatures, volume, notes, composition, states, threshold, hashes })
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
        self.refuse_foreign_keys()?;
        let mut contents = Contents::default();
        for (index, file) in self.files.iter().enumerate() {
            self.read_file(file, &format!("data.files.{index}.path"), &mut contents)?;
        }
        // One file may hold several runs.
        let part = |(hash, file): (&String, &DataFile)| {
            (hash.clone(), file.options.table, file.options.sheet.as_ref().map(ToString::to_string))
        };
        require(
            contents.hashes.iter().zip(&self.files).map(part).collect::<BTreeSet<_>>().len() == files,
            "data.files",
            "two of the files are identical",
            "list each independent run once",
        )?;
        Ok(contents)
    }

    /// They would be ignored.
    fn refuse_foreign_keys(&self) -> Result<(), BadArgument> {
        let (options, is) = (&self.options, |format: Format| self.format == format);
        let shared = [
            ("columns.counts", !options.counts.is_empty() && is(Format::His)),
            ("columns.ln_pi", options.ln_pi.is_some() && !is(Format::LnPi)),
            ("columns.energy", options.energy.is_some() && !is(Format::Samples)),
            ("columns.bias", options.bias.is_some() && !is(Format::Samples)),
            ("scale", options.scale.is_some() && !is(Format::LnPi)),
            ("overlap", options.overlap.is_some() && !is(Format::LnPi)),
            ("energy_unit", options.energy_unit.is_some() && !is(Format::Samples)),
            ("harmless", !options.harmless.is_empty() && !is(Format::Samples)),
            ("fugacity", options.fugacity.is_some() && !is(Format::His)),
            ("warm_up", options.warm_up.is_some() && is(Format::LnPi)),
        ];
        let own = self.files.iter().enumerate().flat_map(|(index, DataFile { options, .. })| {
            [
                ("first_count", options.first_count.is_some() && !is(Format::LnPi)),
                ("warm_up", options.warm_up.is_some() && is(Format::LnPi)),
                ("table", options.table.is_some() && is(Format::His)),
            ]
            .map(|(key, is_foreign)| (format!("files.{index}.{key}"), is_foreign))
        });
        shared.map(|(key, is_foreign)| (key.to_owned(), is_foreign)).into_iter().chain(own).try_for_each(
            |(key, is_foreign)| {
                let cause =
                    format!("`{}` does not apply to this format", key.rsplit('.').next().unwrap_or(&key));
                require(!is_foreign, &format!("data.{key}"), cause, "remove it, or check `format`")
            },
        )
    }

    fn read_file(&self, declared: &DataFile, key: &str, contents: &mut Contents) -> Result<()> {
        let (options, own, mut notes) = (&self.options, &declared.options, Vec::new());
        let packed = declared.location.read(MAX_DATA_BYTES)?;
        contents.hashes.push(hash::sha256(&packed.bytes));
        let unpacking =
            Unpacking { limit: MAX_DATA_BYTES, sheet: own.sheet.as_ref(), ..Unpacking::default() };
        let file = &packed.unpacked(unpacking, &mut notes)?;
        memory::require(
            &file.path,
            if file.is_parquet() { 0 } else { memory::needed_for(&file.bytes, self.format) },
        )?;
        let run = if self.format == Format::His {
            let is_bare = declared.ln_activities.is_none() && declared.temperature.is_none();
            require(is_bare, key, "a `his` file holds its own state", "give the path alone")?;
            let run = read_his(file, options.fugacity, &mut notes)?;
            contents.states.push((run.ln_activities.clone(), run.temperature));
            Some(run)
        } else {
            let (ln_activities, temperature) = &self.declared_state(declared, key)?;
            contents.states.push((ln_activities.clone(), *temperature));
            if self.format == Format::LnPi {
                contents.tables.extend(LnPiReader { file, ln_activities, options, own }.read(&mut notes)?);
                None
            } else {
                Some(
                    SamplesReader { file, ln_activities, temperature: *temperature, options, own }
                        .read(&mut notes)?,
                )
            }
        };
        if let Some(mut run) = run {
            run.screen(own.warm_up.or(options.warm_up), &mut notes)?;
            contents.runs.push(run);
        }
        contents.accounts.extend(notes.iter().map(|note| note::about(file.path.display(), note)));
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

    fn checked_volume(&self, runs: &[SampleRun], notes: &mut Vec<String>) -> Result<f64, BadArgument> {
        let own: Vec<f64> = runs.iter().filter_map(|run| run.volume).collect();
        let volume =
            self.volume.or(own.first().copied()).filter(|&volume| is_positive(volume)).ok_or_else(|| {
                BadArgument::new(
                    "data.volume",
                    "`data.volume` is missing or not positive",
                    "give the volume of the box",
                )
            })?;
        let Some(&first) = own.first() else { return Ok(volume) };
        let is_like_first = |volume: f64| (volume / first - 1.0).abs() < VOLUME_TOLERANCE;
        let cause = format!("the volumes differ: {own:?}");
        require(
            own.iter().all(|&other| is_like_first(other)),
            "data.files",
            cause,
            "only runs in one box can be combined",
        )?;
        let is_skewed = self.format == Format::His && (LEAST_SKEWED_VOLUME..1.0).contains(&(volume / first));
        let cause = format!("the volumes differ: `volume` is {volume}, and the files give {first}");
        require(is_like_first(volume) || is_skewed, "data.volume", cause, "correct `volume`, or remove it")?;
        if !is_like_first(volume) {
            notes.push(format!(
                "the declared volume is used in place of Lx Ly Lz = {first}, as for a triclinic cell"
            ));
        } else if self.format == Format::His && self.volume.is_none() {
            notes.push(format!("the volume is taken for Lx Ly Lz = {first}; the files hold no angles, so set `volume` for a triclinic cell"));
        }
        Ok(volume)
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
            WantedParent::Fractions(fractions) => {
                let below_parent = |fault: BadArgument| fault.under("parent");
                (None, normalised(fractions).map_err(below_parent)?)
            }
            WantedParent::Parent(parent) => {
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
