//! One configuration of each phase of lattice chains.

use std::fmt::Write;

use super::snapshot::XYZ_VERSION;
use crate::{Phase, Snapshot};

/// The chains of one phase at one moment: of the stored configurations, that whose monomers are nearest
/// to the phase's mean in number.
///
/// ```
/// use cloudpoint::{ChainSnapshot, Phase};
///
/// let dimer = ChainSnapshot { phase: Phase::Gas, side: 8, chains: vec![vec![[0, 0, 0], [7, 0, 0]]] };
/// assert_eq!(dimer.to_xyz().lines().count(), 4);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ChainSnapshot {
    /// Which phase it shows.
    pub phase: Phase,
    /// L.
    pub side: usize,
    /// The sites of each chain, from end to end. Each coordinate is below L.
    pub chains: Vec<Vec<[usize; 3]>>,
}

impl ChainSnapshot {
    /// From monomers that are listed chain by chain, each with its chain's length as σ.
    #[doc(hidden)]
    pub fn of_monomers(snapshot: &Snapshot) -> Self {
        let (mut chains, mut rest) = (Vec::new(), &snapshot.spheres[..]);
        while let Some(first) = rest.first() {
            let (chain, others) = rest.split_at((first.sigma as usize).clamp(1, rest.len()));
            chains.push(chain.iter().map(|monomer| monomer.position.map(|x| x as usize)).collect());
            rest = others;
        }
        Self { phase: snapshot.phase, side: snapshot.side as usize, chains }
    }

    /// As extended XYZ, which OVITO and ASE open. Every monomer has the dummy element X, and the number of its chain.
    pub fn to_xyz(&self) -> String {
        let count: usize = self.chains.iter().map(Vec::len).sum();
        let (side, phase) = (self.side, <&str>::from(self.phase));
        let mut text = format!(
            "{count}\nLattice=\"{side} 0 0 0 {side} 0 0 0 {side}\" Properties=species:S:1:pos:R:3:molecule:I:1 \
             pbc=\"T T T\" phase={phase} format_version={XYZ_VERSION}\n"
        );
        for (number, chain) in (1..).zip(&self.chains) {
            for [x, y, z] in chain {
                let _ = writeln!(text, "X {x} {y} {z} {number}");
            }
        }
        text
    }
}
