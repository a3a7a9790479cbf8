//! χ, and the temperatures at which it takes a value.

use std::ops::RangeInclusive;

use cloudpoint_core::{
    BadArgument, Coefficient, Transition,
    math::{exp, ln},
    require, root_between,
};

/// Far from where it was fitted, a term in ln T has roots that no solution survives.
const USUAL_TEMPERATURES: (f64, f64) = (1e-3, 2000.0);
/// Beyond this the solvent in a dense phase is lost in rounding.
pub(super) const LARGEST: f64 = 20.0;

/// χ = a + b/T + c ln T + phi φ + phi2 φ², in the free energy's term χ φ (1 − φ). T is in kelvin.
///
/// ```
/// use cloudpoint::{Chi, Coefficient};
///
/// let chi = Chi::new(0.2, 92.0).with(Coefficient::Phi, 0.05);
/// assert_eq!((chi.at(368.0), chi.get(Coefficient::Phi)), (0.45, 0.05));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chi {
    coefficients: [f64; 5],
    /// The lowest and the highest at which cloud temperatures are sought.
    temperatures: (f64, f64),
}

impl Default for Chi {
    fn default() -> Self {
        Self { coefficients: [0.0; 5], temperatures: USUAL_TEMPERATURES }
    }
}

impl Chi {
    /// a + b/T. With b > 0 a solution clouds on cooling, and with b < 0 on heating.
    pub fn new(a: f64, b: f64) -> Self {
        Self::constant(a).with(Coefficient::B, b)
    }

    /// The same at every temperature.
    pub fn constant(chi: f64) -> Self {
        Self::default().with(Coefficient::A, chi)
    }

    /// With another value of one coefficient.
    #[must_use]
    pub fn with(mut self, coefficient: Coefficient, value: f64) -> Self {
        self.coefficients[coefficient as usize] = value;
        self
    }

    /// With cloud temperatures sought only among these, in place of all up to 2000 K.
    #[must_use]
    pub fn between(self, temperatures: RangeInclusive<f64>) -> Self {
        Self { temperatures: temperatures.into_inner(), ..self }
    }

    /// The value of one coefficient.
    pub fn get(&self, coefficient: Coefficient) -> f64 {
        self.coefficients[coefficient as usize]
    }

    /// Without the terms in φ.
    pub fn at(&self, temperature: f64) -> f64 {
        let [a, b, c, ..] = self.coefficients;
        a + b / temperature + c * ln(temperature)
    }

    /// Whether b or c is not zero.
    pub fn depends_on_temperature(&self) -> bool {
        self.coefficients[1..3] != [0.0; 2]
    }

    /// Those of φ and φ².
    pub(super) fn concentration_terms(&self) -> [f64; 2] {
        [self.get(Coefficient::Phi), self.get(Coefficient::Phi2)]
    }

    pub(super) fn temperatures(&self) -> (f64, f64) {
        self.temperatures
    }

    /// dχ/dT.
    pub(super) fn slope(&self, temperature: f64) -> f64 {
        (self.get(Coefficient::C) - self.get(Coefficient::B) / temperature) / temperature
    }

    pub(super) fn transition_at(&self, temperature: f64) -> Option<Transition> {
        let change = if self.slope(temperature) < 0.0 { Transition::Cooling } else { Transition::Heating };
        self.depends_on_temperature().then_some(change)
    }

    /// The temperature at which χ has its one extremum, if that is among those allowed.
    pub(super) fn turn(&self) -> Option<f64> {
        let turn = self.get(Coefficient::B) / self.get(Coefficient::C);
        (self.temperatures.0 < turn && turn < self.temperatures.1).then_some(turn)
    }

    /// The stretches of temperature in which χ only falls or only rises, ascending.
    pub(super) fn stretches(&self) -> Vec<(Transition, [f64; 2])> {
        let (low, high) = self.temperatures;
        let ends = self.turn().map_or(vec![[low, high]], |turn| vec![[low, turn], [turn, high]]);
        ends.into_iter()
            .filter_map(|ends| Some((self.transition_at(ends[0].midpoint(ends[1]))?, ends)))
            .collect()
    }

    /// Where it passes through `chi` in this direction.
    pub(super) fn temperature_of(&self, chi: f64, transition: Transition) -> Option<f64> {
        let (_, [low, high]) = self.stretches().into_iter().find(|stretch| stretch.0 == transition)?;
        let excess = |ln_temperature: f64| self.at(exp(ln_temperature)) - chi;
        let is_bracketed = excess(ln(low)) * excess(ln(high)) <= 0.0;
        is_bracketed.then(|| root_between(ln(low), ln(high), 1e-15, excess)).flatten().map(exp)
    }

    pub(super) fn check(&self) -> Result<(), BadArgument> {
        for &coefficient in Coefficient::ALL {
            let value = self.get(coefficient);
            let most = if coefficient < Coefficient::Phi { 1e9 } else { LARGEST };
            let (cause, remedy) =
                (format!("`{coefficient}` is {value}"), format!("give a number from −{most} to {most}"));
            require(value.abs() <= most, "chi", cause, remedy)?;
        }
        let (low, high) = self.temperatures;
        require(
            0.0 < low && low < high && high.is_finite(),
            "min_temperature",
            format!("the temperatures run from {low} K to {high} K"),
            "give a lowest one above 0 K, and below the highest",
        )
    }
}
