//! The keys that only some models take.

use cloudpoint_core::{EnergyTable, MatrixKey, PairMatrix, PotentialFile, Result, note};
use cloudpoint_import::{MAX_TABLE_BYTES, parse_matrix, parse_potential};
use cloudpoint_models::{Coupling, FloryHugginsKeys, Keys, ModelKeys, Space, Visitor};

use super::{
    ManifestKeys,
    file::ManifestFile,
    locate::Context,
    scalars::{List, Tagged, TemperatureValue},
};
use crate::ModelFamily;

pub(super) fn sizes_key(space: Space) -> &'static str {
    if space == Space::Box { "box_sizes" } else { "lattice_sizes" }
}

pub(super) fn coupling_key(coupling: Coupling) -> &'static str {
    if coupling == Coupling::PolymerFraction { "polymer_fraction" } else { "temperature" }
}

/// A model without an energy has one isotherm, which is T = 1 unless the manifest names another.
pub(super) fn supply_temperature(file: &mut ManifestFile) {
    struct HasEnergy;
    impl Visitor for HasEnergy {
        type Output = bool;

        fn visit<K: Keys>(self, _: &K) -> bool {
            K::HAS_ENERGY
        }

        fn visit_solution(self, _: &FloryHugginsKeys) -> bool {
            true
        }
    }
    if file.data.is_none() && file.model.as_ref().is_some_and(|model| !model.0.accept(HasEnergy)) {
        file.temperature.get_or_insert(List(vec![TemperatureValue::Value(1.0.into())]));
    }
}

/// Refuses a key that belongs to another model, and names the one to use.
pub(super) fn refuse_foreign_keys<K: Keys>(file: &ManifestFile, context: &Context) -> Result<()> {
    let (sizes, coupling) = (sizes_key(K::SPACE), coupling_key(K::COUPLING));
    let keys = [
        ("lattice_sizes", file.lattice_sizes.is_some(), sizes, "a model on a lattice"),
        ("box_sizes", file.box_sizes.is_some(), sizes, "a fluid, such as `model: {type: lennard_jones}`"),
        (
            "temperature",
            file.temperature.is_some(),
            coupling,
            "a model with an energy, which depletion lacks",
        ),
        ("polymer_fraction", file.polymer_fraction.is_some(), coupling, "`model: {type: depletion}`"),
    ];
    context.require(
        file.polymer_concentration.is_none() || K::COUPLING == Coupling::PolymerFraction,
        &["polymer_concentration"],
        "`polymer_concentration` belongs to `model: {type: depletion}`",
        "remove it, or change `model`",
    )?;
    for (key, is_given, own, owner) in keys {
        let (cause, remedy) =
            (format!("`{key}` belongs to {owner}"), format!("write `{own}`, or change `model`"));
        context.require(!is_given || key == own, &[key], cause, remedy)?;
    }
    context.require(
        (K::SPACE == Space::Lattice && !K::HOLDS_CHAINS) || file.compare_with_paper != Some(true),
        &["compare_with_paper"],
        "the paper's numbers are for the lattice gas",
        "remove it",
    )
}

/// Reads the file of energies that the model names, and notes how it was understood.
pub(super) fn read_table(keys: &PotentialFile, context: &mut Context) -> Result<EnergyTable> {
    let file = context.read(&keys.path, MAX_TABLE_BYTES)?;
    let (table, notes) = parse_potential(file, keys).map_err(context.locate(&["model"]))?;
    context.notes.extend(notes.iter().map(|note| note::about(&keys.path, note)));
    context.potential = Some(table.clone());
    Ok(table)
}

/// Checks the model's matrices, and reads those that are tables into `keys`.
pub(super) fn read_matrices(
    keys: &mut impl Keys,
    context: &mut Context,
    place: &[&str],
) -> Result<Vec<(&'static str, PairMatrix)>> {
    let read = |(key, written): (&'static str, &mut MatrixKey)| {
        if let MatrixKey::Path(path, matrix) = written {
            let (read, notes) = parse_matrix(context.read(path, MAX_TABLE_BYTES)?)?;
            context.notes.extend(notes.iter().map(|note| note::about(&*path, note)));
            *matrix = Some(read);
        }
        Ok((key, written.matrix(key).map_err(context.locate(place))?))
    };
    keys.matrices().into_iter().map(read).collect()
}

impl ModelFamily {
    /// From what a manifest has under `model`, in YAML or JSON. A table's `path` starts at the working folder.
    pub fn parse(keys: &str) -> Result<Self> {
        ManifestKeys::new(keys).to_model()
    }

    pub(super) fn resolve(context: Context) -> Result<Self> {
        struct Maker<'a>(Context<'a>);

        impl Visitor for Maker<'_> {
            type Output = Result<ModelFamily>;

            fn visit<K: Keys>(mut self, keys: &K) -> Self::Output {
                keys.check().map_err(self.0.locate(&[]))?;
                let table = keys.table_file().map(|file| read_table(file, &mut self.0)).transpose()?;
                let mut keys = keys.clone();
                read_matrices(&mut keys, &mut self.0, &[])?;
                Ok(ModelFamily::of_keys(keys, table).with_notes(self.0.notes))
            }

            fn visit_solution(self, keys: &FloryHugginsKeys) -> Self::Output {
                keys.chi().map_err(self.0.locate(&[]))?;
                Ok(ModelFamily::without_sizes())
            }
        }

        context.deserialize_section::<Tagged<ModelKeys>>()?.0.accept(Maker(context))
    }
}
