//! A parent's lengths with their units, and what σ = 1 then stands for.

use std::{f64::consts::PI, ops::RangeInclusive};

use cloudpoint_core::{
    AVOGADRO, Amount, BadArgument, Dimension, MeasuredSizes, Unit, UnitScale, normalised, require,
};

use super::file::{Distribution, ParentFile};

impl ParentFile {
    /// Each with its key, those of the components too. The means come first.
    pub(super) fn lengths(&mut self) -> Vec<(String, &mut Amount)> {
        let own = [
            ("mean", &mut self.mean),
            ("mn", &mut self.mn),
            ("mw", &mut self.mw),
            ("min", &mut self.min),
            ("max", &mut self.max),
            ("shift", &mut self.shift),
        ];
        let own = own.into_iter().filter_map(|(key, length)| Some((key.to_owned(), length.as_mut()?)));
        let species =
            self.sigma.iter_mut().flat_map(|list| &mut list.0).map(|length| ("sigma".to_owned(), length));
        let parts = self.components.iter_mut().flatten().enumerate().flat_map(|(index, part)| {
            part.lengths().into_iter().map(move |(key, length)| (format!("components.{index}.{key}"), length))
        });
        species.chain(parts).chain(own).collect()
    }

    /// The length in the SI that is to be σ = 1: the mean, or that of the first component.
    fn typical(&self, whole: &Self) -> Result<f64, BadArgument> {
        let of = |key: &str, length: Option<&Amount>| {
            let remedy = "add it, with its unit, since the other lengths have theirs";
            let length =
                length.ok_or_else(|| BadArgument::new(key, format!("`{key}` is missing"), remedy))?;
            Ok::<_, BadArgument>(length.in_si(key, Dimension::Length)?.unwrap_or(0.0))
        };
        match self.distribution {
            Distribution::Sum => {
                let parts = self.components.iter().flatten().enumerate();
                let parts = parts.map(|(index, part)| {
                    part.typical(whole).map_err(|fault| fault.under(&format!("components.{index}")))
                });
                Ok(parts.collect::<Result<Vec<_>, _>>()?.first().copied().unwrap_or(0.0))
            }
            Distribution::Uniform => Ok(of("min", self.min.as_ref().or(whole.min.as_ref()))?
                .midpoint(of("max", self.max.as_ref().or(whole.max.as_ref()))?)),
            Distribution::Discrete => {
                let sigma = self.sigma.iter().flat_map(|list| &list.0).map(|sigma| of("sigma", Some(sigma)));
                let fractions = normalised(&self.clone().fractions())?;
                sigma.zip(fractions).map(|(sigma, fraction)| Ok(sigma? * fraction)).sum()
            }
            _ => of("mean", self.mean.as_ref()),
        }
    }

    /// The same keys in the units of σ, and what those are. `None` for a table, or if no length has a unit.
    pub(super) fn in_sigma(&self) -> Result<Option<(Self, UnitScale)>, BadArgument> {
        let mut plain = self.clone();
        let mut lengths = plain.lengths();
        let unit = lengths.iter().find_map(|(_, length)| length.unit.clone());
        let Some(unit) = unit.filter(|_| self.distribution != Distribution::Table) else { return Ok(None) };
        for (key, length) in &lengths {
            // It could be meant in σ, or in the unit of its neighbours.
            let is_clear = length.in_si(key, Dimension::Length)?.is_some() || length.value == 0.0;
            let cause = format!("`{key}` has no unit, while other lengths of the parent have");
            require(is_clear, key, cause, format!("write it, as in `{length} {unit}`"))?;
        }
        let scale = UnitScale { unit, one: self.typical(self)? };
        require(
            scale.one.is_normal() && scale.one > 0.0,
            &lengths[0].0,
            "the parent's mean size is not above zero",
            "give positive lengths",
        )?;
        for (key, length) in &mut lengths {
            **length = scale.reduce(key, length)?.into();
        }
        Ok(Some((plain, scale)))
    }

    /// That of a table's `sizes`, by its heading or by `size_unit`.
    pub(super) fn unit_of(&self, sizes: &MeasuredSizes) -> Result<Option<Unit>, BadArgument> {
        let Some(given) = &self.size_unit else { return Ok(sizes.unit.and_then(|unit| unit.parse().ok())) };
        let dimension = if sizes.is_molar_mass { Dimension::MolarMass } else { Dimension::Length };
        let one = |unit: &Unit| Amount { value: 1.0, unit: Some(unit.clone()) }.in_si("size_unit", dimension);
        let (size, stated) =
            (one(given)?, sizes.unit.map(|unit| unit.parse().ok().and_then(|unit| one(&unit).ok()?)));
        let cause = format!(
            "`size_unit` is {given}, and the table's heading says {}",
            sizes.unit.unwrap_or_default()
        );
        require(
            stated.is_none_or(|stated| stated == size),
            "size_unit",
            cause,
            "remove it, or correct the heading",
        )?;
        Ok(Some(given.clone()))
    }

    /// A table's `min` and `max` in its own `unit`.
    pub(super) fn cutoffs_in(&self, unit: Option<Unit>) -> Result<RangeInclusive<f64>, BadArgument> {
        let of = |key: &str, cutoff: &Option<Amount>, absent: f64| match (cutoff, &unit) {
            (None, _) => Ok(absent),
            (Some(cutoff), Some(unit)) => UnitScale::of(1.0, unit.clone()).reduce(key, cutoff),
            (Some(Amount { value, unit: None }), None) => Ok(*value),
            (Some(cutoff), None) => Err(BadArgument::new(
                key,
                format!("`{key}` is {cutoff}, but the table's sizes have no unit to compare it with"),
                "add `size_unit: nm` beside `path`, or give a plain number in the file's units",
            )),
        };
        Ok(of("min", &self.min, 0.0)?..=of("max", &self.max, f64::MAX)?)
    }

    /// The particles' own mass per volume in the SI, if the keys fix it.
    pub(super) fn particle_density(&self, length: Option<&UnitScale>) -> Result<Option<f64>, BadArgument> {
        match (&self.particle_density, &self.molar_mass, length) {
            (None, None, _) => Ok(None),
            (Some(density), None, _) => {
                density.required_in_si("particle_density", Dimension::Concentration).map(Some)
            }
            (None, Some(mass), Some(&UnitScale { one, .. })) => Ok(Some(
                mass.required_in_si("molar_mass", Dimension::MolarMass)?
                    / AVOGADRO
                    / (PI / 6.0 * one * one * one),
            )),
            (None, Some(_), None) => Err(BadArgument::new(
                "molar_mass",
                "a molar mass is of no use while the parent's sizes have no unit",
                "give them theirs, as in `mean: 3.4 nm`",
            )),
            (Some(_), Some(_), _) => Err(BadArgument::new(
                "molar_mass",
                "`molar_mass` and `particle_density` are both given",
                "keep one of them",
            )),
        }
    }
}
