//! The keys of a simulated experiment.

use std::{collections::BTreeSet, sync::Arc};

use super::{
    file::ManifestFile,
    locate::Context,
    scalars::{List, Number, TemperatureValue, Whole},
};
use crate::{
    Result,
    analysis::{Method, Request},
    model::{Keys, Model, ModelKeys, Visitor},
    plan::{AnyStudy, Coverage, Precision, Settings, Study, Target},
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
    model.accept(Resolver { file, context, request })
}

struct Resolver<'a, 'b> {
    file: &'a mut ManifestFile,
    context: &'a mut Context<'b>,
    request: &'a Request,
}

impl Visitor for Resolver<'_, '_> {
    type Output = Result<Arc<dyn AnyStudy>>;

    fn visit<K: Keys>(mut self, keys: &K) -> Self::Output {
        let sizes =
            self.file.lattice_sizes.clone().ok_or_else(|| self.missing("lattice_sizes", "[10, 12]"))?;
        let settings = self.settings(sizes.0.len())?;
        let clouds = self.clouds(keys, &sizes)?;
        let critical = self.critical(keys, &settings)?;
        let study = Study { settings, clouds, critical };
        study.check().map_err(self.context.locate(&[]))?;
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

    fn settings(&mut self, sizes: usize) -> Result<Settings> {
        let written = self.file.temperature.clone().filter(|list| !list.0.is_empty());
        let written = written.ok_or_else(|| self.missing("temperature", "1.171"))?.0;
        let no_parent = self.missing("parent", "{distribution: schulz, z: 50, min: 0.5, max: 1.4}");
        let Self { file, context, request } = self;
        let parent = file.parent.as_mut().ok_or(no_parent)?.resolve(context)?;

        let number = |value: &TemperatureValue| {
            if let TemperatureValue::Value(t) = value { Some(Number(*t)) } else { None }
        };
        let temperatures = List(written.iter().filter_map(number).collect()).sorted_values();
        let adds_critical_temperature = written.contains(&TemperatureValue::Critical);
        let critical = adds_critical_temperature.then_some(TemperatureValue::Critical);
        file.temperature =
            Some(List(temperatures.iter().map(|&t| TemperatureValue::Value(t)).chain(critical).collect()));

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
            branches: request.branches.clone(),
            coverage: match (request.methods.contains(&Method::A), request.wants_line()) {
                (true, _) => Coverage::MethodA,
                (_, true) => Coverage::DilutionLine,
                _ => Coverage::CloudPoints,
            },
            budget: file.budget.get_or_insert(Number(Settings::DEFAULT_BUDGET)).0,
            scheme: *file.scheme.get_or_insert_default(),
            route: file.route,
            parent_densities: request.parent_densities.clone(),
        })
    }

    fn clouds<K: Keys>(&mut self, keys: &K, sizes: &List<Whole>) -> Result<Vec<Target<K::Model>>> {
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
            _ => ("target_error", vec![Precision::Absolute(Study::<K::Model>::DEFAULT_ERROR)]),
        };
        self.context.require(
            [1, sizes.0.len()].contains(&errors.len()),
            &[key],
            "the targets do not match the sizes",
            "give one target, or one for each size",
        )?;
        let (targets, file) = (self.targets(keys, "lattice_sizes", sizes, &errors)?, &mut *self.file);
        file.lattice_sizes =
            Some(List(sizes.0.iter().copied().collect::<BTreeSet<_>>().into_iter().collect()));
        let written =
            if file.relative_error.is_some() { &mut file.relative_error } else { &mut file.target_error };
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
        let error = file.critical_error.get_or_insert(Number(Study::<K::Model>::DEFAULT_CRITICAL_ERROR)).0;
        let targets = self.targets(keys, "critical_sizes", &sizes, &[Precision::Absolute(error)])?;
        let cause = "too few sizes to extrapolate";
        self.context.require(targets.len() >= 3, &["critical_sizes"], cause, "give at least three")?;
        Ok(targets)
    }

    /// The model at each of the `sizes` under `key`, ascending, with its error.
    fn targets<K: Keys>(
        &self,
        keys: &K,
        key: &str,
        sizes: &List<Whole>,
        errors: &[Precision],
    ) -> Result<Vec<Target<K::Model>>> {
        let mut sizes: Vec<(Whole, Precision)> =
            sizes.0.iter().copied().zip(errors.iter().copied().cycle()).collect();
        sizes.sort_by_key(|size| size.0);
        self.context.require(
            !sizes.is_empty() && sizes.is_sorted_by(|a, b| a.0 < b.0),
            &[key],
            "the sizes are missing or repeated",
            "list each size once",
        )?;
        let target = |(side, error): (Whole, Precision)| match keys.with_side(side.0 as f64) {
            Ok(model) => Ok(Target { model, error }),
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
