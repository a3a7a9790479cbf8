//! The keys that say what is in a sample.

use cloudpoint_core::{Amount, Dimension, Result, UnitScale, math::significant};
use cloudpoint_models::{Keys, Space};
use cloudpoint_sampling::Model;

use super::{Resolver, in_order};
use crate::{
    manifest::{checked::MAX_PARENT_DENSITIES, scalars::List},
    plan::Settings,
};

/// A density from a volume fraction keeps so many digits, so that other units of length give the same.
const DIGITS: usize = 12;

impl Resolver<'_, '_> {
    /// Those of all samples, ascending.
    pub(super) fn densities(&mut self) -> Result<Vec<f64>> {
        let Self { file, context, .. } = &*self;
        for (key, count) in [
            ("volume_fractions", file.volume_fractions.as_ref().map(|list| list.0.len())),
            ("concentrations", file.concentrations.as_ref().map(|list| list.0.len())),
        ] {
            context.require(
                count != Some(0),
                &[key],
                format!("`{key}` is empty"),
                "give a sample, or remove the key",
            )?;
        }
        let by_volume = self.file.volume_fractions.as_mut().map(List::sorted_values).unwrap_or_default();
        let remedy = "a volume fraction lies between 0 and 1, so 10 % is 0.1; a mass per volume goes under `concentrations`";
        let is_fraction =
            |fractions: &[f64]| fractions.iter().all(|&fraction| fraction > 0.0 && fraction < 1.0);
        self.context.require(
            is_fraction(&by_volume),
            &["volume_fractions"],
            "`volume_fractions` holds an impossible one",
            remedy,
        )?;

        let (key, written) =
            ("concentrations", self.file.concentrations.clone().map(|list| list.0).unwrap_or_default());
        for amount in &written {
            amount.required_in_si(key, Dimension::Concentration).map_err(self.context.locate(&[]))?;
        }
        let lack = "the particles' mass is not known";
        let remedy = "add `particle_density` in `parent`, such as `1.19 g/mL`, or their `molar_mass`";
        let (by_mass, written) =
            self.fractions(key, written, self.units.concentration.as_ref(), (lack, remedy))?;
        self.file.concentrations.iter_mut().for_each(|list| list.0.clone_from(&written));
        let cause = "`concentrations` holds one at which the particles would overfill the sample";
        self.context.require(
            is_fraction(&by_mass),
            &[key],
            cause,
            "check its unit, and the particles' mass",
        )?;

        let volume = self.units.particle_volume.unwrap_or(f64::NAN);
        let converted =
            by_volume.into_iter().chain(by_mass).map(|fraction| significant(fraction / volume, DIGITS));
        let all: Vec<f64> = self.request.parent_densities.iter().copied().chain(converted).collect();
        let remedy = format!("the limit is {MAX_PARENT_DENSITIES}");
        self.context.require(
            all.len() <= MAX_PARENT_DENSITIES,
            &[self.sample_key()],
            "too many samples",
            remedy,
        )?;
        Ok(in_order(&all, all.clone()).0)
    }

    /// The volume fractions of polymer in the samples themselves, ascending.
    pub(super) fn polymer_fractions(&mut self) -> Result<Vec<f64>> {
        let key = "polymer_concentration";
        let Some(List(written)) = self.file.polymer_concentration.clone() else { return Ok(Vec::new()) };
        let Self { file, context, .. } = &*self;
        context.require(
            !file.has_temperature(),
            &[key],
            format!("`{key}` and `polymer_fraction` are both given"),
            "keep one: the first is the sample's, and the second its reservoir's",
        )?;
        context.require(
            file.has_samples(),
            &[key],
            format!("`{key}` needs the colloids' concentration too"),
            "add `volume_fractions` or `concentrations`",
        )?;
        let lack = "the polymers' mass is not known";
        let remedy = "give `polymer: {radius_of_gyration: 50 nm, molar_mass: 2000 kg/mol}` under `model`";
        let (fractions, written) =
            self.fractions(key, written, self.units.polymer.as_ref(), (lack, remedy))?;
        let is_positive = fractions.first().is_some_and(|&least| least > 0.0);
        context.require(
            is_positive,
            &[key],
            format!("`{key}` is empty, or not above zero"),
            "give the polymer in the sample, as in `1.2 mg/mL`",
        )?;
        // It may have been meant in mg/mL.
        let is_clear = self.units.polymer.is_none()
            || written.iter().all(|amount| amount.unit.is_some() || amount.value < 1.0);
        context.require(
            is_clear,
            &[key],
            format!("a plain `{key}` is a volume fraction, and this is above 1"),
            "write its unit, as in `1.2 mg/mL`",
        )?;
        self.file.polymer_concentration = Some(List(written));
        Ok(fractions)
    }

    /// Masses per volume as volume fractions, both in order. Without a `scale`, `lack` has the cause and the remedy.
    fn fractions(
        &self,
        key: &str,
        written: Vec<Amount>,
        scale: Option<&UnitScale>,
        lack: (&str, &str),
    ) -> Result<(Vec<f64>, Vec<Amount>)> {
        let fraction = |amount: &Amount| match (scale, amount.in_si(key, Dimension::Concentration)) {
            (Some(scale), _) => scale.reduce(key, amount).map_err(self.context.locate(&[])),
            (None, Ok(None)) => Ok(amount.value),
            (None, Ok(Some(_))) => {
                Err(self.context.error(&[key], format!("`{key}` holds {amount}, but {}", lack.0), lack.1))
            }
            (None, Err(fault)) => Err(self.context.locate(&[])(fault)),
        };
        Ok(in_order(&written.iter().map(fraction).collect::<Result<Vec<_>>>()?, written))
    }

    /// The last of the keys for samples that is given.
    fn sample_key(&self) -> &'static str {
        match (&self.file.concentrations, &self.file.volume_fractions) {
            (Some(_), _) => "concentrations",
            (_, Some(_)) => "volume_fractions",
            _ => "parent_densities",
        }
    }

    pub(super) fn check_densities<K: Keys>(&self, model: &K::Model, settings: &Settings) -> Result<()> {
        let full = self.units.particle_volume.filter(|_| K::SPACE == Space::Box).map(f64::recip);
        let highest = full.unwrap_or(model.geometry().highest_density());
        let threshold = self.file.threshold.map(|threshold| threshold.0);
        self.context.require(
            !K::HOLDS_CHAINS || threshold.is_none_or(|threshold| threshold < 1.0),
            &["threshold"],
            "`threshold` holds an impossible volume fraction",
            "for chains it is the share of sites that are filled, and so below 1",
        )?;
        for (key, values) in [
            ("parent_densities", &self.request.parent_densities[..]),
            (self.sample_key(), &[&settings.parent_densities[..], &settings.samples].concat()),
            ("threshold", threshold.filter(|_| !K::HOLDS_CHAINS).as_slice()),
        ] {
            self.context.require(
                values.iter().all(|&n| n < highest),
                &[key],
                format!("`{key}` holds an impossible density"),
                format!(
                    "a density counts particles in the units of σ, and in this model is below {}, a volume fraction of {}; a mass per volume goes under `concentrations`",
                    significant(highest, 4),
                    significant(highest * self.units.particle_volume.unwrap_or(settings.parent.particle_volume()), 3)
                ),
            )?;
        }
        Ok(())
    }
}
