//! A unit by its symbol. The uom crate knows the symbols and their sizes.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use uom::si::f64::{AmountOfSubstance, Energy, Length, Mass, ThermodynamicTemperature, Volume};

/// Exact, by the definition of the SI.
pub const AVOGADRO: f64 = 6.022_140_76e23;
pub const BOLTZMANN: f64 = 1.380_649e-23;

/// What keyboards and habit make of uom's symbols.
const SPELLINGS: [(&str, &[&str]); 13] = [
    ("µm", &["um", "micron", "microns"]),
    ("µg", &["ug"]),
    ("\u{c5}", &["\u{212b}", "angstrom", "angstroms"]),
    ("°C", &["C", "degC", "℃", "ºC", "˚C"]),
    ("°F", &["F", "degF", "℉", "ºF"]),
    ("g/mol", &["Da"]),
    ("kg/mol", &["kDa"]),
    ("Mg/mol", &["MDa"]),
    ("L", &["l"]),
    ("dL", &["dl"]),
    ("mL", &["ml", "cc", "cm3", "cm^3"]),
    ("µL", &["uL", "ul", "µl"]),
    ("m³", &["m3", "m^3"]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum Dimension {
    #[strum(to_string = "a length")]
    Length,
    #[strum(to_string = "a temperature")]
    Temperature,
    /// Of one particle, or per mole of them.
    #[strum(to_string = "an energy")]
    Energy,
    #[strum(to_string = "a molar mass")]
    MolarMass,
    #[strum(to_string = "a mass per volume")]
    Concentration,
}

impl Dimension {
    pub fn example(self) -> &'static str {
        match self {
            Self::Length => "260 nm",
            Self::Temperature => "25 °C",
            Self::Energy => "1.2 kJ/mol",
            Self::MolarMass => "2000 kg/mol",
            Self::Concentration => "3 mg/mL",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Unit {
    /// As it was written.
    symbol: String,
    pub dimension: Dimension,
    /// One of it in the SI, and where its zero lies there.
    pub(super) size: f64,
    pub(super) zero: f64,
}

fn respelt(symbol: &str) -> &str {
    SPELLINGS.iter().find(|(_, others)| others.contains(&symbol)).map_or(symbol, |spelling| spelling.0)
}

/// So many of the unit `symbol`, if it is one of the quantity `Q`.
fn read<Q: FromStr>(number: u8, symbol: &str) -> Option<Q> {
    format!("{number} {}", respelt(symbol.trim())).parse().ok()
}

/// The dimension, the size and the zero.
fn meaning(symbol: &str) -> Option<(Dimension, f64, f64)> {
    let Some((above, below)) = symbol.split_once('/') else {
        let kelvin = |number| read::<ThermodynamicTemperature>(number, symbol).map(|it| it.value);
        return (read::<Length>(1, symbol).map(|it| (Dimension::Length, it.value, 0.0)))
            .or(read::<Energy>(1, symbol).map(|it| (Dimension::Energy, it.value, 0.0)))
            .or(kelvin(0)
                .zip(kelvin(u8::MAX))
                .map(|(zero, far)| (Dimension::Temperature, (far - zero) / f64::from(u8::MAX), zero)));
    };
    let (mass, energy) = (read::<Mass>(1, above), read::<Energy>(1, above));
    Some(match (mass, energy, read::<AmountOfSubstance>(1, below), read::<Volume>(1, below)) {
        (Some(mass), _, Some(moles), _) => (Dimension::MolarMass, (mass / moles).value, 0.0),
        (Some(mass), _, _, Some(volume)) => (Dimension::Concentration, (mass / volume).value, 0.0),
        (_, Some(energy), Some(moles), _) => (Dimension::Energy, (energy / moles).value / AVOGADRO, 0.0),
        _ => return None,
    })
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(symbol: &str) -> Result<Self, String> {
        let symbol = symbol.trim();
        // The Greek letter looks like the micro sign.
        let (dimension, size, zero) =
            meaning(respelt(&symbol.replace('\u{3bc}', "\u{b5}"))).ok_or_else(|| {
                format!("`{symbol}` is no unit of length, temperature, energy, molar mass or mass per volume")
            })?;
        Ok(Self { symbol: symbol.to_owned(), dimension, size, zero })
    }
}

impl TryFrom<String> for Unit {
    type Error = String;

    fn try_from(symbol: String) -> Result<Self, String> {
        symbol.parse()
    }
}

impl From<Unit> for String {
    fn from(unit: Unit) -> Self {
        unit.symbol
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.symbol)
    }
}

impl Unit {
    pub fn kelvin() -> Self {
        Self { symbol: "K".to_owned(), dimension: Dimension::Temperature, size: 1.0, zero: 0.0 }
    }

    pub fn grams_per_mole() -> Self {
        Self { symbol: "g/mol".to_owned(), dimension: Dimension::MolarMass, size: 1e-3, zero: 0.0 }
    }

    /// It is the SI's kg/m³.
    pub fn milligrams_per_millilitre() -> Self {
        Self { symbol: "mg/mL".to_owned(), dimension: Dimension::Concentration, size: 1.0, zero: 0.0 }
    }
}
