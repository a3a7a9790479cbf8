use cloudpoint_core::math::{linear_grid, ln};
use cloudpoint_sampling::{Bias, Kernel, Window};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{
    batch::{PlaneRecord, ReplicaBatch, StoredLattices},
    lanes::LANES,
    measure::Counting,
    replicas::{snapshot, update_plane},
    rules::Rules,
    sublattice::sublattices,
};

/// Replicas in staggered windows, under a bias whose slope changes at every knot.
fn rules(size: usize, species: usize, temperature: f64) -> Rules {
    let spacing = 2 * size;
    let segments = size * size * size / spacing + 1;
    let window = |lane: usize| Window {
        first: lane * segments / 20,
        end: ((lane + 6) * segments / 20 + 1).min(segments),
    };
    let slopes = (0..segments).map(|segment| 0.4 - 0.3 * (segment % 4) as f64).collect();
    let sigma = &linear_grid(1.3, 0.7, species + 1)[..species].iter().rev().copied().collect::<Vec<_>>();
    let ln_activities: Vec<f64> =
        sigma.iter().map(|sigma| -3.2 * sigma / temperature - ln(species as f64)).collect();
    let bias = Bias { spacing, slopes, windows: (0..LANES).map(window).collect(), shares: Vec::new() };
    Rules::new(size, sigma, &ln_activities, temperature, &bias, &mut Xoshiro256PlusPlus::seed_from_u64(1))
}

fn evolve(kernel: Kernel, rules: &Rules, sweeps: usize) -> (ReplicaBatch, Vec<PlaneRecord>) {
    let (mut batch, mut rng) =
        (ReplicaBatch::new(&StoredLattices::default(), rules), Xoshiro256PlusPlus::seed_from_u64(2));
    let records = (0..sweeps * rules.size)
        .map(|plane| update_plane(&mut batch, kernel, rules, plane % rules.size, &mut rng))
        .collect();
    (batch, records)
}

#[test]
fn all_kernels_give_the_same_bits() {
    // The last two push the fixed-point range, and make rounding errors large.
    for (size, species, temperature) in
        [(3, 1, 1.0), (4, 2, 1.2), (7, 6, 1.171), (10, 45, 1.0), (5, 3, 0.34), (6, 255, 500.0)]
    {
        let rules = rules(size, species, temperature);
        let outcome = |kernel| {
            let (batch, records) = evolve(kernel, &rules, 100);
            (
                batch.configurations(&rules),
                snapshot(&batch, kernel, &rules, Counting::ConditionalExpectation),
                records,
            )
        };
        let definition = outcome(Kernel::Scalar);
        assert!(definition.2.iter().any(|record| record.flips[LANES / 2] > 0));
        assert!(outcome(Kernel::Simd) == definition, "SIMD, L = {size}");
        assert!(outcome(Kernel::Portable) == definition, "portable, L = {size}");
    }
}

#[test]
fn running_counts_match_a_recount_and_keep_to_their_windows() {
    let rules = rules(7, 5, 1.1);
    let (batch, _) = evolve(Kernel::Simd, &rules, 50);
    let snapshot = snapshot(&batch, Kernel::Simd, &rules, Counting::ConditionalExpectation);
    for (lane, count) in batch.count.map(|count| count as usize).into_iter().enumerate() {
        let total = |per_species: &[[f64; LANES]]| per_species.iter().map(|lanes| lanes[lane]).sum::<f64>();
        assert_eq!(total(&snapshot.counts), count as f64);
        assert!((total(&snapshot.expected) - count as f64).abs() < 1e-9);
        let window = rules.bias.windows[lane];
        assert!((window.first * rules.bias.spacing..=window.end * rules.bias.spacing).contains(&count));
    }
}

#[test]
fn the_energy_counts_each_bond_once() {
    let (size, lane) = (5, 9);
    let rules = rules(size, 4, 1.1);
    let (batch, _) = evolve(Kernel::Simd, &rules, 20);
    let sigma = |x: usize, y: usize, z: usize| {
        rules.particle(batch.codes[(z % size * size + y % size) * size + x % size].0[lane]).sigma
    };
    let bonds = |site: usize| {
        let (x, y, z) = (site % size, site / size % size, site / size / size);
        sigma(x, y, z) * (sigma(x + 1, y, z) + sigma(x, y + 1, z) + sigma(x, y, z + 1))
    };
    let energy = -(0..size * size * size).map(bonds).sum::<f64>();
    assert!(
        (snapshot(&batch, Kernel::Simd, &rules, Counting::Plain).energy[lane] / energy - 1.0).abs() < 3e-4
    );
}

#[test]
fn stored_configurations_restore_the_batch() {
    for species in [15, 16] {
        let rules = rules(5, species, 1.1);
        let (batch, _) = evolve(Kernel::Simd, &rules, 10);
        let restored = ReplicaBatch::new(&batch.configurations(&rules), &rules);
        assert!(
            (&restored.codes, &restored.offsets, restored.count)
                == (&batch.codes, &batch.offsets, batch.count)
        );
    }
}

#[test]
fn sublattices_visit_each_site_once_and_stay_within_the_plane() {
    for size in 3..=22 {
        let places: Vec<_> = sublattices(size, size - 1).concat();
        let mut sites: Vec<usize> = places.iter().map(|place| place.site()).collect();
        sites.sort_unstable();
        assert_eq!(sites, (0..size * size).collect::<Vec<_>>());
        // The vector kernel's unchecked accesses rest on this.
        assert!(
            places
                .iter()
                .flat_map(|place| place.byte_offsets())
                .all(|offset| offset % 32 == 0 && offset / 32 < size * size)
        );
    }
}
