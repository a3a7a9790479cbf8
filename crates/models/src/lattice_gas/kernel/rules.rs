//! The model and the bias, laid out as the tables that the kernels read.

use cloudpoint_core::math::{exp, index_of_largest, largest, ln, ln_sum_exp};
use cloudpoint_sampling::Bias;
use rand::{Rng, seq::SliceRandom};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{
    lanes::LANES,
    sublattice::{SiteOffsets, sublattices},
};

/// Below 3 two sites would share more than one bond. The kernel sums over a plane in 16 bits,
/// which leaves a margin at 96.
pub(crate) const SIDES: std::ops::RangeInclusive<usize> = 3..=96;
/// Of each site.
pub(crate) const NEIGHBOURS: f64 = 6.0;
/// Largest 6σ²/T for which the kernels' 16-bit energies cannot overflow.
pub(crate) const MAX_EXPONENT: f64 = 30.0;
/// Entries in each of the shuffled pools that random choices are read from.
pub(super) const POOL: usize = 1024;
/// Fixed-point units per unit of ln(Metropolis ratio).
const UNIT: f64 = 1024.0;
/// Bound on |ln ratio| before the bias, so that a wall outweighs it in 16 bits.
const MAX_LN_RATIO: f64 = 24.0;
/// Sites between two checks of the knots; the sums over a sublattice then fit 16 bits.
pub(super) const MAX_SUBLATTICE: usize = 31;

/// One species. Inserting it where the neighbours' σ sum to h has the Metropolis ratio
/// exp(σh/T + offset), times the bias.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SpeciesRule {
    pub sigma: f64,
    /// ln(activity / proposal probability).
    pub offset: f64,
    pub proposal: f64,
    /// σ in fixed point, such that 4·code·Σcodes/2¹⁶ is σh/T. It also names the species.
    pub code: i16,
}

/// Lane j reads entry `start + j`, so one load serves a whole batch.
pub(super) type Pool = [i16; POOL + LANES];

/// Everything that stays fixed while a batch is swept.
pub(crate) struct Rules {
    pub(super) size: usize,
    pub(super) temperature: f64,
    /// Indexed by label; label 0 is the vacancy.
    pub(super) particles: Vec<SpeciesRule>,
    labels_by_code: Vec<u8>,
    /// The proposed species, and its offset in fixed point.
    pub(super) proposed_code: Pool,
    pub(super) proposed_offset: Pool,
    /// Which of `POOL` equal strata of [0, 1) the uniform number lies in.
    pub(super) stratum: Pool,
    /// A fixed-point cost below this is accepted whatever the rounding and the rest of the number.
    pub(super) surely_below: Pool,
    /// One above this is rejected in the same way.
    pub(super) surely_above: Pool,
    pub(super) sublattices: Vec<Vec<SiteOffsets>>,
    /// Short enough that N cannot pass two knots within a sublattice, with some room to spare.
    pub(super) sublattice_length: usize,
    pub(super) bias: Bias,
}

/// Saturates at the ends of the range.
#[inline(always)]
pub(super) fn fixed_point(x: f64) -> i16 {
    (x * UNIT + 0.5_f64.copysign(x)) as i16
}

impl Rules {
    /// `sigma` must ascend, and stay within [`MAX_EXPONENT`].
    pub fn new(
        size: usize,
        sigma: &[f64],
        ln_activity: &[f64],
        temperature: f64,
        bias: &Bias,
        rng: &mut Xoshiro256PlusPlus,
    ) -> Self {
        let shares = pool_shares(sigma, ln_activity, temperature);
        let (code_scale, largest_sigma) = ((UNIT * 16384.0 / temperature).sqrt(), sigma[sigma.len() - 1]);
        let mut particles = vec![SpeciesRule::default()];
        for (k, &sigma) in sigma.iter().enumerate() {
            let proposal = shares[k] as f64 / POOL as f64;
            let offset = (ln_activity[k] - ln(proposal))
                .min(MAX_LN_RATIO - NEIGHBOURS * sigma * largest_sigma / temperature)
                .max(-MAX_LN_RATIO);
            particles.push(SpeciesRule {
                sigma,
                offset,
                proposal,
                code: ((sigma * code_scale).round() as i16).max(particles[k].code + 1),
            });
        }
        let largest_code = particles[sigma.len()].code;
        let mut labels_by_code = vec![0; largest_code as usize + 1];
        particles
            .iter()
            .enumerate()
            .for_each(|(label, particle)| labels_by_code[particle.code as usize] = label as u8);

        // Rounding moves a cost by less than this: the codes' errors on both sides of the
        // product, half a unit each for the offset and the bias, and one for truncation
        // and negation, which err in opposite directions.
        let code_error = largest(
            particles.iter().map(|particle| (f64::from(particle.code) - particle.sigma * code_scale).abs()),
        );
        let margin =
            (2.0 * code_error * 24.0 * (f64::from(largest_code) + code_error) / 65536.0 + 2.0) / UNIT;
        let cost_at_edge = |stratum: i16| -ln(f64::from(stratum) / POOL as f64);

        let mut proposals: Vec<SpeciesRule> = particles[1..]
            .iter()
            .zip(&shares)
            .flat_map(|(&particle, &share)| std::iter::repeat_n(particle, share))
            .collect();
        let mut strata: Vec<i16> = (0..POOL as i16).collect();
        proposals.shuffle(rng);
        strata.shuffle(rng);
        let sublattice_length = (2 * bias.spacing / 5).clamp(1, MAX_SUBLATTICE);
        Self {
            size,
            temperature,
            particles,
            labels_by_code,
            proposed_code: std::array::from_fn(|i| proposals[i % POOL].code),
            proposed_offset: std::array::from_fn(|i| fixed_point(proposals[i % POOL].offset)),
            stratum: std::array::from_fn(|i| strata[i % POOL]),
            surely_below: std::array::from_fn(|i| fixed_point(cost_at_edge(strata[i % POOL] + 1) - margin)),
            surely_above: std::array::from_fn(|i| fixed_point(cost_at_edge(strata[i % POOL]) + margin)),
            sublattices: sublattices(size, sublattice_length),
            sublattice_length,
            bias: bias.clone(),
        }
    }

    #[inline(always)]
    pub(super) fn label(&self, code: i16) -> u8 {
        self.labels_by_code[code as usize]
    }

    #[inline(always)]
    pub(super) fn particle(&self, code: i16) -> &SpeciesRule {
        &self.particles[usize::from(self.label(code))]
    }

    #[inline(always)]
    pub(super) fn slope(&self, lane: usize, segment: i32) -> f64 {
        self.bias.slope(lane, segment as isize)
    }
}

/// Pool entries per species: the composition at a half-surrounded site, and at least one each.
fn pool_shares(sigma: &[f64], ln_activity: &[f64], temperature: f64) -> Vec<usize> {
    let composition = |field: f64| -> Vec<f64> {
        let exponents: Vec<f64> =
            sigma.iter().zip(ln_activity).map(|(s, z)| z + s * field / temperature).collect();
        let total = ln_sum_exp(&exponents);
        exponents.iter().map(|x| exp(x - total)).collect()
    };
    let mut fractions = composition(0.0);
    for _ in 0..4 {
        fractions = composition(3.0 * cloudpoint_core::math::dot(&fractions, sigma));
    }
    let spare = (POOL - sigma.len()) as f64;
    let mut shares: Vec<usize> = fractions.iter().map(|x| 1 + (x * spare) as usize).collect();
    shares[index_of_largest(fractions)] += POOL - shares.iter().sum::<usize>();
    shares
}

/// The random word that serves one site in all replicas. Each replica alone sees
/// independent, uniform choices; different replicas read different pool entries.
#[derive(Clone, Copy)]
pub(super) struct Draw(u64);

impl Draw {
    #[inline(always)]
    pub fn next(rng: &mut Xoshiro256PlusPlus) -> Self {
        Self(rng.next_u64())
    }

    #[inline(always)]
    pub fn proposal_start(self) -> usize {
        self.0 as usize % POOL
    }

    #[inline(always)]
    pub fn stratum_start(self) -> usize {
        (self.0 >> 54) as usize
    }

    /// The position within the stratum, from the 44 bits that are left.
    pub fn within_stratum(self) -> f64 {
        ((self.0 << 10 >> 20) as f64 + 0.5) / (1u64 << 44) as f64
    }
}
