use super::*;
use crate::{
    Growth, GrowthEnd,
    analysis::limits::bounded::Coordinates,
    math::{exp, pow},
};

const SCALES: CurveScales = CurveScales {
    highest_density: 1.0,
    mean_sigma: 1.0,
    particle_volume: std::f64::consts::FRAC_PI_6,
    weight_mean_sigma: None,
};
const ERROR: f64 = 1e-4;

fn limit(temperature: f64, branch: Branch, values: Result<[f64; 3], Unsolved>) -> BoundedLimit {
    let coordinates = |values: [f64; 3]| {
        let [density, shadow_density, shadow_mean_sigma] =
            values.map(|value| Estimate::new(value, ERROR * value));
        let (shadow_volume_fraction, pressure) = (shadow_density, Estimate::exact(f64::NAN));
        Coordinates {
            temperature: Estimate::exact(temperature),
            density,
            shadow_density,
            shadow_mean_sigma,
            shadow_volume_fraction,
            pressure,
            shadow_spread: [pressure; 2],
            free_volumes: [pressure; 2],
            polymer_fractions: [pressure; 2],
        }
    };
    let temperature = Estimate::exact(temperature);
    BoundedLimit {
        growth: Growth { temperature, branch, side: 12.0, smaller_side: Some(8.0), end: GrowthEnd::Settled },
        status: values.as_ref().map_or_else(Status::of, |_| Status::Ok),
        values: values.map(coordinates).map_err(Some),
        correction: None,
        particle_volume: None,
        warnings: Vec::new(),
    }
}

fn remarks(diagram: &PhaseDiagram, kind: LandmarkKind) -> Vec<&str> {
    diagram.landmarks.iter().filter(|mark| mark.kind == kind).map(|mark| mark.remark.as_str()).collect()
}

/// A curve with a tilt and a correction to scaling, in terms of the contrast and not of the density.
fn tilted(contrast: f64, tilt: f64) -> CurveState {
    let size = contrast.abs();
    let temperature = 1.17 + tilt * contrast - 0.2 * pow(size, 1.0 / 0.3264) * (1.0 + 0.4 * pow(size, 1.6));
    let middle = 0.52 + 0.02 * contrast;
    let shadow_density = Estimate::new(middle + contrast / 2.0, ERROR);
    CurveState {
        temperature: Estimate::new(temperature, if contrast == 0.0 { ERROR } else { 0.0 }),
        density: Estimate::new(middle - contrast / 2.0, ERROR),
        shadow_density,
        shadow_mean_sigma: Estimate::new(1.0 + 0.1 * contrast, ERROR),
        shadow_volume_fraction: shadow_density,
    }
}

#[test]
fn the_band_across_a_critical_point_holds_the_true_curve_and_not_another() {
    let states =
        [0.75, 0.66, 0.57, 0.47, 0.0, -0.42, -0.5, -0.6, -0.72].map(|contrast| tilted(contrast, 0.09));
    let curve = Curve { states: &states, critical: Some(4), scales: SCALES };
    let worst = |tilt: f64| {
        let deviation = |contrast: f64| {
            let truth = tilted(contrast, tilt);
            let found =
                curve.at(if contrast > 0.0 { 3 } else { 4 }, SCALES.place(truth.density.value)).unwrap();
            assert!(found.temperature.error.unwrap() < 0.003);
            let pairs =
                [(found.temperature, truth.temperature), (found.shadow_density, truth.shadow_density)];
            pairs.map(|(found, truth)| found.deviation_from(Estimate::exact(truth.value)).unwrap().abs())
        };
        [0.4, 0.3, 0.2, 0.1, -0.1, -0.2, -0.3].into_iter().flat_map(deviation).fold(0.0, f64::max)
    };
    assert!(worst(0.09) < 2.0, "{}", worst(0.09));
    assert!(worst(0.11) > 3.0, "{}", worst(0.11));
}

#[test]
fn a_shadow_that_jumps_is_a_third_phase_and_is_not_bridged() {
    let gas = |temperature: f64, sigma: f64| {
        limit(temperature, Branch::Gas, Ok([exp(-4.0 / temperature), 0.95, sigma]))
    };
    let diagram = |sigma: f64| {
        let limits = [gas(0.8, sigma), gas(0.9, sigma), gas(0.996, sigma), gas(1.0, 1.1), gas(1.1, 1.1)];
        PhaseDiagram::of(&limits, None, &[(Branch::Gas, Floor::Dilute)], SCALES)
    };
    let (jumping, smooth) = (diagram(2.4), diagram(1.12));
    assert!(remarks(&jumping, LandmarkKind::ThirdPhase)[0].contains("mean σ = 2.400 to"));
    let sigmas = jumping.rows.iter().map(|row| row.state.shadow_mean_sigma.value);
    assert!(sigmas.into_iter().all(|sigma| !(1.11..2.39).contains(&sigma)));
    assert!(
        remarks(&smooth, LandmarkKind::ThirdPhase).is_empty()
            && smooth.rows.iter().all(|row| row.segment == 0)
    );
}

#[test]
fn branches_stay_apart_without_a_critical_point_and_say_why_they_end() {
    let limits = [
        limit(0.7, Branch::Gas, Err(Unsolved::Frozen)),
        limit(0.7, Branch::Liquid, Err(Unsolved::Demixed { mean_sigma: 2.2 })),
        limit(0.9, Branch::Gas, Ok([0.05, 0.95, 1.1])),
        limit(0.9, Branch::Liquid, Ok([0.9, 0.1, 0.9])),
    ];
    let floors = [(Branch::Gas, Floor::Slow), (Branch::Liquid, Floor::Dilute)];
    let diagram = PhaseDiagram::of(&limits, None, &floors, SCALES);
    assert_eq!(diagram.rows.iter().map(|row| row.segment).collect::<Vec<_>>(), [0, 1]);
    assert_eq!(remarks(&diagram, LandmarkKind::Gap).len(), 1);
    assert!(remarks(&diagram, LandmarkKind::Frozen)[0].contains("freezes"));
    assert!(remarks(&diagram, LandmarkKind::Demixed)[0].contains("2.20"));
}
