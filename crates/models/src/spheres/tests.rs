use cloudpoint_core::{
    Activities, Basis, EnergyTable, Goal, Parent, Unsolved,
    math::{difference, dot, exp, linear_grid, ln, pow},
};
use cloudpoint_sampling::{Bias, Generator, Kernel, Model, Replicas, Setting, encode};
use rand::{RngExt, SeedableRng};

use super::{
    crystal::crystalline_share,
    moves::{
        arithmetic::{allowance, chance, uniform},
        replicas::{FluidReplicas, MEMORY, StoredBox, StoredBoxes},
    },
    pair_loop::{
        cells::Cells,
        particle::{Particle, STEPS},
    },
    theory::van_der_waals::VanDerWaals,
};
use crate::{Depletion, LennardJones, Pair, PairFluid, PairPotential, SquareWell, Truncation};

fn parent() -> Parent {
    Parent::schulz(20.0, 0.6..=1.3).unwrap()
}

/// How a liquid is sampled. None of it may change a bit.
#[derive(Clone, Copy)]
struct Machinery {
    kernel: Kernel,
    /// Without any, a small box is visited whole where the CPU has AVX-512.
    cells: Option<usize>,
    has_spare_threads: bool,
}

const PLAIN: Machinery = Machinery { kernel: Kernel::Scalar, cells: Some(1), has_spare_threads: false };

/// Two liquids after many moves, in pieces of `sweeps`, and the energy that the first kept on the way.
fn liquid<P: PairPotential>(
    potential: &P,
    side: f64,
    machinery: Machinery,
    pieces: &[usize],
) -> (StoredBoxes, f64) {
    let Machinery { kernel, cells, has_spare_threads } = machinery;
    let basis = PairFluid::new(potential.clone(), side).unwrap().basis(&parent(), 1.2);
    let ln_activities: Vec<f64> = basis.nodes().fractions().iter().map(|&f| ln(f) - 1.0).collect();
    let (activities, bias) = (Activities::new(&ln_activities, 1.2), Bias::unconfined(1, vec![0.0; 9999], 2));
    let (mut rng, mut state) = (Generator::seed_from_u64(1), (StoredBoxes::default(), 0.0));
    for &sweeps in pieces {
        let mut setting = Setting::new(&basis, &activities, &bias);
        (setting.kernel, setting.has_spare_threads) = (kernel, has_spare_threads);
        let mut replicas = FluidReplicas::new(potential, side, setting, state.0, cells);
        (0..sweeps).for_each(|_| replicas.sweep(&mut rng, |_, _| {}));
        state =
            (postcard::from_bytes(&encode(&replicas.configuration())).unwrap(), replicas.measure()[0].energy);
    }
    state
}

/// In a box that just holds so many cells along its side.
fn check_cells<P: PairPotential>(potential: &P, cells: usize) {
    let side = cells as f64 * (potential.range(1.3) + 0.36);
    assert_eq!(Cells::per_side(side, potential.range(1.3) + 0.35, 1.0, Some(cells)), cells);
    let whole = liquid(potential, side, Machinery { kernel: Kernel::Simd, ..PLAIN }, &[20]);
    for kernel in [Kernel::Simd, Kernel::Portable] {
        assert!(
            liquid(potential, side, Machinery { kernel, cells: Some(cells), ..PLAIN }, &[7, 13]) == whole
        );
    }
}

fn check_kernels_and_energy<P: PairPotential>(potential: P) {
    // The smallest box that is allowed, in which a particle meets the most images.
    let side = (2.0 * potential.range(1.3)).max(5.5);
    let (configuration, kept) = liquid(&potential, side, PLAIN, &[200]);
    for (kernel, cells, has_spare_threads) in
        [(Kernel::Simd, Some(1), true), (Kernel::Simd, None, false), (Kernel::Portable, Some(1), false)]
    {
        let machinery = Machinery { kernel, cells, has_spare_threads };
        assert!(liquid(&potential, side, machinery, &[1, 70, 129]) == (configuration.clone(), kept));
    }
    check_cells(&potential, 3);
    check_cells(&potential, 5);
    let fluid = PairFluid::new(potential, side).unwrap();
    let spheres = &fluid.spheres(&configuration)[0];
    let recomputed = fluid.energy(spheres) + fluid.tail_energy(spheres);
    // Pair energies have single precision in the kernels.
    assert!(
        spheres.len() > 50 && (kept / recomputed - 1.0).abs() < 1e-6,
        "{kept} {recomputed} {}",
        spheres.len()
    );
}

#[test]
fn kernels_cells_and_restarts_change_no_bit_and_the_kept_energy_is_the_true_one() {
    let lennard_jones = LennardJones::cut_at(2.5).unwrap();
    check_kernels_and_energy(lennard_jones);
    // Each of these cells holds more packets than are listed at one stroke.
    check_cells(&LennardJones::cut_at(4.0).unwrap(), 3);
    check_kernels_and_energy(
        lennard_jones.truncation(Truncation::ForceShifted).strength_exponent(0.5).unwrap(),
    );
    check_kernels_and_energy(
        lennard_jones.truncation(Truncation::TailCorrected).strength_exponent(1.0).unwrap(),
    );
    check_kernels_and_energy(SquareWell::with_range(1.5).unwrap());
    check_kernels_and_energy(Depletion::with_polymer_size(0.8).unwrap());
    check_kernels_and_energy(
        EnergyTable::new(&[(0.9, 3.0), (1.1, -1.0), (1.5, -0.8), (1.5, -0.2), (2.0, 0.0)]).unwrap(),
    );
}

#[test]
fn the_metropolis_rule_has_the_true_exponential_and_logarithm() {
    for x in linear_grid(-50.0, 0.0, 9973) {
        assert!((chance(x) / exp(x) - 1.0).abs() < 1e-8, "{x}");
    }
    assert!([1e-9, 3.0, f64::INFINITY].map(chance) == [1.0; 3] && chance(f64::NEG_INFINITY) < uniform(0));
    for bits in (0..32).flat_map(|shift| (0..=u32::MAX).step_by(9_999_991).map(move |bits| bits >> shift)) {
        assert!((allowance(bits) + ln(uniform(bits))).abs() < 1e-8, "{bits}");
    }
}

#[test]
fn a_single_precision_energy_that_misses_the_cutoff_is_refused() {
    #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    struct Well(f32);

    impl PairPotential for Well {
        const NAME: &'static str = "well";

        fn range(&self, sigma: f64) -> f64 {
            1.5 * sigma
        }

        fn energy(&self, pair: Pair) -> f64 {
            if pair.reduced_squared() < 1.0 { f64::INFINITY } else { -1.0 }
        }

        fn single_precision_energy(&self, pair: Pair<f32>) -> Option<f32> {
            Some(match pair.reduced_squared() {
                ..1.0 => f32::INFINITY,
                ..2.25 => -1.0,
                _ => self.0,
            })
        }
    }

    let check =
        |beyond: f32| PairFluid::new(Well(beyond), 6.0).unwrap().check(&parent(), 1.0, Goal::Critical);
    assert!(check(0.0).is_ok() && check(-0.001).unwrap_err().cause.contains("single precision"));
}

#[test]
fn a_coarse_table_follows_its_curve_and_never_overshoots_a_step() {
    let u = |r: f64| 4.0 * (pow(r, -12.0) - pow(r, -6.0));
    let mut rows: Vec<(f64, f64)> = linear_grid(0.8, 2.5, 171).into_iter().map(|r| (r, u(r))).collect();
    rows.extend([(2.5001, 0.0), (3.0, 0.0)]);
    let table = EnergyTable::new(&rows).unwrap();
    let errors: Vec<f64> = linear_grid(1.0, 2.49, 997).into_iter().map(|r| table.at(r) - u(r)).collect();
    // Straight lines would be too high by 5e-4 throughout the well.
    assert!(
        (errors.iter().sum::<f64>() / 997.0).abs() < 1e-5 && errors.iter().all(|error| error.abs() < 5e-4)
    );
    assert!(linear_grid(2.49, 2.6, 5000).iter().all(|&r| (u(2.489)..=0.0).contains(&table.at(r))));
    assert_eq!(table.span(), (0.8, 2.5001));
}

/// A face-centred crystal of 256 particles, each moved by up to `jitter` spacings along each axis.
fn crystal(jitter: f64) -> Vec<Particle> {
    let mut rng = Generator::seed_from_u64(1);
    let sites =
        (0..512_u32).map(|site| [site % 8, site / 8 % 8, site / 64]).filter(|[x, y, z]| (x + y + z) % 2 == 0);
    let mut place =
        |x: u32| ((f64::from(x) + 0.5 + 1.41 * jitter * rng.random_range(-1.0..1.0)) / 8.0 * STEPS) as u32;
    sites.map(|site| Particle { position: site.map(&mut place), sigma: 1.0 }).collect()
}

#[test]
fn a_crystal_and_an_arrested_liquid_are_told_from_a_liquid() {
    let potential = LennardJones::cut_at(2.5).unwrap();
    let (fluid, (mut state, _)) = (
        PairFluid::new(potential, 7.0).unwrap(),
        liquid(&potential, 7.0, Machinery { kernel: Kernel::Simd, ..PLAIN }, &[600]),
    );
    let particles: Vec<Particle> = state.replicas[0].particles.iter().map(|entry| entry.0).collect();
    assert!(
        particles.len() > 200
            && crystalline_share(&particles) < 0.03
            && crystalline_share(&crystal(0.15)) > 0.9
    );
    assert_eq!(fluid.diagnose(&state), None);
    state.replicas[0].exchanges = [0.9 * MEMORY[0], 10.0];
    assert_eq!(fluid.diagnose(&state), Some(Unsolved::Arrested));
    state.replicas.push(StoredBox {
        particles: crystal(0.15).into_iter().map(|p| (p, 0)).collect(),
        ..StoredBox::default()
    });
    assert_eq!(fluid.diagnose(&state), Some(Unsolved::Frozen));
    for reason in [Unsolved::Frozen, Unsolved::Arrested] {
        assert_eq!(postcard::from_bytes(&encode(&reason)), Ok(reason));
    }
}

#[test]
fn the_theory_obeys_gibbs_duhem() {
    let theory = VanDerWaals::new(&SquareWell::with_range(1.5).unwrap(), &[0.7, 1.2], 1.1);
    let [before, after] = [[0.299_997, 0.200_002], [0.300_003, 0.199_998]];
    let changes = difference(&theory.ln_activities(&after), &theory.ln_activities(&before));
    let ratio = (theory.pressure(&after) - theory.pressure(&before)) / dot(&[0.3, 0.2], &changes);
    assert!((ratio - 1.0).abs() < 1e-4, "{ratio}");
}

#[test]
fn a_strongly_fractionated_daughter_is_recovered_from_its_counts_and_slices_are_stored() {
    let fluid = PairFluid::new(SquareWell::with_range(1.5).unwrap(), 7.0).unwrap();
    let basis = fluid.basis(&Parent::schulz(50.0, 0.5..=1.4).unwrap(), 1.0);
    let tilt = |sigma: f64| 18.0 * (sigma - 1.0) - 4.0 * pow(sigma - 1.0, 2.0);
    let counts = basis.project(basis.species().points().map(|(sigma, f)| f * exp(tilt(sigma))));
    let found = basis.ln_tilted(&counts).unwrap();
    assert!(counts.iter().any(|&count| count < 0.0));
    assert!(
        basis
            .nodes()
            .points()
            .zip(found)
            .all(|((sigma, f), ln_rho)| (ln_rho - ln(f) - tilt(sigma)).abs() < 1e-6)
    );
    assert!(basis.slice_width() > 0.0 && postcard::from_bytes::<Basis>(&encode(&basis)).unwrap() == basis);
}
