//! A model of no size yet.

use std::{fmt, panic::RefUnwindSafe, sync::Arc};

use cloudpoint_core::{BadArgument, EnergyTable, Precision, Result, require};
use cloudpoint_models::{Keys, Space};
use cloudpoint_sampling::{Defaults, Model, critical_basis};

use super::AnyModel;
use crate::plan::{AnyStudy, Settings, Study, Target, defaults};

/// A model in a box of any side. A whole diagram takes one, since it chooses its own sizes.
///
/// ```
/// use cloudpoint::{ModelFamily, PairFluid, SquareWell};
///
/// let named = ModelFamily::parse("{type: lennard_jones, cutoff: 3}")?;
/// let own = ModelFamily::new(|side| PairFluid::new(SquareWell::with_range(1.25)?, side));
/// assert!(named.with_side(8.0).is_ok() && own.with_side(-1.0).is_err());
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone)]
pub struct ModelFamily {
    pub(super) keys: Arc<dyn DynKeys>,
    notes: Vec<String>,
}

impl ModelFamily {
    /// From a model of your own at each side. A diagram asks for sides from 6 times the parent's typical σ.
    pub fn new<M: Model + RefUnwindSafe>(
        with_side: impl Fn(f64) -> Result<M, BadArgument> + Send + Sync + 'static,
    ) -> Self {
        Self::of_keys(OwnKeys(Arc::new(with_side)), None)
    }

    pub(crate) fn of_keys(keys: impl Keys, table: Option<EnergyTable>) -> Self {
        Self { keys: Arc::new((keys, table)), notes: Vec::new() }
    }

    /// Of a model that samples nothing, which refuses every use.
    pub(crate) fn without_sizes() -> Self {
        Self { keys: Arc::new(Unsampled), notes: Vec::new() }
    }

    pub(crate) fn with_notes(self, notes: Vec<String>) -> Self {
        Self { notes, ..self }
    }

    /// How the model's file was understood, if it has one.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The model in a box of this side.
    pub fn with_side(&self, side: f64) -> Result<AnyModel, BadArgument> {
        self.keys.model(side)
    }
}

impl fmt::Debug for ModelFamily {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelFamily").finish_non_exhaustive()
    }
}

pub(super) trait DynKeys: Send + Sync {
    fn defaults(&self) -> Defaults;

    fn model(&self, side: f64) -> Result<AnyModel, BadArgument>;

    fn diagram(&self, settings: Settings, error: Option<Precision>) -> Result<Box<dyn AnyStudy>>;
}

/// A simulation's temperatures are plain numbers, which such a key would not turn into kelvin.
fn refuse_kelvin<K: Keys>(keys: &K) -> Result<(), BadArgument> {
    let cause = format!("`{}` has a meaning only in a manifest", K::ENERGY_KEY);
    require(
        keys.energy().is_none(),
        K::ENERGY_KEY,
        cause,
        "leave it out and give kT over that energy, or use `cloudpoint run`",
    )
}

impl<K: Keys> DynKeys for (K, Option<EnergyTable>) {
    fn defaults(&self) -> Defaults {
        K::Model::DEFAULTS
    }

    fn model(&self, side: f64) -> Result<AnyModel, BadArgument> {
        refuse_kelvin(&self.0)?;
        Ok(self.0.with_side(side, self.1.as_ref())?.into())
    }

    fn diagram(&self, settings: Settings, error: Option<Precision>) -> Result<Box<dyn AnyStudy>> {
        refuse_kelvin(&self.0)?;
        let (keys, table, errors) = (&self.0, self.1.as_ref(), defaults::diagram_errors::<K>(&settings));
        let targets = |sides: Vec<f64>, error| -> Result<Vec<_>> {
            sides
                .into_iter()
                .map(|side| {
                    Ok(Target { model: keys.with_side(side, table)?.for_parent(&settings.parent)?, error })
                })
                .collect()
        };
        let clouds = targets(defaults::sides(keys, table, &settings.parent)?, error.unwrap_or(errors.0))?;
        let mut critical = targets(defaults::critical_sides(keys, table, &settings)?, errors.1)?;
        if critical_basis(&critical[0].model, &settings.parent).is_err_and(|fault| fault.key == "temperature")
        {
            critical.clear();
        }
        let study = Study { settings: Settings { coupling: K::COUPLING, ..settings }, clouds, critical };
        study.check()?;
        Ok(Box::new(study))
    }
}

struct Unsampled;

impl Unsampled {
    fn refusal() -> BadArgument {
        BadArgument::new(
            "model",
            "`flory_huggins` samples nothing, and has no box",
            "ask a `PolymerSolution`",
        )
    }
}

impl DynKeys for Unsampled {
    fn defaults(&self) -> Defaults {
        Defaults::LATTICE
    }

    fn model(&self, _: f64) -> Result<AnyModel, BadArgument> {
        Err(Self::refusal())
    }

    fn diagram(&self, _: Settings, _: Option<Precision>) -> Result<Box<dyn AnyStudy>> {
        Err(Self::refusal().into())
    }
}

#[derive(Clone)]
struct OwnKeys<M>(Arc<dyn Fn(f64) -> Result<M, BadArgument> + Send + Sync>);

impl<M: Model + RefUnwindSafe> Keys for OwnKeys<M> {
    type Model = M;
    const SPACE: Space = Space::Box;

    fn describe(&self) -> String {
        M::NAME.to_owned()
    }

    fn with_side(&self, side: f64, _: Option<&EnergyTable>) -> Result<M, BadArgument> {
        self.0(side)
    }
}
