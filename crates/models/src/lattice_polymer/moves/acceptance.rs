//! Each move, and the rule by which it is accepted.
//!
//! A state weighs Π z(σ) exp(−E/T) times the bias. One chain may be *partial*: it can have any length, with a weight of its
//! own in the place of z. States that hold it enter no result, but lead long chains into a liquid a monomer at a time.
//!
//! Runs of single steps keep their direction until one is refused, and then reverse. Each run starts in a random
//! direction, so the weights stay exact (Hu, Chen and Deng, Front. Phys. 12, 120503).

use cloudpoint_core::math::{exp, ln};
use cloudpoint_sampling::Generator;
use rand::Rng;

use super::weights::Weights;
use crate::lattice_polymer::state::{Chains, Site, Sites};

/// Steps in one run.
pub(crate) const RUN: usize = 8;
/// A product of Rosenbluth weights goes into its logarithm before it can overflow.
const LARGE: f64 = 1e100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// A run in which any chain grows or shrinks at its head.
    Resize,
    /// A run in which any chain slides along itself.
    Reptate,
    /// Any chain's head joins a neighbouring monomer, which gives up a bond.
    Rebond,
    /// A whole chain is inserted or deleted, with configurational bias.
    Exchange,
    /// The partial chain appears or vanishes as one monomer.
    Seed,
    /// A whole chain becomes the partial one, or the other way round.
    Convert,
    /// The partial chain backbites, and has a run of growing and shrinking.
    Grow,
}

/// Two numbers below 1, each of 32 bits.
#[inline(always)]
fn uniforms(rng: &mut Generator) -> (f64, f64) {
    let (bits, unit) = (rng.next_u64(), 1.0 / 4_294_967_296.0);
    ((f64::from((bits >> 32) as u32) + 0.5) * unit, f64::from(bits as u32) * unit)
}

/// One of `count`, and some spare bits.
#[inline(always)]
fn pick(rng: &mut Generator, count: usize) -> (usize, u32) {
    let bits = rng.next_u64();
    ((((bits >> 24) * count as u64) >> 40) as usize, bits as u32 & 0x00ff_ffff)
}

#[inline(always)]
fn accepts(rng: &mut Generator, ln_ratio: f64) -> bool {
    ln_ratio >= 0.0 || (ln_ratio > -40.0 && uniforms(rng).0 < exp(ln_ratio))
}

#[derive(Clone)]
pub(crate) struct State {
    pub sites: Sites,
    pub chains: Chains,
    pub partial: Option<usize>,
    /// Room for the chain that is being inserted.
    path: Vec<Site>,
}

impl State {
    pub fn new(sites: Sites, longest: usize) -> Self {
        Self { chains: Chains::new(sites.volume(), longest), sites, partial: None, path: Vec::new() }
    }

    pub fn add(&mut self, chain: &[Site]) {
        chain.iter().for_each(|&site| self.sites.fill(site));
        self.chains.add(chain.iter().copied());
    }

    #[inline(always)]
    pub fn attempt(&mut self, kind: Move, weights: &Weights, rng: &mut Generator) {
        match (kind, self.partial) {
            (Move::Exchange, _) if rng.next_u32() & 1 == 0 => self.insert(weights, rng),
            (Move::Exchange, _) => self.delete(weights, rng),
            (Move::Seed, None) => self.seed(weights, rng),
            (Move::Seed, Some(partial)) => self.unseed(partial, weights, rng),
            (Move::Convert, Some(partial)) => self.complete(partial, weights, rng),
            (Move::Grow, Some(partial)) => {
                let bits = rng.next_u32();
                self.backbite(partial, bits >> 8, rng);
                self.resize(partial, bits, weights, rng);
            }
            _ if kind == Move::Grow || self.chains.count() == 0 => {}
            _ => match (kind, pick(rng, self.chains.count())) {
                (Move::Resize, (chain, bits)) => self.resize(chain, bits, weights, rng),
                (Move::Reptate, (chain, bits)) => self.reptate(chain, bits, rng),
                (Move::Rebond, (chain, bits)) => self.rebond(chain, bits, weights, rng),
                (_, (chain, _)) => self.open(chain, weights, rng),
            },
        }
    }

    #[inline(always)]
    fn sector(&self) -> usize {
        usize::from(self.partial.is_some())
    }

    #[inline(always)]
    fn kind_of(&self, chain: usize) -> usize {
        usize::from(self.partial == Some(chain))
    }

    /// The head grows into a site in proportion to its Boltzmann factor. With Rosenbluth's weight W of that step, and the ratio
    /// g of the weights of the length and of N, it grows with the chance min(1, gW) and shrinks with min(1, 1/gW).
    #[inline(always)]
    fn resize(&mut self, chain: usize, bits: u32, weights: &Weights, rng: &mut Generator) {
        let (of_length, of_total) =
            (&weights.lengths[self.kind_of(chain)].gains, &weights.monomers[self.sector()].gains);
        self.chains.turn_if(bits & 1 == 1, chain);
        let (mut grows, mut length, mut head) =
            (bits & 2 == 0, self.chains.length(chain), self.chains.site(chain, 0));
        for _ in 0..RUN {
            let ((chance, choice), total) = (uniforms(rng), self.sites.monomers());
            if grows {
                let growth = self.sites.growth(head);
                grows = chance < of_length[length] * of_total[total] * growth.weight();
                if grows {
                    (head, length) = (growth.choose(choice), length + 1);
                    self.sites.fill(head);
                    self.chains.push(chain, head);
                }
                continue;
            }
            let (gain, neck) = (of_length[length - 1], self.chains.site(chain, usize::from(length > 1)));
            grows =
                gain == 0.0 || chance * gain * of_total[total - 1] * self.sites.retraced(neck, head) >= 1.0;
            if !grows {
                self.sites.clear(head);
                self.chains.cut(chain, 1);
                (head, length) = (neck, length - 1);
            }
        }
    }

    /// The tail leaves and the head grows, with the chance min(1, W_head/W_tail).
    #[inline(always)]
    fn reptate(&mut self, chain: usize, bits: u32, rng: &mut Generator) {
        let length = self.chains.length(chain);
        self.chains.turn_if(bits & 1 == 1, chain);
        for _ in 0..if length > 1 { RUN } else { 0 } {
            let ((chance, choice), tail) = (uniforms(rng), self.chains.site(chain, length - 1));
            let old = self.sites.retraced(self.chains.site(chain, length - 2), tail);
            self.sites.clear(tail);
            let growth = self.sites.growth(self.chains.site(chain, 0));
            if chance * old < growth.weight() {
                let head = growth.choose(choice);
                self.sites.fill(head);
                self.chains.slither(chain, head);
            } else {
                self.sites.fill(tail);
                self.chains.turn_if(true, chain);
            }
        }
    }

    /// A site next to either end of the chain, which becomes its head, if it is filled; and some spare bits.
    #[inline(always)]
    fn bitten(&mut self, chain: usize, bits: u32, rng: &mut Generator) -> Option<(Site, u32)> {
        self.chains.turn_if(bits & 1 == 1, chain);
        let (direction, spare) = pick(rng, 6);
        let site = self.sites.neighbours(self.chains.site(chain, 0))[direction];
        self.sites.is_filled(site).then_some((site, spare))
    }

    /// It must not bridge: only the other chain could undo that, and is not picked as often.
    #[inline(always)]
    fn backbite(&mut self, chain: usize, bits: u32, rng: &mut Generator) {
        if let Some((site, _)) = self.bitten(chain, bits, rng).filter(|own| self.chains.owner(own.0) == chain)
        {
            self.chains.fold(chain, self.chains.behind(site));
        }
    }

    /// Within one chain that is backbiting, and always accepted. Between two it is end bridging, and only their
    /// lengths' weights change. Each is its own inverse, and no monomer moves.
    #[inline(always)]
    fn rebond(&mut self, chain: usize, bits: u32, weights: &Weights, rng: &mut Generator) {
        let Some((site, spare)) = self.bitten(chain, bits, rng) else { return };
        let donor = self.chains.owner(site);
        if donor == chain {
            return self.chains.fold(chain, self.chains.behind(site));
        }
        self.chains.turn_if(spare & 1 == 1, donor);
        let moved = self.chains.behind(site) + 1;
        let change = |own: usize, length: usize| {
            let table = &weights.lengths[self.kind_of(own)];
            table.ln_weight(length) - table.ln_weight(self.chains.length(own))
        };
        if accepts(
            rng,
            change(chain, self.chains.length(chain) + moved)
                + change(donor, self.chains.length(donor) - moved),
        ) {
            self.chains.graft(chain, donor, moved);
        }
    }

    /// ln of z V/(g(σ) n) and of the bias's ratio, for the n-th whole chain on top of so many `monomers`.
    fn ln_exchange(&self, length: usize, (monomers, chains): (usize, usize), weights: &Weights) -> f64 {
        let bias = &weights.monomers[self.sector()];
        weights.lengths[0].ln_weight(length) - weights.ln_proposals[length]
            + ln(self.sites.volume() as f64 / chains as f64)
            + bias.ln_weight(monomers + length)
            - bias.ln_weight(monomers)
    }

    /// A length is drawn with the chance g(σ), and grown from a random site. It stays with the chance
    /// min(1, z V W/(g(σ)(n + 1))), where W is the product of Rosenbluth's weights.
    fn insert(&mut self, weights: &Weights, rng: &mut Generator) {
        let mark = uniforms(rng).0 * weights.proposal_sums[weights.proposal_sums.len() - 1];
        let length = weights.proposal_sums.partition_point(|&sum| sum < mark);
        let (monomers, chains) = (self.sites.monomers(), self.chains.count() - self.sector() + 1);
        let mut site = pick(rng, self.sites.volume()).0 as Site;
        let (bias, mut weight) = (&weights.monomers[self.sector()], self.sites.weight(site));
        if weight == 0.0 || bias.is_walled(monomers, monomers + length) {
            return;
        }
        let mut ln_ratio = self.ln_exchange(length, (monomers, chains), weights);
        self.path.clear();
        loop {
            self.sites.fill(site);
            self.path.push(site);
            if self.path.len() == length {
                break;
            }
            let growth = self.sites.growth(site);
            weight *= growth.weight();
            if weight == 0.0 {
                break;
            } else if weight > LARGE {
                (ln_ratio, weight) = (ln_ratio + ln(weight), 1.0);
            }
            site = growth.choose(uniforms(rng).1);
        }
        if accepts(rng, ln_ratio + ln(weight)) {
            self.chains.add(self.path.iter().copied());
        } else {
            self.path.iter().for_each(|&site| self.sites.clear(site));
        }
    }

    /// The reverse of an insertion.
    fn delete(&mut self, weights: &Weights, rng: &mut Generator) {
        let whole = self.chains.count() - self.sector();
        let (index, bits) = pick(rng, whole);
        let chain = index + usize::from(self.partial.is_some_and(|partial| partial <= index));
        let Some(length) = (whole > 0).then(|| self.chains.length(chain)) else { return };
        let monomers = self.sites.monomers();
        if weights.monomers[self.sector()].is_walled(monomers, monomers - length) {
            return;
        }
        self.chains.turn_if(bits & 1 == 1, chain);
        let (mut ln_ratio, mut weight) = (self.ln_exchange(length, (monomers - length, whole), weights), 1.0);
        for behind in 0..length {
            let site = self.chains.site(chain, behind);
            weight *= match behind + 1 < length {
                true => self.sites.retraced(self.chains.site(chain, behind + 1), site),
                false => self.sites.own_weight(site),
            };
            self.sites.clear(site);
            if weight > LARGE {
                (ln_ratio, weight) = (ln_ratio + ln(weight), 1.0);
            }
        }
        if accepts(rng, -ln_ratio - ln(weight)) {
            self.remove(chain);
        } else {
            self.chains.sites(chain).for_each(|site| self.sites.fill(site));
        }
    }

    fn remove(&mut self, chain: usize) {
        self.chains.remove(chain);
        let renumbered = |partial: usize| if partial == self.chains.count() { chain } else { partial };
        self.partial = self.partial.filter(|&partial| partial != chain).map(renumbered);
    }

    /// ln of w(1) and of the bias's ratio, for a partial chain of one monomer on top of so many `monomers`.
    #[inline(always)]
    fn ln_seed(weights: &Weights, monomers: usize) -> f64 {
        weights.lengths[1].ln_weight(1) + weights.monomers[1].ln_weight(monomers + 1)
            - weights.monomers[0].ln_weight(monomers)
    }

    /// At a random site, with the chance min(1, w(1) V exp(−ΔE/T)).
    #[inline(always)]
    fn seed(&mut self, weights: &Weights, rng: &mut Generator) {
        let site = pick(rng, self.sites.volume()).0 as Site;
        let weight = self.sites.weight(site) * self.sites.volume() as f64;
        if weight > 0.0 && uniforms(rng).0 < weight * exp(Self::ln_seed(weights, self.sites.monomers())) {
            self.partial = Some(self.chains.count());
            self.add(&[site]);
        }
    }

    #[inline(always)]
    fn unseed(&mut self, partial: usize, weights: &Weights, rng: &mut Generator) {
        let site = self.chains.site(partial, 0);
        let weight = || self.sites.own_weight(site) * self.sites.volume() as f64;
        if self.chains.length(partial) == 1
            && uniforms(rng).0 * weight() * exp(Self::ln_seed(weights, self.sites.monomers() - 1)) < 1.0
        {
            self.sites.clear(site);
            self.remove(partial);
        }
    }

    /// n w(σ)/z(σ) with the bias's ratio, where n counts every chain. It is infinite if no whole chain can be so long.
    #[inline(always)]
    fn opening(&self, chain: usize, weights: &Weights) -> f64 {
        let (length, monomers) = (self.chains.length(chain), self.sites.monomers());
        let [whole, partial] = [0, 1]
            .map(|kind| weights.lengths[kind].ln_weight(length) + weights.monomers[kind].ln_weight(monomers));
        if whole.is_finite() { self.chains.count() as f64 * exp(partial - whole) } else { f64::INFINITY }
    }

    #[inline(always)]
    fn open(&mut self, chain: usize, weights: &Weights, rng: &mut Generator) {
        self.partial = (uniforms(rng).0 < self.opening(chain, weights)).then_some(chain);
    }

    #[inline(always)]
    fn complete(&mut self, partial: usize, weights: &Weights, rng: &mut Generator) {
        self.partial = (uniforms(rng).0 * self.opening(partial, weights) >= 1.0).then_some(partial);
    }
}
