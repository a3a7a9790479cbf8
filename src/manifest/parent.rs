//! From the `parent` keys to a checked distribution.

use super::{
    file::{Distribution, ParentFile},
    locate::Context,
    scalars::{List, Number},
};
use crate::{
    Result,
    import::{MAX_TABLE_BYTES, TableOptions, read_size_table},
    model::lattice_gas::MAX_SPECIES,
    parent::{Component, Continuous, Parent, Reduction, Shape, Species},
};

const MAX_COMPONENTS: usize = 16;
/// Bounds on σ that keep every derived quantity finite.
const SIGMA_RANGE: std::ops::RangeInclusive<f64> = 1e-6..=1e6;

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
                "decimal",
                "size_column",
                "weight_column",
                "record",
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

    pub(super) fn resolve(&mut self, context: &mut Context) -> Result<(Parent, Reduction)> {
        let extra: &[&str] =
            if self.distribution == Distribution::Discrete { &["shift"] } else { &["shift", "bins"] };
        self.check_keys(context, &["parent"], extra)?;
        let shift = self.shift.get_or_insert(Number(0.0)).0;
        let bins = self.bins.map(|bins| bins.0);
        let remedy = format!("use 1 to {MAX_SPECIES}, or leave `bins` out to get a Gauss rule");
        context.require(
            bins.is_none_or(|bins| (1..=MAX_SPECIES as u64).contains(&bins)),
            &["parent", "bins"],
            "this number of bins is not possible",
            remedy,
        )?;
        let parent = match self.distribution {
            Distribution::Discrete => {
                let fractions = self.checked_fractions(context)?;
                let sigma = self.sigma.as_ref().ok_or_else(|| {
                    context.error(
                        &["parent"],
                        "`sigma` is missing",
                        "list each species' σ, as in `sigma: [0.9, 1.1]`",
                    )
                })?;
                Parent::Discrete(Species::new(
                    sigma.values().into_iter().map(|sigma| sigma + shift).zip(fractions),
                ))
            }
            Distribution::Table => Parent::Table(self.table(context)?.with_sigma(|sigma| sigma + shift)),
            Distribution::Sum => {
                Parent::Continuous(Continuous { components: self.components(context)?, shift })
            }
            _ => Parent::Continuous(Continuous {
                components: vec![self.component(context, &["parent"], 1.0)?],
                shift,
            }),
        };
        let (low, high) = parent.cutoffs();
        let is_positive =
            if matches!(parent, Parent::Continuous(_)) { low >= 0.0 } else { SIGMA_RANGE.contains(&low) };
        let key = if shift == 0.0 { "sigma" } else { "shift" };
        context.require(
            is_positive && SIGMA_RANGE.contains(&high),
            &["parent", key],
            format!("σ runs from {low:.6} to {high:.6}"),
            "every σ must be positive, and of order 1",
        )?;
        Ok((parent, bins.map_or(Reduction::Gauss, |bins| Reduction::Bins(bins as usize))))
    }

    /// The fractions of a discrete parent, in the order written, summing to 1.
    pub(super) fn checked_fractions(&mut self, context: &Context) -> Result<Vec<f64>> {
        let species = self.sigma.as_ref().map(|sigma| sigma.0.len());
        let fractions =
            self.fractions.get_or_insert_with(|| List(vec![Number(1.0); species.unwrap_or(1)])).values();
        let (place, total) = (["parent", "fractions"], fractions.iter().sum::<f64>());
        context.require(
            (1..=MAX_SPECIES).contains(&fractions.len()),
            &place,
            format!("there are {} species", fractions.len()),
            format!("use 1 to {MAX_SPECIES}"),
        )?;
        context.require(
            species.is_none_or(|count| count == fractions.len()),
            &place,
            "`sigma` and `fractions` differ in length",
            "give one fraction for each σ",
        )?;
        let is_valid = total.is_finite() && total > 0.0 && fractions.iter().all(|&fraction| fraction >= 0.0);
        context.require(
            is_valid,
            &place,
            "a fraction is negative, or all are zero",
            "give each species' share of the particles",
        )?;
        Ok(fractions.iter().map(|fraction| fraction / total).collect())
    }

    fn component(&mut self, context: &Context, place: &[&str], weight: f64) -> Result<Component> {
        let within = |key: &str, value: Option<Number>, low: f64, high: f64| {
            let remedy = format!("set `{key}` to a number from {low} to {high}");
            let value = value.ok_or_else(|| context.error(place, format!("`{key}` is missing"), &remedy))?.0;
            context
                .require(
                    (low..=high).contains(&value),
                    &[place, &[key]].concat(),
                    format!("`{key}` is {value}"),
                    remedy,
                )
                .map(|()| value)
        };
        let mut mean = || {
            within(
                "mean",
                Some(*self.mean.get_or_insert(Number(1.0))),
                *SIGMA_RANGE.start(),
                *SIGMA_RANGE.end(),
            )
        };
        let shape = match self.distribution {
            Distribution::Schulz => Shape::Schulz { mean: mean()?, z: within("z", self.z, 0.0, 1e8)? },
            Distribution::Lognormal => {
                Shape::LogNormal { mean: mean()?, delta: within("delta", self.delta, 1e-4, 3.0)? }
            }
            Distribution::Gaussian => {
                Shape::Gaussian { mean: mean()?, delta: within("delta", self.delta, 1e-4, 3.0)? }
            }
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
        context.require(self.max.is_some(), place, "the parent is unbounded", why)?;
        if shape != Shape::Uniform {
            self.min.get_or_insert(Number(0.0));
        }
        let (min, max) = (
            within("min", self.min, 0.0, *SIGMA_RANGE.end())?,
            within("max", self.max, *SIGMA_RANGE.start(), *SIGMA_RANGE.end())?,
        );
        let component = Component { shape, min, max, weight };
        let cause = format!("no particles lie between min = {min} and max = {max}");
        context.require(
            component.is_populated(),
            &[place, &["max"]].concat(),
            cause,
            "put `min` below the mean and `max` above it",
        )?;
        Ok(component)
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
            (part.min, part.max) = (part.min.or(self.min), part.max.or(self.max));
            let weight = part.weight.get_or_insert(Number(1.0)).0;
            context.require(
                (1e-30..1e30).contains(&weight),
                &[&place[..], &["weight"]].concat(),
                format!("the weight is {weight}"),
                "a weight must be positive",
            )?;
            part.component(context, &place, weight)
        };
        parts.iter_mut().enumerate().map(resolve).collect()
    }

    fn table(&mut self, context: &mut Context) -> Result<Species> {
        let path = self
            .path
            .as_ref()
            .ok_or_else(|| context.error(&["parent"], "`path` is missing", "name the file of sizes"))?;
        let options = TableOptions {
            weighting: self.weighting,
            quantity: self.quantity,
            decimal: self.decimal,
            size_column: self.size_column.clone(),
            weight_column: self.weight_column.clone(),
            record: self.record.map(|record| record.0 as usize),
        };
        let (species, notes) = read_size_table(&context.read(path, MAX_TABLE_BYTES)?, &options)?;
        context.notes.extend(notes.into_iter().map(|note| format!("{path}: {note}")));
        let range = self.min.map_or(0.0, |min| min.0)..=self.max.map_or(f64::MAX, |max| max.0);
        let kept: Vec<(f64, f64)> = species.points().filter(|point| range.contains(&point.0)).collect();
        context.require(
            !kept.is_empty(),
            &["parent", "max"],
            "no size lies between `min` and `max`",
            "give the cutoffs in the file's own units",
        )?;
        let species = Species::new(kept);
        let unit = if *self.rescale.get_or_insert(true) { species.mean() } else { 1.0 };
        context.notes.push(format!("{path}: σ = 1 is a size of {unit:.5} in the file's units"));
        Ok(species.with_sigma(|size| size / unit))
    }
}
