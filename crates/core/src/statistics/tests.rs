use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use statrs::distribution::{ChiSquared, ContinuousCDF, Normal, StudentsT};

use crate::{
    BlockSums, CurvePoint, Estimate, Extrapolation, FitError, Jackknife, MasterFit, Scaling,
    correlation_time,
    math::{Ranked, exp, linear_grid, ln, mean, square},
};

const BLOCKS: usize = 32;
const TRIALS: usize = 200;

struct Noise(Xoshiro256PlusPlus);

impl Noise {
    fn new() -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(1))
    }

    fn normal(&mut self) -> f64 {
        Normal::standard().inverse_cdf(self.0.random_range(1e-12..1.0))
    }

    /// A mean of blocks, with the given standard error.
    fn measurement(&mut self, truth: f64, error: f64) -> Jackknife<f64> {
        Jackknife::of_mean(
            &(0..BLOCKS).map(|_| truth + error * (BLOCKS as f64).sqrt() * self.normal()).collect::<Vec<_>>(),
        )
    }

    /// Blocks of an AR(1) series of unit variance, whose τ is (1 + memory)/(2(1 − memory)).
    fn correlated_blocks(&mut self, memory: f64, blocks: usize, length: usize) -> Vec<Vec<f64>> {
        let mut value = self.normal();
        let mut next = || {
            value = memory * value + (1.0 - memory * memory).sqrt() * self.normal();
            value
        };
        (0..blocks).map(|_| (0..length).map(|_| next()).collect()).collect()
    }
}

/// Whether the estimates' pulls have mean 0 and variance 1, within four standard errors.
fn is_calibrated(estimates: &[Estimate], truth: f64) -> bool {
    let pulls: Vec<f64> =
        estimates.iter().map(|estimate| (estimate.value - truth) / estimate.error.unwrap()).collect();
    let (count, student) = (pulls.len() as f64, (BLOCKS as f64 - 1.0) / (BLOCKS as f64 - 3.0));
    let spread = mean(&pulls.iter().map(|pull| square(*pull)).collect::<Vec<_>>()) / student;
    mean(&pulls).abs() < 4.0 / count.sqrt() && (spread - 1.0).abs() < 4.0 * (2.0 / count).sqrt()
}

#[test]
fn block_errors_are_right_on_correlated_series_only_if_blocks_are_long() {
    let mut noise = Noise::new();
    let mut estimates = |length: usize| -> Vec<Estimate> {
        let trial = |_| {
            Jackknife::of_mean(
                &noise
                    .correlated_blocks(0.9, BLOCKS, length)
                    .iter()
                    .map(|block| mean(block))
                    .collect::<Vec<_>>(),
            )
        };
        (0..TRIALS).map(trial).map(|jackknife| jackknife.estimate(|x| exp(*x))).collect()
    };
    assert!(is_calibrated(&estimates(300), 1.0));
    assert!(!is_calibrated(&estimates(5), 1.0));
}

#[test]
fn the_correlation_time_is_recovered_and_short_blocks_are_noticed() {
    let time = |length: usize| {
        let sums = |block: Vec<f64>| {
            let mut sums = BlockSums::default();
            block.into_iter().for_each(|value| sums.push(value));
            sums
        };
        correlation_time(
            &Noise::new().correlated_blocks(0.9, 800, length).into_iter().map(sums).collect::<Vec<_>>(),
        )
        .unwrap()
    };
    assert!((time(1000) / 9.5 - 1.0).abs() < 4.0 * (2.0_f64 / 800.0).sqrt());
    assert!(20.0 / time(20) < 10.0);
}

#[test]
fn each_scaling_form_recovers_its_parameters_with_errors_of_the_right_size() {
    let forms = [
        (Scaling::Logarithmic, vec![0.2, -9.0]),
        (Scaling::TwoTerm, vec![0.2, -4.0, 6.0]),
        (Scaling::Power(6.0), vec![0.2, 1e-9]),
        (Scaling::Exponential, vec![0.2, 60.0]),
    ];
    let (mut noise, decay) = (Noise::new(), 0.3);
    for (scaling, truth) in forms {
        let mut trial = |_| {
            scaling
                .fit(&[8, 10, 12, 15, 18, 21].map(|size| {
                    (size, noise.measurement(scaling.evaluate(&truth, decay, size as f64), 1e-5))
                }))
                .unwrap()
        };
        let fits: Vec<Extrapolation> = (0..TRIALS).map(&mut trial).collect();
        for (index, &value) in truth.iter().enumerate() {
            assert!(
                is_calibrated(&fits.iter().map(|fit| fit.coefficients[index]).collect::<Vec<_>>(), value),
                "{scaling:?}, c{index}"
            );
        }
        assert!(!is_calibrated(&fits.iter().map(Extrapolation::limit).collect::<Vec<_>>(), truth[0] + 2e-5));
        let p_values: Vec<f64> = fits.iter().map(|fit| fit.goodness.p_value().unwrap()).collect();
        assert!((mean(&p_values) - 0.5).abs() < 4.0 / (12.0 * TRIALS as f64).sqrt(), "{scaling:?}");
        if scaling == Scaling::Exponential {
            assert!(is_calibrated(&fits.iter().map(|fit| fit.decay.unwrap()).collect::<Vec<_>>(), decay));
        }
    }
}

#[test]
fn flat_data_leave_the_decay_undetermined_and_few_points_are_refused() {
    let mut noise = Noise::new();
    let points = [10, 12, 15, 18, 21].map(|size| (size, noise.measurement(0.2, 1e-4)));
    assert_eq!(Scaling::Exponential.fit(&points).unwrap().decay, None);
    assert_eq!(
        Scaling::Exponential.fit(&points[..3]).unwrap_err(),
        FitError::TooFewPoints { needed: 4, found: 3 }
    );
}

/// The theory's own curve, from its parameter z.
fn ideal_curve(cloud: f64, a: f64, b: f64, volume: f64) -> Vec<CurvePoint> {
    let point = |ln_z: f64| {
        let z = exp(ln_z);
        CurvePoint {
            density: cloud + (z + ln_z - ln(a * volume)) / (b * volume),
            ln_ratio: ln_z - ln(a * volume),
            curvature: square(b * volume) * z / (square(1.0 + z) * (1.0 + z)),
        }
    };
    let mut points: Vec<CurvePoint> = linear_grid(-4.0, 1.5, 56).into_iter().map(point).collect();
    points.sort_by(|p, q| p.density.nan_last(&q.density));
    points
}

#[test]
fn the_master_fit_recovers_both_scale_factors_on_either_branch() {
    for b in [0.3, -0.3] {
        let (cloud, a, volume) = (0.2, 0.45, 3375.0);
        let curve =
            MasterFit::new(&Jackknife { full: ideal_curve(cloud, a, b, volume), replicas: Vec::new() })
                .unwrap()
                .curve
                .full;
        assert!((curve.position - cloud - (0.5 - ln(2.0) - ln(a * volume)) / (b * volume)).abs() < 1e-9);
        assert!((curve.b(volume) / b - 1.0).abs() < 1e-6 && (curve.width * b * volume - 1.0).abs() < 1e-6);
        assert!((curve.a(volume) / a - 1.0).abs() < 1e-3);
    }
}

#[test]
fn master_fit_errors_are_right_for_correlated_points() {
    let (mut noise, ideal) = (Noise::new(), ideal_curve(0.2, 0.45, 0.3, 3375.0));
    let truth = MasterFit::new(&Jackknife { full: ideal.clone(), replicas: Vec::new() }).unwrap().curve.full;
    // Each trial shifts and scales the whole curve, so its points are fully correlated.
    let trial = |_| {
        let (shift, scale) = (noise.measurement(0.0, 5e-5), noise.measurement(1.0, 0.01));
        let moved = |pair: &Vec<&f64>| {
            ideal
                .iter()
                .map(|p| CurvePoint { curvature: pair[1] * truth.value_at(p.density - pair[0]), ..*p })
                .collect()
        };
        MasterFit::new(&Jackknife::zip([&shift, &scale]).map(moved)).unwrap().curve
    };
    let fits: Vec<_> = (0..TRIALS / 2).map(trial).collect();
    assert!(is_calibrated(
        &fits.iter().map(|fit| fit.estimate(|curve| curve.position)).collect::<Vec<_>>(),
        truth.position
    ));
    assert!(is_calibrated(
        &fits.iter().map(|fit| fit.estimate(|curve| curve.height)).collect::<Vec<_>>(),
        truth.height
    ));
    assert_eq!(
        MasterFit::new(&Jackknife { full: ideal[..25].to_vec(), replicas: Vec::new() }).unwrap_err(),
        FitError::NoPeak
    );
}

#[test]
fn an_unknown_error_is_empty_and_never_zero() {
    assert_eq!(Jackknife { full: 1.0, replicas: Vec::new() }.estimate(|x| *x).error, None);
    assert_eq!(Jackknife::of_mean(&[1.0; 4]).estimate(|x| *x).error, None);
    assert_eq!(Estimate::new(36_012.0, 340.0).to_string(), "36012(340)");
}

#[test]
fn the_tails_agree_with_statrs() {
    use super::tails::{chi_squared_tail, student_half_width};
    for freedom in [1, 2, 3, 4, 7, 15, 31, 200] {
        for value in [0.0, 1e-3, 0.7, 5.0, 40.0, 230.0] {
            let reference = ChiSquared::new(freedom as f64).unwrap().sf(value);
            assert!((chi_squared_tail(value, freedom) / reference - 1.0).abs() < 1e-11, "{freedom}, {value}");
        }
        let reference = StudentsT::new(0.0, 1.0, freedom as f64).unwrap().inverse_cdf(0.975);
        assert!((student_half_width(0.95, freedom) / reference - 1.0).abs() < 1e-11, "{freedom}");
    }
}

#[test]
fn the_sign_of_a_nan_does_not_decide_its_place() {
    let mut values = [1.0, f64::NAN, f64::NEG_INFINITY, -f64::NAN, -0.5];
    values.sort_by(f64::nan_last);
    assert_eq!(values[..3], [f64::NEG_INFINITY, -0.5, 1.0]);
    values.sort_by(f64::nan_first);
    assert_eq!(values[2..], [f64::NEG_INFINITY, -0.5, 1.0]);
}
