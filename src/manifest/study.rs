//! The keys of a simulated experiment.

use std::sync::Arc;

use super::{
    file::ManifestFile,
    locate::Context,
    model_keys::{coupling_key, read_table, refuse_foreign_keys, sizes_key},
    scalars::{List, Number, TemperatureValue, Whole},
};
use crate::{
    Result,
    analysis::{Method, Request},
    argument::BadArgument,
    model::{Coupling, EnergyTable, Keys, Model, ModelKeys, Space, Visitor},
    plan::{AnyStudy, Coverage, Settings, Study, Target},
    statistics::Precision,
};

/// Seeds × temperatures × sizes. Each plan visits them all.
const MAX_CASES: usize = 5000;

pub(super) fn resolve(
    file: &mut ManifestFile,
    context: &mut Context,
    request: &Request,
) -> Result<Arc<dyn AnyStudy>> {
    let model = file.model.clone().map(|model| model.0).unwrap_or_default();
    // The default stays unwritten, so that results from before there was a choice keep their hash.
    file.model.take_if(|model| model.0 == ModelKeys::default());
    model.accept(Resolver { file, context, request, table: None })
}

fn sides(sizes: &List<Whole>) -> Vec<f64> {
    sizes.0.iter().map(|side| side.0 as f64).collect()
}

struct Resolver<'a, 'b> {
    file: &'a mut ManifestFile,
    context: &'a mut Context<'b>,
    request: &'a Request,
    /// The file of energies that the model names.
    table: Option<EnergyTable>,
}

impl Visitor for Resolver<'_, '_> {
    type Output = Result<Arc<dyn AnyStudy>>;

    fn visit<K: Keys>(mut self, keys: &K) -> Self::Output {
        refuse_foreign_keys::<K>(self.file, self.context)?;
        self.table = keys.table_path().map(|path| read_table(path, self.context)).transpose()?;
        let sizes = self.sizes(K::SPACE)?;
        let settings = self.settings::<K>(sizes.len())?;
        let clouds = self.clouds(keys, &sizes)?;
        let critical = self.critical(keys, &settings)?;
        let study = Study { settings, clouds, critical };
        // The library knows a temperature only.
        let as_written = |fault: BadArgument| match fault.key.as_str() {
            "temperature" => BadArgument { key: coupling_key(K::COUPLING).to_owned(), ..fault },
            _ => fault,
        };
        // It knows σ only, too, while a table's cutoffs are in the file's units.
        let with_scale = |fault: BadArgument| match &self.context.sizes {
            Some(sizes) if fault.key == "temperature" || fault.remedy.contains("`max`") => {
                BadArgument { remedy: format!("{}; {}", fault.remedy, sizes.describe_cutoffs()), ..fault }
            }
            _ => fault,
        };
        study.check().map_err(as_written).map_err(with_scale).map_err(self.context.locate(&[]))?;
        self.check_densities(&study.clouds[0].model)?;
        Ok(Arc::new(study))
    }
}

impl Resolver<'_, '_> {
    fn missing(&self, key: &str, example: &str) -> crate::Error {
        self.context.error(
            &[],
            format!("`{key}` is missing"),
            format!("add a line such as `{key}: {example}`"),
        )
    }

    /// As they are written. The manifest keeps them in order.
    fn sizes(&mut self, space: Space) -> Result<Vec<f64>> {
        let on_lattice = self.file.lattice_sizes.as_ref().map(sides);
        let sizes = on_lattice.or(self.file.box_sizes.as_ref().map(List::values));
        self.file.lattice_sizes.iter_mut().for_each(|sizes| sizes.0.sort());
        self.file.box_sizes.as_mut().map(List::sorted_values);
        sizes.ok_or_else(|| {
            self.missing(sizes_key(space), if space == Space::Box { "[8]" } else { "[10, 12]" })
        })
    }

    fn settings<K: Keys>(&mut self, sizes: usize) -> Result<Settings> {
        let is_inverse = K::COUPLING == Coupling::PolymerFraction;
        let written = self.file.temperature.clone().or(self.file.polymer_fraction.clone());
        let example = if is_inverse {
            "0.55"
        } else if K::SPACE == Space::Box {
            "1.05"
        } else {
            "1.171"
        };
        let written = written.filter(|list| !list.0.is_empty());
        let written = written.ok_or_else(|| self.missing(coupling_key(K::COUPLING), example))?.0;
        let no_parent = self.missing("parent", "{distribution: schulz, z: 50, min: 0.5, max: 1.4}");
        let Self { file, context, request, .. } = self;
        let parent = file.parent.as_mut().ok_or(no_parent)?.resolve(context)?;

        let number = |value: &TemperatureValue| {
            if let TemperatureValue::Value(t) = value { Some(Number(*t)) } else { None }
        };
        let mut temperatures = List(written.iter().filter_map(number).collect()).sorted_values();
        let adds_critical_temperature = written.contains(&TemperatureValue::Critical);
        let critical = adds_critical_temperature.then_some(TemperatureValue::Critical);
        *if is_inverse { &mut file.polymer_fraction } else { &mut file.temperature } =
            Some(List(temperatures.iter().map(|&t| TemperatureValue::Value(t)).chain(critical).collect()));
        if is_inverse {
            temperatures = temperatures.iter().rev().map(|fraction| 1.0 / fraction).collect();
        }

        let seeds = &mut file.seeds.get_or_insert(List(vec![Whole(Settings::DEFAULT_SEED)])).0;
        seeds.sort();
        let cases = seeds.len() * written.len() * sizes;
        context.require(
            cases <= MAX_CASES,
            &["seeds"],
            format!("seeds × temperatures × sizes is {cases}"),
            format!("the limit is {MAX_CASES}; split the experiment"),
        )?;
        Ok(Settings {
            parent,
            seeds: seeds.iter().map(|seed| seed.0).collect(),
            temperatures,
            adds_critical_temperature,
            coupling: K::COUPLING,
            branches: request.branches.clone(),
            coverage: match (request.methods.contains(&Method::A), request.wants_line()) {
                (true, _) => Coverage::MethodA,
                (_, true) => Coverage::DilutionLine,
                _ => Coverage::CloudPoints,
            },
            budget: file.budget.get_or_insert(Number(K::Model::DEFAULTS.budget)).0,
            scheme: *file.scheme.get_or_insert_default(),
            route: file.route,
            parent_densities: request.parent_densities.clone(),
        })
    }

    fn clouds<K: Keys>(&mut self, keys: &K, sizes: &[f64]) -> Result<Vec<Target<K::Model>>> {
        let ManifestFile { target_error, relative_error, .. } = &*self.file;
        self.context.require(
            target_error.is_none() || relative_error.is_none(),
            &["relative_error"],
            "`relative_error` and `target_error` are both given",
            "keep one of them",
        )?;
        let (key, errors): (&str, Vec<Precision>) = match (relative_error, target_error) {
            (Some(shares), _) => {
                ("relative_error", shares.values().into_iter().map(Precision::Relative).collect())
            }
            (_, Some(errors)) => {
                ("target_error", errors.values().into_iter().map(Precision::Absolute).collect())
            }
            _ => ("target_error", vec![K::Model::DEFAULTS.cloud_error]),
        };
        self.context.require(
            [1, sizes.len()].contains(&errors.len()),
            &[key],
            "the targets do not match the sizes",
            "give one target, or one for each size",
        )?;
        let (targets, file) = (self.targets(keys, sizes_key(K::SPACE), sizes, &errors)?, &mut *self.file);
        let is_relative = matches!(targets[0].error, Precision::Relative(_));
        let written = if is_relative { &mut file.relative_error } else { &mut file.target_error };
        *written = Some(List(targets.iter().map(|target| Number(target.error.number())).collect()));
        Ok(targets)
    }

    fn critical<K: Keys>(&mut self, keys: &K, settings: &Settings) -> Result<Vec<Target<K::Model>>> {
        let Self { file, context, .. } = self;
        let is_implied = settings.adds_critical_temperature
            || file.critical_sizes.is_some()
            || file.critical_error.is_some();
        if !*file.critical_point.get_or_insert(is_implied) {
            let cause = "`temperature: critical` needs the critical point";
            context.require(
                !settings.adds_critical_temperature,
                &["critical_point"],
                cause,
                "remove this line",
            )?;
            return Ok(Vec::new());
        }
        let sizes = file
            .critical_sizes
            .get_or_insert(List(K::CRITICAL_SIDES.iter().copied().map(Whole).collect()))
            .clone();
        let error = file.critical_error.get_or_insert(Number(K::Model::DEFAULTS.critical_error)).0;
        let targets = self.targets(keys, "critical_sizes", &sides(&sizes), &[Precision::Absolute(error)])?;
        let cause = "too few sizes to extrapolate";
        self.context.require(targets.len() >= 3, &["critical_sizes"], cause, "give at least three")?;
        Ok(targets)
    }

    /// The model at each of the `sizes` under `key`, ascending, with its error.
    fn targets<K: Keys>(
        &self,
        keys: &K,
        key: &str,
        sizes: &[f64],
        errors: &[Precision],
    ) -> Result<Vec<Target<K::Model>>> {
        let mut sizes: Vec<(f64, Precision)> =
            sizes.iter().copied().zip(errors.iter().copied().cycle()).collect();
        sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.context.require(
            !sizes.is_empty() && sizes.is_sorted_by(|a, b| a.0 < b.0),
            &[key],
            "the sizes are missing or repeated",
            "list each size once",
        )?;
        let target = |(side, error): (f64, Precision)| match keys.with_side(side, self.table.as_ref()) {
            Ok(model) => Ok(Target { model, error }),
            Err(fault) if fault.key.starts_with("model") => Err(self.context.locate(&[])(fault)),
            Err(fault) => Err(self.context.error(&[key], fault.cause, fault.remedy)),
        };
        sizes.into_iter().map(target).collect()
    }

    fn check_densities(&self, model: &impl Model) -> Result<()> {
        let highest = model.geometry().highest_density();
        let threshold = self.file.threshold.map(|threshold| threshold.0);
        for (key, values) in
            [("parent_densities", &self.request.parent_densities[..]), ("threshold", threshold.as_slice())]
        {
            self.context.require(
                values.iter().all(|&n| n < highest),
                &[key],
                format!("`{key}` holds an impossible density"),
                format!("a density is above 0, and in this model below {highest}"),
            )?;
        }
        Ok(())
    }
}
