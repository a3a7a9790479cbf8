//! The moves against exact enumeration in a tiny box, and each with a planted error.

use cloudpoint_core::{
    Activities, Basis, Estimate, Jackknife, Species,
    math::{add_scaled, exp, largest},
};
use cloudpoint_sampling::{Bias, Generator, Replicas, Setting};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::{
    moves::{
        acceptance::{Move, State},
        pace::Mix,
        replicas::{ChainReplicas, StoredChains, round},
        weights::Weights,
    },
    state::{Site, Sites},
};

const SIDE: usize = 4;
const SITES: usize = SIDE * SIDE * SIDE;
const TEMPERATURE: f64 = 1.5;
/// Of two monomers.
const BATCHES: usize = 4;
const SLOPES: [f64; BATCHES] = [0.4, -0.3, 0.5, -0.2];

/// In each round. So few chains seldom touch, and the other moves would hide an error in that one.
const EXTRA_REBONDS: usize = 60;

/// Counts of both lengths, the energy, the square of the monomers, and the chains whose ends touch.
type Observables = [f64; 5];

/// By coordinates, and with none of the model's tables.
fn touch(a: Site, b: Site) -> bool {
    let apart = |stride: usize| (a as usize / stride % SIDE).abs_diff(b as usize / stride % SIDE);
    [1, SIDE, SIDE * SIDE].map(|stride| apart(stride).min(SIDE - apart(stride))).iter().sum::<usize>() == 1
}

fn observe(chains: &[&[Site]], lengths: [usize; 2]) -> Observables {
    let all = chains.concat();
    let contacts: usize = (0..all.len()).map(|i| (0..i).filter(|&j| touch(all[i], all[j])).count()).sum();
    let [short, long] = lengths.map(|length| chains.iter().filter(|chain| chain.len() == length).count());
    let rings =
        chains.iter().filter(|chain| chain.len() > 2 && touch(chain[0], chain[chain.len() - 1])).count();
    [short as f64, long as f64, -(contacts as f64), (all.len() * all.len()) as f64, rings as f64]
}

struct Case {
    lengths: [usize; 2],
    ln_activities: [f64; 2],
    /// The most monomers.
    most: usize,
}

const NEIGHBOURING: Case = Case { lengths: [3, 4], ln_activities: [-8.0, -10.0], most: 8 };
const GAPPED: Case = Case { lengths: [2, 4], ln_activities: [-6.0, -10.0], most: 6 };

impl Case {
    fn walks(length: usize) -> Vec<Vec<Site>> {
        let longer = |walks: Vec<Vec<Site>>, _| {
            let steps = |walk: &Vec<Site>| {
                let next = (0..SITES as Site).filter(|site| {
                    !walk.contains(site) && walk.last().is_none_or(|&last| touch(last, *site))
                });
                next.map(|site| [&walk[..], &[site]].concat()).collect::<Vec<_>>()
            };
            walks.iter().flat_map(steps).collect()
        };
        (0..length).fold(vec![Vec::new()], longer)
    }

    /// Over ordered lists of chains, whose first starts at the origin. That stands for every site, and for n! orders.
    fn sum<'a>(
        &self,
        walks: &'a [(f64, Vec<Site>)],
        chains: &mut Vec<&'a [Site]>,
        weight: f64,
        sums: &mut [f64; 6],
    ) {
        let (monomers, own) = (chains.concat(), observe(chains, self.lengths));
        let bias: f64 = SLOPES[..monomers.len().div_ceil(2)].iter().sum();
        add_scaled(sums, weight * exp(bias - own[2] / TEMPERATURE), &[&own[..], &[1.0]].concat());
        let fitting = walks.iter().take_while(|(_, walk)| monomers.len() + walk.len() <= self.most);
        for (activity, walk) in fitting.filter(|(_, walk)| {
            if monomers.is_empty() { walk[0] == 0 } else { !walk.iter().any(|site| monomers.contains(site)) }
        }) {
            chains.push(walk);
            let copies = if monomers.is_empty() { SITES as f64 } else { 1.0 / chains.len() as f64 };
            self.sum(walks, chains, weight * activity * copies, sums);
            chains.pop();
        }
    }

    fn exact(&self) -> Observables {
        let of_length = |own: usize| {
            Self::walks(self.lengths[own]).into_iter().map(move |walk| (exp(self.ln_activities[own]), walk))
        };
        let (walks, mut sums): (Vec<_>, _) = ((0..2).flat_map(of_length).collect(), [0.0; 6]);
        self.sum(&walks, &mut Vec::new(), 1.0, &mut sums);
        std::array::from_fn(|index| sums[index] / sums[5])
    }

    fn with_setting<T>(&self, use_it: impl FnOnce(Setting) -> T) -> T {
        let basis = Basis::of_each(Species::new(self.lengths.map(|length| (length as f64, 1.0))));
        let bias = Bias::unconfined(1, SLOPES[..self.most / 2].to_vec(), 1);
        use_it(Setting::new(&basis, &Activities::new(&self.ln_activities, TEMPERATURE), &bias))
    }

    /// A `flawed` move is refused once in three times that it would raise what it is there to change.
    fn sampled(&self, flawed: Option<Move>, rounds: usize) -> [Estimate; 5] {
        let block = |seed: u64| {
            let (weights, mix) = self.with_setting(|setting| {
                let lengths = setting.basis.species();
                // So empty a box would have no use for the partial chain.
                let weights = Weights::new(&setting, 0, (SITES, 2), |_| 2.0);
                let mix = Mix::new(lengths, &weights);
                (weights, mix)
            });
            let (mut state, mut rng) =
                (State::new(Sites::new(SIDE, TEMPERATURE), 4), Generator::seed_from_u64(seed));
            let mut sums = [0.0; 6];
            for index in 0..rounds {
                let mut attempt = |kind: Move, rng: &mut Generator| {
                    let before = (flawed == Some(kind)).then(|| state.clone());
                    state.attempt(kind, &weights, rng);
                    if let Some(before) = before.filter(|before| {
                        height(kind, &state) > height(kind, before) && rng.random_ratio(1, 3)
                    }) {
                        state = before;
                    }
                };
                round(mix, &mut rng, &mut attempt);
                (0..EXTRA_REBONDS).for_each(|_| attempt(Move::Rebond, &mut rng));
                if index > 100 && state.partial.is_none() {
                    let chains: Vec<Vec<Site>> =
                        (0..state.chains.count()).map(|chain| state.chains.sites(chain).collect()).collect();
                    let own = observe(&Vec::from_iter(chains.iter().map(Vec::as_slice)), self.lengths);
                    assert_eq!(own[2], state.sites.energy());
                    add_scaled(&mut sums, 1.0, &[&own[..], &[1.0]].concat());
                }
            }
            sums
        };
        let blocks: Vec<[f64; 6]> = (0..128).into_par_iter().map(block).collect();
        let means: [Jackknife<f64>; 6] = std::array::from_fn(|index| {
            Jackknife::of_mean(&Vec::from_iter(blocks.iter().map(|sums| sums[index])))
        });
        std::array::from_fn(|index| {
            let replicas = means[index]
                .replicas
                .iter()
                .zip(&means[5].replicas)
                .map(|(sum, count)| sum / count)
                .collect();
            Jackknife { full: means[index].full / means[5].full, replicas }.estimate(|own| *own)
        })
    }
}

/// What a move of this `kind` is there to change.
fn height(kind: Move, state: &State) -> f64 {
    let chains = 0..state.chains.count();
    match kind {
        Move::Resize | Move::Exchange | Move::Seed | Move::Grow => state.sites.monomers() as f64,
        Move::Reptate => -state.sites.energy(),
        Move::Convert => state.partial.map_or(0.0, |partial| state.chains.length(partial) as f64),
        // A bridge leaves the lengths as they were, but it can close a ring.
        Move::Rebond => {
            let ends =
                |chain: usize| [0, state.chains.length(chain) - 1].map(|end| state.chains.site(chain, end));
            let long = chains.filter(|&chain| state.chains.length(chain) > 2);
            long.map(ends).filter(|&[head, tail]| touch(head, tail)).count() as f64
        }
    }
}

fn worst(sampled: [Estimate; 5], exact: Observables) -> f64 {
    largest(sampled.iter().zip(exact).map(|(own, exact)| own.deviation_from(exact.into()).unwrap().abs()))
}

#[test]
fn two_lengths_match_exact_enumeration_and_an_error_in_any_move_shows() {
    let exact = NEIGHBOURING.exact();
    for (case, exact) in [(&NEIGHBOURING, exact), (&GAPPED, GAPPED.exact())] {
        let sampled = case.sampled(None, 60_000);
        println!(
            "{:?}: {:.1} errors; {:?} against {exact:.4?}",
            case.lengths,
            worst(sampled, exact),
            sampled.map(|own| own.to_string())
        );
        assert!(worst(sampled, exact) < 3.5);
    }
    for kind in
        [Move::Resize, Move::Reptate, Move::Rebond, Move::Exchange, Move::Seed, Move::Convert, Move::Grow]
    {
        let errors = worst(NEIGHBOURING.sampled(Some(kind), 20_000), exact);
        println!("{kind:?} with a planted error: {errors:.1} errors");
        assert!(errors > 5.0, "{kind:?}");
    }
}

#[test]
fn replicas_go_on_from_their_configuration_with_the_same_bits() {
    let after = |pieces: usize| {
        GAPPED.with_setting(|setting| {
            let mut rng = Generator::seed_from_u64(1);
            (0..pieces).fold(StoredChains::default(), |start, _| {
                let mut replicas = ChainReplicas::new(SIDE, 2, setting, start);
                (0..600 / pieces).for_each(|_| replicas.sweep(&mut rng, |_, _| {}));
                replicas.configuration()
            })
        })
    };
    assert_eq!(after(1), after(200));
    assert_ne!(after(1), StoredChains::default());
}
