//! What a matrix costs: in each update, and in a whole flash.

use std::time::{Duration, Instant};

use cloudpoint::{
    Kernel,
    benchmark::{nanoseconds_with_matrix, nanoseconds_with_product, nanoseconds_with_species},
};

use super::{Outcome, random_mixture::RandomMixture, seeds, with_each_seed};

const SIDE: usize = 8;

pub fn kernel_and_flashes() -> Outcome {
    let time = Duration::from_millis(500);
    println!("ns per state offered to a site, one thread, L = {SIDE}; in brackets with measurements");
    println!("species        matrix     σᵢσⱼ alone  ratio  σᵢσⱼ SIMD  ratio");
    for species in [2, 5, 20, 64] {
        let [matrix, product] =
            [nanoseconds_with_matrix, nanoseconds_with_product].map(|of| of(SIDE, species, time));
        let simd = nanoseconds_with_species(Kernel::Simd, SIDE, species, time);
        let both =
            [matrix, product].map(|own| format!("{:>7.1} ({:>4.1})", own.sweeps, own.with_measurements));
        let ratios = [product.sweeps, simd].map(|other| matrix.sweeps / other);
        println!("{species:>7}{}{:>7.1}{simd:>11.2}{:>7.1}", both.join(" "), ratios[0], ratios[1]);
    }
    println!("core-seconds for a flash of a random matrix to 0.1 %, tuning included");
    for species in [5, 20] {
        let flash = |index: u64| {
            let (mixture, began) = (RandomMixture::new(index, species), Instant::now());
            let found = mixture.flash(SIDE)?.relative_error(1e-3).threads(1).run()?.flash(mixture.density);
            let outcome = found.map_or_else(
                |why| why.to_string(),
                |own| format!("{} phases, {}", own.phases.len(), own.status),
            );
            Ok((index, began.elapsed().as_secs_f64(), outcome))
        };
        let mut runs = with_each_seed(seeds(6)?, flash)?;
        runs.sort_by_key(|run| run.0);
        for (index, seconds, outcome) in runs {
            println!("{species} species, matrix {index}: {seconds:.1} ({outcome})");
        }
    }
    Ok(())
}
