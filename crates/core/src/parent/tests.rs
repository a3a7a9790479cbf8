use statrs::distribution::{Continuous as _, ContinuousCDF, Gamma};

use super::basis::ln_continued;
use super::*;
use crate::{
    Basis, Parent, Shape, Species,
    math::{exp, ln},
};

fn single(shape: Shape, min: f64, max: f64) -> Parent {
    Parent::continuous(shape, min..=max).unwrap()
}

fn schulz(z: f64, min: f64, max: f64) -> Parent {
    single(Shape::Schulz { z, mean: 1.0 }, min, max)
}

#[test]
fn the_schulz_parent_is_a_truncated_gamma_distribution() {
    let gamma = Gamma::new(51.0, 51.0).unwrap();
    let kept = gamma.cdf(1.4) - gamma.cdf(0.5);
    for (sigma, density) in schulz(50.0, 0.5, 1.4).points() {
        assert!((density * kept / gamma.pdf(sigma) - 1.0).abs() < 1e-9, "σ = {sigma}");
    }
    // σ f(σ) is the next gamma distribution.
    let next = Gamma::new(52.0, 51.0).unwrap();
    assert!((schulz(50.0, 0.5, 1.4).measure().mean() - (next.cdf(1.4) - next.cdf(0.5)) / kept).abs() < 1e-12);
}

#[test]
fn shapes_have_the_stated_mean_and_width() {
    let (mean, delta) = (1.2, 0.05);
    for shape in
        [Shape::LogNormal { mean, delta }, Shape::Gaussian { mean, delta }, Shape::Schulz { z: 399.0, mean }]
    {
        let measure = single(shape, 0.0, 3.0).measure();
        assert!(
            (measure.mean() - mean).abs() < 1e-9 && (measure.polydispersity() - delta).abs() < 1e-9,
            "{shape:?}"
        );
    }
    assert!(
        (single(Shape::Uniform, 0.5, 1.5).measure().polydispersity() - 12_f64.sqrt().recip()).abs() < 1e-12
    );
}

#[test]
fn the_gauss_rule_is_the_smallest_that_meets_its_bound() {
    for (parent, temperature) in
        [(schulz(50.0, 0.5, 1.4), 1.171), (schulz(10.0, 0.1, 2.2), 1.5), (schulz(1000.0, 0.5, 1.5), 0.9)]
    {
        let steepest = 6.0 * parent.range().1 / temperature;
        let (measure, rule) = (parent.measure(), parent.species(steepest));
        assert!(gauss::error(&measure, &rule, steepest) <= gauss::TOLERANCE);
        assert!(gauss::error(&measure, &gauss::rule(&measure, rule.len() - 1), steepest) > gauss::TOLERANCE);
    }
}

#[test]
fn uniform_bins_converge_to_the_gauss_rule() {
    let parent = schulz(50.0, 0.5, 1.4);
    let rule = parent.species(7.2);
    let gap = |bins: usize| gauss::error(&Species::new(parent.columns(bins)), &rule, 5.0);
    assert!(gap(2000) < 3e-7);
    // Labelling bins by their centres is an error of second order in their width.
    assert!((gap(45) / gap(90) - 4.0).abs() < 0.05);
}

#[test]
fn a_daughter_is_recovered_between_the_nodes() {
    let parent = schulz(50.0, 0.5, 1.4);
    let nodes = parent.species(7.2);
    let enrichment = |sigma: f64| exp(3.0 * sigma - sigma * sigma);
    let densities: Vec<f64> = nodes.points().map(|(sigma, fraction)| fraction * enrichment(sigma)).collect();
    for point in parent.points() {
        assert!(
            (exp(ln_continued(
                &nodes,
                &densities.iter().map(|&x| crate::math::ln(x)).collect::<Vec<_>>(),
                point,
                usize::MAX
            )) / (point.1 * enrichment(point.0))
                - 1.0)
                .abs()
                < 1e-9
        );
    }
}

#[test]
fn a_basis_keeps_the_parent_and_smooth_activities() {
    let basis = Basis::with_nodes(schulz(50.0, 0.5, 1.4).binned(45).unwrap().species(6.0), 6);
    let close = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(close(&basis.project(basis.species().fractions().iter().copied()), basis.nodes().fractions()));
    let smooth: Vec<f64> = basis
        .species()
        .points()
        .map(|(sigma, fraction)| ln(fraction) - 2.0 * sigma + sigma * sigma * sigma)
        .collect();
    assert!(close(&basis.ln_activities(&basis.fit_ln_activities(&smooth)), &smooth));
}

#[test]
fn impossible_parents_are_refused_by_the_name_of_their_argument() {
    let pair = || Parent::discrete(&[0.9, 1.1], &[1.0, 1.0]).unwrap();
    let refused = [
        (Parent::schulz(f64::NAN, 0.5..=1.4), "z"),
        (Parent::schulz(50.0, 0.5..=f64::INFINITY), "max"),
        (Parent::schulz(50.0, 1.4..=0.5), "max"),
        (Parent::lognormal(0.0, 0.5..=1.4), "delta"),
        (Parent::sum(&[]), "components"),
        (Parent::sum(&[(-1.0, Shape::Uniform, 0.5..=1.4)]), "weight"),
        (Parent::discrete(&[], &[]), "fractions"),
        (Parent::discrete(&[1.0], &[0.5, 0.5]), "fractions"),
        (Parent::discrete(&[1.0, f64::NAN], &[0.5, 0.5]), "sigma"),
        (Parent::histogram(&[]), "bins"),
        (Parent::histogram(&[(-1.0, 1.0)]), "sigma"),
        (pair().shifted(-1.0), "shift"),
        (pair().binned(4), "bins"),
        (schulz(50.0, 0.5, 1.4).binned(0), "bins"),
    ];
    for (parent, key) in refused {
        assert_eq!(parent.unwrap_err().key, key);
    }
}

#[test]
fn a_basis_of_chains_keeps_their_averages_and_no_length_far_out_hangs_on_one_node() {
    let narrow = Parent::continuous(Shape::schulz_zimm(60.0, 1.03).unwrap(), 1.0..=200.0).unwrap();
    let basis = Basis::of_chains(narrow.whole_lengths().unwrap(), 7);
    assert_eq!(basis.nodes().len(), 7);
    assert!((basis.nodes().weight_mean() / basis.species().weight_mean() - 1.0).abs() < 1e-9);
    assert!(basis.shares().concat().iter().all(|share| share.abs() < 100.0));
}

#[test]
fn lengths_too_rare_to_count_follow_their_neighbours_unless_there_is_a_gap() {
    let nodes = |longest: f64| {
        let lengths = Species::new([(3.0, 1e-9), (4.0, 0.3), (5.0, 0.6), (6.0, 0.1), (longest, 1e-6)]);
        Basis::of_chains(lengths, 7).nodes().len()
    };
    assert_eq!([nodes(7.0), nodes(40.0)], [3, 5]);
}
