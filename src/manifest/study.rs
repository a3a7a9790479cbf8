//! The keys of a simulated experiment.

mod critical;

use std::{panic::RefUnwindSafe, sync::Arc};

use cloudpoint_core::{
    AttractionKey, Audience, BadArgument, EnergyTable, Method, Precision, Request, Result, Vocabulary,
    Warning, math::Ranked,
};
use cloudpoint_models::{Coupling, Keys, ModelKeys, Space, Visitor};
use cloudpoint_sampling::{Model, critical_basis};

use super::{
    file::ManifestFile,
    locate::Context,
    model_keys::{coupling_key, read_table, refuse_foreign_keys, sizes_key},
    scalars::{List, Number, TemperatureValue, Whole},
};
use crate::plan::{AnyStudy, Choice, Coverage, Settings, Study, Target, defaults};

/// Seeds × temperatures × sizes. Each plan visits them all.
const MAX_CASES: usize = 5000;
/// What a whole diagram counts as.
const DIAGRAM_TEMPERATURES: usize = 50;
pub(crate) type SharedStudy = Arc<dyn AnyStudy + RefUnwindSafe>;

/// With several `cutoffs`, a study for each.
pub(super) fn resolve(
    file: &mut ManifestFile,
    context: &mut Context,
    request: &Request,
    cutoffs: &[f64],
) -> Result<Vec<SharedStudy>> {
    let (Some((&first, others)), Some(parent)) = (cutoffs.split_first(), file.parent.clone()) else {
        return Ok(vec![resolve_one(file, context, request)?]);
    };
    let cut_at = |max: f64| ManifestFile { parent: Some(parent.cut_at(max)), ..file.clone() };
    let (mut resolved, others): (_, Vec<_>) =
        (cut_at(first), others.iter().map(|&max| cut_at(max)).collect());
    let first = resolve_one(&mut resolved, context, request)?;
    // How the input was read is told once.
    let told = (context.notes.clone(), context.sizes.take());
    let others =
        others.into_iter().map(|mut file| resolve_one(&mut file, context, request)).collect::<Result<_>>()?;
    (context.notes, context.sizes) = told;
    *file = ManifestFile { parent: Some(parent), ..resolved };
    Ok([vec![first], others].concat())
}

fn resolve_one(file: &mut ManifestFile, context: &mut Context, request: &Request) -> Result<SharedStudy> {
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
    type Output = Result<SharedStudy>;

    fn visit<K: Keys>(mut self, keys: &K) -> Self::Output {
        refuse_foreign_keys::<K>(self.file, self.context)?;
        self.table = keys.table_file().map(|file| read_table(file, self.context)).transpose()?;
        let given = self.given_sizes();
        let settings = self.settings::<K>(given.as_ref().map_or(1, Vec::len))?;
        let sizes = given.map_or_else(|| self.automatic_sizes(keys, &settings), Ok)?;
        let clouds = self.clouds(keys, &sizes, &settings)?;
        let critical = self.critical(keys, &settings)?;
        if let Some(Ok(Some(basis))) =
            critical.first().map(|target| critical_basis(&target.model, &settings.parent))
        {
            let count = basis.species().len();
            self.context.notes.push(format!(
                "the critical point is sampled with {count} species, which leave out the parent's far tail"
            ));
        }
        let study = Study { settings, clouds, critical };
        // The library knows a temperature only.
        let as_written = |fault: BadArgument| match fault.key.as_str() {
            "temperature" => BadArgument::new(coupling_key(K::COUPLING), fault.cause, fault.remedy),
            _ => fault,
        };
        // It knows σ only, too, while a table's cutoffs are in the file's units.
        let with_scale = |fault: BadArgument| match &self.context.sizes {
            Some(sizes) if fault.key == "temperature" || fault.remedy.contains("`max`") => BadArgument::new(
                &fault.key,
                fault.cause,
                format!("{}; {}", fault.remedy, sizes.describe_cutoffs()),
            ),
            _ => fault,
        };
        study.check().map_err(as_written).map_err(with_scale).map_err(self.context.locate(&[]))?;
        self.check_densities(&study.clouds[0].model)?;
        Ok(Arc::new(study))
    }
}

impl Resolver<'_, '_> {
    fn missing(&self, key: &str, example: &str) -> crate::Error {
        self.context.error(&[], format!("`{key}` is missing"), format!("add it, as in `{key}: {example}`"))
    }

    /// As they are written. The manifest keeps them in order.
    fn given_sizes(&mut self) -> Option<Vec<f64>> {
        let on_lattice = self.file.lattice_sizes.as_ref().map(sides);
        let sizes = on_lattice.or(self.file.box_sizes.as_ref().map(List::values));
        self.file.lattice_sizes.iter_mut().for_each(|sizes| sizes.0.sort());
        self.file.box_sizes.as_mut().map(List::sorted_values);
        sizes
    }

    fn automatic_sizes<K: Keys>(&self, keys: &K, settings: &Settings) -> Result<Vec<f64>> {
        defaults::sides(keys, self.table.as_ref(), &settings.parent).map_err(self.context.locate(&[]))
    }

    /// Refuses what has a meaning only at a temperature of the user's.
    fn refuse_in_diagram(&self, coupling: &str) -> Result<()> {
        let keys = [
            ("methods", self.request.methods.contains(&Method::A), "method A"),
            ("parent_densities", !self.request.parent_densities.is_empty(), "`parent_densities`"),
            ("threshold", self.file.threshold.is_some(), "`threshold`"),
        ];
        keys.into_iter().try_for_each(|(key, is_given, what)| {
            let remedy = format!("add `{coupling}`, or remove this key for the whole diagram");
            self.context.require(!is_given, &[key], format!("{what} needs a `{coupling}`"), remedy)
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
        let (key, is_diagram) = (coupling_key(K::COUPLING), written.is_none());
        let written = written.map(|list| list.0).unwrap_or_default();
        if is_diagram {
            self.refuse_in_diagram(key)?;
        }
        let remedy = format!("write `{key}: {example}`, or remove the key for the whole diagram");
        self.context.require(
            is_diagram || !written.is_empty(),
            &[key],
            format!("`{key}` is empty"),
            remedy,
        )?;
        let choice = |is_automatic| if is_automatic { Choice::Automatic } else { Choice::Given };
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
            Some(List(temperatures.iter().map(|&t| TemperatureValue::Value(t)).chain(critical).collect()))
                .filter(|_| !is_diagram);
        if is_inverse {
            temperatures = temperatures.iter().rev().map(|fraction| 1.0 / fraction).collect();
        }

        let seeds = &mut file.seeds.get_or_insert(List(vec![Whole(Settings::DEFAULT_SEED)])).0;
        seeds.sort();
        let seeds: Vec<u64> = seeds.iter().map(|seed| seed.0).collect();
        let cases = seeds.len() * if is_diagram { DIAGRAM_TEMPERATURES } else { written.len() } * sizes;
        context.require(
            cases <= MAX_CASES,
            &["seeds"],
            format!("seeds × temperatures × sizes is {cases}"),
            format!("the limit is {MAX_CASES}; split the experiment"),
        )?;
        let defaults = K::Model::DEFAULTS;
        let usual_error = if is_diagram { defaults.diagram_error } else { defaults.cloud_error };
        let is_relative = file.relative_error.is_some()
            || (file.target_error.is_none() && matches!(usual_error, Precision::Relative(_)));
        let vocabulary = Vocabulary {
            attraction: match K::COUPLING {
                _ if is_diagram => AttractionKey::None,
                Coupling::Temperature => AttractionKey::Temperature,
                Coupling::PolymerFraction => AttractionKey::PolymerFraction,
            },
            error_key: if is_relative { "relative_error" } else { "target_error" },
            grows_sizes: file.grows_sizes(),
        };
        let is_molar_mass = context.sizes.as_ref().is_some_and(|sizes| sizes.is_molar_mass);
        Ok(Settings {
            parent,
            seeds,
            temperatures,
            placement: choice(is_diagram),
            sizes: choice(file.grows_sizes()),
            adds_critical_temperature,
            coupling: K::COUPLING,
            audience: Audience::Manifest(vocabulary),
            remarks: Vec::from_iter(is_molar_mass.then_some(Warning::MolarMasses)),
            branches: request.branches.clone(),
            coverage: match (request.methods.contains(&Method::A), request.wants_line()) {
                (true, _) => Coverage::MethodA,
                (_, true) => Coverage::DilutionLine,
                _ => Coverage::CloudPoints,
            },
            budget: file
                .budget
                .get_or_insert(Number(if is_diagram { defaults.diagram_budget } else { defaults.budget }))
                .0,
            scheme: *file.scheme.get_or_insert_default(),
            route: file.route,
            parent_densities: request.parent_densities.clone(),
            samples: Vec::new(),
            polymer_fractions: Vec::new(),
        })
    }

    fn clouds<K: Keys>(
        &mut self,
        keys: &K,
        sizes: &[f64],
        settings: &Settings,
    ) -> Result<Vec<Target<K::Model>>> {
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
            _ if settings.placement == Choice::Automatic => {
                ("target_error", vec![defaults::diagram_errors::<K>(settings).0])
            }
            _ => ("target_error", vec![K::Model::DEFAULTS.cloud_error]),
        };
        let written_sizes = if settings.sizes == Choice::Given { sizes.len() } else { 1 };
        self.context.require(
            [1, written_sizes].contains(&errors.len()),
            &[key],
            "the targets do not match the sizes",
            "give one target, or one for each size",
        )?;
        let (targets, file) = (self.targets(keys, sizes_key(K::SPACE), sizes, &errors)?, &mut *self.file);
        let is_relative = matches!(targets[0].error, Precision::Relative(_));
        let written = if is_relative { &mut file.relative_error } else { &mut file.target_error };
        *written = Some(List(
            targets.iter().take(written_sizes).map(|target| Number(target.error.number())).collect(),
        ));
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
        sizes.sort_by(|a, b| a.0.nan_last(&b.0));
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
