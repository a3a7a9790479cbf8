//! The manifest as it is written. The comments here become the JSON Schema's descriptions.

use cloudpoint_core::{Amount, Method, Route, Unit};
use cloudpoint_import::{
    ColumnName, Decimal, EnergyUnit, Format, Labels, Measure, Quantity, Scale, Separator, Weighting,
};
use cloudpoint_models::ModelKeys;
use cloudpoint_sampling::Scheme;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::scalars::{List, Number, Side, Tagged, TemperatureValue, Whole};
use crate::executor::Resources;

/// A cloudpoint experiment.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "keys such as `temperature:` and `parent:`")]
#[schemars(title = "cloudpoint manifest")]
pub(super) struct ManifestFile {
    /// The version of this format. Default: 1.
    pub format_version: Option<Whole>,
    /// Names the results folder. Default: the file's name.
    pub name: Option<String>,
    /// Independent runs, which are pooled. Default: 1.
    pub seeds: Option<List<Whole>>,
    /// One or more temperatures, or `critical`. Default: the samples' cloud temperatures, or else the whole phase diagram.
    pub temperature: Option<List<TemperatureValue>>,
    /// The size distribution of the whole system.
    pub parent: Option<ParentFile>,
    /// Default: `{type: lattice_gas}`.
    #[schemars(with = "Option<ModelKeys>")]
    pub model: Option<Tagged<ModelKeys>>,
    /// Sides L of the cubic lattices. Default: grown until the finite-size correction is below the target.
    pub lattice_sizes: Option<List<Whole>>,
    /// A fluid's `lattice_sizes`: sides L of the periodic cubes, in the units of σ or in their own.
    pub box_sizes: Option<List<Amount>>,
    /// Depletion's `temperature`: one or more volume fractions of polymer in the reservoir, or `critical`.
    pub polymer_fraction: Option<List<TemperatureValue>>,
    /// Default: B.
    pub methods: Option<List<Method>>,
    /// Which end of the two-phase region. Default: gas, and both for a whole diagram.
    pub branch: Option<BranchChoice>,
    /// Samples, by their number densities. With a temperature each is flashed; with none, its cloud temperature is found.
    pub parent_densities: Option<List<Number>>,
    /// Samples in the same way, by their volume fractions.
    pub volume_fractions: Option<List<Number>>,
    /// Samples in the same way, by their masses per volume, such as `30 mg/mL`.
    pub concentrations: Option<List<Amount>>,
    /// For depletion, in place of `polymer_fraction`: the polymer in the samples themselves, as a mass per volume or a volume fraction.
    pub polymer_concentration: Option<List<Amount>>,
    /// Whether to follow the dilution line. Default: with samples at a temperature. On the lattice, `false` flashes those and nothing else.
    pub dilution_line: Option<bool>,
    /// Standard error of the cloud density, or of a cloud temperature: one value, or one for each size. Default on the lattice: 3e-4.
    pub target_error: Option<List<Number>>,
    /// In place of `target_error`: the same as a share of the value. Default for a fluid or a matrix: 0.003; for a cloud temperature 0.001, and 1.5e-4 on the lattice.
    pub relative_error: Option<List<Number>>,
    /// Most attempted updates to spend on one cloud or critical point. Default: 5e11; for a fluid 3e10.
    pub budget: Option<Number>,
    /// Default: windows.
    pub scheme: Option<Scheme>,
    /// Default: whichever suits each point.
    pub route: Option<Route>,
    /// A fixed threshold density n*; for chains, a volume fraction. Default: the minimum of p(n).
    pub threshold: Option<Number>,
    /// Whether to locate the critical point too.
    pub critical_point: Option<bool>,
    /// Sizes for the critical point. Default: 8, 10, 12, 16; for a fluid 8, 10, 12, or sides on the scale of σ.
    pub critical_sizes: Option<List<Side>>,
    /// Standard error of each size's critical temperature. Default: 1.5e-4; for a fluid 1e-3.
    pub critical_error: Option<Number>,
    /// Whether to tabulate the numbers of Buzzacchi et al. (2006) beside the results.
    pub compare_with_paper: Option<bool>,
    /// Another program's output, in place of a simulation.
    pub data: Option<DataKeys>,
    /// Resources for `--executor slurm`.
    pub slurm: Option<Resources>,
}

impl ManifestFile {
    pub fn is_whole_diagram(&self) -> bool {
        self.data.is_none() && !self.has_temperature() && !self.has_samples()
    }

    pub fn has_temperature(&self) -> bool {
        self.temperature.is_some() || self.polymer_fraction.is_some()
    }

    pub fn has_samples(&self) -> bool {
        let by_number = [&self.parent_densities, &self.volume_fractions];
        by_number.into_iter().flatten().any(|list| !list.0.is_empty())
            || self.concentrations.as_ref().is_some_and(|list| !list.0.is_empty())
    }

    /// Whether it says how the critical point is sought, which implies that one is wanted.
    pub fn implies_critical_point(&self) -> bool {
        self.critical_sizes.is_some() || self.critical_error.is_some()
    }

    pub fn grows_sizes(&self) -> bool {
        self.data.is_none() && self.lattice_sizes.is_none() && self.box_sizes.is_none()
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum BranchChoice {
    #[serde(alias = "Gas", alias = "GAS")]
    Gas,
    #[serde(alias = "Liquid", alias = "LIQUID")]
    Liquid,
    #[serde(alias = "Both", alias = "BOTH")]
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Distribution {
    #[serde(alias = "Schulz", alias = "schulz_zimm", alias = "schulz-zimm")]
    Schulz,
    #[serde(alias = "log-normal", alias = "log_normal")]
    Lognormal,
    #[serde(alias = "Gaussian", alias = "normal")]
    Gaussian,
    Uniform,
    Sum,
    Discrete,
    Table,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "keys such as `distribution:`")]
pub(super) struct ParentFile {
    pub distribution: Distribution,
    /// Schulz: the width parameter Z; δ = 1/√(Z + 1).
    #[serde(alias = "Z")]
    pub z: Option<Number>,
    /// The mean before truncation. With a unit, such as `260 nm`, it is what σ = 1 stands for. Default: 1.
    pub mean: Option<Amount>,
    /// Log-normal and Gaussian: standard deviation over mean, before truncation.
    pub delta: Option<Number>,
    /// Chains, in place of `mean`: the number-average molar mass, such as `100 kg/mol`, or that length in segments.
    #[serde(alias = "Mn")]
    pub mn: Option<Amount>,
    /// Chains: the same by weight. Give two of `mn`, `mw` and `dispersity`.
    #[serde(alias = "Mw")]
    pub mw: Option<Amount>,
    /// Chains, in place of `z` or `delta`: Đ = Mw/Mn, before truncation.
    pub dispersity: Option<Number>,
    /// Chains: the molar mass of a piece as large as a molecule of the solvent, such as `104 g/mol`. It is what σ = 1 stands for.
    pub segment_mass: Option<Amount>,
    /// The lower cutoff. Default with `mn` or `mw`: one segment.
    pub min: Option<Amount>,
    /// The upper cutoff. Default with `mn` or `mw`: where a millionth of the mass is left.
    pub max: Option<Amount>,
    /// Added to every σ, at unchanged weight. Default: 0.
    pub shift: Option<Amount>,
    /// Simulate this many equal bins in place of a Gauss rule.
    pub bins: Option<Whole>,
    /// The particles' own mass per volume, such as `1.19 g/mL`, which relates mass concentrations to volume fractions.
    pub particle_density: Option<Amount>,
    /// In its place: the molar mass of a particle of σ = 1, such as `14.3 kDa`. Mass goes as σ³.
    pub molar_mass: Option<Amount>,
    /// Sum: the distributions to add.
    pub components: Option<Vec<ParentFile>>,
    /// A component's share of the particles.
    pub weight: Option<Number>,
    /// Chains, in its place: a component's share of the mass.
    pub mass_fraction: Option<Number>,
    /// Discrete: each species' name. Results then keep their order.
    pub names: Option<List<String>>,
    /// Discrete: each species' σ. Default with `names`: 1, or the diagonal of the model's `diameters`.
    pub sigma: Option<List<Amount>>,
    /// Discrete: each species' share of the particles. Default: equal.
    pub fractions: Option<List<Number>>,
    /// Table: the file, relative to the manifest.
    pub path: Option<String>,
    /// Table: the unit of its sizes, such as `nm`, unless the heading says.
    #[schemars(with = "Option<String>")]
    pub size_unit: Option<Unit>,
    /// Table: what the weights count, unless the heading says.
    pub weighting: Option<Weighting>,
    /// Table: whether weights are shares of bins, densities, or cumulative.
    pub quantity: Option<Quantity>,
    /// Table: what the sizes are, unless the heading says. Default: lengths.
    pub measure: Option<Measure>,
    /// Table: which point of its bin each size is, unless the file says. Default: centres.
    pub labels: Option<Labels>,
    /// Table: the decimal mark, where it is ambiguous.
    pub decimal: Option<Decimal>,
    /// Table: a heading, or a position from 1.
    pub size_column: Option<ColumnName>,
    /// Table: a heading, a position from 1, or `none` if each row is one particle.
    pub weight_column: Option<ColumnName>,
    /// Table: the cells of the sizes, such as `A2:A40`, in place of finding them. No heading is then read.
    pub size_cells: Option<String>,
    /// Table: the same for the weights. Without them each size is one particle.
    pub weight_cells: Option<String>,
    /// Table: what parts the cells, where it is ambiguous.
    pub separator: Option<Separator>,
    /// Table: one record of an instrument's export, from 1. Default: their average.
    pub record: Option<Whole>,
    /// Table: one of several tables in the file, from 1.
    pub table: Option<Whole>,
    /// Table: a workbook's sheet, by its name or its position from 1.
    pub sheet: Option<ColumnName>,
    /// Table: whether to merge sizes within 0.01 % of each other, if more than 200,000 differ. Default: true.
    pub merge: Option<bool>,
    /// Table: whether to scale the sizes to mean 1. Default: true.
    pub rescale: Option<bool>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "keys such as `format:` and `files:`")]
#[serde(rename = "DataFile")]
pub(super) struct DataKeys {
    pub format: Format,
    /// The temperatures to solve at. Default for `his`: those of the runs.
    pub temperature: Option<List<Number>>,
    /// The box volume; `his` files hold their own, unless the cell is triclinic.
    pub volume: Option<Number>,
    pub files: List<RunFile>,
    /// The gas is where the order parameter is below this count.
    pub threshold: Option<Number>,
    /// The coefficient of each species' count in the order parameter. Default: all 1.
    pub order_parameter: Option<List<Number>>,
    /// Parameters of a smooth μ(σ). Default: 6 for a finely binned parent, else one per species.
    pub smooth_terms: Option<Whole>,
    /// Where the headings do not say which column is which.
    pub columns: Option<ColumnsFile>,
    /// For `lnpi`: what the table holds. Default: ln Π.
    pub scale: Option<Scale>,
    /// For `lnpi` windows that each number their states from 0: the states that neighbours share.
    pub overlap: Option<Whole>,
    /// For `samples`: the unit of the energies, unless the program is known.
    pub energy_unit: Option<EnergyUnit>,
    /// For a LAMMPS log: the styles of fixes, and keywords of `fix gcmc`, that leave its ensemble as it is.
    pub harmless: Option<List<String>>,
    /// For `his`: whether the header holds fugacities in the place of μ.
    pub fugacity: Option<bool>,
    /// The samples to leave out at the start of each run. Default: the warm-up that is found.
    pub warm_up: Option<Whole>,
}

/// Each is a heading, or a position from 1.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "keys such as `{counts: [1], ln_pi: 2}`")]
pub(super) struct ColumnsFile {
    /// One for each species.
    pub counts: Option<List<ColumnName>>,
    /// For `lnpi`.
    pub ln_pi: Option<ColumnName>,
    /// For `samples`; `none` leaves it out.
    pub energy: Option<ColumnName>,
    /// For `samples`: ln of the extra weight.
    pub bias: Option<ColumnName>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an entry such as `{path: run1.dat}`")]
pub(super) struct RunFile {
    /// Relative to the manifest.
    pub path: String,
    /// ln z of each species in this run; `his` files hold their own.
    pub ln_activity: Option<List<Number>>,
    /// For `samples`: this run's temperature, if it differs from `data.temperature`.
    pub temperature: Option<Number>,
    /// For `lnpi`: the N of the first row, whatever the file calls it.
    pub first_count: Option<Whole>,
    /// This run's own, in place of `data.warm_up`.
    pub warm_up: Option<Whole>,
    /// One of several tables in the file, or of the runs in a log, from 1. Default: the last.
    pub table: Option<Whole>,
    /// A workbook's sheet, by its name or its position from 1.
    pub sheet: Option<ColumnName>,
}
