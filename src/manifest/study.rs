//! The keys of a simulated experiment.

mod critical;
mod samples;
mod solution;
mod temperatures;

use std::{panic::RefUnwindSafe, sync::Arc};

use cloudpoint_core::{
    Amount, AttractionKey, Audience, BadArgument, EnergyTable, MeasuredSizes, Method, PairMatrix, Parent,
    Precision, Request, Result, SolutionTheory, Species, Unit, UnitScale, Units, Vocabulary, Warning,
    in_sigma, math::Ranked,
};
use cloudpoint_models::{Coupling, FloryHugginsKeys, Keys, ModelKeys, Space, Visitor};
use cloudpoint_report::SweptValue;
use cloudpoint_sampling::{Model, critical_basis};

use super::{
    Subject,
    file::{ManifestFile, ParentFile},
    locate::Context,
    model_keys::{coupling_key, read_matrices, read_table, refuse_foreign_keys, sizes_key},
    scalars::{List, Number, TemperatureValue, Whole},
};
use crate::plan::{AnyStudy, Choice, Coverage, LineChoice, Settings, Study, Target, defaults};

/// Seeds × temperatures × sizes. Each plan visits them all.
const MAX_CASES: usize = 5000;
/// What a whole diagram counts as.
const DIAGRAM_TEMPERATURES: usize = 50;
type SharedStudy = Arc<dyn AnyStudy + RefUnwindSafe>;

/// One study of a manifest, which has several if it is a sweep.
#[derive(Clone, Debug)]
pub(crate) struct Variant {
    /// Empty without a sweep.
    pub values: Vec<SweptValue>,
    pub study: SharedStudy,
    /// For its isotherms.
    pub request: Request,
    pub units: Units,
    /// The parent as it was read, if it came from a table.
    pub sizes: Option<MeasuredSizes>,
    /// For chains: the theory to set beside the results.
    pub counterpart: Option<Arc<dyn SolutionTheory>>,
}

impl Variant {
    /// Those that are simulated, if its particles are chains.
    pub fn lengths(&self) -> Option<Species> {
        self.counterpart.as_ref().and_then(|_| self.study.settings().parent.whole_lengths())
    }

    /// Such as "z = 50, max = 1.4".
    pub fn label(&self) -> String {
        SweptValue::label(&self.values)
    }
}

pub(super) fn resolve(file: &mut ManifestFile, context: &mut Context, request: &Request) -> Result<Subject> {
    let model = file.model.clone().map(|model| model.0).unwrap_or_default();
    // The default stays unwritten, so that results from before there was a choice keep their hash.
    file.model.take_if(|model| model.0 == ModelKeys::default());
    model.accept(Resolver { file, context, request, table: None, units: Units::default() })
}

/// The `values` ascending and each once, with what was `written` for them. So order does not change the manifest's hash.
fn in_order<T>(values: &[f64], written: Vec<T>) -> (Vec<f64>, Vec<T>) {
    let mut pairs: Vec<(f64, T)> = values.iter().copied().zip(written).collect();
    pairs.sort_by(|a, b| a.0.nan_last(&b.0));
    pairs.dedup_by_key(|pair| pair.0);
    pairs.into_iter().unzip()
}

/// Results come in the unit that the question was `asked` in.
fn scale_in(one: Option<f64>, asked: &[Amount], usual: Unit) -> Option<UnitScale> {
    let mut units = asked.iter().filter_map(|amount| amount.unit.clone());
    let unit = units.find(|unit| unit.dimension == usual.dimension).unwrap_or(usual);
    one.map(|one| UnitScale { unit, one })
}

fn listed(amounts: &Option<List<Amount>>) -> &[Amount] {
    amounts.as_ref().map_or(&[], |list| &list.0)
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
    units: Units,
}

impl Visitor for Resolver<'_, '_> {
    type Output = Result<Subject>;

    fn visit<K: Keys>(self, keys: &K) -> Self::Output {
        Ok(Subject::Simulated(vec![self.simulated(keys)?]))
    }

    fn visit_solution(self, keys: &FloryHugginsKeys) -> Self::Output {
        Ok(Subject::Solved(vec![self.solved(keys)?]))
    }
}

impl Resolver<'_, '_> {
    fn simulated<K: Keys>(mut self, keys: &K) -> Result<Variant> {
        refuse_foreign_keys::<K>(self.file, self.context)?;
        self.table = keys.table_file().map(|file| read_table(file, self.context)).transpose()?;
        keys.check().map_err(self.context.locate(&["model"]))?;
        let keys = &mut keys.clone();
        let matrices = read_matrices(keys, self.context, &["model"])?;
        let parent = self.parent(&matrices, "{distribution: schulz, z: 50, min: 0.5, max: 1.4}")?;
        self.context.require(
            K::HOLDS_CHAINS || self.context.molar_mass.is_none(),
            &["parent", "segment_mass"],
            "`segment_mass` is for chains, and this model has none",
            "use `model: {type: flory_huggins}` or `lattice_polymer`",
        )?;
        self.units = self.units(&*keys, &parent)?;
        let keys =
            &keys.in_sigma(self.units.length.as_ref(), &parent).map_err(self.context.locate(&["model"]))?;
        let given = self.given_sizes()?;
        let settings = self.settings::<K>(parent, given.as_ref().map_or(1, Vec::len))?;
        let sizes = given.map_or_else(|| self.automatic_sizes(keys, &settings), Ok)?;
        let clouds = self.clouds(keys, &sizes, &settings)?;
        self.check_densities::<K>(&clouds[0].model, &settings)?;
        self.doubt_temperatures::<K>(&clouds[0].model, &settings);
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
        let request =
            Request { parent_densities: study.settings.parent_densities.clone(), ..self.request.clone() };
        let sizes = self.context.sizes.clone();
        let counterpart = keys.counterpart(&study.settings.parent);
        Ok(Variant {
            values: Vec::new(),
            study: Arc::new(study),
            request,
            units: self.units,
            sizes,
            counterpart,
        })
    }

    /// A discrete one may leave its names to the model's `matrices`.
    fn parent(&mut self, matrices: &[(&str, PairMatrix)], example: &str) -> Result<Parent> {
        let no_parent = self.missing("parent", example);
        let written = self.file.parent.as_mut().ok_or(no_parent)?;
        written.complete(matrices);
        written.resolve(self.context)
    }

    fn missing(&self, key: &str, example: &str) -> crate::Error {
        self.context.error(&[], format!("`{key}` is missing"), format!("add it, as in `{key}: {example}`"))
    }

    /// As they are written. The manifest keeps them in order.
    fn given_sizes(&mut self) -> Result<Option<Vec<f64>>> {
        let on_lattice = self.file.lattice_sizes.as_ref().map(sides);
        self.file.lattice_sizes.iter_mut().for_each(|sizes| sizes.0.sort());
        let Some(List(boxes)) = self.file.box_sizes.clone() else { return Ok(on_lattice) };
        let sides = self.lengths("box_sizes", &boxes)?;
        self.file.box_sizes = Some(List(in_order(&sides, boxes).1));
        Ok(Some(sides))
    }

    /// In the units of σ.
    fn lengths<'a>(&self, key: &str, written: impl IntoIterator<Item = &'a Amount>) -> Result<Vec<f64>> {
        let sides = written.into_iter().map(|side| in_sigma(key, side, self.units.length.as_ref()));
        sides.collect::<Result<_, _>>().map_err(self.context.locate(&[]))
    }

    /// In the SI, if the parent's keys fix it.
    fn particle_density(&self) -> Result<Option<f64>> {
        let of_parent = |parent: &ParentFile| parent.particle_density(self.context.length.as_ref());
        self.file.parent.as_ref().map_or(Ok(None), of_parent).map_err(self.context.locate(&["parent"]))
    }

    fn concentration_scale(&self) -> Result<Option<UnitScale>> {
        Ok(scale_in(
            self.particle_density()?,
            listed(&self.file.concentrations),
            Unit::milligrams_per_millilitre(),
        ))
    }

    fn asked_temperatures(&self) -> Vec<Amount> {
        self.file
            .temperature
            .iter()
            .flat_map(|list| &list.0)
            .filter_map(TemperatureValue::amount)
            .cloned()
            .collect()
    }

    fn units<K: Keys>(&self, keys: &K, parent: &Parent) -> Result<Units> {
        let (file, length, concentration) =
            (&*self.file, self.context.length.clone(), self.concentration_scale()?);
        let of_model = |scale: Result<_, BadArgument>| scale.map_err(self.context.locate(&["model"]));
        let is_by_volume = K::SPACE == Space::Box
            || K::HOLDS_CHAINS
            || concentration.is_some()
            || file.volume_fractions.is_some();
        Ok(Units {
            temperature: scale_in(of_model(keys.kelvin())?, &self.asked_temperatures(), Unit::kelvin()),
            polymer: scale_in(
                of_model(keys.polymer_density(length.as_ref()))?,
                listed(&file.polymer_concentration),
                Unit::milligrams_per_millilitre(),
            ),
            particle_volume: is_by_volume
                .then(|| keys.particle_volume(parent))
                .transpose()
                .map_err(self.context.locate(&[]))?,
            molar_mass: self.context.molar_mass.clone(),
            concentration,
            length,
        })
    }

    fn automatic_sizes<K: Keys>(&self, keys: &K, settings: &Settings) -> Result<Vec<f64>> {
        defaults::sides(keys, self.table.as_ref(), &settings.parent).map_err(self.context.locate(&[]))
    }

    fn settings<K: Keys>(&mut self, parent: Parent, sizes: usize) -> Result<Settings> {
        let (temperatures, adds_critical_temperature) = self.temperatures::<K>()?;
        let (densities, polymer_fractions) = (self.densities()?, self.polymer_fractions()?);
        let (is_diagram, has_temperature) = (self.file.is_whole_diagram(), self.file.has_temperature());
        let states = match has_temperature {
            true => temperatures.len() + usize::from(adds_critical_temperature),
            false if is_diagram => DIAGRAM_TEMPERATURES,
            false => densities.len() * (1 + polymer_fractions.len()),
        };
        let (parent_densities, samples) =
            if has_temperature { (densities, Vec::new()) } else { (Vec::new(), densities) };
        let choice = |is_automatic| if is_automatic { Choice::Automatic } else { Choice::Given };
        let Self { file, context, request, .. } = self;
        let seeds = &mut file.seeds.get_or_insert(List(vec![Whole(Settings::DEFAULT_SEED)])).0;
        seeds.sort();
        let seeds: Vec<u64> = seeds.iter().map(|seed| seed.0).collect();
        let cases = seeds.len() * states * sizes;
        context.require(
            cases <= MAX_CASES,
            &["seeds"],
            format!("seeds × temperatures × sizes is {cases}"),
            format!("the limit is {MAX_CASES}; split the experiment"),
        )?;
        let defaults = K::Model::DEFAULTS;
        let usual_error = match has_temperature {
            true => defaults.cloud_error,
            false if is_diagram => defaults.diagram_error,
            false => defaults.temperature_error(),
        };
        let is_relative = file.relative_error.is_some()
            || (file.target_error.is_none() && matches!(usual_error, Precision::Relative(_)));
        let vocabulary = Vocabulary {
            attraction: match K::COUPLING {
                _ if !has_temperature || !K::HAS_ENERGY => AttractionKey::None,
                Coupling::Temperature => AttractionKey::Temperature,
                Coupling::PolymerFraction => AttractionKey::PolymerFraction,
            },
            error_key: if is_relative { "relative_error" } else { "target_error" },
            grows_sizes: file.grows_sizes(),
        };
        let line = match file.dilution_line {
            Some(false) => LineChoice::Skipped,
            None if parent_densities.is_empty() => LineChoice::NotAsked,
            _ => LineChoice::Followed,
        };
        let (cause, remedy) =
            ("a dilution line lies at one temperature", "give `temperature`, or leave `dilution_line` out");
        context.require(
            has_temperature || file.dilution_line.is_none(),
            &["dilution_line"],
            cause,
            remedy,
        )?;
        let is_molar_mass =
            context.sizes.as_ref().is_some_and(|sizes| sizes.is_molar_mass) && !K::HOLDS_CHAINS;
        Ok(Settings {
            parent,
            seeds,
            temperatures,
            placement: choice(is_diagram),
            sizes: choice(file.grows_sizes()),
            adds_critical_temperature,
            demands_critical_point: file.critical_point == Some(true) || file.implies_critical_point(),
            foresees_fractionation: true,
            coupling: K::COUPLING,
            audience: Audience::Manifest(vocabulary),
            remarks: Vec::from_iter(is_molar_mass.then_some(Warning::MolarMasses)),
            branches: request.branches.clone(),
            line,
            draws_tie_lines: line == LineChoice::Followed,
            coverage: match (request.methods.contains(&Method::A), line == LineChoice::Followed) {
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
            parent_densities,
            samples,
            polymer_fractions,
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
            _ if !settings.samples.is_empty() => {
                ("relative_error", vec![K::Model::DEFAULTS.temperature_error()])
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
        let (targets, file) =
            (self.targets((keys, &settings.parent), sizes_key(K::SPACE), sizes, &errors)?, &mut *self.file);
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
        (keys, parent): (&K, &Parent),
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
        let target = |(side, error): (f64, Precision)| match keys
            .with_side(side, self.table.as_ref())
            .and_then(|model| model.for_parent(parent))
        {
            Ok(model) => Ok(Target { model, error }),
            Err(fault) if fault.key.starts_with("model") => Err(self.context.locate(&[])(fault)),
            Err(fault) => Err(self.context.error(&[key], fault.cause, fault.remedy)),
        };
        sizes.into_iter().map(target).collect()
    }
}
