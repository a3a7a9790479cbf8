//! Parsing YAML, and finding the line that an error belongs to.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
    path::{Path, PathBuf},
};

use cloudpoint_core::{BadArgument, EnergyTable, Error, MeasuredSizes, Result, UnitScale, hash};
use cloudpoint_import::InputFile;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Visitor};

use super::{suggestion::suggestion, sweep::Sweep};

/// Brackets nested deeper than any manifest needs; the parser is quadratic in the depth.
const MAX_DEPTH: i64 = 32;

/// Where a manifest's keys are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    File,
    Memory,
}

/// A manifest's text while it is checked, and what was learnt from its input files.
pub(super) struct Context<'a> {
    text: &'a str,
    pub path: &'a Path,
    pub origin: Origin,
    /// What stands for a file, by the path in the manifest.
    supplied: &'a BTreeMap<String, Vec<u8>>,
    inputs: BTreeMap<String, String>,
    pub notes: Vec<String>,
    /// Those of a parent that came from a table.
    pub sizes: Option<MeasuredSizes>,
    pub potential: Option<EnergyTable>,
    /// What σ = 1 stands for, if the parent says.
    pub length: Option<UnitScale>,
    /// The same for chains.
    pub molar_mass: Option<UnitScale>,
}

impl<'a> Context<'a> {
    pub fn new(text: &'a str, path: &'a Path) -> Self {
        static NONE: BTreeMap<String, Vec<u8>> = BTreeMap::new();
        Self {
            origin: Origin::File,
            supplied: &NONE,
            text: text.trim_start_matches('\u{feff}'),
            path,
            inputs: BTreeMap::new(),
            notes: Vec::new(),
            sizes: None,
            potential: None,
            length: None,
            molar_mass: None,
        }
    }

    pub fn in_memory(text: &'a str, supplied: &'a BTreeMap<String, Vec<u8>>) -> Self {
        Self { origin: Origin::Memory, supplied, ..Self::new(text, Path::new("experiment")) }
    }

    pub fn supplied(&self, written: &str) -> Option<Vec<u8>> {
        self.supplied.get(written).cloned()
    }

    /// The hashes and the notes so far. It is then ready for another variant.
    pub fn finish(&mut self) -> (BTreeMap<String, String>, Vec<String>) {
        (self.length, self.molar_mass) = (None, None);
        (std::mem::take(&mut self.inputs), std::mem::take(&mut self.notes))
    }

    /// Notes the hash of a file that was read elsewhere.
    pub fn record(&mut self, written: &str, hash: String) {
        self.inputs.insert(written.to_owned(), hash);
    }

    pub fn resolve_path(&self, written: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(written)
    }

    /// Reads a file that the manifest names, and records its hash.
    pub fn read(&mut self, written: &str, limit: u64) -> Result<InputFile> {
        let file = match self.supplied(written) {
            Some(bytes) => InputFile::new(written, bytes),
            None => InputFile::read(&self.resolve_path(written), limit)?,
        };
        self.record(written, hash::sha256(&file.bytes));
        Ok(file)
    }

    /// An error at the key `place`, or at the nearest enclosing key that is present.
    pub fn error(&self, place: &[&str], cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        if self.origin == Origin::Memory {
            return BadArgument::new(place.join("."), cause, remedy).into();
        }
        let line =
            (1..=place.len()).rev().find_map(|depth| self.walk(Some(&place[..depth])).err()?.location());
        Error::input(self.path, line.map(|location| location.line()), cause, remedy)
    }

    /// For `map_err`: a bad argument below `place` gets its line, and other errors pass.
    pub fn locate<E: Into<Error>>(&self, place: &[&str]) -> impl Fn(E) -> Error {
        move |error| match error.into() {
            Error::Argument(BadArgument { key, cause, remedy, .. }) => {
                let path: Vec<&str> = place.iter().copied().chain(key.split('.')).collect();
                self.error(&path, cause, remedy)
            }
            other => other,
        }
    }

    pub fn require(
        &self,
        holds: bool,
        place: &[&str],
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Result<()> {
        if holds { Ok(()) } else { Err(self.error(place, cause, remedy)) }
    }

    fn walk(&self, target: Option<&[&str]>) -> Result<(), serde_yaml::Error> {
        KeySearch { target }.deserialize(serde_yaml::Deserializer::from_str(self.text))
    }

    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T> {
        let mut depth = 0;
        for (index, line) in self.text.lines().enumerate() {
            let code = line.split('#').next().unwrap_or("");
            let fault =
                |cause: &str, remedy: &str| Err(Error::input(self.path, Some(index + 1), cause, remedy));
            if !code.trim().is_empty() && code.chars().take_while(|c| c.is_whitespace()).any(|c| c != ' ') {
                return fault(
                    "the line is indented with a tab or a non-breaking space",
                    "indent with plain spaces",
                );
            }
            for c in code.chars() {
                depth = (depth + i64::from("[{".contains(c)) - i64::from("]}".contains(c))).max(0);
                if depth > MAX_DEPTH {
                    return fault("brackets are nested too deeply", "close the open brackets");
                }
            }
        }
        self.walk(None).and_then(|()| serde_yaml::from_str(self.text)).map_err(|error| {
            let (cause, remedy) = self.explained(&error);
            match self.origin {
                Origin::File => Error::input(
                    self.path,
                    Some(error.location().map_or(1, |location| location.line())),
                    cause,
                    remedy,
                ),
                Origin::Memory => self.error(keys_of(&cause).as_slice(), &cause, remedy),
            }
        })
    }

    /// From `document`, which has this text's keys with other values.
    pub fn deserialize_variant<T: DeserializeOwned>(&self, document: &serde_yaml::Value) -> Result<T> {
        serde_yaml::to_string(document).and_then(|text| serde_yaml::from_str(&text)).map_err(|error| {
            let ((cause, remedy), message) = (self.explained(&error), error.to_string());
            let unknown = message.split_once("unknown field `").and_then(|(_, rest)| rest.split('`').next());
            let keys = keys_of(&cause).into_iter().flat_map(|keys| keys.split(['.', '[', ']']));
            self.error(&keys.filter(|key| !key.is_empty()).chain(unknown).collect::<Vec<_>>(), &cause, remedy)
        })
    }

    /// The cause and the remedy.
    fn explained(&self, error: &serde_yaml::Error) -> (String, String) {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or(&message);
        // To serde_yaml, a choice that is no plain word lacks its tag.
        let for_word = cause.split_once("a YAML tag").map(|(start, _)| format!("{start}one word"));
        let cause = for_word.as_deref().unwrap_or(cause);
        let (cause, remedy) = match suggestion(cause) {
            None if for_word.is_some() => {
                (cause, "write one of its words without brackets, as in `branch: both`".to_owned())
            }
            Some(best) => {
                (cause.split(", expected").next().unwrap_or(cause), format!("did you mean `{best}`?"))
            }
            None if self.origin == Origin::Memory => {
                (cause, "correct it; docs/manifest.md lists the keys".to_owned())
            }
            None => (
                cause,
                "correct this line; `cloudpoint init` writes an example, and docs/manifest.md lists the keys"
                    .to_owned(),
            ),
        };
        (cause.to_owned(), remedy)
    }

    /// One section of a manifest, in which no list may stand for a number.
    pub fn deserialize_section<T: DeserializeOwned>(&self) -> Result<T> {
        let section = self.deserialize()?;
        let sweep = Sweep::of_section(&section);
        sweep.check(self)?;
        if let Some(place) = sweep.first_varied() {
            let cause = format!("`{}` must be one number here", place.join("."));
            return Err(self.error(
                &place,
                cause,
                "a list is a sweep, which takes a whole manifest and `cloudpoint run`",
            ));
        }
        if sweep.is_empty() {
            self.deserialize()
        } else {
            self.deserialize_variant(&sweep.variants(&section)[0].1)
        }
    }
}

/// serde_yaml starts its message with the keys that lead to the fault.
fn keys_of(cause: &str) -> Option<&str> {
    cause.split_once(": ").map(|(keys, _)| keys).filter(|keys| !keys.contains(' '))
}

/// Visits the whole document and fails at a repeated key, or at the key `target`.
/// serde_yaml gives positions to errors only.
#[derive(Clone, Copy)]
struct KeySearch<'a> {
    target: Option<&'a [&'a str]>,
}

impl<'a> KeySearch<'a> {
    fn enter(self, key: &str) -> Self {
        Self {
            target: self
                .target
                .and_then(|target| target.split_first())
                .filter(|(first, _)| **first == key)
                .map(|(_, rest)| rest),
        }
    }
}

impl<'de> DeserializeSeed<'de> for KeySearch<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! accept {
    ($($method:ident($($value:ty)?)),*) => {$(
        fn $method<E: de::Error>(self $(, _: $value)?) -> Result<(), E> {
            Ok(())
        }
    )*};
}

impl<'de> Visitor<'de> for KeySearch<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("plain YAML without tags")
    }

    accept!(
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str),
        visit_unit(),
        visit_none()
    );

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let mut index = 0;
        while items.next_element_seed(self.enter(&index.to_string()))?.is_some() {
            index += 1;
        }
        Ok(())
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut seen = BTreeSet::new();
        while let Some(inner) = map.next_key_seed(KeySeed { walk: self, seen: &mut seen })? {
            map.next_value_seed(inner)?;
        }
        Ok(())
    }
}

struct KeySeed<'a, 'b> {
    walk: KeySearch<'a>,
    seen: &'b mut BTreeSet<String>,
}

impl<'de, 'a> DeserializeSeed<'de> for KeySeed<'a, '_> {
    type Value = KeySearch<'a>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<KeySearch<'a>, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl<'a> Visitor<'_> for KeySeed<'a, '_> {
    type Value = KeySearch<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<KeySearch<'a>, E> {
        let inner = self.walk.enter(key);
        if inner.target.is_some_and(<[_]>::is_empty) {
            Err(E::custom("found"))
        } else if self.seen.insert(key.to_owned()) {
            Ok(inner)
        } else {
            Err(E::custom(format!("duplicate key `{key}`")))
        }
    }
}
