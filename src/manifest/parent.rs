//! From the `parent` keys to a checked distribution.

use cloudpoint_core::{Component, Form, Parent, Result, Shape, Species, note};
use cloudpoint_import::{MAX_TABLE_BYTES, SizeTable, TableOptions};

use super::{
    file::{Distribution, ParentFile},
    locate::Context,
    scalars::{List, Number, Whole},
};

const MAX_COMPONENTS: usize = 16;
const MAX_CUTOFFS: usize = 16;

impl ParentFile {
    /// Refuses keys that belong to other distributions, and would be ignored.
    fn check_keys(&self, context: &Context, place: &[&str], extra: &[&str]) -> Result<()> {
        let own: &[&str] = match self.distribution {
            Distribution::Schulz => &["z", "mean", "min", "max"],
            Distribution::Lognormal | Distribution::Gaussian => &["delta", "mean", "min", "max"],
            Distribution::Uniform => &["min", "max"],
            Distribution::Sum => &["components", "min", "max"],
            Distribution::Discrete => &["sigma", "fractions"],
            Distribution::Table => &[
                "path",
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

    /// The values of `max`, if there are several.
    pub(super) fn cutoffs(&self, context: &Context) -> Result<Vec<f64>> {
        let Some(cutoffs) = self.max.as_ref().map(List::values).filter(|list| list.len() > 1) else {
            return Ok(Vec::new());
        };
        let place = ["parent", "max"];
        let is_distinct = (1..cutoffs.len()).all(|index| !cutoffs[..index].contains(&cutoffs[index]));
        let remedy = format!("list up to {MAX_CUTOFFS} cutoffs, each once");
        context.require(
            is_distinct && cutoffs.len() <= MAX_CUTOFFS,
            &place,
            "the cutoffs are too many, or repeated",
            remedy,
        )?;
        let is_used = self.components.iter().all(|parts| parts.iter().any(|part| part.max.is_none()));
        context.require(
            is_used,
            &place,
            "every component has its own `max`, so these would change nothing",
            "remove it from those that the list is for",
        )?;
        Ok(cutoffs)
    }

    /// The same keys with one cutoff.
    pub(super) fn cut_at(&self, max: f64) -> Self {
        Self { max: Some(List(vec![Number(max)])), ..self.clone() }
    }

    fn cutoff(&self, context: &Context, place: &[&str]) -> Result<Option<f64>> {
        match self.max.as_ref().map(List::values).as_deref() {
            None => Ok(None),
            Some(&[max]) => Ok(Some(max)),
            Some([]) => {
                Err(context.error(&[place, &["max"]].concat(), "`max` is empty", "give the largest σ"))
            }
            Some(_) => Err(context.error(
                &[place, &["max"]].concat(),
                "`max` must be one number here",
                "a list of cutoffs goes directly under `parent`, and only in a simulation",
            )),
        }
    }

    pub(super) fn resolve(&mut self, context: &mut Context) -> Result<Parent> {
        let extra: &[&str] =
            if self.distribution == Distribution::Discrete { &["shift"] } else { &["shift", "bins"] };
        self.check_keys(context, &["parent"], extra)?;
        let form = match self.distribution {
            Distribution::Discrete => {
                let fractions = self.fractions();
                let remedy = "list each species' σ, as in `sigma: [0.9, 1.1]`";
                let sigma = self
                    .sigma
                    .as_ref()
                    .ok_or_else(|| context.error(&["parent"], "`sigma` is missing", remedy))?;
                Form::discrete(&sigma.values(), &fractions).map_err(context.locate(&["parent"]))?
            }
            Distribution::Table => Form::Table(self.table(context)?),
            Distribution::Sum => Form::Continuous(self.components(context)?),
            _ => Form::Continuous(vec![self.component(context, &["parent"], 1.0)?]),
        };
        let parent = Parent::new(form, self.shift.get_or_insert(Number(0.0)).0);
        match self.bins {
            Some(bins) => parent.and_then(|parent| parent.binned(bins.0 as usize)),
            None => parent,
        }
        .map_err(context.locate(&["parent"]))
    }

    /// The shares of a discrete parent's species, equal unless they are written.
    pub(super) fn fractions(&mut self) -> Vec<f64> {
        let species = self.sigma.as_ref().map_or(1, |sigma| sigma.0.len());
        self.fractions.get_or_insert_with(|| List(vec![Number(1.0); species])).values()
    }

    fn component(&mut self, context: &Context, place: &[&str], weight: f64) -> Result<Component> {
        let required = |key: &str, value: Option<Number>, example: f64| {
            let remedy = format!("add it, as in `{key}: {example}`");
            value
                .map(|value| value.0)
                .ok_or_else(|| context.error(place, format!("`{key}` is missing"), remedy))
        };
        let mut mean = || self.mean.get_or_insert(Number(1.0)).0;
        let delta = || required("delta", self.delta, 0.1);
        let shape = match self.distribution {
            Distribution::Schulz => Shape::Schulz { mean: mean(), z: required("z", self.z, 50.0)? },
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
            .cutoff(context, place)?
            .ok_or_else(|| context.error(place, "the parent is unbounded", why))?;
        if shape != Shape::Uniform {
            self.min.get_or_insert(Number(0.0));
        }
        Component::new(shape, required("min", self.min, 0.5)?..=max, weight).map_err(context.locate(place))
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
            (part.min, part.max) = (part.min.or(self.min), part.max.clone().or(self.max.clone()));
            let weight = part.weight.get_or_insert(Number(1.0)).0;
            part.component(context, &place, weight)
        };
        parts.iter_mut().enumerate().map(resolve).collect()
    }

    fn table(&mut self, context: &mut Context) -> Result<Species> {
        let path = self
            .path
            .as_ref()
            .ok_or_else(|| context.error(&["parent"], "`path` is missing", "name the file of sizes"))?;
        let mut table = SizeTable::new(path).cutoffs(
            self.min.map_or(0.0, |min| min.0)..=self.cutoff(context, &["parent"])?.unwrap_or(f64::MAX),
        );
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
        let file = context.read(path, MAX_TABLE_BYTES)?;
        let sizes = table.sizes_in(file).map_err(context.locate(&["parent"]))?;
        context.notes.extend(sizes.notes.iter().map(|note| note::about(path, note)));
        let species = sizes.in_sigma();
        context.sizes = Some(sizes);
        Ok(species)
    }
}
