//! The trait that a pair potential implements.

use std::{
    fmt::Debug,
    ops::{Add, Div, Mul},
};

use cloudpoint_core::{
    BadArgument, Parent,
    math::{largest, linear_grid},
};
use serde::{Serialize, de::DeserializeOwned};

/// Evenly spaced distances at which a potential is examined.
const PROBES: usize = 10_000;
/// How near to a knot it is examined too, relatively.
const BESIDE: f64 = 1e-9;

/// Two particles, as a [`PairPotential`] sees them, in double precision or in single.
///
/// ```
/// use cloudpoint::{LennardJones, Pair, PairPotential};
///
/// let potential = LennardJones::cut_at(2.5)?;
/// let touching = Pair::new(&potential, 1.1, [1.0, 1.2]);
/// assert!((touching.reduced_squared() - 1.0).abs() < 1e-15 && potential.energy(touching).abs() < 1e-14);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair<F = f64> {
    /// r².
    pub distance_squared: F,
    /// σᵢ and σⱼ.
    pub sigma: [F; 2],
    /// εᵢⱼ: the product of the particles' [strengths](PairPotential::strength).
    pub strength: F,
}

impl Pair {
    /// Particles of these diameters, with their centres `distance` apart.
    pub fn new(potential: &impl PairPotential, distance: f64, sigma: [f64; 2]) -> Self {
        let strength = potential.strength(sigma[0]) * potential.strength(sigma[1]);
        Self { distance_squared: distance * distance, sigma, strength }
    }
}

impl<F: Copy + From<f32> + Add<Output = F> + Mul<Output = F> + Div<Output = F>> Pair<F> {
    /// σᵢⱼ = (σᵢ + σⱼ)/2.
    #[inline(always)]
    pub fn contact(&self) -> F {
        F::from(0.5) * (self.sigma[0] + self.sigma[1])
    }

    /// (r/σᵢⱼ)².
    #[inline(always)]
    pub fn reduced_squared(&self) -> F {
        self.distance_squared / (self.contact() * self.contact())
    }
}

/// The energy of two spheres. With it, [`PairFluid`](crate::PairFluid) is a whole model.
///
/// The serialised value keys the stored samples, so it must hold every parameter.
///
/// ```
/// use cloudpoint::{Pair, PairFluid, PairPotential};
///
/// /// Hard spheres with an attraction that falls linearly from contact to 2σᵢⱼ.
/// #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
/// struct TriangleWell;
///
/// impl PairPotential for TriangleWell {
///     const NAME: &'static str = "triangle_well";
///
///     fn range(&self, sigma: f64) -> f64 {
///         2.0 * sigma
///     }
///
///     fn energy(&self, pair: Pair) -> f64 {
///         let r = pair.reduced_squared().sqrt();
///         if r < 1.0 { f64::INFINITY } else { r - 2.0 }
///     }
/// }
///
/// let fluid = PairFluid::new(TriangleWell, 7.0)?;
/// assert_eq!(fluid.pair_energy(1.5, [1.0, 1.0]), -0.5);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
pub trait PairPotential:
    Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync + 'static
{
    /// One word that keeps this potential's stored samples apart from any other's.
    const NAME: &'static str;

    /// Raise it whenever the same parameters would give other energies.
    const VERSION: u32 = 1;

    /// The distance from which two particles of diameter `sigma` do not interact. It must not fall
    /// as σ rises. Unlike particles have the mean of their ranges.
    fn range(&self, sigma: f64) -> f64;

    /// u within the range, in the units of T; infinite where hard cores overlap. What it gives
    /// beyond the range is ignored.
    ///
    /// It must give the same bits when the particles are swapped, and must repel at short distances.
    /// Arithmetic, `sqrt` and `if` are vectorised. Take exp and ln from `libm`, since the standard
    /// library's differ between machines.
    fn energy(&self, pair: Pair) -> f64;

    /// The same in single precision, and zero beyond the range. It is optional, and makes a
    /// trial faster. Give it for every pair or for none, and mark it `#[inline(always)]`.
    #[inline(always)]
    fn single_precision_energy(&self, _pair: Pair<f32>) -> Option<f32> {
        None
    }

    /// A factor that is worked out once for each particle, and reaches `energy` in [`Pair::strength`].
    fn strength(&self, _sigma: f64) -> f64 {
        1.0
    }

    /// The c of a tail correction (c/V) Σᵢ Σⱼ εᵢⱼ σᵢⱼ³, whose sum includes i = j.
    fn tail(&self) -> f64 {
        0.0
    }

    /// Each r/σᵢⱼ at which the energy steps or turns, in rising order. The potential is examined at evenly
    /// spaced distances, and without these a well that is narrower than their spacing goes unseen.
    fn knots(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Whether the energies are already divided by kT, so that they hold at T = 1 only.
    fn is_over_kt(&self) -> bool {
        false
    }

    /// The diameter of the ideal polymers whose depletion this is.
    #[doc(hidden)]
    fn polymer_size(&self) -> Option<f64> {
        None
    }

    /// The σ that stand for the parent's species, if these are more than their σ.
    #[doc(hidden)]
    fn labels(&self) -> &[f64] {
        &[]
    }

    /// The same potential for this `parent`, to which it matches any species that it names.
    #[doc(hidden)]
    fn for_parent(&self, _parent: &Parent) -> Result<Self, BadArgument> {
        Ok(self.clone())
    }

    /// The limits of the potential's own validity for this parent. Each becomes a warning.
    fn caveats(&self, _parent: &Parent) -> Vec<&'static str> {
        Vec::new()
    }
}

/// The pairs of every species that has a label, or else of the `usual` few σ that stand for all.
pub(crate) fn examined_sigma(potential: &impl PairPotential, usual: &[f64]) -> Vec<[f64; 2]> {
    let sigma = if potential.labels().is_empty() { usual } else { potential.labels() };
    (0..sigma.len()).flat_map(|i| (0..=i).map(move |j| [sigma[i], sigma[j]])).collect()
}

/// Of any particle, if the largest has this σ.
pub(crate) fn longest_range(potential: &impl PairPotential, most: f64) -> f64 {
    potential.labels().iter().map(|&label| potential.range(label)).fold(potential.range(most), f64::max)
}

/// u at any distance.
pub(crate) fn pair_energy(potential: &impl PairPotential, distance: f64, sigma: [f64; 2]) -> f64 {
    if distance < pair_range(potential, sigma) {
        potential.energy(Pair::new(potential, distance, sigma))
    } else {
        0.0
    }
}

#[inline(always)]
pub(crate) fn pair_range(potential: &impl PairPotential, sigma: [f64; 2]) -> f64 {
    0.5 * (potential.range(sigma[0]) + potential.range(sigma[1]))
}

/// The distances at which a pair's energy is examined: an even grid, and just either side of contact and of each knot.
pub(crate) fn probed_distances(potential: &impl PairPotential, sigma: [f64; 2]) -> Vec<f64> {
    let contact = f64::midpoint(sigma[0], sigma[1]);
    let beside = |knot: f64| [1.0 - BESIDE, 1.0 + BESIDE].map(|factor| factor * knot * contact);
    let grid = linear_grid(0.0, pair_range(potential, sigma), PROBES).into_iter();
    grid.chain(potential.knots().into_iter().chain([1.0]).flat_map(beside)).filter(|&r| r > 0.0).collect()
}

pub(crate) fn has_hard_core(potential: &impl PairPotential, sigma: f64) -> bool {
    pair_energy(potential, 0.99 * sigma, [sigma; 2]).is_infinite()
}

/// The depth of a pair's deepest well; zero if nothing attracts.
pub(crate) fn well_depth(potential: &impl PairPotential, sigma: [f64; 2]) -> f64 {
    let depths = probed_distances(potential, sigma).into_iter().map(|r| -pair_energy(potential, r, sigma));
    largest(depths).max(0.0)
}

/// A pair's term of the tail correction, times V.
pub(crate) fn pair_tail(potential: &impl PairPotential, sigma: [f64; 2]) -> f64 {
    let pair = Pair::new(potential, 0.0, sigma);
    potential.tail() * pair.strength * pair.contact() * pair.contact() * pair.contact()
}
