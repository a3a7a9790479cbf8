//! Lists in the place of single numbers under `parent` and `model`. Each combination is a study of its own.

use cloudpoint_core::{Amount, Result};
use cloudpoint_report::SweptValue;
use serde_yaml::Value;

use super::locate::Context;

const SECTIONS: [&str; 2] = ["parent", "model"];
/// These hold something for each species.
const LISTS: [&str; 5] = ["sigma", "fractions", "names", "attractions", "diameters"];
const MAX_VARIANTS: usize = 64;

/// One key with its values, as they are written.
struct SweptKey {
    place: Vec<String>,
    values: Vec<(Value, Amount)>,
}

impl SweptKey {
    fn place(&self) -> Vec<&str> {
        self.place.iter().map(String::as_str).collect()
    }

    /// `Z` is another spelling of `z`.
    fn own_name(&self) -> String {
        self.place[self.place.len() - 1].to_lowercase()
    }
}

/// The keys that hold lists, in the order of the text. One with a single value is among them.
#[derive(Default)]
pub(super) struct Sweep(Vec<SweptKey>);

fn entry<'a>(document: &'a mut Value, place: &[String]) -> &'a mut Value {
    place.iter().fold(document, |value, key| match key.parse::<usize>() {
        Ok(index) if value.is_sequence() => &mut value[index],
        _ => &mut value[key.as_str()],
    })
}

impl Sweep {
    /// Those of a whole manifest.
    pub fn of_manifest(document: &Value) -> Self {
        let mut sweep = Self::default();
        for (key, section) in document.as_mapping().into_iter().flatten() {
            if let Some(key) = key.as_str().filter(|key| SECTIONS.contains(key)) {
                sweep.gather(section, &[key.to_owned()]);
            }
        }
        sweep
    }

    pub fn of_section(section: &Value) -> Self {
        let mut sweep = Self::default();
        sweep.gather(section, &[]);
        sweep
    }

    fn gather(&mut self, keys: &Value, place: &[String]) {
        for (key, value) in keys.as_mapping().into_iter().flatten() {
            let Some(key) = key.as_str().filter(|key| !LISTS.contains(key)) else { continue };
            let place = [place, &[key.to_owned()]].concat();
            let Some(items) = value.as_sequence() else {
                self.gather(value, &place);
                continue;
            };
            let amount = |item: &Value| Some((item.clone(), serde_yaml::from_value(item.clone()).ok()?));
            match items.iter().map(amount).collect() {
                Some(values) if key != "components" => self.0.push(SweptKey { place, values }),
                _ => (0..).zip(items).for_each(|(index, item)| {
                    self.gather(item, &[&place[..], &[format!("{index}")]].concat())
                }),
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn varied(&self) -> impl Iterator<Item = &SweptKey> {
        self.0.iter().filter(|key| key.values.len() > 1)
    }

    /// The place of the first key that has several values.
    pub fn first_varied(&self) -> Option<Vec<&str>> {
        self.varied().next().map(SweptKey::place)
    }

    pub fn varies(&self, place: &[&str]) -> bool {
        self.varied().any(|key| key.place().starts_with(place))
    }

    pub fn check(&self, context: &Context) -> Result<()> {
        let mut variants = 1_usize;
        for key in &self.0 {
            let (place, name, values) = (key.place(), key.own_name(), &key.values);
            context.require(
                !values.is_empty(),
                &place,
                format!("`{name}` is empty"),
                "give a value, or a list of values",
            )?;
            variants = variants.saturating_mul(values.len());
            let remedy = format!("a sweep has up to {MAX_VARIANTS} combinations; split the experiment");
            context.require(variants <= MAX_VARIANTS, &place, "the lists have too many values", remedy)?;
            let is_distinct =
                (1..values.len()).all(|index| values[..index].iter().all(|other| other.1 != values[index].1));
            context.require(
                is_distinct,
                &place,
                format!("a value of `{name}` is repeated"),
                "list each once",
            )?;
            let is_alike = values.iter().all(|value| value.1.unit == values[0].1.unit);
            context.require(
                is_alike,
                &place,
                format!("the values of `{name}` differ in their units"),
                "write all in one unit",
            )?;
        }
        Ok(())
    }

    /// Its column: its own name, or with the way to it where that is not enough.
    fn name_of(&self, key: &SweptKey) -> String {
        let is_unique = self.varied().filter(|other| other.own_name() == key.own_name()).count() == 1;
        let counted = |part: &String| {
            part.parse::<usize>().map_or(part.to_lowercase(), |index| (index + 1).to_string())
        };
        if is_unique { key.own_name() } else { key.place.iter().map(counted).collect::<Vec<_>>().join("_") }
    }

    /// `document` with one value in the place of each list, in every combination. The first key changes fastest.
    pub fn variants(&self, document: &Value) -> Vec<(Vec<SweptValue>, Value)> {
        self.0.iter().fold(vec![(Vec::new(), document.clone())], |variants, key| {
            let with = |(written, amount): &(Value, Amount),
                        (mut values, mut document): (Vec<SweptValue>, Value)| {
                *entry(&mut document, &key.place) = written.clone();
                let section = key.place[0].clone();
                values.extend((key.values.len() > 1).then(|| SweptValue {
                    key: self.name_of(key),
                    section,
                    amount: amount.clone(),
                }));
                (values, document)
            };
            key.values
                .iter()
                .flat_map(|value| variants.iter().cloned().map(|variant| with(value, variant)))
                .collect()
        })
    }

    /// Puts the lists back into the `resolved` manifest of the first variant.
    pub fn restore(&self, resolved: &mut serde_json::Value) {
        for key in self.varied() {
            let pointer = format!("/{}", key.place.join("/").to_lowercase());
            let values = key.values.iter().map(|value| serde_json::json!(value.1));
            resolved.pointer_mut(&pointer).into_iter().for_each(|entry| *entry = values.clone().collect());
        }
    }
}

/// A resolved manifest's `section` with the first value of each list.
pub(crate) fn first_of_each(section: &serde_json::Value) -> Value {
    let section = serde_yaml::to_value(section).unwrap_or_default();
    Sweep::of_section(&section).variants(&section).into_iter().next().map_or(section, |variant| variant.1)
}
