//! The tables of a polymer solution in a theory that samples nothing.

use cloudpoint_core::{
    Branch, ChiFit, Diagnosis, Estimate, FlashFinding, LandmarkKind, Problem, SolutionCloud, SolutionDiagram,
    SolutionQuestions, SolutionTheory, Status, Unsolved, math::pow,
};

use super::{
    collection::MEAN_FIELD,
    flashes::add_flash_finding,
    record::Record,
    schema::{Column as C, Role, RowOrigin, Table},
};
use crate::Tables;

fn key(branch: Option<Branch>, temperature: Option<Estimate>, chi: Option<Estimate>) -> Record {
    Record::default()
        .with_text(C::Method, MEAN_FIELD)
        .with_label(C::Branch, branch)
        .with_estimate(C::Temperature, temperature)
        .with_size(None)
        .with_estimate(C::Chi, chi)
}

fn key_of(cloud: &SolutionCloud) -> Record {
    key(Some(cloud.branch), cloud.temperature, Some(cloud.chi))
}

/// The columns of a cloud point, which stay empty without one.
fn with_cloud(row: Record, cloud: Option<&SolutionCloud>) -> Record {
    let (parent, shadow) = (cloud.map(|own| own.parent), cloud.map(|own| own.shadow));
    row.with_label(C::Transition, cloud.and_then(|own| own.transition))
        .with_estimate(C::NCloud, parent.map(|own| own.density))
        .with_estimate(C::NShadow, shadow.map(|own| own.density))
        .with_estimate(C::MeanSigmaShadow, shadow.map(|own| own.number_mean))
        .with_estimate(C::VolumeFractionCloud, parent.map(|own| own.volume_fraction))
        .with_estimate(C::VolumeFractionShadow, shadow.map(|own| own.volume_fraction))
        .with_estimate(C::WeightMeanSigmaShadow, shadow.map(|own| own.weight_mean))
        .with_estimate(C::DispersityShadow, shadow.map(|own| own.dispersity))
        .with_estimate(C::SpinodalChi, cloud.map(|own| own.spinodal_chi))
        .with_estimate(C::SpinodalTemperature, cloud.and_then(|own| own.spinodal_temperature))
}

/// With the density of the `sample` whose cloud temperature it is.
pub(crate) fn add_solution_cloud(tables: &mut Tables, cloud: &SolutionCloud, sample: Option<f64>) {
    let row =
        with_cloud(key_of(cloud).with_number_if(sample.is_some(), C::ParentDensity, sample), Some(cloud));
    tables.push(
        Table::CloudPoints,
        tables.diagnosed(row, Status::Ok, Diagnosis::of_warnings(Status::Ok, &cloud.warnings)),
    );
    let density = cloud.parent.density;
    let key =
        key_of(cloud).with_label(C::State, Some(Role::Cloud)).with_number(C::ParentDensity, density.value);
    let is_denser = cloud.shadow.volume_fraction.value > cloud.parent.volume_fraction.value;
    for (index, ((&sigma, &fraction), &shadow)) in
        cloud.sigma.iter().zip(&cloud.parent_fractions).zip(&cloud.shadow_densities).enumerate()
    {
        let [gas, liquid] =
            if is_denser { [density.scaled(fraction), shadow] } else { [shadow, density.scaled(fraction)] };
        let row = key
            .clone()
            .with_count(C::Species, index + 1)
            .with_number(C::Sigma, sigma)
            .with_number(C::ParentFraction, fraction);
        tables.push(
            Table::Distributions,
            row.with_estimate(C::RhoGas, gas).with_estimate(C::RhoLiquid, liquid),
        );
    }
}

fn add_failure(tables: &mut Tables, key: Record, reason: Unsolved) {
    let status = Status::of(&reason);
    tables.push(
        Table::CloudPoints,
        tables.diagnosed(with_cloud(key, None), status, Diagnosis::of(Problem::Unsolved(reason))),
    );
}

pub(crate) fn add_solution_diagram(tables: &mut Tables, diagram: &SolutionDiagram) {
    for (segment, curve) in diagram.curves.iter().enumerate() {
        for cloud in curve {
            let row = with_cloud(key_of(cloud), Some(cloud)).with_label(C::Origin, Some(RowOrigin::Computed));
            tables.push(Table::PhaseDiagram, row.with_count(C::Segment, segment));
        }
    }
    for (segment, curve) in diagram.spinodals.iter().enumerate() {
        for point in curve {
            let row = key(None, point.temperature, Some(point.chi))
                .with_number(C::VolumeFraction, point.volume_fraction);
            tables.push(Table::Spinodal, row.with_count(C::Segment, segment));
        }
    }
    for mark in &diagram.landmarks {
        let (point, key) = (&mark.point, key(None, mark.point.temperature, Some(mark.point.chi)));
        let row = with_cloud(key.clone().with_label(C::Kind, Some(mark.kind)), Some(point));
        tables.push(Table::Landmarks, row.with_text(C::Remark, &mark.remark));
        if mark.kind == LandmarkKind::CriticalPoint {
            let row = key
                .with_label(C::Transition, point.transition)
                .with_estimate(C::Density, point.parent.density);
            let row = row
                .with_estimate(C::VolumeFraction, point.parent.volume_fraction)
                .with_text(C::Remark, &mark.remark);
            tables.push(Table::CriticalPoint, row.with_status(Status::Ok));
        }
    }
}

/// With two digits of its distance from ±1, which is what tells.
fn correlation(value: f64) -> String {
    let decimals = (2..12).find(|&decimals| (1.0 - value.abs()) * pow(10.0, f64::from(decimals)) >= 10.0);
    format!("{value:.0$}", decimals.unwrap_or(12) as usize)
}

pub(crate) fn add_fit(tables: &mut Tables, fit: &ChiFit) {
    for ((coefficient, value), correlations) in fit.coefficients.iter().zip(&fit.correlations) {
        let others = fit.coefficients.iter().zip(correlations).filter(|(other, _)| other.0 != *coefficient);
        let others: Vec<String> =
            others.map(|(other, &own)| format!("{}: {}", other.0, correlation(own))).collect();
        let row = Record::default()
            .with_label(C::Coefficient, Some(*coefficient))
            .with_estimate(C::Value, *value)
            .with_text(C::Correlations, &others.join(", "))
            .with_number(C::ChiSquared, fit.goodness.map(|own| own.chi_squared))
            .with_count(C::DegreesOfFreedom, fit.points.len() - fit.coefficients.len())
            .with_number(C::PValue, fit.goodness.and_then(|own| own.p_value()));
        let status = if fit.undetermined.contains(coefficient) { Status::Undetermined } else { Status::Ok };
        tables.push(
            Table::ChiFit,
            tables.diagnosed(row, status, Diagnosis::of_warnings(Status::Ok, &fit.warnings)),
        );
    }
    for (point, &fitted) in fit.points.iter().zip(&fit.fitted) {
        let row = Record::default()
            .with_number(C::VolumeFraction, point.volume_fraction)
            .with_estimate(C::Temperature, point.temperature)
            .with_estimate(C::FittedTemperature, fitted)
            .with_estimate(
                C::Residual,
                Estimate { value: point.temperature.value - fitted.value, ..point.temperature },
            );
        tables.push(Table::ChiFitPoints, row);
    }
}

/// The whole diagram comes with any question. The parent has this `mean_length`.
pub fn tabulate_solution(
    theory: &dyn SolutionTheory,
    questions: &SolutionQuestions,
    mean_length: f64,
) -> Tables {
    let (mut tables, SolutionQuestions { temperatures, branches, volume_fractions }) =
        (Tables::default(), questions);
    for &temperature in temperatures {
        let (at, chi) = (temperature.map(Estimate::exact), theory.chi_at(temperature));
        for (branch, end) in theory.ends(temperature).into_iter().filter(|end| branches.contains(&end.0)) {
            match end {
                Ok(cloud) => add_solution_cloud(&mut tables, &cloud, None),
                Err(reason) => add_failure(&mut tables, key(Some(branch), at, Some(chi)), reason),
            }
        }
        for &volume_fraction in volume_fractions {
            let (density, flash) =
                (volume_fraction / mean_length, theory.phases(temperature, volume_fraction));
            add_flash_finding(
                &mut tables,
                &FlashFinding { temperature: at, polymer_fraction: None, size: None, density, flash },
            );
        }
        tables.amend(Table::Phases, |row| {
            if row.has(C::Chi) {
                row
            } else {
                row.with_estimate(C::Chi, chi).with_text(C::Method, MEAN_FIELD)
            }
        });
    }
    for &volume_fraction in volume_fractions.iter().filter(|_| temperatures.iter().all(Option::is_none)) {
        let density = volume_fraction / mean_length;
        match theory.onsets(volume_fraction) {
            Ok(clouds) => {
                clouds.iter().for_each(|cloud| add_solution_cloud(&mut tables, cloud, Some(density)))
            }
            Err(reason) => {
                add_failure(&mut tables, key(None, None, None).with_number(C::ParentDensity, density), reason)
            }
        }
    }
    let diagram = theory.curves();
    if diagram.curves.is_empty() && tables.records.is_empty() {
        add_failure(&mut tables, key(None, None, None), Unsolved::Miscible);
    }
    add_solution_diagram(&mut tables, &diagram);
    theory.measured().into_iter().for_each(|fit| add_fit(&mut tables, fit));
    tables
}
