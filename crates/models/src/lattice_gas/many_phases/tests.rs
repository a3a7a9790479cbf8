use crate::LatticeMixture;
use cloudpoint_core::*;
use cloudpoint_sampling::*;
use rand::RngExt;
use rayon::prelude::*;
#[test]
fn explore() {
    for s in [2, 5, 20, 64] {
        let d = std::time::Duration::from_millis(200);
        println!(
            "{s} {:?} {:?} simd {}",
            crate::benchmark::nanoseconds_with_matrix(8, s, d),
            crate::benchmark::nanoseconds_with_product(8, s, d),
            crate::benchmark::nanoseconds_with_species(Kernel::Simd, 8, s, d)
        );
    }
    let env = |k: &str, d: u64| std::env::var(k).map_or(d, |v| v.parse().unwrap());
    for case in env("FROM", 0)..env("TO", 30) {
        let mut rng = generator_for(&case);
        let s = 2 + (case as usize * 7) % 19;
        let spread = [0.3, 0.6, 1.2][case as usize % 3];
        let mut rows = vec![vec![0.0; s]; s];
        for i in 0..s {
            for j in 0..=i {
                let v = if i == j { 0.9 } else { 0.5 } + spread * (2.0 * rng.random::<f64>() - 1.0);
                rows[i][j] = v;
                rows[j][i] = v;
            }
        }
        let species = Species::listed((0..s).map(|_| (1.0, 0.2 + rng.random::<f64>())));
        let t = 0.35 + 0.5 * rng.random::<f64>();
        let model = LatticeMixture::new(PairMatrix::new(&rows).unwrap(), 8).unwrap();
        let many = model.single_phases().unwrap().many.unwrap();
        let system = System { basis: Basis::of_each(species.clone()), model };
        let began = std::time::Instant::now();
        let aim = SetAim::Flash(0.3);
        eprintln!("DBG case {case} S={s}");
        let mut tuner = SetTuner::new(many.as_ref(), (&species, t), aim, env("SEED", 1)).unwrap();
        let k0 = tuner.state.phases.len();
        let tuned = std::iter::repeat_with(|| tuner.step(&system, many.as_ref())).flatten().next().unwrap();
        let mid = began.elapsed();
        let out = match tuned {
            Err(e) => format!("FAIL {e:?}"),
            Ok(state) => {
                let design = state.design(many.as_ref(), &species);
                let streams = (0..32)
                    .into_par_iter()
                    .map(|b| {
                        let mut s = PhaseStream::new(&design, &b);
                        s.advance(&design, state.sweeps_in_round(0), || true);
                        s
                    })
                    .collect();
                let pool = PhasePool::new(&system, vec![PhaseRun { design, streams }]);
                let origin = std::sync::Arc::new(Origin {
                    temperature: t.into(),
                    mean_field: None,
                    size: Some(Size::Lattice(8)),
                    composition: Composition::of_species(species.fractions().to_vec(), None),
                });
                match state.measured_plainly(aim, &pool, &origin).solve() {
                    Err(e) => format!("FAIL2 {e:.60}"),
                    Ok(set) => format!(
                        "K={}/{} shallow={} err={:.4} blocks={:.0}",
                        state.shares.iter().filter(|s| **s > 0.0).count(),
                        state.shares.len(),
                        set.is_shallow(),
                        set.error_over_target(Precision::Relative(1.0)),
                        pool.block_length()
                    ),
                }
            }
        };
        println!(
            "{case} S={s} K0={k0} steps={} {out} {:.1?} {:.1?}",
            tuner.steps,
            mid,
            began.elapsed() - mid
        );
    }
}
