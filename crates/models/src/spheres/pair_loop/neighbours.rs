//! The pair loop, by any kernel: which particles are near a trial, and its energy with them.

use cloudpoint_core::math::ROUNDER;
use cloudpoint_sampling::Kernel;

#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};
use super::{
    cells::Cells,
    interaction::{FORBIDDEN, Fixed, Interaction},
    particle::{Coarse, Particle, Probe},
    particle_list::ParticleList,
    partners::{BATCH, Lists, Partners, TrialSide, to_energies},
};
use crate::{Pair, PairPotential};

/// In a box of more than so many σ³, a list is faster than visiting every pair in AVX-512.
#[cfg(target_arch = "x86_64")]
const LARGEST_WITHOUT_LIST: f64 = 950.0;

/// A [`Kernel`] as this machine runs it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum PairLoop {
    /// Every particle in turn.
    Scalar,
    /// Outlines first, sixteen at a time, and then the particles that they leave.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    /// Every particle, sixteen at a time.
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl PairLoop {
    pub fn of(kernel: Kernel) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let (Kernel::Simd, Some(avx2)) = (kernel, Avx2::detect()) {
            return Self::Avx2(avx2);
        }
        if kernel == Kernel::Scalar { Self::Scalar } else { Self::Portable }
    }

    /// With the cells along the side of this box: the nearest to `wanted` that are possible, or else those that suit it.
    /// No search may reach further than `radius`.
    pub fn for_box(
        kernel: Kernel,
        potential: &impl PairPotential,
        (side, radius, mean_sigma): (f64, f64, f64),
        wanted: Option<usize>,
    ) -> (Self, usize) {
        // A potential that looks its energies up has no use for more lanes.
        let pair = Pair { distance_squared: 1.0, sigma: [1.0; 2], strength: 1.0 };
        let is_arithmetic =
            potential.labels().is_empty() && potential.single_precision_energy(pair).is_some();
        #[cfg(target_arch = "x86_64")]
        if let (Kernel::Simd, None, true, Some(avx512)) = (kernel, wanted, is_arithmetic, Avx512::detect())
            && side * side * side < LARGEST_WITHOUT_LIST * mean_sigma * mean_sigma * mean_sigma
        {
            return (Self::Avx512(avx512), 1);
        }
        let _ = is_arithmetic;
        (Self::of(kernel), Cells::per_side(side, radius, mean_sigma, wanted))
    }

    /// Whether [`collect`](Self::collect) lists the partners.
    #[inline(always)]
    pub fn makes_list(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        if let Self::Avx512(_) = self {
            return false;
        }
        true
    }

    /// A short cut past the energy: if it is true, that would be forbidden.
    #[inline(always)]
    pub fn surely_overlaps(self, particle_list: &mut ParticleList, coarse: &Coarse) -> bool {
        #[cfg(target_arch = "x86_64")]
        if let Self::Avx512(avx512) = self {
            return avx512.surely_overlaps(particle_list, coarse);
        }
        let vicinity = particle_list.cells.around(coarse, coarse.core + particle_list.cells.largest.1);
        let mut overlaps = false;
        match self {
            Self::Portable => vicinity.for_each(|packet| overlaps = overlaps || packet.overlaps(coarse)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => overlaps = avx2.surely_overlaps(vicinity, coarse),
            _ => {}
        }
        overlaps
    }

    /// Makes `partners` hold at least the particles that `coarse` reaches, but for number `except`.
    #[inline(always)]
    pub fn collect(
        self,
        particle_list: &mut ParticleList,
        (coarse, except): (&Coarse, Option<usize>),
        filler: u16,
        partners: &mut Partners,
    ) {
        let (particles, mut count) = (particle_list.count(), 0);
        except.inspect(|&index| particle_list.cells.set_hidden(index, true));
        let vicinity = particle_list.cells.around(coarse, coarse.reach + particle_list.cells.largest.0);
        partners.make_room(vicinity.lanes().max(if matches!(self, Self::Scalar) { particles } else { 0 }));
        let mut list = |index: u16, is_near: bool| {
            partners.indices.as_flattened_mut()[count] = index;
            count += usize::from(is_near);
        };
        match self {
            Self::Portable => vicinity.for_each(|packet| {
                packet
                    .index
                    .into_iter()
                    .zip(packet.is_near(coarse))
                    .for_each(|(index, is_near)| list(index, is_near));
            }),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => count = avx2.list_near(vicinity, coarse, partners),
            _ => (0..particles).for_each(|index| list(index as u16, Some(index) != except)),
        }
        except.inspect(|&index| particle_list.cells.set_hidden(index, false));
        partners.close(count, filler);
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.gather(&particle_list.particles, partners),
            _ => gather(&particle_list.particles, partners),
        }
    }

    /// Works out the bonds of `probe` with `partners`, and gives their sum unless one is forbidden.
    #[inline(always)]
    pub fn energy<P: PairPotential>(
        self,
        interaction: &Interaction<P>,
        probe: &Probe,
        (particle_list, partners): (&ParticleList, &mut Partners),
        role: TrialSide,
    ) -> Option<Fixed> {
        #[cfg(target_arch = "x86_64")]
        if let Self::Avx512(avx512) = self {
            let bonds = &mut partners.all_bonds[role as usize];
            let (total, highest) = avx512.energy(interaction, probe, (particle_list, partners.except), bonds);
            return (highest < FORBIDDEN).then_some(total);
        }
        let _ = particle_list;
        let Partners { length, positions, sigma, strengths, workspace, bonds, .. } = partners;
        let (lists, bonds) = ((&positions[..*length], &sigma[..], &strengths[..]), &mut bonds[role as usize]);
        let (total, highest) = match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.energy(interaction, probe, lists, workspace, bonds),
            _ => portable_energy(interaction, probe, lists, workspace, bonds),
        };
        (highest < FORBIDDEN).then_some(total)
    }

    /// Adds `change` of each partner's two bonds to its entry of `energies`. The bonds are used up.
    #[inline(always)]
    pub fn pass_on(
        self,
        partners: &mut Partners,
        energies: &mut [Fixed],
        change: impl Fn(Fixed, Fixed) -> Fixed,
    ) {
        #[cfg(target_arch = "x86_64")]
        if let Self::Avx512(avx512) = self {
            // The last entry is the filler's.
            let count = energies.len() - 1;
            return avx512.pass_on(&partners.all_bonds, &mut energies[..count], change);
        }
        let Partners { length, indices, bonds: [coming, going], .. } = partners;
        let (indices, changes) = (&indices[..*length], &mut coming[..*length]);
        for (coming, &going) in changes.as_flattened_mut().iter_mut().zip(going.as_flattened()) {
            *coming = change(*coming, going);
        }
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.scatter(indices, changes, energies),
            _ => {
                for (&index, &change) in indices.as_flattened().iter().zip(changes.as_flattened()) {
                    energies[usize::from(index)] = energies[usize::from(index)].wrapping_add(change);
                }
            }
        }
    }
}

fn gather(particles: &[Particle], Partners { length, indices, positions, sigma, .. }: &mut Partners) {
    for ((indices, [x, y, z]), sigma) in indices[..*length].iter().zip(positions).zip(sigma) {
        for lane in 0..BATCH {
            let particle = particles[usize::from(indices[lane])];
            ([x[lane], y[lane], z[lane]], sigma[lane]) = (particle.position, particle.sigma);
        }
    }
}

/// The sum of the bonds, and the highest.
fn portable_energy<P: PairPotential>(
    interaction: &Interaction<P>,
    probe: &Probe,
    lists: Lists,
    workspace: &mut [[f32; BATCH]],
    bonds: &mut [[Fixed; BATCH]],
) -> (Fixed, Fixed) {
    let (positions, workspace) = (lists.0, &mut workspace[..lists.0.len()]);
    for ([x, y, z], squared_steps) in positions.iter().zip(workspace.iter_mut()) {
        let partner = |lane: usize| Particle { position: [x[lane], y[lane], z[lane]], sigma: 0.0 };
        *squared_steps = std::array::from_fn(|lane| probe.particle.squared_steps_to(&partner(lane)));
    }
    to_energies(interaction, probe, lists, workspace);
    let mut found = (0, 0);
    for (&energy, bond) in workspace.as_flattened().iter().zip(bonds.as_flattened_mut()) {
        // NaN counts as forbidden too.
        let energy = if energy < FORBIDDEN as f32 { energy } else { FORBIDDEN as f32 };
        *bond = (f64::from(energy) + ROUNDER).to_bits() as Fixed;
        found = (bond.wrapping_add(found.0), found.1.max(*bond));
    }
    found
}
