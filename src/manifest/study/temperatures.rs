//! The key `temperature`, or depletion's `polymer_fraction`.

use cloudpoint_core::{Amount, Dimension, Method, Result, math::significant, note};
use cloudpoint_models::{Coupling, Keys, Space};
use cloudpoint_sampling::Model;

use super::{Resolver, in_order};
use crate::{
    manifest::{
        model_keys::coupling_key,
        scalars::{List, TemperatureValue},
    },
    plan::Settings,
};

/// A plain temperature of so many times T_c is likely to be in kelvin or in °C.
const FAR_TOO_HOT: f64 = 8.0;

impl Resolver<'_, '_> {
    /// Those that are numbers, as T and ascending, and whether the critical one joins them.
    pub(super) fn temperatures<K: Keys>(&mut self) -> Result<(Vec<f64>, bool)> {
        let (key, is_inverse) = (coupling_key(K::COUPLING), K::COUPLING == Coupling::PolymerFraction);
        let Some(List(written)) = self.file.temperature.clone().or(self.file.polymer_fraction.clone()) else {
            return self.refuse_without_temperature(key).map(|()| (Vec::new(), false));
        };
        let example = match K::SPACE {
            _ if is_inverse => "0.55",
            Space::Box => "1.05",
            Space::Lattice => "1.171",
        };
        let remedy = format!("write `{key}: {example}`, or remove the key for the whole diagram");
        self.context.require(!written.is_empty(), &[key], format!("`{key}` is empty"), remedy)?;

        let amounts: Vec<Amount> = written.iter().filter_map(TemperatureValue::amount).cloned().collect();
        let reduced = amounts.iter().map(|amount| self.reduced::<K>(amount)).collect::<Result<Vec<_>>>()?;
        let (values, amounts) = in_order(&reduced, amounts);
        let critical = written.into_iter().find(|value| *value == TemperatureValue::Critical);
        let has_critical = critical.is_some();
        *if is_inverse { &mut self.file.polymer_fraction } else { &mut self.file.temperature } =
            Some(List(amounts.into_iter().map(TemperatureValue::Value).chain(critical).collect()));
        Ok((
            if is_inverse { values.iter().rev().map(|fraction| 1.0 / fraction).collect() } else { values },
            has_critical,
        ))
    }

    fn reduced<K: Keys>(&self, amount: &Amount) -> Result<f64> {
        let (key, context) = (coupling_key(K::COUPLING), &self.context);
        if amount.unit.is_none() {
            return Ok(amount.value);
        }
        context.require(
            K::COUPLING == Coupling::Temperature,
            &[key],
            format!("`{key}` is a volume fraction in the reservoir, and {amount} has a unit"),
            "give the polymer that is weighed into the sample as `polymer_concentration`",
        )?;
        let kelvin = amount.in_si(key, Dimension::Temperature).map_err(context.locate(&[]))?;
        context.require(
            kelvin > Some(0.0),
            &[key],
            format!("{amount} is not above absolute zero"),
            "correct it",
        )?;
        let scale = self.units.temperature.as_ref().ok_or_else(|| {
            let cause =
                format!("`{key}` is {amount}, but the model's energies have no unit to compare it with");
            context.error(
                &[key],
                cause,
                format!("add `{}` under `model`; docs/samples.md says how", K::ENERGY_KEY),
            )
        })?;
        scale.reduce(key, amount).map_err(context.locate(&[]))
    }

    /// Refuses what has a meaning only at a temperature of the user's.
    fn refuse_without_temperature(&self, coupling: &str) -> Result<()> {
        let keys = [
            ("methods", self.request.methods.contains(&Method::A), "method A"),
            ("threshold", self.file.threshold.is_some(), "`threshold`"),
        ];
        keys.into_iter().try_for_each(|(key, is_given, what)| {
            let remedy = format!("add `{coupling}`, or remove this key");
            self.context.require(!is_given, &[key], format!("{what} needs a `{coupling}`"), remedy)
        })
    }

    /// Warns of a plain number that looks like one in other units.
    pub(super) fn doubt_temperatures<K: Keys>(&mut self, model: &K::Model, settings: &Settings) {
        let Some(hottest) = self.asked_temperatures().into_iter().rfind(|amount| amount.unit.is_none())
        else {
            return;
        };
        let ratio = hottest.value / model.critical_temperature_guess(&settings.parent);
        if ratio > FAR_TOO_HOT && self.table.is_none() && K::HAS_ENERGY {
            self.context.notes.push(note::warning(format!(
                "`temperature: {hottest}` is about {} times the critical one, since a plain number is in the units of the model's energy; \
                 if it is in others, write them, as in `{hottest} K`, with `{}` under `model`",
                significant(ratio, 2),
                K::ENERGY_KEY
            )));
        }
    }
}
