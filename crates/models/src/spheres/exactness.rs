//! The moves against what is known exactly, or nearly so.

use std::f64::consts::PI;

use cloudpoint_core::{
    Activities, Basis, EnergyTable, Estimate, Jackknife, Parent, Phase, Snapshot,
    math::{dot, exp, linear_grid, ln, mean, pow, square},
};
use cloudpoint_sampling::{Bias, Generator, Model, Replicas, Scheme, Setting, System};
use rand::SeedableRng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    moves::replicas::{FluidReplicas, StoredBoxes, trials_of},
    pace::Mix,
};
use crate::{
    Depletion, LennardJones, Pair, PairFluid, PairPotential, SquareWell, Truncation, testing::biased_run,
};

const BLOCKS: u64 = 32;
/// With about forty comparisons here, a larger deviation is not chance.
const ALLOWED: f64 = 3.5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Ideal;

impl PairPotential for Ideal {
    const NAME: &'static str = "ideal";

    fn range(&self, sigma: f64) -> f64 {
        sigma
    }

    fn energy(&self, _: Pair) -> f64 {
        0.0
    }
}

/// One replica that is free up to `most` particles.
struct Reservoir<P> {
    potential: P,
    side: f64,
    basis: Basis,
    activities: Activities,
    most: usize,
}

impl<P: PairPotential> Reservoir<P> {
    /// With z(σ) = f(σ) exp(`excess`(σ)).
    fn new(potential: P, side: f64, parent: &Parent, temperature: f64, excess: impl Fn(f64) -> f64) -> Self {
        let basis = PairFluid::new(potential.clone(), side).unwrap().basis(parent, temperature);
        let ln_activities: Vec<f64> =
            basis.nodes().points().map(|(sigma, f)| ln(f) + excess(sigma)).collect();
        Self { potential, side, basis, activities: Activities::new(&ln_activities, temperature), most: 1000 }
    }

    /// The result of `block` on independent, equilibrated replicas.
    fn blocks<T: Send>(
        &self,
        prepare: impl Fn(&mut FluidReplicas<P>) + Sync,
        block: impl Fn(&mut FluidReplicas<P>, &mut Generator) -> T + Sync,
    ) -> Vec<T> {
        let bias = Bias::unconfined(1, vec![0.0; self.most], 1);
        let run = |seed: u64| {
            let (setting, mut rng) =
                (Setting::new(&self.basis, &self.activities, &bias), Generator::seed_from_u64(seed));
            let mut replicas =
                FluidReplicas::new(&self.potential, self.side, setting, StoredBoxes::default(), None);
            prepare(&mut replicas);
            (0..300).for_each(|_| replicas.sweep(&mut rng, |_, _| {}));
            block(&mut replicas, &mut rng)
        };
        (0..BLOCKS).into_par_iter().map(run).collect()
    }

    /// Σσᵏ/V for k = 0 to 3, from the particles themselves.
    fn moments(&self, sweeps: usize, prepare: impl Fn(&mut FluidReplicas<P>) + Sync) -> [Estimate; 4] {
        let blocks = self.blocks(prepare, |replicas, rng| {
            let mut sums = [0.0; 4];
            for _ in 0..sweeps {
                replicas.sweep(rng, |_, _| {});
                for (particle, _) in &replicas.configuration().replicas[0].particles {
                    let sigma = f64::from(particle.sigma);
                    sums = [
                        sums[0] + 1.0,
                        sums[1] + sigma,
                        sums[2] + square(sigma),
                        sums[3] + sigma * square(sigma),
                    ];
                }
            }
            sums.map(|sum| sum / sweeps as f64 / pow(self.side, 3.0))
        });
        [0, 1, 2, 3].map(|k| of_blocks(blocks.iter().map(|sums| sums[k])))
    }
}

fn of_blocks(values: impl Iterator<Item = f64>) -> Estimate {
    Jackknife::of_mean(&values.collect::<Vec<_>>()).estimate(|mean| *mean)
}

/// The largest deviation, in standard errors, from the moments of ρ(σ) = f(σ) `ratio`(σ).
fn worst(moments: [Estimate; 4], parent: &Parent, ratio: impl Fn(f64) -> f64) -> f64 {
    let exact = |k: usize| parent.measure().average(|sigma| ratio(sigma) * pow(sigma, k as f64));
    (0..4).map(|k| moments[k].deviation_from(Estimate::exact(exact(k))).unwrap().abs()).fold(0.0, f64::max)
}

fn schulz() -> Parent {
    Parent::schulz(20.0, 0.6..=1.3).unwrap()
}

/// As if the reservoir's preference among sizes were half as strong.
fn with_wrong_resizing<P>(replicas: &mut FluidReplicas<P>) {
    replicas.sizes.ln_activities.iter_mut().for_each(|ln_z| *ln_z *= 0.5);
}

#[test]
fn an_ideal_gas_has_the_density_of_its_activities_unless_resizing_is_wrong() {
    let excess = |sigma: f64| 6.0 * sigma - square(sigma) - 7.0;
    let binary = Parent::discrete(&[0.7, 1.2], &[3.0, 1.0]).unwrap();
    for parent in [schulz(), binary] {
        let reservoir = Reservoir::new(Ideal, 4.0, &parent, 1.0, excess);
        let resizing = |replicas: &mut FluidReplicas<Ideal>| {
            replicas.mix = Mix { exchanges: 2, displacements: 1, resizings: 13 };
        };
        let planted = |replicas: &mut FluidReplicas<Ideal>| {
            resizing(replicas);
            with_wrong_resizing(replicas);
        };
        let deviation = |moments| worst(moments, &parent, |sigma| exp(excess(sigma)));
        let found = [
            reservoir.moments(3000, |_| {}),
            reservoir.moments(3000, resizing),
            reservoir.moments(3000, planted),
        ];
        let [usual, resized, wrong] = found.map(deviation);
        assert!(usual < ALLOWED && resized < ALLOWED && wrong > 2.0 * ALLOWED, "{usual} {resized} {wrong}");
    }
}

/// Through the windows, the recorder and the transition matrix, under a bias that fits nothing.
#[test]
fn an_ideal_gas_has_poisson_s_distribution_by_either_scheme() {
    let (model, parent) = (PairFluid::new(Ideal, 4.0).unwrap(), Parent::discrete(&[1.0], &[1.0]).unwrap());
    let system = System { basis: model.basis(&parent, 1.0), model };
    for scheme in [Scheme::Windows, Scheme::Multicanonical] {
        let moments = biased_run(&system, &[ln(0.5)], 1.0, scheme, 2000);
        let found =
            [moments.estimate(|all| all.total_count()), moments.estimate(|all| all.covariance_of(0, 0))];
        // A transition matrix has almost no noise here, so the accuracy of `chance` counts too.
        let deviations = |exact: f64| {
            found.map(|found| found.deviation_from(Estimate::new(exact, 1e-8 * exact)).unwrap().abs())
        };
        // To take N for N + 1 in a ratio would shift the mean by one.
        assert!(deviations(32.0).iter().all(|&z| z < ALLOWED) && deviations(33.0)[0] > ALLOWED, "{found:?}");
    }
}

/// The excess free energy per volume of Boublík and of Mansoori et al., from ξₖ = (π/6) Σρσᵏ.
fn bmcsl([zeroth, first, second, third]: [f64; 4]) -> f64 {
    let cube = second * square(second);
    6.0 / PI
        * ((cube / square(third) - zeroth) * ln(1.0 - third)
            + 3.0 * first * second / (1.0 - third)
            + cube / (third * square(1.0 - third)))
}

/// What Kolafa's more accurate equation adds to that. At a volume fraction of 0.25 it lowers a
/// density by 0.1 %, which is twice the error of the test.
fn kolafa_correction([_, _, second, third]: [f64; 4]) -> f64 {
    let void = 1.0 - third;
    let integral = 2.0 * third + 5.0 * ln(void) + 4.0 * third / void - (1.0 / square(void) - 1.0) / 2.0;
    2.0 / PI * second * square(second / third) * integral
}

/// At the activities that give this `volume_fraction`, with their density and their ξₖ.
fn hard_spheres(parent: &Parent, volume_fraction: f64) -> (Reservoir<SquareWell>, f64, [f64; 4]) {
    let moment = |k: usize| PI / 6.0 * parent.measure().average(|sigma| pow(sigma, k as f64));
    let density = volume_fraction / moment(3);
    let xi = [0, 1, 2, 3].map(|k| density * moment(k));
    let excess = |sigma: f64| {
        let with = |more: f64| {
            let xi = [0, 1, 2, 3].map(|k| xi[k] + more * PI / 6.0 * pow(sigma, k as f64));
            bmcsl(xi) + kolafa_correction(xi)
        };
        ln(density) + (with(1e-5) - with(-1e-5)) / 2e-5
    };
    (Reservoir::new(SquareWell::with_range(1.0).unwrap(), 5.0, parent, 1.0, excess), density, xi)
}

/// The chance that a sphere of diameter `q` fits, by scaled-particle theory.
fn scaled_particle_free_volume([zeroth, first, second, third]: [f64; 4], q: f64) -> f64 {
    let [a, b, c] = [zeroth, first, second].map(|xi| xi / (1.0 - third));
    let work = 3.0 * c * q
        + (3.0 * b + 4.5 * square(c)) * square(q)
        + (a + 3.0 * b * c + 3.0 * pow(c, 3.0)) * pow(q, 3.0);
    (1.0 - third) * exp(-work)
}

#[test]
fn dilute_hard_spheres_leave_the_free_volume_of_scaled_particle_theory() {
    let one_size = Parent::discrete(&[1.0], &[1.0]).unwrap();
    for (parent, volume_fraction, q) in [(one_size, 0.1, 0.8), (schulz(), 0.05, 1.0), (schulz(), 0.1, 0.4)] {
        let (reservoir, density, xi) = hard_spheres(&parent, volume_fraction);
        let model = PairFluid::new(reservoir.potential, reservoir.side).unwrap();
        let blocks = reservoir.blocks(
            |_| {},
            |replicas, rng| {
                let mut measure = |_| {
                    (0..10).for_each(|_| replicas.sweep(rng, |_, _| {}));
                    let spheres = model.spheres(&replicas.configuration()).remove(0);
                    Snapshot { phase: Phase::Gas, side: reservoir.side, spheres }.free_volume(q)
                };
                (0..300).map(&mut measure).sum::<f64>() / 300.0
            },
        );
        let found = of_blocks(blocks.into_iter());
        let deviation = |theory: f64| found.deviation_from(Estimate::exact(theory)).unwrap().abs();
        // The planted bug: layers that never overlap.
        let apart = 1.0 - density * PI / 6.0 * parent.measure().average(|sigma| pow(sigma + q, 3.0));
        let theory = scaled_particle_free_volume(xi, q);
        println!("{found} against {theory:.4}, and {apart:.4} without overlaps");
        assert!(deviation(theory) < ALLOWED && deviation(apart) > 2.0 * ALLOWED);
    }
}

#[test]
fn hard_sphere_mixtures_follow_bmcsl_unless_resizing_is_wrong() {
    for parent in [schulz(), Parent::discrete(&[0.6, 1.0], &[1.0, 1.0]).unwrap()] {
        let (reservoir, density, _) = hard_spheres(&parent, 0.25);
        let moments = reservoir.moments(1500, |_| {});
        let [right, wrong] =
            [moments, reservoir.moments(1500, with_wrong_resizing)].map(|m| worst(m, &parent, |_| density));
        assert!(
            moments[0].error.unwrap() < 0.004 * density && right < ALLOWED && wrong > 2.0 * ALLOWED,
            "{right} {wrong} {moments:?}"
        );
    }
}

/// p(2)/p(1) is (zV/2)(1 − 2B₂/V) in any box that holds twice the range. `u` is written afresh
/// from (r, σᵢ, σⱼ), and `tail` is the pair's term of the correction, times V.
fn check_second_virial<P: PairPotential>(
    potential: P,
    temperature: f64,
    u: impl Fn(f64, f64, f64) -> f64,
    tail: impl Fn(f64, f64) -> f64,
) {
    let (parent, side) = (schulz(), 2.0 * potential.range(1.3));
    let volume = pow(side, 3.0);
    let reservoir =
        Reservoir { most: 2, ..Reservoir::new(potential, side, &parent, temperature, |_| ln(2.0 / volume)) };
    let ratios = reservoir.blocks(
        |_| {},
        |replicas, rng| {
            let mut visits = [0.0; 3];
            for _ in 0..(4e5 / volume) as usize {
                replicas.sweep(rng, |_, visit| visits[trials_of(visit).0] += trials_of(visit).1);
            }
            visits[2] / visits[1]
        },
    );
    let sizes = parent.reduced(4);
    let virial = |a: f64, b: f64| {
        let (contact, step) = ((a + b) / 2.0, (a + b) / 2.0 / 1000.0);
        let distances = (0..(side / 2.0 / contact * 1000.0) as usize + 1).map(|i| (i as f64 + 0.5) * step);
        2.0 * PI * step * distances.map(|r| (1.0 - exp(-u(r, a, b) / temperature)) * r * r).sum::<f64>()
    };
    let weight = |energy: f64| exp(-energy / volume / temperature);
    let expected = |scale: f64| {
        let two = |a: f64, b: f64| {
            weight(tail(a, a) + tail(b, b) + 2.0 * tail(a, b)) * (1.0 - 2.0 * scale * virial(a, b) / volume)
        };
        Estimate::exact(
            sizes.average(|a| sizes.average(|b| two(a, b))) / sizes.average(|a| weight(tail(a, a))),
        )
    };
    let measured = of_blocks(ratios.into_iter());
    let [right, wrong] = [1.0, 1.25].map(|scale| measured.deviation_from(expected(scale)).unwrap().abs());
    assert!(right < ALLOWED && wrong > ALLOWED, "{}: {measured}, {right}, {wrong}", P::NAME);
}

fn lennard_jones(x: f64) -> f64 {
    4.0 * (pow(x, -12.0) - pow(x, -6.0))
}

#[test]
fn lennard_jones_has_its_second_virial_coefficient_with_every_truncation() {
    const CUTOFF: f64 = 1.8;
    let slope = (lennard_jones(CUTOFF + 1e-6) - lennard_jones(CUTOFF - 1e-6)) / 2e-6;
    let beyond = 8.0 * PI / 3.0 * (pow(CUTOFF, -9.0) / 3.0 - pow(CUTOFF, -3.0));
    for (truncation, exponent, [shift, force, tail]) in [
        (Truncation::Cut, 0.0, [0.0, 0.0, 0.0]),
        (Truncation::Shifted, 1.0, [lennard_jones(CUTOFF), 0.0, 0.0]),
        (Truncation::ForceShifted, 0.5, [lennard_jones(CUTOFF), slope, 0.0]),
        (Truncation::TailCorrected, 1.0, [0.0, 0.0, beyond]),
    ] {
        let u = |r: f64, a: f64, b: f64| {
            let x = 2.0 * r / (a + b);
            if x < CUTOFF {
                pow(a * b, exponent) * (lennard_jones(x) - shift - (x - CUTOFF) * force)
            } else {
                0.0
            }
        };
        let potential =
            LennardJones::cut_at(CUTOFF).unwrap().truncation(truncation).strength_exponent(exponent).unwrap();
        check_second_virial(potential, 0.45, u, |a, b| tail * pow(a * b, exponent) * pow((a + b) / 2.0, 3.0));
    }
}

#[test]
fn the_other_potentials_have_theirs() {
    let hard = |r: f64, a: f64, b: f64, outside: f64| if 2.0 * r < a + b { f64::INFINITY } else { outside };
    let well = |r: f64, a: f64, b: f64| hard(r, a, b, if 2.0 * r < 1.5 * (a + b) { -1.0 } else { 0.0 });
    check_second_virial(SquareWell::with_range(1.5).unwrap(), 1.1, well, |_, _| 0.0);

    // The lens of two depletion layers, as two spherical caps.
    const POLYMER: f64 = 0.6;
    let depletion = |r: f64, a: f64, b: f64| {
        let cap = |own: f64, other: f64| {
            let height = (own - (r * r + own * own - other * other) / (2.0 * r)).max(0.0);
            PI * square(height) * (own - height / 3.0)
        };
        let [first, second] = [a, b].map(|sigma| (sigma + POLYMER) / 2.0);
        hard(r, a, b, -(cap(first, second) + cap(second, first)) / (PI / 6.0 * pow(POLYMER, 3.0)))
    };
    check_second_virial(Depletion::with_polymer_size(POLYMER).unwrap(), 1.5, depletion, |_, _| 0.0);

    let bowl = |x: f64| -square((1.8 - x).max(0.0)) / 0.64;
    let rows: Vec<(f64, f64)> = linear_grid(1.0, 1.8, 21).into_iter().map(|x| (x, bowl(x))).collect();
    let table = |r: f64, a: f64, b: f64| hard(r, a, b, bowl(2.0 * r / (a + b)));
    check_second_virial(EnergyTable::new(&rows).unwrap(), 0.45, table, |_, _| 0.0);
}

#[test]
fn counts_per_node_carry_the_volume_of_the_particles() {
    let reservoir = Reservoir::new(Ideal, 4.0, &schulz(), 1.0, |sigma| 3.0 * sigma - 3.0);
    let cubes: Vec<f64> = reservoir.basis.nodes().sigma().iter().map(|&sigma| pow(sigma, 3.0)).collect();
    let gaps = reservoir.blocks(
        |_| {},
        |replicas, _| {
            let particles = &replicas.configuration().replicas[0].particles;
            let volume: f64 = particles.iter().map(|entry| pow(f64::from(entry.0.sigma), 3.0)).sum();
            (dot(replicas.measure()[0].counts(), &cubes) / volume - 1.0).abs()
        },
    );
    // They differ by where each particle lies in its slice.
    assert!((1e-6..3e-4).contains(&mean(&gaps)), "{gaps:?}");
}
