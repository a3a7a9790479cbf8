//! The box, and how finely N is resolved in it.

use cloudpoint_core::{Size, Valley};

use crate::Ability;

/// Bins in √V particles. A peak's width grows as √V too, and spans several bins.
const BINS_PER_ROOT_VOLUME: usize = 5;

/// A model's box, and what its particles can do in it.
///
/// ```
/// use cloudpoint::{Size, model::Geometry};
///
/// let lattice = Geometry::new(Size::Lattice(10)).with_largest_count(1000);
/// let fluid = Geometry::new(Size::Box(7.5)).with_smallest_side(5.0);
/// assert_eq!((lattice.largest_count(), fluid.largest_count()), (Some(1000), None));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    size: Size,
    largest_count: Option<usize>,
    smallest_side: f64,
    bin_width: usize,
    least_knot_spacing: usize,
    /// A bit for each.
    abilities: u32,
    polymer_size: Option<f64>,
    chains: Option<Batches>,
}

/// How the monomers of chains are counted.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Batches {
    /// In one unit of N.
    monomers: usize,
    /// Of the parent's chains.
    mean_length: f64,
}

impl Geometry {
    /// With no largest N. The sampler then finds how far the liquid's tail reaches.
    pub fn new(size: Size) -> Self {
        let bin_width = ((size.volume() as usize).isqrt() / BINS_PER_ROOT_VOLUME).max(1);
        Self {
            size,
            largest_count: None,
            smallest_side: size.side(),
            bin_width,
            least_knot_spacing: 1,
            abilities: 0,
            polymer_size: None,
            chains: None,
        }
    }

    /// For a model that cannot hold more than `count` particles.
    #[must_use]
    pub fn with_largest_count(self, count: usize) -> Self {
        Self { largest_count: Some(count), ..self }
    }

    /// The smallest L that the model allows, which bounds the advice to use a smaller one.
    #[must_use]
    pub fn with_smallest_side(self, side: f64) -> Self {
        Self { smallest_side: side, ..self }
    }

    /// Particles per bin of N, in place of √V/5. Keep it well below the width of either peak.
    #[must_use]
    pub fn with_bin_width(self, particles: usize) -> Self {
        Self { bin_width: particles.max(1), ..self }
    }

    /// At least this many particles between the knots of the bias, in place of one bin.
    #[must_use]
    pub fn with_knot_spacing(self, particles: usize) -> Self {
        Self { least_knot_spacing: particles.max(1), ..self }
    }

    /// With one more ability. [`Ability::Pressure`] sets bins of one particle, which must then stay.
    #[must_use]
    pub fn with(self, ability: Ability) -> Self {
        let bin_width = if ability == Ability::Pressure { 1 } else { self.bin_width };
        Self { abilities: self.abilities | 1 << ability as u32, bin_width, ..self }
    }

    /// For spheres of diameter σ in continuous space: `Diameters`, `Pressure`, `Jamming`, `Arrest` and `FieldMixing`.
    #[must_use]
    pub fn with_spheres(self) -> Self {
        [Ability::Diameters, Ability::Pressure, Ability::Jamming, Ability::Arrest, Ability::FieldMixing]
            .into_iter()
            .fold(self, Self::with)
    }

    /// For spheres among ideal polymers of this diameter, whose reservoir volume fraction is 1/T. The energy must be minus
    /// the overlap of the depletion layers, over one polymer's volume. Each phase then gets its free volume.
    #[must_use]
    #[doc(hidden)]
    pub fn with_polymer_size(self, polymer_size: Option<f64>) -> Self {
        Self { polymer_size, ..self }
    }

    #[doc(hidden)]
    pub fn polymer_size(&self) -> Option<f64> {
        self.polymer_size
    }

    /// For chains on a lattice, whose σ is their length. The order parameter is then Σσ, and replicas report it as N in
    /// batches of so many `monomers`, rounded up. So N = 0 is the empty box, and there is a pressure.
    #[must_use]
    #[doc(hidden)]
    pub fn with_chains(self, monomers: usize, mean_length: f64) -> Self {
        let counted = self.with_largest_count((self.volume() as usize).div_ceil(monomers));
        Self { chains: Some(Batches { monomers, mean_length }), ..counted.with(Ability::Pressure) }
    }

    #[doc(hidden)]
    pub fn holds_chains(&self) -> bool {
        self.chains.is_some()
    }

    /// Whether the sampler finds the range of N for itself. Chains would jam long before their largest.
    pub(crate) fn has_open_range(&self) -> bool {
        self.largest_count.is_none() || self.holds_chains()
    }

    /// How much of the order parameter one unit of N stands for.
    pub(crate) fn batch(&self) -> f64 {
        self.chains.map_or(1.0, |chains| chains.monomers as f64)
    }

    /// The density at which one σ fills each unit of volume, if the particles are chains; else 1.
    pub(crate) fn density_scale(&self) -> f64 {
        self.chains.map_or(1.0, |chains| 1.0 / chains.mean_length)
    }

    /// Whether the model has stated `ability`.
    pub fn has(&self, ability: Ability) -> bool {
        self.abilities & 1 << ability as u32 != 0
    }

    /// L.
    pub fn size(&self) -> Size {
        self.size
    }

    /// V.
    pub fn volume(&self) -> f64 {
        self.size.volume()
    }

    /// The most particles that fit, if there is such a number.
    pub fn largest_count(&self) -> Option<usize> {
        self.largest_count
    }

    /// Infinite if there is no largest N.
    #[doc(hidden)]
    pub fn highest_density(&self) -> f64 {
        match self.chains {
            Some(_) => self.density_scale(),
            None => self.largest_count.map_or(f64::INFINITY, |count| count as f64 / self.volume()),
        }
    }

    /// Whether the first bin is the empty box alone, and is to be sampled.
    pub(crate) fn reaches_empty_box(&self) -> bool {
        self.has(Ability::Pressure) && self.bin_width == 1
    }

    /// Whether tuning may follow `valley`. Spheres could otherwise be led on until they jam.
    pub(crate) fn admits(&self, valley: &Valley) -> bool {
        !self.has(Ability::Jamming) || valley.parts_gas_from_liquid()
    }

    pub(crate) fn smallest_side(&self) -> f64 {
        self.smallest_side
    }

    pub(crate) fn bin_width(&self) -> usize {
        self.bin_width
    }

    /// A whole number of bins.
    pub(crate) fn knot_spacing(&self) -> usize {
        self.least_knot_spacing.next_multiple_of(self.bin_width)
    }
}
