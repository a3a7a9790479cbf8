//! A model whose type is known only at run time.

use std::{any::Any, fmt::Debug, sync::Arc};

use cloudpoint_core::{Precision, Result, require};
use cloudpoint_models::{Matcher, match_registered};
use cloudpoint_sampling::{Defaults, Model};

use crate::plan::{AnyStudy, Coverage, Settings, Study, Target};

/// Any [`Model`] of one size, without its type. It gives the same bits.
///
/// ```
/// use cloudpoint::{AnyModel, LatticeGas, ModelFamily, Parent, Simulation};
///
/// let named = ModelFamily::parse("{type: square_well, range: 1.5}")?.with_side(6.0)?;
/// let parent = Parent::discrete(&[1.0], &[1.0])?;
/// let models = [named, AnyModel::from(LatticeGas::with_side(8)?)];
/// let simulations: [Simulation; 2] = models.map(|model| Simulation::new(model, &parent, 1.0));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AnyModel(pub(super) Arc<dyn DynModel>);

pub(super) trait DynModel: Debug + Send + Sync {
    fn defaults(&self) -> Defaults;

    /// Of the cloud points, or with neither a temperature nor a density of the critical point.
    fn study(&self, settings: Settings, error: Option<Precision>) -> Result<Box<dyn AnyStudy>>;
}

impl<M: Model> DynModel for M {
    fn defaults(&self) -> Defaults {
        M::DEFAULTS
    }

    fn study(&self, settings: Settings, error: Option<Precision>) -> Result<Box<dyn AnyStudy>> {
        let model = self.for_parent(&settings.parent)?;
        let target = |usual| vec![Target { model: model.clone(), error: error.unwrap_or(usual) }];
        let study = if !settings.samples.is_empty() {
            let (cause, remedy) =
                ("a cloud temperature has no dilution line", "ask for that at one temperature");
            require(settings.coverage == Coverage::CloudPoints, "parent_densities", cause, remedy)?;
            Study { settings, clouds: target(M::DEFAULTS.temperature_error()), critical: Vec::new() }
        } else if settings.temperatures.is_empty() {
            let usual = M::DEFAULTS.critical_error_near(model.critical_temperature_guess(&settings.parent));
            Study { settings, clouds: Vec::new(), critical: target(Precision::Absolute(usual)) }
        } else {
            Study { settings, clouds: target(M::DEFAULTS.cloud_error), critical: Vec::new() }
        };
        study.check()?;
        Ok(Box::new(study))
    }
}

impl<M: Model> From<M> for AnyModel {
    fn from(model: M) -> Self {
        built_in(&model).unwrap_or_else(|| erased(model))
    }
}

/// Out of line, so that other crates link to this one's planner for a built-in model, and do not compile their own.
#[inline(never)]
fn erased<M: Model>(model: M) -> AnyModel {
    AnyModel(Arc::new(model))
}

/// Generic code is compiled where it is used, and a notebook's cell is not optimised. So the
/// built-in models take this crate's own copy of the sampler.
#[inline(never)]
fn built_in(model: &dyn Any) -> Option<AnyModel> {
    struct Known<'a>(&'a dyn Any);

    impl Matcher for Known<'_> {
        type Output = AnyModel;

        fn try_model<M: Model>(&self) -> Option<AnyModel> {
            self.0.downcast_ref::<M>().cloned().map(erased)
        }
    }

    match_registered(&Known(model))
}
