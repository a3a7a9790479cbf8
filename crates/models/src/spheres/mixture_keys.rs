//! The keys of any spheres, once they have a matrix.

use cloudpoint_core::{Amount, BadArgument, EnergyTable, MatrixKey, PotentialFile};

use super::keys::boxed;
use crate::{Keys, PairFluid, Space, SphereMixture, Visitor};

/// Keys whose potential can take matrices.
pub(super) trait Shaped: Keys {
    /// Without any.
    fn mixture(&self, table: Option<&EnergyTable>) -> Result<SphereMixture, BadArgument>;
}

#[derive(Clone)]
pub(super) struct MixtureKeys<K> {
    plain: K,
    attractions: Option<MatrixKey>,
    diameters: Option<MatrixKey>,
}

impl<K: Shaped> MixtureKeys<K> {
    /// With these keys if there is a matrix, and else with the `plain` ones.
    pub fn visit<V: Visitor>(plain: &K, matrices: [&Option<MatrixKey>; 2], visitor: V) -> V::Output {
        match matrices.map(Clone::clone) {
            [None, None] => visitor.visit(plain),
            [attractions, diameters] => visitor.visit(&Self { plain: plain.clone(), attractions, diameters }),
        }
    }
}

impl<K: Shaped> Keys for MixtureKeys<K> {
    type Model = PairFluid<SphereMixture>;
    const SPACE: Space = Space::Box;
    const ENERGY_KEY: &'static str = K::ENERGY_KEY;
    const HAS_ENERGY: bool = K::HAS_ENERGY;

    fn energy(&self) -> Option<&Amount> {
        self.plain.energy()
    }

    fn kelvin(&self) -> Result<Option<f64>, BadArgument> {
        self.plain.kelvin()
    }

    fn table_file(&self) -> Option<&PotentialFile> {
        self.plain.table_file()
    }

    fn matrices(&mut self) -> Vec<(&'static str, &mut MatrixKey)> {
        let both = [("attractions", &mut self.attractions), ("diameters", &mut self.diameters)];
        both.into_iter().filter_map(|(key, matrix)| Some((key, matrix.as_mut()?))).collect()
    }

    fn describe(&self) -> String {
        let given = match (&self.attractions, &self.diameters) {
            (Some(_), Some(_)) => "matrices in the place of those εᵢⱼ and σᵢⱼ",
            (Some(_), None) => "a matrix in the place of that depth",
            _ => "a matrix in the place of that σᵢⱼ",
        };
        format!("{}, but with {given}", self.plain.describe())
    }

    fn with_side(&self, side: f64, table: Option<&EnergyTable>) -> Result<Self::Model, BadArgument> {
        let mixture = || {
            let mut mixture = self.plain.mixture(table)?;
            if let Some(written) = &self.attractions {
                mixture = mixture.attractions(written.matrix("attractions")?);
            }
            if let Some(written) = &self.diameters {
                mixture = mixture.diameters(written.matrix("diameters")?);
            }
            Ok(mixture)
        };
        boxed(mixture(), side)
    }
}
