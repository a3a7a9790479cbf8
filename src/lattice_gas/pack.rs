//! The state of sixteen replicas, and the choice of kernel that advances it.

use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use super::{
    Census, Counting, Kernel, LANES, Rules, census,
    lanes::Portable,
    rules::fixed_point,
    scalar,
    vector::{self, Knots},
};

/// One value per replica, filling one AVX2 register.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(32))]
pub(super) struct PerLane(pub [i16; LANES]);

/// Sixteen replicas of one lattice. A vacancy has code and offset 0.
pub(crate) struct Pack {
    pub(super) codes: Vec<PerLane>,
    /// The occupant's fixed-point offset, kept on the site to spare the kernel a look-up.
    pub(super) offsets: Vec<PerLane>,
    pub(super) count: [i32; LANES],
    pub(super) knots: Knots,
}

/// What happened to each replica while one plane was updated.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct PlaneRecord {
    /// How far luck moved N beyond its expectation, in units of [`Self::LUCK_UNIT`].
    pub luck: [i32; LANES],
    /// Accepted insertions and deletions.
    pub flips: [i16; LANES],
}

impl PlaneRecord {
    pub const LUCK_UNIT: f64 = 1.0 / super::rules::POOL as f64;
}

/// The species on every site of a pack, in the compact form that is stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Configurations {
    size: usize,
    /// Two labels share a byte when they fit.
    labels_per_byte: usize,
    bytes: Vec<u8>,
}

impl Configurations {
    pub fn empty() -> Self {
        Self { size: 1, labels_per_byte: 1, bytes: vec![0; LANES] }
    }

    fn label(&self, site: usize, lane: usize) -> usize {
        let index = site * LANES + lane;
        usize::from(match self.labels_per_byte {
            2 => (self.bytes[index / 2] >> (4 * (index % 2))) & 15,
            _ => self.bytes[index],
        })
    }
}

impl Pack {
    /// Configurations of another size are stretched to fit.
    pub fn new(start: &Configurations, rules: &Rules) -> Self {
        let size = rules.size;
        let volume = size * size * size;
        let empty = vec![PerLane::default(); volume];
        let mut pack =
            Self { codes: empty.clone(), offsets: empty, count: [0; LANES], knots: Knots::default() };
        for site in 0..volume {
            let position = [site / (size * size), site / size % size, site % size];
            let source = position.iter().fold(0, |index, x| index * start.size + x * start.size / size);
            for lane in 0..LANES {
                let particle = rules.particles[start.label(source, lane)];
                pack.codes[site].0[lane] = particle.code;
                pack.offsets[site].0[lane] = fixed_point(particle.offset);
                pack.count[lane] += i32::from(particle.code != 0);
            }
        }
        (0..LANES).for_each(|lane| pack.knots.move_to_nearest(rules, lane, pack.count[lane]));
        pack
    }

    pub fn configurations(&self, rules: &Rules) -> Configurations {
        let labels: Vec<u8> =
            self.codes.iter().flat_map(|site| site.0.map(|code| rules.label(code))).collect();
        if rules.particles.len() <= 16 {
            let bytes = labels.chunks(2).map(|pair| pair[0] | pair[1] << 4).collect();
            Configurations { size: rules.size, labels_per_byte: 2, bytes }
        } else {
            Configurations { size: rules.size, labels_per_byte: 1, bytes: labels }
        }
    }

    /// N of each replica.
    pub fn counts(&self) -> [usize; LANES] {
        self.count.map(|count| count as usize)
    }

    /// Attempts one insertion or deletion on every site of plane `z`, in every replica.
    pub fn update_plane(
        &mut self,
        kernel: Kernel,
        rules: &Rules,
        z: usize,
        rng: &mut Xoshiro256PlusPlus,
    ) -> PlaneRecord {
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = super::avx2::Cpu::detect().filter(|_| kernel == Kernel::Simd) {
            return cpu.update_plane(self, rules, z, rng);
        }
        match kernel {
            Kernel::Scalar => scalar::update_plane(self, rules, z, rng),
            Kernel::Simd | Kernel::Portable => vector::update_plane::<Portable>(self, rules, z, rng),
        }
    }

    pub fn census(&self, kernel: Kernel, rules: &Rules, counting: Counting) -> Census {
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = super::avx2::Cpu::detect().filter(|_| kernel == Kernel::Simd) {
            return cpu.census(self, rules, counting);
        }
        let _ = kernel;
        census::take(self, rules, counting)
    }
}

/// The sites of plane `z`, of the plane below and of the plane above.
#[inline(always)]
pub(super) fn planes<T>(sites: &[T], size: usize, z: usize) -> [&[T]; 3] {
    let plane = |z: usize| &sites[z * size * size..][..size * size];
    [plane(z), plane(if z == 0 { size - 1 } else { z - 1 }), plane(if z + 1 == size { 0 } else { z + 1 })]
}
