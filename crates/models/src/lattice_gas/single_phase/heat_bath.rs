//! Heat-bath sweeps of a lattice whose bonds are switched on by a factor λ.
//!
//! With σ = m + δ, a bond's energy is −m² − m(δ + δ′) − λδδ′. At λ = 1 that is the model, and at
//! λ = 0 the sites are independent. In between, a phase pays 3(1 − λ)(⟨σ⟩ − m)² a site for lying
//! away from m, so the phase at m meets no transition on the way.

use cloudpoint_core::math::{exp, index_of_largest};
use cloudpoint_sampling::Generator;
use rand::RngExt;

/// States are summed in so many independent lanes, which lets the additions overlap.
const LANES: usize = 4;

/// The sites beside each: one step up along each axis, then one step down.
pub(crate) fn neighbours(side: usize) -> Vec<[u32; 6]> {
    let beside = |site: usize, direction: usize| {
        let stride = side.pow(direction as u32 % 3);
        let (here, step) = (site / stride % side, if direction < 3 { 1 } else { side - 1 });
        (site - here * stride + (here + step) % side * stride) as u32
    };
    (0..side.pow(3)).map(|site| std::array::from_fn(|direction| beside(site, direction))).collect()
}

/// The weights of a site's states at one λ. All lists are padded to whole lanes.
pub(crate) struct SiteWeights {
    /// Each state's probability at λ = 0.
    pub independent: Vec<f64>,
    /// exp(λδδ′/T), with a row for each neighbour's state.
    pub bonds: Vec<Vec<f64>>,
    /// Most sites of a cold phase have this state all around them.
    pub commonest: u8,
}

fn padded(mut values: Vec<f64>) -> Vec<f64> {
    values.resize(values.len().next_multiple_of(LANES), 0.0);
    values
}

impl SiteWeights {
    /// With ln of the weight of a bond between any two states.
    pub fn new(independent: &[f64], ln_bond: impl Fn(usize, usize) -> f64) -> Self {
        let states = 0..independent.len();
        let row = |own: usize| padded(states.clone().map(|other| exp(ln_bond(own, other))).collect());
        Self {
            independent: padded(independent.to_vec()),
            bonds: states.clone().map(row).collect(),
            commonest: index_of_largest(independent.iter().copied()) as u8,
        }
    }
}

pub(super) struct HeatBath {
    pub weights: SiteWeights,
    deviations: Vec<f64>,
    amid_commonest: SiteChances,
}

/// The distribution of one site, given its neighbours.
#[derive(Default)]
struct SiteChances {
    weights: Vec<f64>,
    totals: [f64; LANES],
    /// The mean δ, times the sum of the neighbours' δ.
    bond_sum: f64,
}

impl SiteChances {
    fn draw(&self, rng: &mut Generator) -> u8 {
        let mut left = rng.random::<f64>() * self.totals.iter().sum::<f64>();
        let mut is_reached = |weight: f64| {
            let is_within = left < weight;
            left -= if is_within { 0.0 } else { weight };
            is_within
        };
        let lane = self.totals.iter().position(|&total| is_reached(total));
        let state = lane.and_then(|lane| {
            (lane..self.weights.len()).step_by(LANES).find(|&k| is_reached(self.weights[k]))
        });
        // Rounding can leave a remainder, about once in 1e15 draws.
        state.unwrap_or_else(|| index_of_largest(self.weights.iter().copied())) as u8
    }
}

impl HeatBath {
    pub fn new(independent: &[f64], deviations: &[f64], coupling_over_temperature: f64) -> Self {
        let ln_bond =
            |own: usize, other: usize| coupling_over_temperature * deviations[own] * deviations[other];
        let mut bath = Self {
            weights: SiteWeights::new(independent, ln_bond),
            deviations: padded(deviations.to_vec()),
            amid_commonest: SiteChances::default(),
        };
        let mut choice = SiteChances::default();
        bath.weigh([bath.weights.commonest; 6], &mut choice);
        bath.amid_commonest = choice;
        bath
    }

    fn weigh(&self, around: [u8; 6], choice: &mut SiteChances) {
        let states = self.weights.independent.len();
        choice.weights.resize(states, 0.0);
        let [a, b, c, d, e, f] = around.map(|state| &self.weights.bonds[usize::from(state)][..states]);
        for (k, (weight, independent)) in choice.weights.iter_mut().zip(&self.weights.independent).enumerate()
        {
            *weight = independent * (a[k] * b[k] * c[k]) * (d[k] * e[k] * f[k]);
        }
        let (mut totals, mut moments) = ([0.0; LANES], [0.0; LANES]);
        for (weights, deviations) in
            choice.weights.as_chunks::<LANES>().0.iter().zip(self.deviations.as_chunks::<LANES>().0)
        {
            for lane in 0..LANES {
                totals[lane] += weights[lane];
                moments[lane] += weights[lane] * deviations[lane];
            }
        }
        let field: f64 = around.iter().map(|&state| self.deviations[usize::from(state)]).sum();
        choice.totals = totals;
        choice.bond_sum = field * moments.iter().sum::<f64>() / totals.iter().sum::<f64>();
    }

    /// Redraws every site, and gives Σ δδ′ over the bonds, per site. Each site's δ is replaced by
    /// its mean given the neighbours, which removes most of the noise.
    pub fn sweep(&self, sites: &mut [u8], neighbours: &[[u32; 6]], rng: &mut Generator) -> f64 {
        let (mut scratch, mut total) = (SiteChances::default(), 0.0);
        for (site, beside) in neighbours.iter().enumerate() {
            let around = beside.map(|other| sites[other as usize]);
            let choice = if around == [self.weights.commonest; 6] {
                &self.amid_commonest
            } else {
                self.weigh(around, &mut scratch);
                &scratch
            };
            total += choice.bond_sum;
            sites[site] = choice.draw(rng);
        }
        total / (2 * sites.len()) as f64
    }
}
