//! What the simulation's 1 stands for.

use crate::{Amount, BadArgument, Estimate, Unit, math::significant};

/// Of a number that was typed and then converted. So the same problem in other units has the same bits.
const TYPED_DIGITS: usize = 12;

#[derive(Clone, Debug, PartialEq)]
pub struct UnitScale {
    /// That of the results.
    pub unit: Unit,
    /// The reduced 1, in the SI.
    pub one: f64,
}

impl UnitScale {
    /// At which so many of `unit` are 1.
    pub fn of(value: f64, unit: Unit) -> Self {
        Self { one: value * unit.size, unit }
    }

    /// A plain number stays.
    pub fn reduce(&self, key: &str, amount: &Amount) -> Result<f64, BadArgument> {
        let value = amount.in_si(key, self.unit.dimension)?;
        Ok(value.map_or(amount.value, |value| significant(value / self.one, TYPED_DIGITS)))
    }

    /// A reduced value in the unit. An exact one is rounded, so that what was typed comes back.
    pub fn express(&self, reduced: Estimate) -> Estimate {
        let Unit { size, zero, .. } = self.unit;
        let value = (reduced.value * self.one - zero) / size;
        let rounded = |value: f64| significant(value, TYPED_DIGITS - 2);
        match reduced.error {
            Some(error) => Estimate::new(value, error * self.one / size),
            None if zero == 0.0 => Estimate::exact(rounded(value)),
            // Adding zero turns −0 into 0.
            None => Estimate::exact((value * 1e7).round() / 1e7 + 0.0),
        }
    }
}

/// The scales of one study. Each is there only if the manifest says enough to fix it.
#[derive(Clone, Debug, Default)]
pub struct Units {
    /// Of σ.
    pub length: Option<UnitScale>,
    /// Of σ, where it counts a chain's segments.
    pub molar_mass: Option<UnitScale>,
    pub temperature: Option<UnitScale>,
    /// Of the particles' volume fraction.
    pub concentration: Option<UnitScale>,
    /// Of the polymers'.
    pub polymer: Option<UnitScale>,
    /// The parent's volume fraction over its density, if the user thinks in those.
    pub particle_volume: Option<f64>,
}

/// `amount` in the units of σ, which a `length` fixes.
pub fn in_sigma(key: &str, amount: &Amount, length: Option<&UnitScale>) -> Result<f64, BadArgument> {
    match (length, amount.in_si(key, crate::Dimension::Length)?) {
        (Some(length), _) => length.reduce(key, amount),
        (None, None) => Ok(amount.value),
        (None, Some(_)) => Err(BadArgument::new(
            key,
            format!("`{key}` is {amount}, but the parent's sizes have no unit to compare it with"),
            "in a manifest, give the parent's `mean` or `sigma` with a unit, or its table a `size_unit`",
        )),
    }
}
