//! A site's distribution, with the site and its neighbours summed over exactly.
//!
//! A rare large particle gathers neighbours that an empty site hardly ever has, so neither counts
//! nor test insertions can measure it. The neighbours do not touch each other, so given the sites
//! around them the sum over all seven factorises.

use cloudpoint_core::math::add_scaled;
use cloudpoint_sampling::Generator;
use rand::RngExt;

use super::heat_bath::SiteWeights;
use crate::lattice_gas::kernel::groups::{Group, Groups, Loaded, Vectorised, WIDTH};

/// One site in this many is the centre of a star. Stars overlap, so more would add little.
const STRIDE: usize = 4;

/// The weights at λ = 1, in groups.
pub(crate) struct StarWeights {
    states: usize,
    independent: Vec<Group>,
    /// Row after row.
    bonds: Vec<Group>,
    pub commonest: u8,
}

/// Averages over the stars of one configuration.
pub(crate) struct Stars {
    /// Of each state at the centre.
    pub probabilities: Vec<f64>,
    /// Of each state in the whole lattice.
    counts: Vec<f64>,
    /// In row l, the chance of each state at the centre times the number of other sites in state l.
    joint: Vec<f64>,
}

impl Stars {
    /// Its parts, in their order.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.probabilities.iter().chain(&self.counts).chain(&self.joint).copied()
    }
}

impl StarWeights {
    pub fn new(SiteWeights { independent, bonds, commonest }: &SiteWeights) -> Self {
        let (independent, rows) = (Group::all(independent.iter().copied()), Group::all(bonds.concat()));
        Self { states: bonds.len(), independent, bonds: rows, commonest: *commonest }
    }

    /// From some of the sites.
    pub fn sample(&self, sites: &[u8], neighbours: &[[u32; 6]], rng: &mut Generator) -> Stars {
        let first = rng.random_range(0..STRIDE as u32) as usize;
        Measuring { weights: self, sites, neighbours, first }.run(self.states)
    }

    #[inline(always)]
    fn row(&self, state: impl Into<usize>, groups: usize) -> &[Group] {
        &self.bonds[state.into() * groups..][..groups]
    }
}

/// A neighbour of the centre.
#[derive(Clone)]
struct Arm<G> {
    /// Its distribution, were the centre not there.
    cavity: G,
    /// The factor that it gives each state of the centre.
    message: G,
}

#[inline(always)]
fn multiply(weights: &mut [Group], factors: &[Group]) {
    weights.iter_mut().zip(factors).for_each(|(weight, &factor)| *weight = *weight * factor);
}

#[inline(always)]
fn add(sums: &mut [Group], factor: f64, terms: &[Group]) {
    sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = *sum + term * factor);
}

#[inline(always)]
fn normalise(weights: &mut [Group]) {
    let scale = 1.0 / Group::values(weights).sum::<f64>();
    weights.iter_mut().for_each(|weight| *weight = *weight * scale);
}

impl<G: Groups> Arm<G> {
    #[inline(always)]
    fn fill(&mut self, weights: &StarWeights, outer: [u8; 5]) {
        let (cavity, message) = (self.cavity.as_mut(), self.message.as_mut());
        let groups = cavity.len();
        cavity.copy_from_slice(&weights.independent[..groups]);
        for state in outer {
            multiply(cavity, weights.row(state, groups));
        }
        normalise(cavity);
        message.fill(Group::default());
        for (state, bonds) in weights.bonds.chunks_exact(groups).enumerate() {
            add(message, cavity[state / WIDTH].0[state % WIDTH], bonds);
        }
    }
}

struct Measuring<'a> {
    weights: &'a StarWeights,
    sites: &'a [u8],
    neighbours: &'a [[u32; 6]],
    /// Of the centres.
    first: usize,
}

impl Vectorised for Measuring<'_> {
    type Output = Stars;

    #[inline(always)]
    fn with<L: Loaded, G: Groups>(self, zeros: G) -> Stars {
        let (Self { weights, sites, neighbours, first }, groups) = (self, zeros.as_ref().len());
        // At L = 3 opposite neighbours do touch, so only one of each pair is summed over.
        let arms = if neighbours[neighbours[0][0] as usize][0] == neighbours[0][3] { 3 } else { 6 };
        let centres = (first..sites.len()).step_by(STRIDE);
        let share = 1.0 / centres.len() as f64;
        let mut plain = Arm { cavity: zeros.clone(), message: zeros.clone() };
        plain.fill(weights, [weights.commonest; 5]);
        let (mut scratch, mut first) = (plain.clone(), plain.clone());
        let (mut centre, mut probabilities) = (zeros.clone(), zeros.clone());
        // By the other site's state: the first arm as it is summed over, and the star as it stands.
        let mut summed = vec![zeros; weights.states];
        let mut standing = summed.clone();
        for site in centres {
            let centre = centre.as_mut();
            centre.copy_from_slice(&weights.independent[..groups]);
            for (direction, &beside) in neighbours[site].iter().enumerate() {
                if direction >= arms {
                    multiply(centre, weights.row(sites[beside as usize], groups));
                    continue;
                }
                // Every direction but the one back to the centre.
                let far = |turn: usize| sites[neighbours[beside as usize][(direction + turn) % 6] as usize];
                let outer = [far(0), far(1), far(2), far(4), far(5)];
                let arm = if outer == [weights.commonest; 5] {
                    &plain
                } else {
                    scratch.fill(weights, outer);
                    &scratch
                };
                multiply(centre, arm.message.as_ref());
                if direction == 0 {
                    first.clone_from(arm);
                }
            }
            normalise(centre);
            add(probabilities.as_mut(), share, centre);
            for member in neighbours[site][..arms].iter().map(|&beside| beside as usize).chain([site]) {
                add(standing[usize::from(sites[member])].as_mut(), share, centre);
            }
            for (chances, &message) in centre.iter_mut().zip(first.message.as_ref()) {
                *chances = chances.zip(message, |chance, message| chance / message);
            }
            for (state, row) in summed.iter_mut().enumerate() {
                add(
                    row.as_mut(),
                    share * arms as f64 * first.cavity.as_ref()[state / WIDTH].0[state % WIDTH],
                    centre,
                );
            }
        }

        let own = |groups: &G| Group::values(groups.as_ref()).take(weights.states).collect::<Vec<f64>>();
        let (probabilities, mut counts, mut joint) =
            (own(&probabilities), vec![0.0; weights.states], Vec::new());
        sites.iter().for_each(|&state| counts[usize::from(state)] += 1.0);
        for (l, row) in summed.iter_mut().enumerate() {
            multiply(row.as_mut(), weights.row(l, groups));
            add(row.as_mut(), -1.0, standing[l].as_ref());
            let mut row = own(row);
            add_scaled(&mut row, counts[l], &probabilities);
            joint.extend(row);
        }
        Stars { probabilities, counts, joint }
    }
}
