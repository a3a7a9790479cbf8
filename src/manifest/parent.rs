//! From the `parent` keys to a checked distribution.

use cloudpoint_core::{
    Amount, Component, Dimension, Form, PairMatrix, Parent, Result, Shape, Species, Unit, UnitScale,
    in_sigma, math::largest, note,
};
use cloudpoint_import::{MAX_TABLE_BYTES, Measure, SizeTable, TableOptions};

use super::{
    file::{Distribution, ParentFile},
    locate::Context,
    scalars::{List, Number, Whole},
};

pub(super) const MAX_COMPONENTS: usize = 16;

impl ParentFile {
    /// Refuses keys that belong to other distributions, and would be ignored.
    pub(super) fn check_keys(&self, context: &Context, place: &[&str], extra: &[&str]) -> Result<()> {
        let own: &[&str] = match self.distribution {
            Distribution::Schulz => &["z", "mean", "min", "max", "mn", "mw", "dispersity"],
            Distribution::Lognormal => &["delta", "mean", "min", "max", "mn", "mw", "dispersity"],
            Distribution::Gaussian => &["delta", "mean", "min", "max"],
            Distribution::Uniform => &["min", "max"],
            Distribution::Sum => &["components", "min", "max"],
            Distribution::Discrete => &["names", "sigma", "fractions"],
            Distribution::Table => &[
                "path",
                "size_unit",
                "weighting",
                "quantity",
                "measure",
                "labels",
                "decimal",
                "size_column",
                "weight_column",
                "size_cells",
                "weight_cells",
                "separator",
                "record",
                "table",
                "sheet",
                "merge",
                "rescale",
                "min",
                "max",
            ],
        };
        let written = serde_json::to_value(self).unwrap_or_default();
        let keys = written
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, _)| key.as_str());
        for key in keys.filter(|key| *key != "distribution") {
            let cause = format!("`{key}` does not apply to this distribution");
            context.require(
                own.contains(&key) || extra.contains(&key),
                &[place, &[key]].concat(),
                cause,
                format!("its keys are {}", [own, extra].concat().join(", ")),
            )?;
        }
        Ok(())
    }

    pub(super) fn resolve(&mut self, context: &mut Context) -> Result<Parent> {
        let extra = ["bins", "shift", "particle_density", "molar_mass", "segment_mass"];
        self.check_keys(
            context,
            &["parent"],
            &extra[usize::from(self.distribution == Distribution::Discrete)..],
        )?;
        if self.speaks_of_chains() {
            return self.resolve_chains(context);
        }
        match self.in_sigma().map_err(context.locate(&["parent"]))? {
            Some((mut plain, length)) => {
                context.length = Some(length);
                plain.resolve_plain(context)
            }
            None => self.resolve_plain(context),
        }
    }

    /// Only a table's lengths may still have units.
    pub(super) fn resolve_plain(&mut self, context: &mut Context) -> Result<Parent> {
        let form = match self.distribution {
            Distribution::Discrete => {
                if let Some(List(names)) = &self.names {
                    let species = self.fractions.as_ref().map_or(names.len(), |fractions| fractions.0.len());
                    self.sigma.get_or_insert_with(|| List(vec![1.0.into(); species]));
                }
                let fractions = self.fractions();
                let remedy =
                    "list each species' σ, as in `sigma: [0.9, 1.1]`, or its name, as in `names: [A, B]`";
                let sigma = self
                    .sigma
                    .as_ref()
                    .ok_or_else(|| context.error(&["parent"], "`sigma` is missing", remedy))?;
                Form::discrete(&Vec::from_iter(sigma.0.iter().map(|sigma| sigma.value)), &fractions)
                    .map_err(context.locate(&["parent"]))?
            }
            Distribution::Table => Form::Table(self.table(context)?),
            Distribution::Sum => Form::Continuous(self.components(context)?),
            _ => Form::Continuous(vec![self.component(context, &["parent"], 1.0)?]),
        };
        let shift = in_sigma("shift", self.shift.get_or_insert(0.0.into()), context.length.as_ref());
        let parent = shift.and_then(|shift| Parent::new(form, shift));
        match (self.bins, &self.names) {
            (Some(bins), _) => parent.and_then(|parent| parent.binned(bins.0 as usize)),
            (_, Some(names)) => parent.and_then(|parent| parent.named(&names.0)),
            _ => parent,
        }
        .map_err(context.locate(&["parent"]))
    }

    /// Fills in what a discrete parent leaves to the model's `matrices`: the names, and σ.
    pub(super) fn complete(&mut self, matrices: &[(&str, PairMatrix)]) {
        let Some((_, first)) = matrices.first().filter(|_| self.distribution == Distribution::Discrete)
        else {
            return;
        };
        let given =
            self.fractions.as_ref().map(|list| list.0.len()).or(self.sigma.as_ref().map(|list| list.0.len()));
        let count = given.unwrap_or(first.rows().len());
        let of_table = matrices.iter().map(|own| own.1.names()).find(|names| names.len() == count);
        let numbers = || (1..=count).map(|number| number.to_string()).collect();
        let List(names) =
            self.names.get_or_insert_with(|| List(of_table.map_or_else(numbers, <[String]>::to_vec)));
        let species = Parent::mixture(&Vec::from_iter(names.iter().map(|name| (name.as_str(), 1.0))));
        let diameters = matrices.iter().find(|own| own.0 == "diameters");
        // A matrix that does not match is refused with the model.
        if let Some(Ok(matched)) = diameters.map(|own| own.1.for_parent(&species?)) {
            // A species that overlaps its own kind takes its largest diameter with any other. The model refuses a negative one.
            let own = |(index, row): (usize, &Vec<f64>)| {
                if row[index] == 0.0 { largest(row.iter().map(|entry| entry.abs())) } else { row[index] }
            };
            let diagonal = matched.rows().iter().enumerate().map(|row| own(row).into());
            self.sigma.get_or_insert_with(|| List(diagonal.collect()));
        }
    }

    /// The shares of a discrete parent's species, equal unless they are written.
    pub(super) fn fractions(&mut self) -> Vec<f64> {
        let species = self.sigma.as_ref().map_or(1, |sigma| sigma.0.len());
        self.fractions.get_or_insert_with(|| List(vec![Number(1.0); species])).values()
    }

    pub(super) fn component(&mut self, context: &Context, place: &[&str], weight: f64) -> Result<Component> {
        let required = |key: &str, value: Option<f64>, example: f64| {
            let remedy = format!("add it, as in `{key}: {example}`");
            value.ok_or_else(|| context.error(place, format!("`{key}` is missing"), remedy))
        };
        let mut mean = || self.mean.get_or_insert(1.0.into()).value;
        let delta = || required("delta", self.delta.map(|delta| delta.0), 0.1);
        let shape = match self.distribution {
            Distribution::Schulz => {
                Shape::Schulz { mean: mean(), z: required("z", self.z.map(|z| z.0), 50.0)? }
            }
            Distribution::Lognormal => Shape::LogNormal { mean: mean(), delta: delta()? },
            Distribution::Gaussian => Shape::Gaussian { mean: mean(), delta: delta()? },
            Distribution::Uniform => Shape::Uniform,
            _ => {
                return Err(context.error(
                    &[place, &["distribution"]].concat(),
                    "this cannot be part of a sum",
                    "use schulz, lognormal, gaussian or uniform",
                ));
            }
        };
        let why = "set `max`: the shadow gathers the largest particles, so without a cutoff the cloud point is not defined";
        let max = self
            .max
            .as_ref()
            .map(|max| max.value)
            .ok_or_else(|| context.error(place, "the parent is unbounded", why))?;
        if shape != Shape::Uniform {
            self.min.get_or_insert(0.0.into());
        }
        Component::new(shape, required("min", self.min.as_ref().map(|min| min.value), 0.5)?..=max, weight)
            .map_err(context.locate(place))
    }

    fn components(&mut self, context: &Context) -> Result<Vec<Component>> {
        let parts = self.components.get_or_insert_default();
        let remedy = format!("list 1 to {MAX_COMPONENTS} distributions under `components`");
        context.require(
            (1..=MAX_COMPONENTS).contains(&parts.len()),
            &["parent", "components"],
            format!("the sum has {} components", parts.len()),
            remedy,
        )?;
        let resolve = |(index, part): (usize, &mut Self)| {
            let index = index.to_string();
            let place = ["parent", "components", index.as_str()];
            part.check_keys(context, &place, &["weight"])?;
            (part.min, part.max) =
                (part.min.clone().or(self.min.clone()), part.max.clone().or(self.max.clone()));
            let weight = part.weight.get_or_insert(Number(1.0)).0;
            part.component(context, &place, weight)
        };
        parts.iter_mut().enumerate().map(resolve).collect()
    }

    pub(super) fn table(&mut self, context: &mut Context) -> Result<Species> {
        let path = self
            .path
            .as_ref()
            .ok_or_else(|| context.error(&["parent"], "`path` is missing", "name the file of sizes"))?;
        let mut table = SizeTable::new(path);
        table.options = TableOptions {
            weighting: self.weighting,
            quantity: self.quantity,
            decimal: self.decimal,
            size_column: self.size_column.clone(),
            weight_column: self.weight_column.clone(),
            size_cells: self.size_cells.clone(),
            weight_cells: self.weight_cells.clone(),
            separator: self.separator,
            merge: self.merge,
            record: self.record.map(Whole::count),
            measure: self.measure,
            labels: self.labels,
            table: self.table.map(Whole::count),
            sheet: self.sheet.clone(),
        };
        if !*self.rescale.get_or_insert(true) {
            table = table.in_file_units();
        }
        let read = |table: &SizeTable, context: &mut Context| {
            let sizes = table.sizes_in(context.read(path, MAX_TABLE_BYTES)?);
            sizes.and_then(|sizes| Ok((self.unit_of(&sizes)?, sizes))).map_err(context.locate(&["parent"]))
        };
        // Cutoffs with units of their own need the file's first.
        let has_unit = [&self.min, &self.max].into_iter().flatten().any(|cutoff| cutoff.unit.is_some());
        let unit = match context.molar_mass.clone() {
            Some(segment) => {
                let stated = read(&table.clone().measure(Measure::MolarMass), context)?.0;
                let unit = stated.unwrap_or_else(Unit::grams_per_mole);
                let mass = Amount { value: 1.0, unit: Some(unit.clone()) }
                    .required_in_si("path", Dimension::MolarMass);
                table = table.segment_mass(segment.one / mass.map_err(context.locate(&["parent"]))?);
                Some(unit)
            }
            None if has_unit => read(&table, context)?.0,
            None => None,
        };
        let cutoffs = self.cutoffs_in(unit).map_err(context.locate(&["parent"]))?;
        let (unit, sizes) = read(&table.cutoffs(cutoffs), context)?;
        context.length = unit
            .filter(|unit| unit.dimension == Dimension::Length)
            .map(|unit| UnitScale::of(sizes.scale, unit));
        context.notes.extend(sizes.notes.iter().map(|note| note::about(path, note)));
        let species = sizes.in_sigma();
        context.sizes = Some(sizes);
        Ok(species)
    }
}
