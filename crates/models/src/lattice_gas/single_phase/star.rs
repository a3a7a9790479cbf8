//! A site's distribution, with the site and its neighbours summed over exactly.
//!
//! A rare large particle gathers neighbours that an empty site hardly ever has, so neither counts
//! nor test insertions can measure it. The neighbours do not touch each other, so given the sites
//! around them the sum over all seven factorises.

use cloudpoint_core::math::add_scaled;
use cloudpoint_sampling::Generator;
use rand::RngExt;

use super::heat_bath::SiteWeights;

/// One site in this many is the centre of a star. Stars overlap, so more would add little.
const STRIDE: usize = 4;

/// Averages over the stars of one configuration.
struct Stars {
    /// Of each state at the centre.
    pub probabilities: Vec<f64>,
    /// Of each state in the whole lattice.
    pub counts: Vec<f64>,
    /// In row l, the chance of each state at the centre times the number of other sites in state l.
    pub joint: Vec<Vec<f64>>,
}

/// A neighbour of the centre.
#[derive(Clone)]
struct Arm {
    /// Its distribution, were the centre not there.
    cavity: Vec<f64>,
    /// The factor that it gives each state of the centre.
    message: Vec<f64>,
}

fn multiply(weights: &mut [f64], factors: &[f64]) {
    weights.iter_mut().zip(factors).for_each(|(weight, factor)| *weight *= factor);
}

fn normalise(weights: &mut [f64]) {
    let scale = 1.0 / weights.iter().sum::<f64>();
    weights.iter_mut().for_each(|weight| *weight *= scale);
}

impl Arm {
    fn fill(&mut self, bath: &SiteWeights, outer: [u8; 5]) {
        self.cavity.copy_from_slice(&bath.independent);
        outer.iter().for_each(|&state| multiply(&mut self.cavity, &bath.bonds[usize::from(state)]));
        normalise(&mut self.cavity);
        self.message.fill(0.0);
        self.cavity
            .iter()
            .zip(&bath.bonds)
            .for_each(|(&chance, bonds)| add_scaled(&mut self.message, chance, bonds));
    }
}

/// The parts of [`Stars`] in their order, from some of the sites. `bath` is at λ = 1.
pub(crate) fn sample(
    bath: &SiteWeights,
    sites: &[u8],
    neighbours: &[[u32; 6]],
    rng: &mut Generator,
) -> Vec<f64> {
    let centres = (rng.random_range(0..STRIDE as u32) as usize..sites.len()).step_by(STRIDE);
    let Stars { probabilities, counts, joint } = measure(bath, sites, neighbours, centres);
    [probabilities, counts, joint.concat()].concat()
}

fn measure(
    bath: &SiteWeights,
    sites: &[u8],
    neighbours: &[[u32; 6]],
    centres: impl ExactSizeIterator<Item = usize>,
) -> Stars {
    // At L = 3 opposite neighbours do touch, so only one of each pair is summed over.
    let arms = if neighbours[neighbours[0][0] as usize][0] == neighbours[0][3] { 3 } else { 6 };
    let (zeros, share) = (vec![0.0; bath.independent.len()], 1.0 / centres.len() as f64);
    let mut plain = Arm { cavity: zeros.clone(), message: zeros.clone() };
    plain.fill(bath, [bath.commonest; 5]);
    let (mut scratch, mut first) = (plain.clone(), plain.clone());
    let (mut centre, mut probabilities) = (zeros.clone(), zeros.clone());
    // By the other site's state: the first arm as it is summed over, and the star as it stands.
    let mut summed = vec![zeros; bath.bonds.len()];
    let mut standing = summed.clone();
    for site in centres {
        centre.copy_from_slice(&bath.independent);
        for (direction, beside) in neighbours[site].map(|beside| beside as usize).into_iter().enumerate() {
            if direction >= arms {
                multiply(&mut centre, &bath.bonds[usize::from(sites[beside])]);
                continue;
            }
            // Every direction but the one back to the centre.
            let outer =
                [0, 1, 2, 4, 5].map(|turn| sites[neighbours[beside][(direction + turn) % 6] as usize]);
            let arm = if outer == [bath.commonest; 5] {
                &plain
            } else {
                scratch.fill(bath, outer);
                &scratch
            };
            multiply(&mut centre, &arm.message);
            if direction == 0 {
                first.cavity.copy_from_slice(&arm.cavity);
                first.message.copy_from_slice(&arm.message);
            }
        }
        normalise(&mut centre);
        add_scaled(&mut probabilities, share, &centre);
        for member in neighbours[site][..arms].iter().map(|&beside| beside as usize).chain([site]) {
            add_scaled(&mut standing[usize::from(sites[member])], share, &centre);
        }
        centre
            .iter_mut()
            .zip(&first.message)
            .take(bath.bonds.len())
            .for_each(|(chance, message)| *chance /= message);
        summed
            .iter_mut()
            .zip(&first.cavity)
            .for_each(|(row, chance)| add_scaled(row, share * arms as f64 * chance, &centre));
    }

    let mut counts = vec![0.0; bath.bonds.len()];
    sites.iter().for_each(|&state| counts[usize::from(state)] += 1.0);
    for (l, row) in summed.iter_mut().enumerate() {
        multiply(row, &bath.bonds[l]);
        add_scaled(row, -1.0, &standing[l]);
        add_scaled(row, counts[l], &probabilities);
        row.truncate(counts.len());
    }
    probabilities.truncate(counts.len());
    Stars { probabilities, counts, joint: summed }
}
