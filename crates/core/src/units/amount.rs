//! A number that may carry its unit.

use std::{borrow::Cow, fmt, str::FromStr};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::unit::BOLTZMANN;
use crate::{BadArgument, Dimension, Unit, require};

/// Finite. A plain one is in the simulation's reduced units.
#[derive(Clone, Debug, PartialEq)]
pub struct Amount {
    pub value: f64,
    pub unit: Option<Unit>,
}

impl From<f64> for Amount {
    fn from(value: f64) -> Self {
        Self { value, unit: None }
    }
}

impl Amount {
    /// In the SI; `None` for a plain number. It stands under `key`, which takes this `dimension`.
    pub fn in_si(&self, key: &str, dimension: Dimension) -> Result<Option<f64>, BadArgument> {
        let Some(unit) = &self.unit else { return Ok(None) };
        let cause = format!("`{key}` is {dimension}, and {self} is {}", unit.dimension);
        require(unit.dimension == dimension, key, cause, format!("write it like `{}`", dimension.example()))?;
        Ok(Some(unit.zero + unit.size * self.value))
    }

    /// The same for a key that means nothing without a unit, and is above zero.
    pub fn required_in_si(&self, key: &str, dimension: Dimension) -> Result<f64, BadArgument> {
        let remedy = format!("write it like `{}`", dimension.example());
        let value = self
            .in_si(key, dimension)?
            .ok_or_else(|| BadArgument::new(key, format!("`{key}` has no unit"), &remedy))?;
        require(
            value.is_normal() && value > 0.0,
            key,
            format!("`{key}` is {self}"),
            "give a value above zero",
        )?;
        Ok(value)
    }

    /// An energy over k. It may be written so already, in K.
    pub fn energy_in_kelvin(&self, key: &str) -> Result<f64, BadArgument> {
        match &self.unit {
            Some(unit) if unit.dimension == Dimension::Temperature && unit.zero == 0.0 => {
                self.required_in_si(key, Dimension::Temperature)
            }
            _ => Ok(self.required_in_si(key, Dimension::Energy)? / BOLTZMANN),
        }
    }
}

/// A longer number is no measurement.
const LONGEST_NUMBER: usize = 400;
const EXPECTED: &str = "a finite number, such as 1.171 or 2e-4, or one with its unit, such as 260 nm";

impl FromStr for Amount {
    type Err = String;

    fn from_str(written: &str) -> Result<Self, String> {
        let text = written.trim().replace('−', "-");
        let split = |end: usize| Some((text.get(..end)?.parse::<f64>().ok()?, text[end..].trim()));
        match (1..=text.len().min(LONGEST_NUMBER))
            .rev()
            .find_map(split)
            .filter(|(value, _)| value.is_finite())
        {
            Some((value, "")) => Ok(value.into()),
            Some((value, unit)) if !unit.starts_with([',', '.']) => {
                Ok(Self { value, unit: Some(unit.parse()?) })
            }
            _ => Err(format!("invalid value: string {written:?}, expected {EXPECTED}")),
        }
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::Estimate::exact(self.value).short())?;
        self.unit.iter().try_for_each(|unit| write!(f, " {unit}"))
    }
}

impl Serialize for Amount {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.unit.is_some() { serializer.collect_str(self) } else { serializer.serialize_f64(self.value) }
    }
}

struct Reader;

impl de::Visitor<'_> for Reader {
    type Value = Amount;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(EXPECTED)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Amount, E> {
        value
            .is_finite()
            .then(|| value.into())
            .ok_or_else(|| E::invalid_value(de::Unexpected::Float(value), &self))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Amount, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Amount, E> {
        self.visit_f64(value as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Amount, E> {
        text.parse().map_err(E::custom)
    }
}

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Reader)
    }
}

impl JsonSchema for Amount {
    fn schema_name() -> Cow<'static, str> {
        "Amount".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "A number, or one with its unit.",
            "anyOf": [{"type": "number"}, {"type": "string", "pattern": r"^\s*[-+−]?\.?\d"}]
        })
    }
}
