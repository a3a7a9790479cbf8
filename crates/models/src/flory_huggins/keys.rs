//! Flory–Huggins theory in a manifest. The comments here become the JSON Schema's descriptions.

use cloudpoint_core::{Amount, BadArgument, CloudPointFile, Coefficient, Dimension};
use serde::{Deserialize, Serialize};

use crate::Chi;

/// A polymer solution in Flory–Huggins mean-field theory. It samples nothing, and σ is a chain's length in segments.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FloryHugginsKeys {
    /// A number, or the coefficients of a + b/T + c ln T + phi φ + phi2 φ², with T in kelvin. Default: the answers are in χ.
    pub chi: Option<ChiKey>,
    /// Measured cloud points, to which coefficients of χ are fitted.
    pub fit: Option<CloudPointFile>,
    /// The lowest temperature at which cloud points are sought. Default: 0.001 K.
    min_temperature: Option<Amount>,
    /// The highest. Default: 2000 K.
    max_temperature: Option<Amount>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(
    untagged,
    expecting = "`chi` is a number, or keys such as {a: 0.2, b: 92}, which may be a, b, c, phi and phi2"
)]
pub enum ChiKey {
    Constant(f64),
    Terms(ChiTerms),
}

/// Each is 0 by default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ChiTerms {
    /// The constant.
    a: Option<f64>,
    /// Of 1/T, in kelvin.
    b: Option<f64>,
    /// Of ln T.
    c: Option<f64>,
    /// Of φ.
    phi: Option<f64>,
    /// Of φ².
    phi2: Option<f64>,
}

impl FloryHugginsKeys {
    /// Before any fit.
    pub fn chi(&self) -> Result<Chi, BadArgument> {
        let chi = match &self.chi {
            None => Chi::default(),
            Some(ChiKey::Constant(chi)) => Chi::constant(*chi),
            Some(ChiKey::Terms(ChiTerms { a, b, c, phi, phi2 })) => {
                let terms = Coefficient::ALL.iter().zip([a, b, c, phi, phi2]);
                terms.fold(Chi::default(), |chi, (&own, value)| chi.with(own, value.unwrap_or(0.0)))
            }
        };
        let kelvin = |key: &str, amount: &Option<Amount>, usual: f64| {
            amount.as_ref().map_or(Ok(usual), |amount| {
                Ok::<_, BadArgument>(amount.in_si(key, Dimension::Temperature)?.unwrap_or(amount.value))
            })
        };
        let (low, high) = chi.temperatures();
        let chi = chi.between(
            kelvin("min_temperature", &self.min_temperature, low)?
                ..=kelvin("max_temperature", &self.max_temperature, high)?,
        );
        chi.check().map(|()| chi)
    }

    /// Whether χ has a value, and is not only what the answers are given in.
    pub fn fixes_chi(&self) -> bool {
        let has_value =
            |chi: &ChiKey| !matches!(chi, ChiKey::Terms(ChiTerms { a: None, b: None, c: None, .. }));
        self.fit.is_some() || self.chi.as_ref().is_some_and(has_value)
    }

    /// What follows "the model is".
    pub fn describe(chi: Chi, is_fixed: bool) -> String {
        let term = |(&own, factor): (&Coefficient, &str)| {
            let value = cloudpoint_core::math::significant(chi.get(own), 6);
            (value != 0.0)
                .then(|| format!(" {} {}{factor}", if value < 0.0 { "−" } else { "+" }, value.abs()))
        };
        let terms: String =
            Coefficient::ALL.iter().zip(["", " K/T", " ln(T/K)", " φ", " φ²"]).filter_map(term).collect();
        let formula = match (is_fixed, terms.is_empty()) {
            (false, true) => String::new(),
            (false, false) => format!(", with χ(φ) = χ{terms}"),
            (true, true) => ", with χ = 0".to_owned(),
            (true, false) => format!(", with χ ={}", terms.strip_prefix(" +").unwrap_or(&terms)),
        };
        format!("a polymer solution in Flory–Huggins mean-field theory{formula}")
    }
}
