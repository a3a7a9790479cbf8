//! The keys of an experiment on imported data. Resolving them reads the files.

use std::sync::Arc;

use cloudpoint_core::{Parent, Result, note};
use cloudpoint_import::{DataFile, DataOptions, Dataset, FileOptions, Import};

use super::{
    file::{self, Distribution, ManifestFile, RunFile},
    locate::Context,
    scalars::{List, Whole},
};

const SIMULATION_KEYS: [&str; 17] = [
    "volume_fractions",
    "concentrations",
    "polymer_concentration",
    "temperature",
    "polymer_fraction",
    "box_sizes",
    "model",
    "lattice_sizes",
    "seeds",
    "target_error",
    "relative_error",
    "budget",
    "scheme",
    "route",
    "critical_point",
    "critical_sizes",
    "critical_error",
];

#[derive(Clone, Debug)]
pub(crate) struct DataStudy {
    /// `None` for species without a σ.
    pub parent: Option<Parent>,
    pub dataset: Arc<Dataset>,
}

impl DataStudy {
    pub fn describe(&self) -> String {
        let data = &self.dataset;
        let (runs, species) = (data.states.len(), data.composition.points().len());
        format!("{runs} run(s) of {species} species in a volume of {}", data.volume())
    }

    pub(super) fn resolve(
        file: &mut ManifestFile,
        data: &file::DataKeys,
        context: &mut Context,
    ) -> Result<Self> {
        let written = serde_json::to_value(&*file).unwrap_or_default();
        for key in SIMULATION_KEYS {
            context.require(
                written[key].is_null(),
                &[key],
                format!("`{key}` does not apply to imported data"),
                "remove it; the temperature goes under `data`, and a sample is one of `parent_densities`",
            )?;
        }
        let mut import = data
            .files
            .0
            .iter()
            .map(|run| data_file(run, context))
            .fold(Import::new(data.format), Import::file);
        import.temperatures =
            data.temperature.clone().map(|mut list| list.sorted_values()).unwrap_or_default();
        import.volume = data.volume.map(|volume| volume.0);
        import.order_parameter = data.order_parameter.as_ref().map(List::values);
        import.threshold = data.threshold.map(|threshold| threshold.0);
        import.smooth_terms = data.smooth_terms.map(Whole::count);
        import.options = options(data);
        let (import, parent) = match &mut file.parent {
            None => (import, None),
            Some(written) if written.distribution == Distribution::Discrete && written.sigma.is_none() => {
                (import.fractions(&written.fractions()), None)
            }
            Some(written) => {
                let parent = written.resolve(context)?;
                (import.parent(&parent), Some(parent))
            }
        };

        let dataset = import.read().map_err(context.locate(&[]))?;
        for (run, hash) in data.files.0.iter().zip(&dataset.hashes) {
            context.record(&run.path, hash.clone());
        }
        // Reports are shared, so they name files as the manifest does.
        let folder = context.resolve_path("").display().to_string();
        context.notes.extend(dataset.notes().iter().map(|note| note::within(&folder, note)));
        Ok(Self { parent, dataset: Arc::new(dataset) })
    }
}

fn data_file(run: &RunFile, context: &Context) -> DataFile {
    let mut file = match context.supplied(&run.path) {
        Some(content) => DataFile::from_text(&run.path, content),
        None => DataFile::new(context.resolve_path(&run.path)),
    };
    file.ln_activities = run.ln_activity.as_ref().map(List::values);
    file.temperature = run.temperature.map(|temperature| temperature.0);
    file.options = FileOptions {
        first_count: run.first_count.map(Whole::count),
        warm_up: run.warm_up.map(Whole::count),
        table: run.table.map(Whole::count),
        sheet: run.sheet.clone(),
    };
    file
}

fn options(data: &file::DataKeys) -> DataOptions {
    let columns = data.columns.clone().unwrap_or_default();
    DataOptions {
        counts: columns.counts.map(|counts| counts.0).unwrap_or_default(),
        ln_pi: columns.ln_pi,
        energy: columns.energy,
        bias: columns.bias,
        scale: data.scale,
        energy_unit: data.energy_unit,
        fugacity: data.fugacity,
        harmless: data.harmless.clone().map(|words| words.0).unwrap_or_default(),
        overlap: data.overlap.map(Whole::count),
        warm_up: data.warm_up.map(Whole::count),
    }
}
