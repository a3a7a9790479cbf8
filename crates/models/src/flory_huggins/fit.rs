//! Fitting χ's coefficients to measured cloud points.
//!
//! A residual is the χ that a point lacks over dχ/dT, which is its distance in T from the curve. It exists even where the curve
//! does not. Terms in φ move the shadows too, but by Fermat's rule that leaves the curve as it is to first order.

use std::sync::Arc;

use cloudpoint_core::{
    BadArgument, ChiFit, Coefficient, Estimate, Goodness, Jackknife, MeasuredCloudPoint,
    math::{dot, ln, logit, mean, square},
    minimise, require,
};
use nalgebra::DMatrix;

use super::{
    chi::Chi,
    cloud_curve::{CloudCurve, Onset},
    mixing::balance_slopes,
    solution::Solvent,
};

/// Each time, the shadows are found anew and argmin minimises at those.
const MOST_ROUNDS: usize = 60;
/// Of the residuals' norm.
const TOLERANCE: f64 = 1e-6;
/// A direction that changes the residuals by less than this share of what others do is not fixed at all.
const SINGULAR: f64 = 1e-9;
/// A coefficient whose error moves χ by this much is not fixed: near ½, that is the difference between any two solvents.
const LOOSE: f64 = 0.25;
const MOST_POINTS: usize = 1000;

struct Fitter<'a> {
    points: &'a [MeasuredCloudPoint],
    errors: Vec<f64>,
    free: &'a [Coefficient],
    /// The χ that the shadows were found for, and its onsets.
    solvent: Solvent,
    onsets: Vec<Onset>,
}

fn with_chi(solvent: &Solvent, chi: Chi) -> Solvent {
    let terms = chi.concentration_terms();
    let other = || Arc::new(CloudCurve::new(Arc::clone(&solvent.curve.scan), terms));
    Solvent { chi, curve: if terms == solvent.curve.terms { Arc::clone(&solvent.curve) } else { other() } }
}

fn onsets(solvent: &Solvent, points: &[MeasuredCloudPoint]) -> Vec<Onset> {
    points.iter().map(|point| solvent.curve.at(logit(point.volume_fraction))).collect()
}

impl Fitter<'_> {
    fn moved(&self, changes: &[f64]) -> Chi {
        let add = |chi: Chi, (&own, change): (&Coefficient, &f64)| chi.with(own, chi.get(own) + change);
        self.free.iter().zip(changes).fold(self.solvent.chi, add)
    }

    fn move_to(&mut self, chi: Chi) -> Result<(), BadArgument> {
        if chi.check().is_err() {
            // It has run away.
            let has_left = |own: &Coefficient| Chi::default().with(*own, chi.get(*own)).check().is_err();
            return Err(self.unfixed(self.free.iter().copied().filter(has_left).collect()));
        }
        let has_same_shadows = chi.concentration_terms() == self.solvent.curve.terms;
        self.solvent = with_chi(&self.solvent, chi);
        if !has_same_shadows {
            self.onsets = onsets(&self.solvent, self.points);
        }
        Ok(())
    }

    /// The χ that each point lacks.
    fn gaps(&self, chi: Chi) -> Vec<f64> {
        let (new, old) = (chi.concentration_terms(), self.solvent.curve.terms);
        let gap = |(point, onset): (&MeasuredCloudPoint, &Onset)| {
            let slopes = balance_slopes(onset.parent(), onset.shadow());
            onset.chi + dot(&slopes, &[new[0] - old[0], new[1] - old[1]]) - chi.at(point.temperature.value)
        };
        self.points.iter().zip(&self.onsets).map(gap).collect()
    }

    /// In each point's error.
    fn residuals(&self, chi: Chi) -> Vec<f64> {
        let scales = self
            .points
            .iter()
            .zip(&self.errors)
            .map(|(point, error)| error * chi.slope(point.temperature.value));
        self.gaps(chi).iter().zip(scales).map(|(gap, scale)| gap / scale).collect()
    }

    /// Changes of the coefficients that each move the residuals by 1, at right angles, with the first-order best amount of each.
    /// `slope` is dχ/dT at a temperature.
    fn axes(&self, slope: impl Fn(f64) -> f64) -> Result<(Vec<Vec<f64>>, Vec<f64>), BadArgument> {
        let scale = |row: usize| self.errors[row] * slope(self.points[row].temperature.value);
        let entry = |row: usize, column: usize| {
            let (temperature, onset) = (self.points[row].temperature.value, &self.onsets[row]);
            let [first, second] = balance_slopes(onset.parent(), onset.shadow());
            [1.0, 1.0 / temperature, ln(temperature), -first, -second][self.free[column] as usize]
                / scale(row)
        };
        let mut jacobian = DMatrix::from_fn(self.points.len(), self.free.len(), entry);
        let norms: Vec<f64> = jacobian.column_iter().map(|column| column.norm()).collect();
        jacobian.column_iter_mut().zip(&norms).for_each(|(mut column, norm)| column /= *norm);
        let decomposed = jacobian.iter().all(|entry| entry.is_finite()).then(|| jacobian.svd(true, true));
        let Some((u, values, v)) = decomposed.and_then(|svd| Some((svd.u?, svd.singular_values, svd.v_t?)))
        else {
            return Err(self.unfixed(self.free.to_vec()));
        };
        let is_lost = |column: usize| {
            (0..values.len()).any(|axis| values[axis] < SINGULAR && v[(axis, column)].abs() > 0.01)
        };
        let lost: Vec<Coefficient> =
            (0..self.free.len()).filter(|&column| is_lost(column)).map(|column| self.free[column]).collect();
        if !lost.is_empty() {
            return Err(self.unfixed(lost));
        }
        let gaps: Vec<f64> =
            self.gaps(self.solvent.chi).iter().enumerate().map(|(row, gap)| gap / scale(row)).collect();
        let axis = |axis: usize| {
            (0..self.free.len()).map(|column| v[(axis, column)] / values[axis] / norms[column]).collect()
        };
        Ok((
            (0..values.len()).map(axis).collect(),
            u.column_iter().map(|own| dot(own.as_slice(), &gaps)).collect(),
        ))
    }

    fn unfixed(&self, lost: Vec<Coefficient>) -> BadArgument {
        let names: Vec<String> = lost.iter().map(|own| format!("`{own}`")).collect();
        let remedy = "fit fewer coefficients, add cloud points at other concentrations, or check their units";
        BadArgument::new("fit", format!("the cloud points cannot fix {}", names.join(", ")), remedy)
    }

    fn local_axes(&self) -> Result<(Vec<Vec<f64>>, Vec<f64>), BadArgument> {
        self.axes(|temperature| self.solvent.chi.slope(temperature))
    }

    /// One round; whether it has converged.
    fn improve(&mut self) -> Result<bool, BadArgument> {
        let (axes, _) = self.local_axes()?;
        let cost = |chi: Chi| self.residuals(chi).iter().map(|&own| square(own)).sum::<f64>();
        // Data without noise leave only rounding.
        let norm = cost(self.solvent.chi).sqrt().max(TOLERANCE);
        let chi_at = |amounts: &[f64]| {
            self.moved(&combined(&axes, &Vec::from_iter(amounts.iter().map(|own| norm * own))))
        };
        let amounts = minimise(axes.len(), |amounts| cost(chi_at(amounts)) / square(norm))
            .map_err(|_| self.unfixed(self.free.to_vec()))?;
        let (best, gain) =
            (chi_at(&amounts), (cost(self.solvent.chi) - cost(chi_at(&amounts))) / square(norm));
        self.move_to(best)?;
        Ok(gain < TOLERANCE)
    }
}

fn combined(axes: &[Vec<f64>], amounts: &[f64]) -> Vec<f64> {
    (0..axes.len())
        .map(|column| axes.iter().zip(amounts).map(|(axis, amount)| axis[column] * amount).sum())
        .collect()
}

fn check(
    start: Chi,
    points: &[MeasuredCloudPoint],
    free: &[Coefficient],
    have_errors: bool,
) -> Result<(), BadArgument> {
    let (key, is_distinct) =
        ("fit.coefficients", (1..free.len()).all(|index| !free[..index].contains(&free[index])));
    require(
        !free.is_empty() && is_distinct,
        key,
        "the coefficients are missing or repeated",
        "name each once, as in [a, b]",
    )?;
    let has_slope = start.depends_on_temperature()
        || free.iter().any(|own| matches!(own, Coefficient::B | Coefficient::C));
    require(has_slope, key, "χ would not depend on the temperature", "fit `b` too, or give it under `chi`")?;
    let needed = free.len() + if have_errors { 0 } else { 2 };
    require(
        (needed..=MOST_POINTS).contains(&points.len()),
        "fit",
        format!("there are {} cloud points for {} coefficients", points.len(), free.len()),
        format!(
            "give {needed} to {MOST_POINTS}, or fit fewer coefficients; without errors two more are needed, to show the scatter"
        ),
    )
}

/// The best χ, with replicas whose scatter by the jackknife's rule is the fit's covariance.
pub(super) fn fit(
    start: &Solvent,
    points: &[MeasuredCloudPoint],
    free: &[Coefficient],
) -> Result<(Jackknife<Solvent>, ChiFit), BadArgument> {
    let given: Option<Vec<f64>> = points.iter().map(|point| point.temperature.error).collect();
    let have_errors = given.is_some();
    check(start.chi, points, free, have_errors)?;
    let errors = given.unwrap_or_else(|| vec![1.0; points.len()]);
    let mut fitter = Fitter { points, errors, free, solvent: start.clone(), onsets: onsets(start, points) };
    // χ is linear in its coefficients, so a fit in χ itself needs no guess.
    let (axes, amounts) = fitter.axes(|_| 1.0)?;
    fitter.move_to(fitter.moved(&combined(&axes, &amounts)))?;
    let mut rounds = 0..MOST_ROUNDS;
    while !fitter.improve()? {
        let remedy = "fit fewer coefficients, or start from other values under `chi`";
        require(rounds.next().is_some(), "fit", "the fit does not settle", remedy)?;
    }
    let residuals = fitter.residuals(fitter.solvent.chi);
    let goodness = Goodness::new(residuals.iter().map(|&own| square(own)).sum(), points.len() - free.len());
    let (scale, (axes, _)) = (ChiFit::error_scale(goodness, have_errors), fitter.local_axes()?);
    let count = 2.0 * free.len() as f64;
    let reach = scale * (count / (2.0 * (count - 1.0))).sqrt();
    let replica = |changes: Vec<f64>| with_chi(&fitter.solvent, fitter.moved(&changes));
    let displaced =
        axes.iter().flat_map(|axis| [reach, -reach].map(|side| axis.iter().map(|own| side * own).collect()));
    let solvents = Jackknife { full: fitter.solvent.clone(), replicas: displaced.map(replica).collect() };
    let fit = summary(&fitter, &axes, scale, have_errors.then_some(goodness), &solvents);
    Ok((solvents, fit))
}

fn summary(
    fitter: &Fitter,
    axes: &[Vec<f64>],
    scale: f64,
    goodness: Option<Goodness>,
    solvents: &Jackknife<Solvent>,
) -> ChiFit {
    let Fitter { points, errors, free, solvent: Solvent { chi, .. }, .. } = fitter;
    let covariance = |i: usize, j: usize| axes.iter().map(|axis| axis[i] * axis[j]).sum::<f64>();
    let correlation = |i: usize| {
        (0..free.len()).map(|j| covariance(i, j) / (covariance(i, i) * covariance(j, j)).sqrt()).collect()
    };
    let estimate = |(i, &own): (usize, &Coefficient)| {
        (own, Estimate::new(chi.get(own), scale * covariance(i, i).sqrt()))
    };
    let coefficients: Vec<(Coefficient, Estimate)> = free.iter().enumerate().map(estimate).collect();
    let temperature = mean(&Vec::from_iter(points.iter().map(|point| point.temperature.value)));
    let is_loose = |(own, Estimate { value, error }): &&(Coefficient, Estimate)| {
        let (term, error) =
            ([1.0, 1.0 / temperature, ln(temperature).abs(), 1.0, 1.0][*own as usize], error.unwrap_or(0.0));
        // Without the sign of b, not even cooling is told from heating.
        error * term > LOOSE || (*own == Coefficient::B && 2.0 * error > value.abs())
    };
    let undetermined = coefficients.iter().filter(is_loose).map(|own| own.0).collect();
    let gaps = solvents.map(|solvent| fitter.gaps(solvent.chi));
    let fitted = |(row, point): (usize, &MeasuredCloudPoint)| {
        gaps.estimate(|gaps| point.temperature.value + gaps[row] / chi.slope(point.temperature.value))
    };
    let weighted = |(point, error): (&MeasuredCloudPoint, &f64)| MeasuredCloudPoint {
        temperature: Estimate::new(point.temperature.value, scale * error),
        ..*point
    };
    ChiFit::new(
        (coefficients, (0..free.len()).map(correlation).collect()),
        undetermined,
        (points.iter().zip(errors).map(weighted).collect(), points.iter().enumerate().map(fitted).collect()),
        goodness,
    )
}
