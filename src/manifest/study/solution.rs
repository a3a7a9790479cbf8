//! What a manifest asks of a model that samples nothing.

use std::sync::Arc;

use cloudpoint_core::{
    Amount, Coefficient, LandmarkKind, Method, Result, SolutionQuestions, Unit, UnitScale, Units,
    math::significant, note,
};
use cloudpoint_models::{FloryHugginsKeys, PolymerSolution};

use super::{Resolver, in_order, scale_in};
use crate::manifest::{
    SolvedVariant,
    scalars::{List, TemperatureValue},
    solution::solution,
};

const SAMPLING_KEYS: [&str; 12] = [
    "seeds",
    "lattice_sizes",
    "box_sizes",
    "target_error",
    "relative_error",
    "budget",
    "scheme",
    "route",
    "threshold",
    "critical_sizes",
    "critical_error",
    "dilution_line",
];
const FOREIGN_KEYS: [&str; 3] = ["polymer_fraction", "polymer_concentration", "compare_with_paper"];
/// A plain temperature below this, with a b above it, is likely to be in °C.
const COLD: f64 = 120.0;

impl Resolver<'_, '_> {
    pub(super) fn solved(mut self, keys: &FloryHugginsKeys) -> Result<SolvedVariant> {
        self.check_keys_of_theory()?;
        let parent = self.parent(&[], "{distribution: schulz, mn: 1000, dispersity: 2}")?;
        let (density, mean) = (self.particle_density()?, parent.lengths().mean());
        let (solution, measured_in) = solution((keys, &["model"]), &parent, density, self.context)?;
        let asked = self.asked_temperatures();
        let has_temperature = solution.chi().depends_on_temperature() || self.file.temperature.is_some();
        self.units = Units {
            molar_mass: self.context.molar_mass.clone(),
            temperature: scale_in(
                has_temperature.then_some(1.0),
                &asked,
                measured_in.unwrap_or_else(Unit::kelvin),
            ),
            concentration: self.concentration_scale()?,
            particle_volume: Some(mean),
            ..Units::default()
        };
        let volume_fractions: Vec<f64> =
            self.densities()?.into_iter().map(|density| significant(density * mean, 11)).collect();
        let (cause, remedy) = (
            "`parent_densities` would overfill the sample",
            "it counts chains in a segment's volume; `volume_fractions` is simpler",
        );
        self.context.require(
            volume_fractions.iter().all(|&own| own < 1.0),
            &["parent_densities"],
            cause,
            remedy,
        )?;
        let temperatures = self.isotherms(keys, &solution)?;
        Ok(SolvedVariant {
            values: Vec::new(),
            description: FloryHugginsKeys::describe(solution.chi(), keys.fixes_chi()),
            questions: SolutionQuestions {
                temperatures,
                branches: self.request.branches.clone(),
                volume_fractions,
            },
            theory: Arc::new(solution),
            parent,
            units: self.units,
            sizes: self.context.sizes.clone(),
        })
    }

    fn check_keys_of_theory(&mut self) -> Result<()> {
        let written = serde_json::to_value(&*self.file).unwrap_or_default();
        let is_given = |key: &&str| !written[key].is_null() && written[key] != false;
        if let Some(key) = FOREIGN_KEYS.into_iter().find(is_given) {
            return Err(self.context.error(
                &[key],
                format!("`{key}` does not apply to `flory_huggins`"),
                "remove it",
            ));
        }
        let methods = self.request.methods.contains(&Method::A).then_some("methods");
        let idle: Vec<String> =
            SAMPLING_KEYS.into_iter().filter(is_given).chain(methods).map(|key| format!("`{key}`")).collect();
        self.context.notes.extend(
            (!idle.is_empty())
                .then(|| format!("this model samples nothing, and has no use for {}", idle.join(", "))),
        );
        Ok(())
    }

    /// A constant χ is an isotherm of its own.
    fn isotherms(&mut self, keys: &FloryHugginsKeys, solution: &PolymerSolution) -> Result<Vec<Option<f64>>> {
        let Some(List(written)) = self.file.temperature.clone() else {
            return Ok(Vec::from_iter(
                (keys.fixes_chi() && !solution.chi().depends_on_temperature()).then_some(None),
            ));
        };
        let (key, chi) = (["temperature"], solution.chi());
        self.context.require(
            !written.is_empty(),
            &key,
            "`temperature` is empty",
            "write `temperature: 25 °C`, or remove the key",
        )?;
        self.context.require(
            keys.fixes_chi(),
            &key,
            "a temperature needs a χ",
            "add `chi: {a: 0.2, b: 92}` under `model`, or remove the key",
        )?;
        let mut kelvin = written
            .iter()
            .filter_map(TemperatureValue::amount)
            .map(|amount| self.kelvin(amount, solution))
            .collect::<Result<Vec<_>>>()?;
        if written.contains(&TemperatureValue::Critical) {
            let critical = solution
                .diagram()
                .landmarks
                .into_iter()
                .filter(|mark| mark.kind == LandmarkKind::CriticalPoint);
            let found: Vec<f64> = critical.filter_map(|mark| Some(mark.point.temperature?.value)).collect();
            self.context.require(
                !found.is_empty(),
                &key,
                "this χ has no critical temperature",
                "give a number, or remove the key",
            )?;
            kelvin.extend(found);
        }
        let is_suspect = |amount: &&Amount| {
            amount.unit.is_none() && amount.value < COLD && chi.get(Coefficient::B).abs() > COLD / 4.0
        };
        let suspect = self.asked_temperatures().iter().find(is_suspect).map(ToString::to_string);
        self.context.notes.extend(suspect.map(|plain| {
            note::warning(format!(
                "`temperature: {plain}` is in kelvin; if it is not, write its unit, as in `{plain} °C`"
            ))
        }));
        Ok(in_order(&kelvin, kelvin.clone()).0.into_iter().map(Some).collect())
    }

    fn kelvin(&self, amount: &Amount, solution: &PolymerSolution) -> Result<f64> {
        let kelvin = UnitScale::of(1.0, Unit::kelvin())
            .reduce("temperature", amount)
            .map_err(self.context.locate(&[]))?;
        solution.check_temperature(Some(kelvin)).map(|()| kelvin).map_err(self.context.locate(&[]))
    }
}
