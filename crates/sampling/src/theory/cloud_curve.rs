//! The cloud curve by whichever theory a model has, and where a sample meets it.

use cloudpoint_core::{Branch, Goal, Parent, Phase, Unsolved, math::ln};

use crate::{Condensation, Fractionation, Model, PhaseGuess};

/// The factor in T between the isotherms that bracket a sample, and how many are tried.
const STRIDE: f64 = 1.25;
const MOST_STRIDES: usize = 40;
/// Of ln T: for a theory that is all but exact in the cold, and for a rough one.
const TOLERANCES: (f64, f64) = (2e-5, 1e-2);
/// Below this share of T_c, every liquid of spheres is frozen.
const COLDEST_LIQUID: f64 = 0.45;

/// One end of an isotherm's two-phase stretch.
#[derive(Clone, Copy, Debug)]
struct End {
    density: f64,
    parent: Phase,
    is_firm: bool,
}

/// The parent densities that separate at one temperature.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    dilute: End,
    /// `None` if the theory finds no end to it.
    dense: Option<End>,
}

impl Stretch {
    pub fn densities(&self) -> (f64, Option<f64>) {
        (self.dilute.density, self.dense.map(|end| end.density))
    }

    fn holds(&self, density: f64) -> bool {
        self.dilute.density <= density && self.dense.is_none_or(|end| density <= end.density)
    }
}

/// Where a sample meets the cloud curve.
#[derive(Clone, Copy, Debug)]
pub struct Onset {
    pub temperature: f64,
    /// Which end of that isotherm it is.
    pub branch: Branch,
    pub parent: Phase,
    /// Whether the theory is all but exact there.
    pub is_firm: bool,
    pub stretch: Stretch,
}

pub struct CloudCurve<'a, M> {
    model: &'a M,
    parent: &'a Parent,
    /// T_c, as well as it is known.
    pub critical_temperature: f64,
    /// The lowest T that is worth a look; infinite if nothing attracts.
    coldest: f64,
    /// Whether it is the survey's. In the continuum the expectation is the theory that has been fitted to the critical point.
    is_surveyed: bool,
}

impl<'a, M: Model> CloudCurve<'a, M> {
    /// `None` for a model without a theory.
    pub fn new(model: &'a M, parent: &'a Parent) -> Option<Self> {
        let guess = model.critical_temperature_guess(parent);
        let (critical_temperature, coldest) =
            match model.expectation(&model.basis(parent, guess), guess, Goal::Critical) {
                Some(expected) if expected.condensation == Condensation::Never => (guess, f64::INFINITY),
                Some(expected) => expected.critical_temperature.map(|t| (t, COLDEST_LIQUID * t))?,
                None => model.single_phases().map(|_| (guess, 0.0))?,
            };
        let is_surveyed = model.single_phases().is_some_and(|phases| !phases.medium.is_rough());
        Some(Self { model, parent, critical_temperature, coldest, is_surveyed })
    }

    /// The survey's curve for a parent that fractionates strongly, which the expectation cannot follow.
    pub fn with_fractionation(self) -> Self {
        match self.model.single_phases().and_then(|phases| phases.theory.fractionation(self.parent)) {
            Some(Fractionation { gain, .. }) => {
                Self { critical_temperature: gain * self.critical_temperature, is_surveyed: true, ..self }
            }
            None => self,
        }
    }

    /// Whether the model can be simulated there.
    pub fn reaches(&self, temperature: f64) -> bool {
        temperature >= self.coldest
            && self.model.check(self.parent, temperature, Goal::Cloud(Branch::Gas)).is_ok()
    }

    /// `None` above the top of the curve.
    pub fn at(&self, temperature: f64) -> Option<Stretch> {
        let basis = self.model.basis(self.parent, temperature);
        let (dilute, dense) = match self.model.single_phases().filter(|_| self.is_surveyed) {
            Some(phases) => {
                let own = phases.theory.separate_basis(self.parent, 0);
                let survey = phases.theory.survey(own.as_ref().unwrap_or(&basis).nodes(), temperature);
                let end = |branch| {
                    let first = survey.candidates(branch).first()?;
                    let is_firm = first.pair.phases.iter().all(PhaseGuess::is_firm);
                    Some(End { density: first.pair.density, parent: first.parent, is_firm })
                };
                // Right at the critical point the dense end is not seen, though there is one.
                let dense = end(Branch::Liquid).or(end(Branch::Gas).filter(|_| survey.demixed.is_none()));
                (end(Branch::Gas), dense)
            }
            None => {
                let end = |branch| {
                    let cloud = self.model.expectation(&basis, temperature, Goal::Cloud(branch))?.cloud?;
                    let parent =
                        if cloud.density < cloud.shadow_density { Phase::Gas } else { Phase::Liquid };
                    Some(End { density: cloud.density, parent, is_firm: false })
                };
                rayon::join(|| end(Branch::Gas), || end(Branch::Liquid))
            }
        };
        Some(Stretch { dilute: dilute?, dense })
    }

    /// The highest temperature at which a parent of this density separates.
    pub fn onset(&self, density: f64) -> Result<Onset, Unsolved> {
        if self.coldest.is_infinite() {
            return Err(Unsolved::NoAttraction);
        }
        let inside = |temperature| self.at(temperature).filter(|stretch| stretch.holds(density));
        let (mut cold, mut stretch) = self.first_inside(density)?;
        let mut hot = STRIDE * cold;
        // A search that had to go down has seen the isotherm above already.
        for _ in 0..if cold < self.critical_temperature { 0 } else { MOST_STRIDES } {
            let Some(warmer) = inside(hot) else { break };
            (cold, stretch, hot) = (hot, warmer, STRIDE * hot);
        }
        let is_exact = |stretch: &Stretch| stretch.dilute.is_firm;
        while ln(hot / cold) > if is_exact(&stretch) { TOLERANCES.0 } else { TOLERANCES.1 } {
            let middle = (cold * hot).sqrt();
            match inside(middle) {
                Some(warmer) => (cold, stretch) = (middle, warmer),
                None => hot = middle,
            }
        }
        let nearer = |dense: &End| ln(dense.density / density) < ln(density / stretch.dilute.density);
        let (branch, end) = match stretch.dense.filter(nearer) {
            Some(dense) => (Branch::Liquid, dense),
            None => (Branch::Gas, stretch.dilute),
        };
        Ok(Onset { temperature: cold, branch, parent: end.parent, is_firm: end.is_firm, stretch })
    }

    /// The first isotherm from T_c down that holds `density`.
    fn first_inside(&self, density: f64) -> Result<(f64, Stretch), Unsolved> {
        let (mut temperature, mut is_dilute) = (self.critical_temperature, true);
        for _ in 0..MOST_STRIDES {
            match self.at(temperature) {
                Some(stretch) if stretch.holds(density) => return Ok((temperature, stretch)),
                Some(stretch) => is_dilute = density < stretch.dilute.density,
                None => {}
            }
            temperature /= STRIDE;
            if !self.reaches(temperature) {
                break;
            }
        }
        Err(Unsolved::NeverClouds { is_dilute })
    }
}
