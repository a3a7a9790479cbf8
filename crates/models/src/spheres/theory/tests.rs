use std::f64::consts::PI;

use cloudpoint_core::{
    Branch, PairMatrix, Parent, Phase, PhaseChange, Species,
    math::{difference, dot, largest, ln},
};
use cloudpoint_sampling::{Forecast, Fractionation, LineEnd, Model, Theory};

use super::{
    hard_cores::{PACKINGS, pair_correlation},
    perturbation::Perturbation,
};
use crate::{LennardJones, PairFluid, SphereMixture};

#[test]
fn the_structure_has_percus_and_yevick_s_value_at_contact() {
    for (packing, found) in PACKINGS.into_iter().zip(pair_correlation(1.0)) {
        let exact = (1.0 + packing / 2.0) / (1.0 - packing) / (1.0 - packing);
        assert!((found / exact - 1.0).abs() < 0.05, "{found} against {exact}");
    }
}

#[test]
fn perturbation_theory_obeys_gibbs_duhem_and_responds_as_it_says() {
    let potential = LennardJones::cut_at(2.5).unwrap().strength_exponent(1.0).unwrap();
    let theory = Perturbation::new(&potential, &[0.8, 1.0, 1.3], 1.2);
    let (fluid, ln_activities) = theory.fluid([0.1, 0.3, 0.15].map(ln).to_vec());
    let (state, nudge) = (theory.state(fluid.clone()).unwrap(), [1e-6, -2e-6, 3e-6]);
    let moved = theory.relax(&difference(&ln_activities, &nudge), &fluid.ln_densities, |_| false).unwrap();
    assert!(((fluid.pressure - moved.pressure) / dot(&fluid.densities(), &nudge) - 1.0).abs() < 1e-4);
    let foreseen: Vec<f64> = state.response.chunks(3).map(|row| dot(row, &nudge)).collect();
    let misses = difference(&difference(&fluid.ln_densities, &moved.ln_densities), &foreseen);
    assert!(largest(misses.into_iter().map(f64::abs)) < 1e-9);
}

/// For points that exclude only the other kind, the theory is the second virial approximation.
#[test]
fn widom_and_rowlinson_s_mixture_demixes_where_mean_field_theory_has_it() {
    let mixture =
        SphereMixture::hard_spheres().diameters(PairMatrix::new(&[[0.0, 1.0], [1.0, 0.0]]).unwrap());
    let parent = Parent::mixture(&[("A", 0.9), ("B", 0.1)]).unwrap();
    let model = PairFluid::new(mixture, 8.0).unwrap().for_parent(&parent).unwrap();
    let survey = Forecast::new(&model, &parent, 1.0).unwrap().survey;
    let exact = ln(9.0) / 0.8 / (4.0 * PI / 3.0);
    assert!((survey.from_gas[0].pair.density / exact - 1.0).abs() < 1e-3 && survey.from_liquid.is_empty());
}

#[test]
fn a_shadow_in_the_far_tail_is_found_before_the_usual_liquid() {
    let model =
        PairFluid::new(LennardJones::cut_at(2.5).unwrap().strength_exponent(1.0).unwrap(), 12.0).unwrap();
    let shadows = |most: f64| {
        let forecast = Forecast::new(&model, &Parent::lognormal(0.15, 0.5..=most).unwrap(), 1.3).unwrap();
        forecast
            .survey
            .from_gas
            .iter()
            .map(|own| (own.pair.density, own.shadow().mean_sigma()))
            .collect::<Vec<_>>()
    };
    let (usual, tail) = (shadows(1.4), shadows(2.1));
    // That shadow's mean lies over three standard deviations from the parent's.
    assert!(usual[0].1 < 1.25 && tail[0].1 > 1.45 && tail[0].0 < usual[0].0 / 2.0, "{usual:?} {tail:?}");
}

#[test]
fn a_mixture_that_demixes_has_three_phases_along_its_line() {
    let attractions = PairMatrix::new(&[[1.0, 0.6], [0.6, 1.0]]).unwrap();
    let mixture = SphereMixture::lennard_jones(LennardJones::cut_at(2.5).unwrap()).attractions(attractions);
    let parent = Parent::mixture(&[("A", 0.7), ("B", 0.3)]).unwrap();
    let model = PairFluid::new(mixture, 7.0).unwrap().for_parent(&parent).unwrap();
    let forecast = Forecast::new(&model, &parent, 0.9).unwrap();
    let species: &Species = forecast.separate.basis.species();
    let changes: Vec<_> = model
        .isotherm(species, 0.9)
        .line()
        .boundaries
        .iter()
        .map(|own| (own.change, own.split.phases.len()))
        .collect();
    assert_eq!(changes, [(PhaseChange::Appears, 2), (PhaseChange::Appears, 3), (PhaseChange::Vanishes, 3)]);
    assert!(
        matches!(forecast.line(Branch::Gas, 0).unwrap().end, LineEnd::ThirdPhase { .. })
            && forecast.survey.demixed.is_some()
    );
}

#[test]
fn near_the_top_the_far_end_of_the_line_is_no_rival() {
    let model = PairFluid::new(LennardJones::cut_at(2.5).unwrap(), 8.0).unwrap();
    let survey = Forecast::new(&model, &Parent::discrete(&[1.0], &[1.0]).unwrap(), 1.25).unwrap().survey;
    assert_eq!((survey.from_gas.len(), survey.from_liquid.len()), (1, 1));
}

#[test]
fn only_a_parent_that_fractionates_strongly_has_its_critical_point_lifted() {
    let model =
        PairFluid::new(LennardJones::cut_at(2.5).unwrap().strength_exponent(1.0).unwrap(), 12.0).unwrap();
    let [narrow, broad] = [0.1, 0.25].map(|delta| Parent::lognormal(delta, 0.3..=2.0).unwrap());
    assert_eq!(model.fractionation(&narrow), None);
    // Just below the lifted temperature the dense end is a liquid with a gas for its shadow, and not far above it is not.
    let Fractionation { gain, top } = model.fractionation(&broad).unwrap();
    let lifted = model.critical_temperature_guess(&broad) * gain;
    let parent_at =
        |share: f64| Forecast::new(&model, &broad, share * lifted).unwrap().survey.from_liquid[0].parent;
    assert_eq!([0.95, 1.1].map(parent_at), [Phase::Liquid, Phase::Gas]);
    let shadows = |share: f64| Forecast::new(&model, &broad, share * top).unwrap().survey.from_gas.len();
    assert_eq!([0.98, 1.02].map(shadows), [1, 0]);
}
