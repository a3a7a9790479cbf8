//! Against a separate program's values, and against the free energy itself.

use std::sync::Arc;

use cloudpoint_core::{
    Branch, Coefficient, Estimate, Flash, LandmarkKind, MeasuredCloudPoint, Parent, Shape, SolutionCloud,
    Species, Status, Transition, Unsolved, Warning,
    math::{exp, linear_grid, ln, ln_sum_exp, logistic, mean, square, variance},
};
use cloudpoint_sampling::Generator;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::{cloud_curve::Scan, flash::flash, mixing::Mixing, tilt::Chains};
use crate::{Chi, PolymerSolution};

fn solution(chi: Chi, parent: &Parent) -> PolymerSolution {
    PolymerSolution::new(chi, parent).unwrap()
}

fn schulz() -> Parent {
    Parent::continuous(Shape::Schulz { z: 1.0, mean: 1000.0 }, 10.0..=20000.0).unwrap()
}

/// With the χ of their reference values.
fn references() -> [(Parent, f64); 3] {
    let lognormal = Parent::continuous(Shape::LogNormal { mean: 500.0, delta: 0.8 }, 5.0..=8000.0).unwrap();
    [(Parent::discrete(&[100.0], &[1.0]).unwrap(), 0.65), (schulz(), 0.53), (lognormal, 0.545)]
}

#[track_caller]
fn assert_close(found: &[Estimate], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!(
            (found.value / expected - 1.0).abs() < 1e-5 && found.error.is_none(),
            "{found:?} is not {expected}"
        );
    }
}

#[test]
fn cloud_points_and_critical_points_have_their_reference_values() {
    let expected = [
        [0.00976803, 0.271968, 100.0, 1.0 / 11.0, 0.605],
        [0.00167353, 0.0750983, 3551.87, 0.028951, 0.526421],
        [1.04575e-7, 0.119757, 7496.79, 0.0426211, 0.536591],
    ];
    for ((parent, chi), expected) in references().into_iter().zip(expected) {
        let solution = solution(Chi::constant(chi), &parent);
        let (point, diagram) = (&solution.cloud_points(None).unwrap()[0], solution.diagram());
        let critical = &diagram.landmarks[0].point;
        let shadow = point.shadow;
        assert_close(
            &[
                point.parent.volume_fraction,
                shadow.volume_fraction,
                shadow.number_mean,
                critical.parent.volume_fraction,
                critical.chi,
            ],
            &expected,
        );
        assert_eq!(point.warnings.contains(&Warning::PilesUpAtCutoff), chi == 0.545);
        assert_eq!(point.warnings.last(), Some(&Warning::MeanField));
    }
}

#[test]
fn samples_have_their_reference_values() {
    let expected = [
        [0.630839, 0.760204, 0.0390235, 0.00976803, 0.271968, 100.0, 100.0],
        [0.525566, 0.526871, 0.189619, 0.0114944, 0.0563507, 798.34, 1282.99],
        [0.532159, 0.540746, 0.103458, 0.0116581, 0.0922893, 387.762, 731.555],
    ];
    for ((parent, chi), expected) in references().into_iter().zip(expected) {
        let solution = solution(Chi::constant(chi), &parent);
        let (point, flash) =
            (&solution.cloud_temperatures(0.02).unwrap()[0], solution.flash(None, 0.02).unwrap());
        let [dilute, dense] = &flash.phases[..] else { panic!("{flash}") };
        let [fractions, means] =
            [[dilute, dense].map(|own| own.volume_fraction), [dilute, dense].map(|own| own.mean_sigma)];
        let rest = [fractions, means].concat().into_iter().flatten();
        assert_close(
            &Vec::from_iter([point.chi, point.spinodal_chi, dense.volume_share].into_iter().chain(rest)),
            &expected,
        );
    }
}

/// The free energy as it is printed, with nothing rearranged.
struct Printed {
    chi: [f64; 3],
    lengths: Vec<f64>,
}

impl Printed {
    fn excess(&self, phi: f64) -> f64 {
        (1.0 - phi) * libm::log1p(-phi)
            + (self.chi[0] + self.chi[1] * phi + self.chi[2] * square(phi)) * phi * (1.0 - phi)
    }

    fn slope(&self, phi: f64) -> f64 {
        let chi = self.chi[0] + self.chi[1] * phi + self.chi[2] * square(phi);
        chi * (1.0 - 2.0 * phi) + (self.chi[1] + 2.0 * self.chi[2] * phi) * phi * (1.0 - phi)
            - libm::log1p(-phi)
            - 1.0
    }

    /// (n, ln φ) of the phase with these ln ρ, tilted by s.
    fn totals(&self, ln_densities: &[f64], s: f64) -> (f64, f64) {
        let tilted: Vec<f64> =
            ln_densities.iter().zip(&self.lengths).map(|(own, sigma)| own + s * sigma).collect();
        let masses: Vec<f64> =
            tilted.iter().zip(&self.lengths).map(|(own, &sigma)| own + ln(sigma)).collect();
        (exp(ln_sum_exp(&tilted)), ln_sum_exp(&masses))
    }

    /// The least height above the tangent at these ln ρ, over the φ involved, on a fine grid of trial phases.
    /// At each φ the lowest trial phase is a tilted one.
    fn lowest(&self, ln_densities: &[f64]) -> f64 {
        let (density, ln_phi) = self.totals(ln_densities, 0.0);
        let (phi, longest) = (exp(ln_phi), self.lengths[self.lengths.len() - 1]);
        let height = |s: f64| {
            let (trial_density, trial) = self.totals(ln_densities, s);
            let trial = Some(exp(trial)).filter(|&trial| trial < 1.0)?;
            let ideal = s * trial - trial_density + density;
            Some(
                (ideal + self.excess(trial) - self.excess(phi) - self.slope(phi) * (trial - phi))
                    / (trial + phi),
            )
        };
        let mut lowest = 0.0_f64;
        for side in [-1.0, 1.0] {
            let (mut s, mut step, mut last) = (0.0_f64, 1e-3 / longest, ln_phi);
            while s.abs() < 50.0 && last < 0.0 {
                let next = self.totals(ln_densities, s + side * step).1;
                if (next - last).abs() > 0.04 && next.max(last) > -ln(longest) - 5.0 {
                    step /= 2.0;
                    continue;
                }
                (s, step, last) = (s + side * step, 1.3 * step, next);
                lowest = lowest.min(height(s).unwrap_or(0.0));
            }
        }
        lowest
    }
}

/// Rounding in the printed form leaves about 1e-13.
const STABLE: f64 = -1e-10;

/// A little of long chains among short ones is what makes three phases.
fn random_blend(rng: &mut Generator) -> Parent {
    let (short, ratio) = (exp(rng.random_range(1.0..7.0)), exp(rng.random_range(3.0..6.0)));
    let narrow = |weight: f64, mean: f64| (weight, Shape::Schulz { z: 20.0, mean }, 0.2 * mean..=2.2 * mean);
    Parent::sum(&[narrow(1.0, short), narrow(exp(rng.random_range(-5.0..-1.5)) / ratio, short * ratio)])
        .unwrap()
}

fn random_parent(rng: &mut Generator) -> Parent {
    let part = |rng: &mut Generator| {
        let (mean, dispersity) = (exp(rng.random_range(1.0..11.0)), 1.0 + exp(rng.random_range(-4.0..1.2)));
        let shape = if rng.random() {
            Shape::schulz_zimm(mean, dispersity)
        } else {
            Shape::lognormal_chains(mean, dispersity)
        };
        let longest =
            (shape.clone().unwrap().longest_chain() * rng.random_range(0.7..2.0)).clamp(1.5 * mean, 1e6);
        (exp(rng.random_range(-3.0..0.0)) / mean, shape.unwrap(), 1.0..=longest)
    };
    match rng.random_range(0..5) {
        4 => Ok(random_blend(rng)),
        0 => {
            let lengths: Vec<f64> =
                (0..rng.random_range(1..5)).map(|_| exp(rng.random_range(0.0..13.8))).collect();
            let fractions: Vec<f64> =
                lengths.iter().map(|sigma| exp(rng.random_range(-5.0..0.0)) / sigma).collect();
            Parent::discrete(&lengths, &fractions)
        }
        1 => Parent::sum(&[part(rng), part(rng)]),
        _ => Parent::sum(&[part(rng)]),
    }
    .unwrap()
}

fn ln_densities(lengths: &Species, phi: f64) -> Vec<f64> {
    lengths.fractions().iter().map(|fraction| ln(phi) + ln(fraction / lengths.mean())).collect()
}

/// Gives the number of phases.
fn check_flash(scan: &Arc<Scan>, mixing: Mixing, phi: f64) -> Result<usize, &'static str> {
    let (found, lengths) = (flash(scan, mixing, phi).ok_or("no flash")?, &scan.chains.lengths);
    let phases: Vec<&[f64]> = found.states.iter().flatten().map(|state| &state.ln_densities[..]).collect();
    for (index, wanted) in ln_densities(lengths, phi).into_iter().enumerate() {
        let parts: Vec<f64> =
            phases.iter().zip(&found.division.shares).map(|(own, &share)| own[index] + ln(share)).collect();
        ((ln_sum_exp(&parts) - wanted).abs() < 1e-8).then_some(()).ok_or("chains are lost")?;
    }
    let printed =
        Printed { chi: [mixing.chi, mixing.terms[0], mixing.terms[1]], lengths: lengths.sigma().to_vec() };
    phases.iter().all(|own| printed.lowest(own) > STABLE).then_some(phases.len()).ok_or("a phase is unstable")
}

fn check_random_case(seed: u64) -> Result<(), String> {
    let rng = &mut Generator::seed_from_u64(seed);
    let (parent, has_terms) = (random_parent(rng), rng.random_bool(0.4));
    let terms = [0.0..0.5, -0.2..0.4].map(|range| if has_terms { rng.random_range(range) } else { 0.0 });
    let with_terms =
        |chi: f64| Chi::constant(chi).with(Coefficient::Phi, terms[0]).with(Coefficient::Phi2, terms[1]);
    let (lengths, phi) =
        (parent.lengths(), logistic(rng.random_range(-3.0..2.0) - ln(parent.lengths().weight_mean()) / 2.0));
    let printed = |chi: f64| Printed { chi: [chi, terms[0], terms[1]], lengths: lengths.sigma().to_vec() };
    let of_parent = |phi: f64| ln_densities(&lengths, phi);
    let require = |holds: bool, what: &str| holds.then_some(()).ok_or(format!("seed {seed}: {what}"));

    let cloudy = solution(with_terms(0.0), &parent)
        .cloud_temperatures(phi)
        .map_err(|why| format!("seed {seed}: {why}"))?[0]
        .chi
        .value;
    require(printed(cloudy).lowest(&of_parent(phi)) > STABLE, "the sample separates before its cloud point")?;
    let chi = cloudy + exp(rng.random_range(-7.0..-1.0));
    require(printed(chi).lowest(&of_parent(phi)) < STABLE, "the sample is stable beyond its cloud point")?;
    for point in
        solution(with_terms(chi), &parent).cloud_points(None).map_err(|why| format!("seed {seed}: {why}"))?
    {
        require(
            printed(chi).lowest(&of_parent(point.parent.volume_fraction.value)) > STABLE,
            "a cloud point is unstable",
        )?;
    }

    let scan = Arc::new(Scan::new(Chains::new(lengths.clone())));
    let phases =
        check_flash(&scan, Mixing { chi, terms }, phi).map_err(|why| format!("seed {seed}: {why}"))?;
    require(phases > 1, "the sample did not split")
}

#[test]
fn random_parents_are_all_solved_and_stable() {
    let failed: Vec<String> =
        (0..200).into_par_iter().filter_map(|seed| check_random_case(seed).err()).collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn samples_near_the_kinks_of_random_blends_are_solved_and_stable() {
    let near_kinks = |seed: u64| {
        let rng = &mut Generator::seed_from_u64(seed);
        let parent = random_blend(rng);
        let (scan, marks) = (
            Arc::new(Scan::new(Chains::new(parent.lengths()))),
            solution(Chi::default(), &parent).diagram().landmarks,
        );
        let kinks = marks.into_iter().filter(|mark| mark.kind == LandmarkKind::ThirdPhase);
        let check = |kink: SolutionCloud| {
            let chi = kink.chi.value + (kink.chi.value - 0.5) * rng.random_range(-0.05..0.02);
            let phi = kink.parent.volume_fraction.value * rng.random_range(0.3..1.05);
            check_flash(&scan, Mixing { chi, terms: [0.0; 2] }, phi)
                .map_err(|why| format!("seed {seed}: {why}"))
        };
        kinks.flat_map(|mark| vec![mark.point; 5]).map(check).collect::<Vec<_>>()
    };
    let (solved, failed): (Vec<_>, Vec<_>) =
        (0..12).into_par_iter().flat_map(near_kinks).partition(Result::is_ok);
    let of_three = solved.iter().flatten().filter(|&&phases| phases > 2).count();
    println!("{of_three} of {} have three phases", solved.len());
    assert!(failed.is_empty() && of_three > 0, "{failed:#?}");
}

#[test]
fn two_lengths_far_apart_have_a_kink_and_three_phases() {
    let parent = Parent::discrete(&[10.0, 1000.0], &[0.9999, 0.0001]).unwrap();
    let diagram = solution(Chi::default(), &parent).diagram();
    assert_eq!(diagram.landmarks[0].kind, LandmarkKind::HiddenCriticalPoint);
    let kink = diagram.landmarks.iter().find(|mark| mark.kind == LandmarkKind::ThirdPhase).unwrap();
    let (chi, phi) = (kink.point.chi.value, kink.point.parent.volume_fraction.value);
    // The three phases fill a thin wedge that opens from the kink.
    let beside = [chi - 0.002, chi + 0.002].map(|chi| solution(Chi::constant(chi), &parent));
    let samples = linear_grid(0.1 * phi, phi, 40);
    let flashes = beside.iter().flat_map(|own| samples.iter().map(|&phi| own.flash(None, phi).unwrap()));
    let flash: Flash = flashes.max_by_key(|flash| flash.phases.len()).unwrap();
    assert_eq!((diagram.curves.len(), flash.phases.len()), (2, 3), "{flash}");
    assert!((flash.phases.iter().map(|own| own.mass_yield.unwrap().value).sum::<f64>() - 1.0).abs() < 1e-9);
}

/// χ has this extremum at 400 K.
fn turning(extremum: f64, c: f64) -> Chi {
    Chi::new(extremum - c - c * ln(400.0), 400.0 * c).with(Coefficient::C, c)
}

#[test]
fn upper_and_lower_critical_temperatures_share_a_diagram() {
    let transitions = |chi| {
        let points = solution(chi, &schulz()).cloud_temperatures(0.05).unwrap();
        assert!(
            points
                .iter()
                .all(|point| (chi.at(point.temperature.unwrap().value) - point.chi.value).abs() < 1e-12)
        );
        points.iter().map(|point| point.transition.unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(transitions(Chi::new(1.5, -300.0)), [Transition::Heating]);
    assert_eq!(transitions(turning(0.5, 1.0)), [Transition::Cooling, Transition::Heating]);
    assert_eq!(transitions(turning(0.54, -1.0)), [Transition::Heating, Transition::Cooling]);
    let shape = |chi| {
        let diagram = solution(chi, &schulz()).diagram();
        (
            diagram.curves.len(),
            diagram.landmarks.iter().filter(|mark| mark.kind == LandmarkKind::CriticalPoint).count(),
        )
    };
    assert_eq!(
        [shape(turning(0.5, 1.0)), shape(turning(0.54, -1.0)), shape(turning(0.54, 1.0))],
        [(2, 2), (2, 2), (4, 0)]
    );
    assert_eq!(shape(turning(0.5, -1.0)), (0, 0));
}

#[test]
fn questions_without_an_answer_say_why() {
    let of = |chi| solution(chi, &schulz());
    assert_eq!(of(turning(0.54, 1.0)).cloud_temperatures(0.05), Err(Unsolved::NeverClears));
    assert_eq!(of(turning(0.5, -1.0)).cloud_temperatures(0.05), Err(Unsolved::Miscible));
    assert_eq!(of(Chi::constant(0.5)).cloud_points(None), Err(Unsolved::Miscible));
    let cold = of(Chi::constant(1.0));
    assert_eq!(
        cloudpoint_core::SolutionTheory::ends(&cold, None)[0],
        (Branch::Gas, Err(Unsolved::Insoluble))
    );
    assert_eq!(cold.cloud_points(None).unwrap()[0].branch, Branch::Liquid);
    let solution = of(Chi::new(0.2, 92.0));
    for fault in [
        solution.flash(None, 0.1),
        solution.flash(1.0, 0.1),
        solution.flash(-3.0, 0.1),
        solution.flash(300.0, f64::NAN),
    ] {
        assert_eq!(Status::of(&fault.unwrap_err()), Status::BadArgument);
    }
    for chi in [
        Chi::constant(f64::NAN),
        Chi::default().with(Coefficient::Phi, 30.0),
        Chi::default().between(300.0..=200.0),
    ] {
        assert!(PolymerSolution::new(chi, &schulz()).is_err());
    }
}

fn normal(rng: &mut Generator) -> f64 {
    (-2.0 * ln(1.0 - rng.random::<f64>())).sqrt() * libm::cos(std::f64::consts::TAU * rng.random::<f64>())
}

/// Twelve cloud points of `truth` with so much `noise`, which they claim to be the `stated` error.
fn measured(truth: &PolymerSolution, (noise, stated): (f64, f64), seed: u64) -> Vec<MeasuredCloudPoint> {
    let rng = &mut Generator::seed_from_u64(seed);
    let point = |volume_fraction: f64| {
        let exact = truth.cloud_temperatures(volume_fraction).unwrap()[0].temperature.unwrap().value;
        MeasuredCloudPoint {
            volume_fraction,
            temperature: Estimate::new(exact + noise * normal(rng), stated),
        }
    };
    linear_grid(0.01, 0.23, 12).into_iter().map(point).collect()
}

/// Of each coefficient, and of a cloud temperature and a yield that were not measured: the bias in its own standard errors,
/// and the scatter over the reported error.
fn repeats(chi: Chi, free: &[Coefficient], stated: f64) -> Vec<(f64, f64)> {
    let truth = solution(chi, &schulz());
    let cold = truth.cloud_temperatures(0.02).unwrap()[0].temperature.unwrap().value - 8.0;
    let predictions = |solution: &PolymerSolution| {
        let mass = solution.flash(cold, 0.02).unwrap().phases[1].mass_yield;
        [solution.cloud_temperatures(0.3).unwrap()[0].temperature.unwrap(), mass.unwrap()]
    };
    let start = solution(Chi::default(), &schulz());
    let repeat = |seed: u64| {
        let fitted = start.clone().fitted(&measured(&truth, (0.1, stated), seed), free).unwrap();
        fitted.fit().unwrap().coefficients.iter().map(|own| own.1).chain(predictions(&fitted)).collect()
    };
    let all: Vec<Vec<Estimate>> = (0..100).into_par_iter().map(repeat).collect();
    let exact = free.iter().map(|&own| chi.get(own)).chain(predictions(&truth).map(|own| own.value));
    let judged = |(index, exact): (usize, f64)| {
        let values: Vec<f64> = all.iter().map(|own| own[index].value).collect();
        let error = mean(&Vec::from_iter(all.iter().map(|own| square(own[index].error.unwrap())))).sqrt();
        ((mean(&values) - exact) / (variance(&values) / 100.0).sqrt(), variance(&values).sqrt() / error)
    };
    exact.enumerate().map(judged).collect()
}

#[test]
fn a_fit_recovers_its_coefficients_with_errors_that_match_the_scatter() {
    use Coefficient::{A, B, Phi};

    // A scatter over 100 repeats is known to 7 %.
    let is_honest = |own: &(f64, f64)| own.0.abs() < 3.5 && (own.1 - 1.0).abs() < 0.25;
    let plain = Chi::new(0.2, 92.0);
    for (chi, free, stated) in [
        (plain, &[A, B][..], 0.1),
        (Chi::new(0.3, 92.0).with(Phi, 0.1), &[A, B, Phi], 0.1),
        (plain, &[A, B], 0.0),
    ] {
        let judged = repeats(chi, free, stated);
        println!("{free:?}, stated error {stated}: {judged:.2?}");
        assert!(judged.iter().all(is_honest), "{judged:?}");
    }
    assert!(!repeats(plain, &[A, B], 0.2).iter().any(is_honest), "errors that are twice too large must show");
}

#[test]
fn a_fit_names_what_its_points_cannot_fix() {
    use Coefficient::{A, B, C};

    let (truth, start) = (solution(Chi::new(0.2, 92.0), &schulz()), solution(Chi::default(), &schulz()));
    let (points, fit) =
        (measured(&truth, (0.1, 0.1), 1), |points: &[_], free: &[_]| start.clone().fitted(points, free));
    assert_eq!(fit(&points, &[A, B]).unwrap().fit().unwrap().warnings, []);
    let loose = fit(&points[..8], &[A, B, C]).unwrap();
    assert_eq!(loose.fit().unwrap().undetermined, [A, C]);
    assert!(loose.cloud_temperatures(0.1).unwrap()[0].warnings.contains(&Warning::Undetermined("c")));
    let strict = fit(&measured(&truth, (0.5, 0.1), 1), &[A, B]).unwrap();
    assert!(matches!(strict.fit().unwrap().warnings[..], [Warning::Misfit { .. }]));
    assert!(strict.fit().unwrap().points[0].temperature.error > Some(0.3));

    let fitted = fit(&points, &[A, B]).unwrap();
    let top =
        fitted.diagram().landmarks.into_iter().find(|mark| mark.kind == LandmarkKind::Top).unwrap().point;
    let just_inside = top.temperature.unwrap().value - 0.1 * top.temperature.unwrap().error.unwrap();
    assert!(fitted.cloud_points(just_inside).unwrap()[0].warnings.contains(&Warning::LooseFit));
    assert_eq!(
        fitted.flash(just_inside, top.parent.volume_fraction.value).unwrap().status,
        Status::NearCloudPoint
    );

    for (points, free, cause) in [
        (&[points[3]; 5][..], &[A, B][..], "cannot fix `a`, `b`"),
        (&points[..1], &[A, B], "1 cloud points for 2"),
        (&points, &[A], "would not depend on the temperature"),
        (&points, &[B, B], "repeated"),
    ] {
        let fault = fit(points, free).unwrap_err();
        assert!(fault.cause.contains(cause), "{fault}");
    }
}
