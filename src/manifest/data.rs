//! The keys of an experiment on imported data. Resolving them reads the files.

use std::sync::Arc;

use super::{
    file::{DataFile, DataFormat, Distribution, ManifestFile, RunFile},
    locate::Context,
};
use crate::{
    Result,
    analysis::Composition,
    import::{
        Coordinates, Dataset, MAX_DATA_BYTES, Repeats, SampleRun, SampleSet, read_his, read_lnpi,
        read_samples,
    },
    parent::{Basis, Parent, Species},
    reweighting::Activities,
};

const MAX_FILES: usize = 1000;
/// With more species than this, and a σ for each, μ(σ) is taken to be smooth.
const MANY_SPECIES: usize = 12;
const SMOOTH_TERMS: usize = 6;

#[derive(Clone)]
pub(crate) struct DataStudy {
    pub parent: Option<Parent>,
    pub composition: Composition,
    pub dataset: Arc<Dataset>,
    pub temperatures: Vec<f64>,
    /// The simulated states, where the search starts.
    pub states: Vec<Activities>,
    pub volume: f64,
    /// Between the last count of the gas and the first of the liquid.
    pub threshold: Option<f64>,
}

impl std::fmt::Debug for DataStudy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("DataStudy")
            .field("temperatures", &self.temperatures)
            .field("states", &self.states)
            .finish_non_exhaustive()
    }
}

impl DataStudy {
    pub(super) fn resolve(file: &mut ManifestFile, context: &mut Context) -> Result<Self> {
        let written = serde_json::to_value(&*file).unwrap_or_default();
        for key in [
            "temperature",
            "model",
            "lattice_sizes",
            "seeds",
            "target_error",
            "budget",
            "scheme",
            "critical_point",
            "critical_sizes",
            "critical_error",
        ] {
            context.require(
                written[key].is_null(),
                &[key],
                format!("`{key}` does not apply to imported data"),
                "remove it; the temperature goes under `data`",
            )?;
        }
        let mut data =
            file.data.clone().ok_or_else(|| context.error(&[], "`data` is missing", "see docs/import.md"))?;
        let files = data.files.0.len();
        context.require(
            (1..=MAX_FILES).contains(&files),
            &["data", "files"],
            format!("there are {files} files"),
            format!("list 1 to {MAX_FILES}"),
        )?;
        let mut temperatures = data.temperature.as_mut().map(|list| list.sorted_values()).unwrap_or_default();
        let is_given = data.format == DataFormat::His || !temperatures.is_empty();
        let is_valid = is_given && temperatures.len() <= MAX_FILES && temperatures.iter().all(|&t| t > 0.0);
        context.require(
            is_valid,
            &["data", "temperature"],
            "`data.temperature` is missing or not positive",
            "give the temperature in the units of the energy",
        )?;

        let mut warnings = Vec::new();
        let (mut runs, mut histograms, mut states) = (Vec::new(), Vec::new(), Vec::new());
        for (index, entry) in data.files.0.iter().enumerate() {
            let input = context.read(&entry.path, MAX_DATA_BYTES)?;
            let state = if data.format == DataFormat::His {
                let is_bare = entry.ln_activity.is_none() && entry.temperature.is_none();
                context.require(
                    is_bare,
                    &["data", "files", &index.to_string(), "path"],
                    "a `his` file holds its own state",
                    "give the path alone",
                )?;
                runs.push(read_his(&input, &mut warnings)?);
                (runs[index].ln_activities.clone(), runs[index].temperature)
            } else {
                let (ln_activities, temperature) = declared_state(context, entry, index, &temperatures)?;
                match data.format {
                    DataFormat::Lnpi => histograms.push(read_lnpi(&input, &ln_activities, &mut warnings)?),
                    _ => runs.push(read_samples(&input, &ln_activities, temperature, &mut warnings)?),
                }
                (ln_activities, temperature)
            };
            states.push(state);
        }
        context.require(
            context.distinct_inputs() == files,
            &["data", "files"],
            "two of the files are identical",
            "list each independent run once",
        )?;
        if temperatures.is_empty() {
            temperatures =
                super::scalars::List(states.iter().map(|state| super::scalars::Number(state.1)).collect())
                    .sorted_values();
        }
        let species = states[0].0.len();
        context.require(
            states.iter().all(|state| state.0.len() == species),
            &["data", "files"],
            "the files differ in their number of species",
            "list runs of one mixture",
        )?;
        let has_energy = !runs.is_empty() && runs.iter().all(|run| run.energies.is_some());
        let is_isothermal = states
            .iter()
            .map(|state| state.1)
            .chain(temperatures.iter().copied())
            .all(|t| t == temperatures[0]);
        context.require(
            has_energy || is_isothermal,
            &["data", "temperature"],
            "data without energies hold for one temperature only",
            "use one temperature throughout",
        )?;
        if !has_energy {
            runs.iter_mut().for_each(|run| run.energies = None);
        }

        let volume = volume(context, &data, &runs)?;
        let (parent, composition, basis) = composition(file, context, &data, species)?;
        let order = data.order_parameter.as_ref().map_or(vec![1.0; species], |list| list.values());
        let is_valid = order.len() == species
            && order.iter().any(|c| c.abs() > 1e-6)
            && order.iter().all(|c| c.abs() < 1e6);
        context.require(
            is_valid,
            &["data", "order_parameter"],
            "the coefficients do not fit the data",
            format!("give {species} numbers of order 1, not all zero"),
        )?;
        let is_whole = order.iter().all(|c| c.fract() == 0.0);
        let threshold =
            data.threshold.map(|threshold| if is_whole { threshold.0.ceil() - 0.5 } else { threshold.0 });
        let coordinates = Coordinates::new(basis, order, volume, &states[0].0, states[0].1);
        let states = states
            .iter()
            .map(|(ln_activities, temperature)| coordinates.activities(ln_activities, *temperature))
            .collect();
        let dataset = if runs.is_empty() {
            let too_few = || {
                context.error(
                    &["data", "files"],
                    "the tables share fewer than five sampled cells",
                    "list repeats of one whole table; join windows first",
                )
            };
            Dataset::Tables(Repeats::new(&histograms, coordinates, &mut warnings).ok_or_else(too_few)?)
        } else {
            Dataset::Runs(SampleSet::new(&runs, coordinates, &mut warnings)?)
        };
        if histograms.len() == 1 {
            warnings.push("a single table holds no information on its own noise, so the errors are empty; list independent repeats to get them".to_owned());
        }
        // Reports are shared, so they name files as the manifest does.
        let folder = context.resolve_path("").display().to_string();
        context.notes.extend(
            warnings.iter().map(|warning| warning.strip_prefix(&folder).unwrap_or(warning).to_owned()),
        );
        Ok(Self { parent, composition, dataset: Arc::new(dataset), temperatures, states, volume, threshold })
    }
}

/// (ln z, T) of a file that does not hold them itself.
fn declared_state(
    context: &Context,
    entry: &RunFile,
    index: usize,
    temperatures: &[f64],
) -> Result<(Vec<f64>, f64)> {
    let fault = |cause: &str, remedy: &str| {
        context.error(&["data", "files", &index.to_string(), "path"], cause, remedy)
    };
    let ln_activities = entry
        .ln_activity
        .as_ref()
        .map(|list| list.values())
        .filter(|values| !values.is_empty() && values.iter().all(|z| z.abs() < 1e6));
    let temperature = entry
        .temperature
        .map(|t| t.0)
        .or((temperatures.len() == 1).then(|| temperatures[0]))
        .filter(|&t| t > 0.0);
    Ok((
        ln_activities.ok_or_else(|| {
            fault("this file needs `ln_activity`", "give ln z = μ/T of each species in the run")
        })?,
        temperature.ok_or_else(|| {
            fault(
                "this file needs its own positive `temperature`",
                "with several temperatures to solve at, give each run's",
            )
        })?,
    ))
}

fn volume(context: &Context, data: &DataFile, runs: &[SampleRun]) -> Result<f64> {
    let volumes: Vec<f64> = data
        .volume
        .map(|volume| volume.0)
        .into_iter()
        .chain(runs.iter().filter_map(|run| run.volume))
        .collect();
    context.require(
        volumes.first().is_some_and(|&volume| volume > 0.0),
        &["data", "volume"],
        "`data.volume` is missing or not positive",
        "give the volume of the box",
    )?;
    let agree = volumes.iter().all(|volume| (volume / volumes[0] - 1.0).abs() < 1e-4);
    context.require(
        agree,
        &["data", "files"],
        format!("the volumes differ: {volumes:?}"),
        "only runs in one box can be combined",
    )?;
    Ok(volumes[0])
}

/// The parent in the order of the data's columns, and a basis if μ(σ) is to be smooth.
fn composition(
    file: &mut ManifestFile,
    context: &mut Context,
    data: &DataFile,
    species: usize,
) -> Result<(Option<Parent>, Composition, Option<Basis>)> {
    let (parent, fractions, sigma) = match &mut file.parent {
        None => (None, vec![1.0], None),
        Some(written) if written.distribution == Distribution::Discrete && written.sigma.is_none() => {
            (None, written.checked_fractions(context)?, None)
        }
        Some(written) => {
            let parent = written.resolve(context)?;
            let (sigma, fractions): (Vec<f64>, Vec<f64>) = parent.columns(species).into_iter().unzip();
            (Some(parent), fractions, Some(sigma))
        }
    };
    let cause = format!(
        "the data have {species} species, and the parent has {} with a share above zero",
        fractions.iter().filter(|&&f| f > 0.0).count()
    );
    let is_matched = fractions.len() == species && fractions.iter().all(|&fraction| fraction > 0.0);
    context.require(
        is_matched,
        &["parent"],
        cause,
        "give a positive fraction for each, as in `parent: {distribution: discrete, fractions: [0.5, 0.5]}`",
    )?;

    let terms = data
        .smooth_terms
        .map_or(if species > MANY_SPECIES { SMOOTH_TERMS } else { species }, |terms| terms.0 as usize);
    if terms >= species {
        return Ok((parent, Composition::of_species(fractions, sigma), None));
    }
    let labels: Vec<f64> = sigma.clone().unwrap_or_else(|| (1..=species).map(|index| index as f64).collect());
    let is_valid = terms >= 2 && labels.is_sorted_by(|a, b| a * (1.0 + 1e-8) < *b);
    context.require(
        is_valid,
        &["data", "smooth_terms"],
        "a smooth μ(σ) needs two terms or more, and species in order of rising σ",
        format!("reorder them, or set `smooth_terms: {species}`"),
    )?;
    context.notes.push(format!("μ(σ) − T ln f(σ) of the {species} species is taken to be a polynomial with {terms} terms; `smooth_terms` changes this"));
    let basis = Basis::with_nodes(Species::new(labels.into_iter().zip(fractions)), terms);
    let composition = Composition::smoothed(&basis);
    Ok((parent, if sigma.is_some() { composition } else { composition.without_sigma() }, Some(basis)))
}
