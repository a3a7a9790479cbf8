//! How trial moves choose a diameter, and what the reservoir makes of it.

use cloudpoint_core::{
    Basis,
    math::{ln, pow},
};

use super::draws::{Draws, choose};

/// Insertions draw from the parent to this power: broadened, since each phase has its own sizes.
const BROADENING: f64 = 0.7;
/// This share of them is spread evenly over the species, for a shadow in the parent's thinnest tail.
const EVEN_SHARE: f64 = 0.1;
/// Entries of the table that insertions draw from. Each species has at least one.
const DRAWS: usize = 1 << 13;
/// The longest step of a resizing, in standard deviations of the parent and in its mean σ.
const RESIZING_SPREADS: f64 = 2.0;
const RESIZING_SHARE: f64 = 0.15;

/// A diameter is a species of the basis, and for a continuous parent any σ in that species' slice.
#[derive(Clone, Debug)]
pub struct Sizes {
    sigma: Vec<f64>,
    slice_width: f64,
    /// ln z of each species.
    pub ln_activities: Vec<f64>,
    /// ln(zV/q), where q is the chance that an insertion draws the species.
    pub ln_exchange_factors: Vec<f64>,
    draws: Draws,
    /// The most species that a resizing steps over.
    stride: usize,
}

/// The most traces that lie between two common species.
fn traces_between(basis: &Basis) -> usize {
    let (traces, count) = (basis.traces(), basis.species().len());
    let common: Vec<usize> =
        (0..count).filter(|&species| traces.iter().all(|trace| trace.species != species)).collect();
    common.windows(2).map(|ends| ends[1] - ends[0] - 1).max().unwrap_or(0)
}

impl Sizes {
    pub fn new(basis: &Basis, node_ln_activities: &[f64], volume: f64) -> Self {
        let (species, ln_activities) = (basis.species(), basis.ln_activities(node_ln_activities));
        let broadened: Vec<f64> = species.fractions().iter().map(|&f| pow(f, BROADENING)).collect();
        let total: f64 = broadened.iter().sum();
        let chance = |weight: &f64| (1.0 - EVEN_SHARE) * weight / total + EVEN_SHARE / species.len() as f64;
        let draws = Draws::new(broadened.iter().map(chance), DRAWS);
        let factor = |(species, ln_z): (usize, &f64)| ln_z + ln(draws.over_chance(volume, species));
        let step = species.mean() * (RESIZING_SPREADS * species.polydispersity()).min(RESIZING_SHARE);
        let spacing = (species.range().1 - species.range().0) / species.len() as f64;
        Self {
            sigma: species.sigma().to_vec(),
            slice_width: basis.slice_width(),
            ln_exchange_factors: ln_activities.iter().enumerate().map(factor).collect(),
            ln_activities,
            draws,
            // A trace between two common species must not bar the way from one to the other.
            stride: ((step / spacing) as usize).max(1) + traces_between(basis),
        }
    }

    /// The species of an insertion.
    #[inline(always)]
    pub fn draw(&self, bits: u32) -> u16 {
        self.draws.draw(bits)
    }

    /// Another species near `species`, as likely as the way back; `None` beyond the ends.
    #[inline(always)]
    pub fn beside(&self, species: u16, bits: u32) -> Option<u16> {
        let choice = choose(bits, 2 * self.stride);
        let moved =
            (usize::from(species) + choice + usize::from(choice >= self.stride)).checked_sub(self.stride)?;
        (moved < self.sigma.len()).then_some(moved as u16)
    }

    /// A diameter of `species`, evenly spread over its slice.
    #[inline(always)]
    pub fn diameter(&self, species: u16, bits: u32) -> f32 {
        let offset = f64::from(bits.cast_signed()) / 4_294_967_296.0;
        (self.sigma[usize::from(species)] + self.slice_width * offset) as f32
    }
}
