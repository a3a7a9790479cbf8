//! What a theory expects along the dilution line. It steers sampling, and never gives a result.

use std::f64::consts::FRAC_PI_6;

use cloudpoint_core::{Activities, Branch, Phase, Species, math::exp};

/// A phase that is softer than this may be the theory's invention. On the lattice, one species
/// has 0.84 at its true critical point.
const FIRM: f64 = 0.62;
/// With less of either phase, the true two-phase region may have ended already.
const SURE_SHARE: f64 = 0.15;

/// One phase, by theory.
#[derive(Clone, Debug)]
pub struct PhaseGuess {
    /// Of each species.
    pub ln_densities: Vec<f64>,
    /// The order parameter, Σσ/V. No two phases share it, but with a matrix of attractions it is zero.
    pub order: f64,
    /// From 0, where nothing fluctuates, to 1 at the spinodal.
    pub softness: f64,
}

impl PhaseGuess {
    /// Of all species together.
    pub fn density(&self) -> f64 {
        self.ln_densities.iter().map(|&x| exp(x)).sum()
    }

    /// If its `species` are spheres.
    pub fn volume_fraction(&self, species: &Species) -> f64 {
        let volume = |(&x, sigma): (&f64, &f64)| FRAC_PI_6 * sigma * sigma * sigma * exp(x);
        self.ln_densities.iter().zip(species.sigma()).map(volume).sum()
    }

    /// The number average.
    pub fn mean_sigma(&self) -> f64 {
        self.order / self.density()
    }

    /// Whether the theory is all but exact for it.
    pub fn is_firm(&self) -> bool {
        self.softness < FIRM
    }
}

/// Two phases that make up the parent.
#[derive(Clone, Debug)]
pub struct PairGuess {
    /// Those of both.
    pub activities: Activities,
    /// By rising order parameter.
    pub phases: [PhaseGuess; 2],
    /// The parent's.
    pub density: f64,
    /// The second phase's share of the volume.
    pub xi: f64,
}

/// Where one shadow comes to the parent's pressure.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// The parent and its shadow.
    pub pair: PairGuess,
    /// Which of the two is the parent.
    pub parent: Phase,
    /// The free energy of the interface, over T and per unit area.
    pub tension: f64,
}

impl Candidate {
    /// The one of the pair that is not the parent.
    pub fn shadow(&self) -> &PhaseGuess {
        &self.pair.phases[self.parent.other().index()]
    }

    /// Of p(n) in a periodic cube, where a slab has two faces.
    pub fn valley_depth(&self, side: f64) -> f64 {
        2.0 * side * side * self.tension
    }
}

/// The cloud points of one isotherm, by theory.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    /// From the dilute end of the dilution line, in the order that they are met.
    pub from_gas: Vec<Candidate>,
    /// The same from the dense end.
    pub from_liquid: Vec<Candidate>,
    /// The phase that the parent sheds even at the highest density.
    pub demixed: Option<PhaseGuess>,
}

impl Survey {
    /// Those that are met from this branch's end of the dilution line.
    pub fn candidates(&self, branch: Branch) -> &[Candidate] {
        if branch == Branch::Gas { &self.from_gas } else { &self.from_liquid }
    }
}

/// Why two phases could be followed no further.
#[derive(Clone, Debug)]
pub enum LineEnd {
    /// At the density that was asked for.
    Arrived,
    /// One phase is used up.
    FarEnd,
    /// Another appears.
    ThirdPhase {
        /// The parent's.
        density: f64,
        /// The new one.
        phase: PhaseGuess,
    },
    /// The phases grow too alike.
    Merges,
}

/// Two phases along the dilution line, by theory.
#[derive(Clone, Debug)]
pub struct LineSurvey {
    /// From the cloud point on.
    pub path: Vec<PairGuess>,
    /// What comes after.
    pub end: LineEnd,
}

impl LineSurvey {
    /// The parent density where it ends.
    pub fn reach(&self) -> Option<f64> {
        self.path.last().map(|pair| pair.density)
    }

    /// That up to which both phases are firm, and neither is nearly used up.
    pub(super) fn firm_reach(&self) -> Option<f64> {
        let firm = self.path.iter().take_while(|pair| pair.phases.iter().all(PhaseGuess::is_firm));
        firm.filter(|pair| pair.xi.min(1.0 - pair.xi) > SURE_SHARE).last().map(|pair| pair.density)
    }
}

/// The diagram of a parent that fractionates strongly, by theory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fractionation {
    /// The factor by which it lifts T_c above the model's guess.
    pub gain: f64,
    /// The highest temperature with a shadow.
    pub top: f64,
}
