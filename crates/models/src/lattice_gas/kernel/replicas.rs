//! A batch of replicas under its rules, advanced by the chosen kernel.

use cloudpoint_core::Basis;
use cloudpoint_sampling::{Generator, Kernel, Measurement, Replicas, Scheme, Setting, Visit};

use super::{
    batch::{PlaneRecord, ReplicaBatch, StoredLattices},
    lanes::{LANES, Portable},
    measure::{self, Counting, LaneCounts},
    rules::Rules,
    scalar, vector,
};

/// Attempts one insertion or deletion on every site of plane `z`, in every replica.
pub(crate) fn update_plane(
    batch: &mut ReplicaBatch,
    kernel: Kernel,
    rules: &Rules,
    z: usize,
    rng: &mut Generator,
) -> PlaneRecord {
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = super::avx2::Cpu::detect().filter(|_| kernel == Kernel::Simd) {
        return cpu.update_plane(batch, rules, z, rng);
    }
    match kernel {
        Kernel::Scalar => scalar::update_plane(batch, rules, z, rng),
        _ => vector::update_plane::<Portable>(batch, rules, z, rng),
    }
}

pub(super) fn snapshot(
    batch: &ReplicaBatch,
    kernel: Kernel,
    rules: &Rules,
    counting: Counting,
) -> LaneCounts {
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = super::avx2::Cpu::detect().filter(|_| kernel == Kernel::Simd) {
        return cpu.snapshot(batch, rules, counting);
    }
    let _ = kernel;
    measure::take::<Portable>(batch, rules, counting)
}

pub(crate) struct LatticeReplicas<'a> {
    batch: ReplicaBatch,
    rules: Rules,
    basis: &'a Basis,
    kernel: Kernel,
    counting: Counting,
}

impl<'a> LatticeReplicas<'a> {
    pub fn new(side: usize, setting: Setting<'a>, start: &StoredLattices, rng: &mut Generator) -> Self {
        let Setting { basis, activities, bias, scheme, kernel, .. } = setting;
        let ln_activities = basis.ln_activities(activities.ln_activities());
        let rules =
            Rules::new(side, basis.species().sigma(), &ln_activities, activities.temperature(), bias, rng);
        let counting =
            if scheme == Scheme::Windows { Counting::ConditionalExpectation } else { Counting::Plain };
        Self { batch: ReplicaBatch::new(start, &rules), rules, basis, kernel, counting }
    }
}

impl Replicas for LatticeReplicas<'_> {
    type Configuration = StoredLattices;

    /// Each plane is one visit.
    #[inline(always)]
    fn sweep(&mut self, rng: &mut Generator, mut record: impl FnMut(usize, Visit)) {
        for z in 0..self.rules.size {
            let before = self.batch.count;
            let plane = update_plane(&mut self.batch, self.kernel, &self.rules, z, rng);
            for (lane, &count) in before.iter().enumerate() {
                let excess = f64::from(plane.control_variate[lane]) * PlaneRecord::CONTROL_VARIATE_UNIT;
                record(
                    lane,
                    Visit::at(count as usize).with_control_variate(excess, f64::from(plane.flips[lane])),
                );
            }
        }
    }

    fn count(&self, replica: usize) -> usize {
        self.batch.count[replica] as usize
    }

    fn measure(&self) -> Vec<Measurement> {
        let LaneCounts { counts, expected, energy } =
            snapshot(&self.batch, self.kernel, &self.rules, self.counting);
        let measurement = |lane: usize| {
            let project =
                |species: &[[f64; LANES]]| self.basis.project(species.iter().map(|lanes| lanes[lane]));
            Measurement::new(project(&counts), energy[lane]).with_expected_counts(project(&expected))
        };
        (0..LANES).map(measurement).collect()
    }

    fn configuration(&self) -> StoredLattices {
        self.batch.configurations(&self.rules)
    }
}
