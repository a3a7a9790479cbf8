//! The models that a manifest can name. A new one is one more line at the end of this file.

use cloudpoint_sampling::Model;
use serde::{Deserialize, Serialize};

use crate::{FloryHugginsKeys, Keys};

/// Code that is generic over the model, to be run for the one that a manifest names.
pub trait Visitor {
    type Output;

    fn visit<K: Keys>(self, keys: &K) -> Self::Output;

    /// For the model that samples nothing.
    fn visit_solution(self, keys: &FloryHugginsKeys) -> Self::Output;
}

/// Code that is generic over the model, and answers for at most one.
pub trait Matcher {
    type Output;

    fn try_model<M: Model>(&self) -> Option<Self::Output>;
}

macro_rules! register {
    ($($name:ident($keys:ty),)*) => {
        /// The model to simulate, and its parameters.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
        #[serde(tag = "type", rename_all = "snake_case")]
        pub enum ModelKeys {
            $($name($keys),)*
            FloryHuggins(FloryHugginsKeys),
        }

        impl ModelKeys {
            pub fn accept<V: Visitor>(&self, visitor: V) -> V::Output {
                match self {
                    $(Self::$name(keys) => keys.accept(visitor),)*
                    Self::FloryHuggins(keys) => visitor.visit_solution(keys),
                }
            }
        }

        /// Tries each model in turn.
        pub fn match_registered<T: Matcher>(matcher: &T) -> Option<T::Output> {
            None$(.or_else(|| matcher.try_model::<<$keys as Keys>::Model>()))*
                .or_else(|| matcher.try_model::<crate::LatticeMixture>())
                .or_else(|| matcher.try_model::<crate::PairFluid<crate::SphereMixture>>())
        }
    };
}

impl Default for ModelKeys {
    fn default() -> Self {
        Self::LatticeGas(Default::default())
    }
}

register! {
    LatticeGas(crate::lattice_gas::keys::LatticeKeys),
    LennardJones(crate::spheres::keys::LennardJonesKeys),
    SquareWell(crate::spheres::keys::SquareWellKeys),
    Depletion(crate::spheres::depletion_keys::DepletionKeys),
    Table(cloudpoint_core::PotentialFile),
    LatticePolymer(crate::lattice_polymer::keys::LatticePolymerKeys),
    HardSpheres(crate::spheres::keys::HardSpheresKeys),
}
