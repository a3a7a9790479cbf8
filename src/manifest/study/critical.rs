//! The keys of the critical point.

use super::{Resolver, looseness, sides};
use crate::{
    Result,
    manifest::{
        scalars::{List, Number, Whole},
        sizes,
    },
    model::{Keys, Model, Space, critical_basis},
    plan::{Choice, Settings, Target},
    statistics::Precision,
};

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
        let is_implied = settings.adds_critical_temperature
            || file.critical_sizes.is_some()
            || file.critical_error.is_some();
        if !*file.critical_point.get_or_insert(is_implied) {
            let cause = "`temperature: critical` needs the critical point";
            context.require(
                !settings.adds_critical_temperature,
                &["critical_point"],
                cause,
                "remove this line",
            )?;
            return Ok(Vec::new());
        }
        let sizes = file
            .critical_sizes
            .get_or_insert(List(K::CRITICAL_SIDES.iter().copied().map(Whole).collect()))
            .clone();
        let error = file.critical_error.get_or_insert(Number(K::Model::DEFAULTS.critical_error)).0;
        self.critical_targets(keys, &sides(&sizes), Precision::Absolute(error))
    }

    /// Its sizes and its error follow the scale of σ, and a parent that has none within reach goes without.
    fn critical_of_diagram<K: Keys>(
        &mut self,
        keys: &K,
        settings: &Settings,
    ) -> Result<Vec<Target<K::Model>>> {
        let sizes = match (&self.file.critical_sizes, K::SPACE) {
            (Some(sizes), _) => sides(sizes),
            (None, Space::Lattice) if settings.has_broad_parent() => sizes::BROAD_CRITICAL_SIDES.to_vec(),
            (None, Space::Lattice) => K::CRITICAL_SIDES.iter().map(|&side| side as f64).collect(),
            (None, Space::Box) => self.automatic_sizes(keys, settings)?[..sizes::FEWEST].to_vec(),
        };
        let usual = Precision::Relative(K::Model::DEFAULTS.critical_error * looseness::<K>(settings));
        let error = self.file.critical_error.map_or(usual, |error| Precision::Absolute(error.0));
        let targets = self.critical_targets(keys, &sizes, error)?;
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
        keys: &K,
        sizes: &[f64],
        error: Precision,
    ) -> Result<Vec<Target<K::Model>>> {
        let targets = self.targets(keys, "critical_sizes", sizes, &[error])?;
        let cause = "too few sizes to extrapolate";
        self.context.require(
            targets.len() >= sizes::FEWEST,
            &["critical_sizes"],
            cause,
            "give at least three",
        )?;
        Ok(targets)
    }
}
