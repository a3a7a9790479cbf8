//! The state of sixteen replicas.

use serde::{Deserialize, Serialize};

use super::{
    knots::Knots,
    lanes::{LANES, PerLane},
    rules::{Rules, fixed_point},
};

/// Sixteen replicas of one lattice. A vacancy has code and offset 0.
pub(crate) struct ReplicaBatch {
    pub(super) codes: Vec<PerLane>,
    /// The occupant's fixed-point offset, kept on the site to spare the kernel a look-up.
    pub(super) offsets: Vec<PerLane>,
    pub(super) count: [i32; LANES],
    pub(super) knots: Knots,
}

/// What happened to each replica while one plane was updated.
#[derive(Debug, Default, PartialEq)]
pub struct PlaneRecord {
    /// The change of N less its expectation, in units of [`Self::CONTROL_VARIATE_UNIT`].
    pub control_variate: [i32; LANES],
    /// Accepted insertions and deletions.
    pub flips: [i16; LANES],
}

impl PlaneRecord {
    pub const CONTROL_VARIATE_UNIT: f64 = 1.0 / super::rules::POOL as f64;
}

/// The species on every site of a batch, in the compact form that is stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredLattices {
    size: usize,
    /// As many as the largest label needs. A site's labels then fill whole bytes.
    bits_per_label: usize,
    bytes: Vec<u8>,
}

/// One vacant site, which stretches to an empty lattice of any size.
impl Default for StoredLattices {
    fn default() -> Self {
        Self { size: 1, bits_per_label: 8, bytes: vec![0; LANES] }
    }
}

impl StoredLattices {
    fn label(&self, site: usize, lane: usize) -> usize {
        let start = (site * LANES + lane) * self.bits_per_label;
        let byte = |index: usize| self.bytes.get(index).copied().map_or(0, usize::from);
        ((byte(start / 8) | byte(start / 8 + 1) << 8) >> (start % 8)) & ((1 << self.bits_per_label) - 1)
    }
}

impl ReplicaBatch {
    /// Configurations of another size are stretched to fit.
    pub fn new(start: &StoredLattices, rules: &Rules) -> Self {
        let size = rules.size;
        let volume = size * size * size;
        let empty = vec![PerLane::default(); volume];
        let mut batch =
            Self { codes: empty.clone(), offsets: empty, count: [0; LANES], knots: Knots::default() };
        for site in 0..volume {
            let position = [site / (size * size), site / size % size, site % size];
            let source = position.iter().fold(0, |index, x| index * start.size + x * start.size / size);
            for lane in 0..LANES {
                let particle = rules.particles[start.label(source, lane)];
                batch.codes[site].0[lane] = particle.code;
                batch.offsets[site].0[lane] = fixed_point(particle.offset);
                batch.count[lane] += i32::from(particle.code != 0);
            }
        }
        (0..LANES).for_each(|lane| batch.knots.move_to_nearest(rules, lane, batch.count[lane]));
        batch
    }

    pub fn configurations(&self, rules: &Rules) -> StoredLattices {
        let bits_per_label = (rules.particles.len() - 1).ilog2() as usize + 1;
        let mut bytes = Vec::new();
        for site in &self.codes {
            let packed = site
                .0
                .iter()
                .rfold(0, |packed, &code| packed << bits_per_label | u128::from(rules.label(code)));
            bytes.extend(&packed.to_le_bytes()[..LANES * bits_per_label / 8]);
        }
        StoredLattices { size: rules.size, bits_per_label, bytes }
    }
}

/// The sites of plane `z`, of the plane below and of the plane above.
#[inline(always)]
pub(super) fn planes<T>(sites: &[T], size: usize, z: usize) -> [&[T]; 3] {
    let plane = |z: usize| &sites[z * size * size..][..size * size];
    [plane(z), plane(if z == 0 { size - 1 } else { z - 1 }), plane(if z + 1 == size { 0 } else { z + 1 })]
}
