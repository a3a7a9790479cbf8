//! Values as people type them: 1e6 for a whole number, and one value for a list.

use std::{borrow::Cow, fmt, marker::PhantomData};

use cloudpoint_core::{Amount, math::Ranked};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{
    Deserialize, Deserializer, Serialize,
    de::{self, IntoDeserializer, Unexpected, Visitor, value::MapAccessDeserializer},
};

/// A finite number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
pub(super) struct Number(pub f64);

/// A side L: whole for a lattice, and any positive length for a box.
#[derive(Clone, Debug, PartialEq, JsonSchema)]
pub(super) struct Side(pub Amount);

/// A whole side is written as one, since a manifest's hash is that of its text.
impl Serialize for Side {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match Whole::from_float(self.0.value).filter(|_| self.0.unit.is_none()) {
            Some(whole) => whole.serialize(serializer),
            None => self.0.serialize(serializer),
        }
    }
}

/// A whole number that is not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
pub(super) struct Whole(pub u64);

impl Whole {
    pub fn count(self) -> usize {
        self.0 as usize
    }
}

impl From<u64> for Whole {
    fn from(value: u64) -> Self {
        Self(value)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum TemperatureValue {
    Value(Amount),
    Critical,
}

impl TemperatureValue {
    pub fn amount(&self) -> Option<&Amount> {
        if let Self::Value(amount) = self { Some(amount) } else { None }
    }
}

/// A type that is read from one YAML scalar.
trait Scalar: Sized {
    const EXPECTED: &'static str;

    fn from_float(value: f64) -> Option<Self>;

    fn from_whole(value: u64) -> Option<Self> {
        Self::from_float(value as f64)
    }

    fn from_word(word: &str) -> Option<Self> {
        Self::from_text(word)
    }

    /// `None` if the type takes no units.
    fn with_unit(_: Amount) -> Option<Self> {
        None
    }

    /// Quoted numbers, and those that YAML takes for text, such as 010.
    fn from_text(text: &str) -> Option<Self> {
        let text = text.trim().replace('−', "-");
        text.parse().ok().map_or_else(|| Self::from_float(text.parse().ok()?), Self::from_whole)
    }
}

impl Scalar for Number {
    const EXPECTED: &'static str = "a finite number, such as 1.171 or 2e-4";

    fn from_float(value: f64) -> Option<Self> {
        value.is_finite().then_some(Self(value))
    }
}

impl Scalar for Side {
    const EXPECTED: &'static str = "a positive number, such as 10";

    fn from_float(value: f64) -> Option<Self> {
        (value.is_finite() && value > 0.0).then(|| Self(value.into()))
    }

    fn with_unit(amount: Amount) -> Option<Self> {
        Some(Self(amount))
    }
}

impl Scalar for Whole {
    const EXPECTED: &'static str = "a whole number that is not negative";

    fn from_float(value: f64) -> Option<Self> {
        (value.fract() == 0.0 && (0.0..9e15).contains(&value)).then_some(Self(value as u64))
    }

    fn from_whole(value: u64) -> Option<Self> {
        Some(Self(value))
    }
}

impl Scalar for TemperatureValue {
    const EXPECTED: &'static str = "a positive number, one with its unit such as 25 °C, or `critical`";

    fn from_float(value: f64) -> Option<Self> {
        (value.is_finite() && value > 0.0).then(|| Self::Value(value.into()))
    }

    fn with_unit(amount: Amount) -> Option<Self> {
        Some(Self::Value(amount))
    }

    fn from_word(word: &str) -> Option<Self> {
        if word.eq_ignore_ascii_case("critical") { Some(Self::Critical) } else { Self::from_text(word) }
    }
}

struct ScalarVisitor<T>(PhantomData<T>);

impl<T: Scalar> Visitor<'_> for ScalarVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(T::EXPECTED)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<T, E> {
        T::from_float(value).ok_or_else(|| E::invalid_value(Unexpected::Float(value), &self))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<T, E> {
        T::from_float(value as f64).ok_or_else(|| E::invalid_value(Unexpected::Signed(value), &self))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<T, E> {
        T::from_whole(value).ok_or_else(|| E::invalid_value(Unexpected::Unsigned(value), &self))
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<T, E> {
        let amount = || value.parse::<Amount>().ok().filter(|amount| amount.unit.is_some());
        T::from_word(value)
            .or_else(|| T::with_unit(amount()?))
            .ok_or_else(|| E::invalid_value(Unexpected::Str(value), &self))
    }
}

macro_rules! deserialize_scalars {
    ($($scalar:ty),*) => {$(
        impl<'de> Deserialize<'de> for $scalar {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(ScalarVisitor(PhantomData))
            }
        }
    )*};
}

deserialize_scalars!(Number, Side, Whole, TemperatureValue);

impl Serialize for TemperatureValue {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Value(value) => value.serialize(serializer),
            Self::Critical => serializer.serialize_str("critical"),
        }
    }
}

impl JsonSchema for TemperatureValue {
    fn schema_name() -> Cow<'static, str> {
        "Temperature".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"anyOf": [{"type": "number", "exclusiveMinimum": 0}, {"const": "critical"}]})
    }
}

/// A list, or a single value in its place. An untagged enum would lose the errors' lines.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct List<T>(pub Vec<T>);

impl List<Number> {
    pub fn values(&self) -> Vec<f64> {
        self.0.iter().map(|number| number.0).collect()
    }

    /// Also puts the list itself in order, so that order does not change the manifest's hash.
    pub fn sorted_values(&mut self) -> Vec<f64> {
        self.0.sort_by(|a, b| a.0.nan_last(&b.0));
        self.0.dedup();
        self.values()
    }
}

struct ListVisitor<T>(PhantomData<T>);

macro_rules! visit_single_values {
    ($($method:ident: $value:ty),*) => {$(
        fn $method<E: de::Error>(self, value: $value) -> Result<Self::Value, E> {
            Ok(List(vec![T::deserialize(value.into_deserializer())?]))
        }
    )*};
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for ListVisitor<T> {
    type Value = List<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value or a list of values")
    }

    visit_single_values!(visit_f64: f64, visit_i64: i64, visit_u64: u64, visit_str: &str);

    fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        Ok(List(vec![T::deserialize(MapAccessDeserializer::new(map))?]))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items)).map(List)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ListVisitor(PhantomData))
    }
}

impl<T: JsonSchema> JsonSchema for List<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("OneOrMore{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let item = generator.subschema_for::<T>();
        json_schema!({"anyOf": [item, {"type": "array", "items": item}]})
    }
}

/// A mapping with a `type`. serde reads such a mapping whole before it looks at the keys, and
/// by then their line is lost; here that happens while the parser still stands at it.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub(crate) struct Tagged<T>(pub T);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Tagged<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Mapping<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Mapping<T> {
            type Value = T;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("keys such as `{type: lattice_gas}`")
            }

            fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
                T::deserialize(MapAccessDeserializer::new(map))
            }
        }
        deserializer.deserialize_map(Mapping(PhantomData)).map(Self)
    }
}
