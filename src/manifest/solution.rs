//! The keys of a model that samples nothing.

use std::sync::Arc;

use cloudpoint_core::{
    Coefficient, MeasuredSizes, Parent, Result, SolutionQuestions, SolutionTheory, Unit, Units, note,
};
use cloudpoint_import::{MAX_TABLE_BYTES, parse_cloud_points};
use cloudpoint_models::{FloryHugginsKeys, PolymerSolution};
use cloudpoint_report::SweptValue;

use super::locate::Context;

/// One solution of a manifest, which has several if it is a sweep.
#[derive(Clone, Debug)]
pub(crate) struct SolvedVariant {
    /// Empty without a sweep.
    pub values: Vec<SweptValue>,
    pub theory: Arc<dyn SolutionTheory>,
    /// What follows "the model is".
    pub description: String,
    pub parent: Parent,
    pub questions: SolutionQuestions,
    pub units: Units,
    /// The parent as it was read, if it came from a table.
    pub sizes: Option<MeasuredSizes>,
}

/// With any fit made, and the unit of its table's temperatures. The `keys` stand at `place`.
pub(super) fn solution(
    (keys, place): (&FloryHugginsKeys, &[&str]),
    parent: &Parent,
    polymer_density: Option<f64>,
    context: &mut Context,
) -> Result<(PolymerSolution, Option<Unit>)> {
    parent.check_chains().map_err(context.locate(&[]))?;
    let solution =
        keys.chi().and_then(|chi| PolymerSolution::new(chi, parent)).map_err(context.locate(place))?;
    let Some(fit) = &keys.fit else { return Ok((solution, None)) };
    let file = context.read(&fit.path, MAX_TABLE_BYTES)?;
    let (points, unit, notes) =
        parse_cloud_points(file, fit, polymer_density).map_err(context.locate(place))?;
    context.notes.extend(notes.iter().map(|note| note::about(&fit.path, note)));
    let coefficients = fit.coefficients.as_deref().unwrap_or(&[Coefficient::A, Coefficient::B]);
    Ok((solution.fitted(&points, coefficients).map_err(context.locate(place))?, Some(unit)))
}
