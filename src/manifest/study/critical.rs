//! The keys of the critical point.

use crate::plan::defaults;
use cloudpoint_core::{Parent, Precision, Result};
use cloudpoint_models::{Keys, Space};
use cloudpoint_sampling::{Model, critical_basis};

use super::Resolver;
use crate::{
    manifest::scalars::{List, Number, Side},
    plan::{Choice, Settings, Target},
};

/// Around smaller particles, the model's own critical sides would hold far too many.
const SMALLEST_USUAL_SIGMA: f64 = 0.5;

impl Resolver<'_, '_> {
    pub(super) fn critical<K: Keys>(
        &mut self,
        keys: &K,
        settings: &Settings,
    ) -> Result<Vec<Target<K::Model>>> {
        if settings.placement == Choice::Automatic && self.file.critical_point != Some(false) {
            return self.critical_of_diagram(keys, settings);
        }
        let Self { file, context, .. } = self;
        let is_implied = settings.adds_critical_temperature || file.implies_critical_point();
        if !*file.critical_point.get_or_insert(is_implied) {
            let cause = "`temperature: critical` needs the critical point";
            context.require(!settings.adds_critical_temperature, &["critical_point"], cause, "remove it")?;
            return Ok(Vec::new());
        }
        let sizes = match &self.file.critical_sizes {
            Some(sizes) => self.sides(sizes)?,
            None => self.usual_critical_sides(keys, settings)?,
        };
        let mut targets =
            self.critical_targets((keys, &settings.parent), &sizes, Precision::Absolute(1.0))?;
        let usual = K::Model::DEFAULTS
            .critical_error_near(targets[0].model.critical_temperature_guess(&settings.parent));
        let error = self.file.critical_error.get_or_insert(Number(usual)).0;
        self.file
            .critical_sizes
            .get_or_insert(List(sizes.into_iter().map(|side| Side(side.into())).collect()));
        targets.iter_mut().for_each(|target| target.error = Precision::Absolute(error));
        Ok(targets)
    }

    fn sides(&self, written: &List<Side>) -> Result<Vec<f64>> {
        self.lengths("critical_sizes", written.0.iter().map(|side| &side.0))
    }

    /// The model's own, unless σ is on another scale or they are too small for the parent.
    fn usual_critical_sides<K: Keys>(&self, keys: &K, settings: &Settings) -> Result<Vec<f64>> {
        let parent = &settings.parent;
        let own = defaults::plain_critical_sides(keys, parent).map_err(self.context.locate(&[]))?;
        let fits = |&side: &f64| defaults::fits(keys, self.table.as_ref(), parent, side).unwrap_or(true);
        if K::SPACE == Space::Lattice || (parent.mean() >= SMALLEST_USUAL_SIGMA && own.iter().all(fits)) {
            return Ok(own);
        }
        Ok(self.automatic_sizes(keys, settings)?[..defaults::FEWEST_SIDES].to_vec())
    }

    /// A parent that has none within reach goes without.
    fn critical_of_diagram<K: Keys>(
        &mut self,
        keys: &K,
        settings: &Settings,
    ) -> Result<Vec<Target<K::Model>>> {
        let usual_sides = || {
            defaults::critical_sides(keys, self.table.as_ref(), settings).map_err(self.context.locate(&[]))
        };
        let sizes = self.file.critical_sizes.as_ref().map_or_else(usual_sides, |sizes| self.sides(sizes))?;
        let usual = defaults::diagram_errors::<K>(settings).1;
        let error = self.file.critical_error.map_or(usual, |error| Precision::Absolute(error.0));
        let targets = self.critical_targets((keys, &settings.parent), &sizes, error)?;
        match critical_basis(&targets[0].model, &settings.parent) {
            Err(fault) if fault.key == "temperature" && self.file.critical_point.is_none() => {
                self.context.notes.push(format!("the diagram has no critical point: {}", fault.cause));
                Ok(Vec::new())
            }
            _ => Ok(targets),
        }
    }

    fn critical_targets<K: Keys>(
        &self,
        system: (&K, &Parent),
        sizes: &[f64],
        error: Precision,
    ) -> Result<Vec<Target<K::Model>>> {
        let targets = self.targets(system, "critical_sizes", sizes, &[error])?;
        let cause = "too few sizes to extrapolate";
        self.context.require(
            targets.len() >= defaults::FEWEST_SIDES,
            &["critical_sizes"],
            cause,
            "give at least three",
        )?;
        Ok(targets)
    }
}
