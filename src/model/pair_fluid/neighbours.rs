//! The pair loop: a probe's energy with every particle, by any kernel.

#[cfg(target_arch = "x86_64")]
use super::avx2::Avx2;
use super::{
    PairPotential,
    crowd::{Bonds, Crowd},
    interaction::{Fixed, Interaction},
    particle::{Outline, Probe},
};
use crate::model::Kernel;

/// A [`Kernel`] as this machine runs it.
#[derive(Clone, Copy, Debug)]
pub(super) enum PairLoop {
    /// Every particle in turn.
    Scalar,
    /// Outlines first, sixteen at a time, and then the particles that they leave.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
}

impl PairLoop {
    pub fn of(kernel: Kernel) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let (Kernel::Simd, Some(avx2)) = (kernel, Avx2::detect()) {
            return Self::Avx2(avx2);
        }
        if kernel == Kernel::Scalar { Self::Scalar } else { Self::Portable }
    }

    /// Fills `bonds` for all particles but `except`, and gives their sum.
    #[inline(always)]
    pub fn energy<P: PairPotential>(
        self,
        interaction: &Interaction<P>,
        crowd: &Crowd,
        (probe, except): (&Probe, usize),
        bonds: &mut Bonds,
    ) -> Fixed {
        bonds.reset(crowd.particles.len());
        match self {
            Self::Scalar => list_all(crowd, bonds),
            Self::Portable => list_near(crowd, &probe.outline, bonds),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => return avx2.energy(interaction, crowd, (probe, except), bonds),
        }
        let mut total = 0;
        for (&partner, energy) in bonds.partners[..bonds.count].iter().zip(&mut bonds.energies) {
            let (other, strength) =
                (&crowd.particles[usize::from(partner)], crowd.strengths[usize::from(partner)]);
            *energy = if usize::from(partner) == except {
                0
            } else {
                interaction.energy(probe, probe.particle.squared_steps_to(other), other.sigma, strength)
            };
            total += *energy;
        }
        total
    }

    /// A short cut past `energy`: if it is true, that would be forbidden.
    #[inline(always)]
    pub fn surely_overlaps(self, crowd: &Crowd, outline: &Outline) -> bool {
        match self {
            Self::Scalar => false,
            Self::Portable => crowd.cells.search(outline, outline.core + crowd.cells.largest.1, |packets| {
                packets.iter().any(|packet| packet.overlaps(outline))
            }),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.surely_overlaps(crowd, outline),
        }
    }
}

fn list_all(crowd: &Crowd, bonds: &mut Bonds) {
    bonds.count = crowd.particles.len();
    (0..).zip(&mut bonds.partners[..bonds.count]).for_each(|(index, partner)| *partner = index);
}

fn list_near(crowd: &Crowd, outline: &Outline, bonds: &mut Bonds) {
    crowd.cells.search(outline, outline.reach + crowd.cells.largest.0, |packets| {
        for packet in packets {
            for (index, is_near) in packet.index.into_iter().zip(packet.is_near(outline)) {
                bonds.partners[bonds.count] = index;
                bonds.count += usize::from(is_near);
            }
        }
        false
    });
}
