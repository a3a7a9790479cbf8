//! The keys of a lattice-gas experiment.

use super::{
    file::ManifestFile,
    locate::Context,
    scalars::{List, Number, TemperatureValue, Whole},
};
use crate::{
    Result,
    math::square,
    model::lattice_gas::MAX_EXPONENT,
    parent::{Basis, Parent},
    sampling::Scheme,
};

const SIZES: std::ops::RangeInclusive<u64> = 3..=96;
/// Seeds × temperatures × sizes.
const MAX_CASES: usize = 5000;
/// T_c of one species with σ = 1, rounded: where the search for a critical point starts.
const TYPICAL_CRITICAL_TEMPERATURE: f64 = 1.1;

#[derive(Clone, Debug)]
pub(crate) struct Temperatures {
    pub fixed: Vec<f64>,
    pub includes_critical: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct LatticeStudy {
    pub parent: Parent,
    pub seeds: Vec<u64>,
    pub temperatures: Temperatures,
    /// Each size with its target error, ascending.
    pub sizes: Vec<(usize, f64)>,
    pub budget: f64,
    pub scheme: Scheme,
    /// Empty unless the critical point is wanted.
    pub critical_sizes: Vec<usize>,
    pub critical_error: f64,
}

impl LatticeStudy {
    pub fn basis(&self, temperature: f64) -> Basis {
        crate::model::lattice_gas::species::basis(&self.parent, temperature)
    }

    /// Mean-field theory has T_c ∝ ⟨σ²⟩.
    pub fn critical_guess(&self) -> f64 {
        TYPICAL_CRITICAL_TEMPERATURE * self.parent.measure().average(square)
    }

    pub(super) fn resolve(file: &mut ManifestFile, context: &mut Context) -> Result<Self> {
        let missing = |key: &str, example: &str| {
            context.error(
                &[],
                format!("`{key}` is missing"),
                format!("add a line such as `{key}: {example}`"),
            )
        };
        let sizes = file.lattice_sizes.clone().ok_or_else(|| missing("lattice_sizes", "[10, 12]"))?;
        let written = file
            .temperature
            .clone()
            .filter(|list| !list.0.is_empty())
            .ok_or_else(|| missing("temperature", "1.171"))?;
        let example = "{distribution: schulz, z: 50, min: 0.5, max: 1.4}";
        let parent = file.parent.as_mut().ok_or_else(|| missing("parent", example))?.resolve(context)?;

        let values = written
            .0
            .iter()
            .filter_map(|value| if let TemperatureValue::Value(t) = value { Some(Number(*t)) } else { None });
        let temperatures = Temperatures {
            fixed: List(values.collect()).sorted_values(),
            includes_critical: written.0.contains(&TemperatureValue::Critical),
        };
        let critical = temperatures.includes_critical.then_some(TemperatureValue::Critical);
        file.temperature = Some(List(
            temperatures.fixed.iter().map(|&t| TemperatureValue::Value(t)).chain(critical).collect(),
        ));

        let seeds = &mut file.seeds.get_or_insert(List(vec![Whole(1)])).0;
        seeds.sort();
        context.require(
            !seeds.is_empty() && seeds.is_sorted_by(|a, b| a < b),
            &["seeds"],
            "the seeds are missing or repeated",
            "give distinct whole numbers",
        )?;
        let cases = seeds.len() * written.0.len() * sizes.0.len();
        context.require(
            cases <= MAX_CASES,
            &["seeds"],
            format!("seeds × temperatures × sizes is {cases}"),
            format!("the limit is {MAX_CASES}; split the experiment"),
        )?;
        let seeds = seeds.iter().map(|seed| seed.0).collect();

        let targets = file.target_error.clone().map_or(vec![3e-4], |list| list.values());
        context.require(
            [1, sizes.0.len()].contains(&targets.len()),
            &["target_error"],
            "the targets do not match the sizes",
            "give one target, or one for each size",
        )?;
        let mut sizes: Vec<(usize, f64)> = checked_sizes(context, "lattice_sizes", &sizes)?
            .into_iter()
            .zip(targets.iter().copied().cycle())
            .collect();
        sizes.sort_by_key(|size| size.0);
        file.lattice_sizes = Some(List(sizes.iter().map(|size| Whole(size.0 as u64)).collect()));
        file.target_error = Some(List(sizes.iter().map(|size| Number(size.1)).collect()));

        let asks_for_critical =
            temperatures.includes_critical || file.critical_sizes.is_some() || file.critical_error.is_some();
        let (mut critical_sizes, mut critical_error) = (Vec::new(), 1.5e-4);
        if *file.critical_point.get_or_insert(asks_for_critical) {
            critical_sizes = checked_sizes(
                context,
                "critical_sizes",
                file.critical_sizes.get_or_insert(List([8, 10, 12, 16].map(Whole).into())),
            )?;
            critical_sizes.sort_unstable();
            context.require(
                critical_sizes.len() >= 3,
                &["critical_sizes"],
                "too few sizes to extrapolate",
                "give at least three",
            )?;
            critical_error = file.critical_error.get_or_insert(Number(critical_error)).0;
        } else {
            context.require(
                !temperatures.includes_critical,
                &["critical_point"],
                "`temperature: critical` needs the critical point",
                "remove this line",
            )?;
        }
        for (key, errors) in [("target_error", targets), ("critical_error", vec![critical_error])] {
            context.require(
                errors.iter().all(|error| (1e-9..1.0).contains(error)),
                &[key],
                format!("`{key}` is out of range"),
                "use a number from 1e-9 to 1, such as 2e-4",
            )?;
        }
        let budget = file.budget.get_or_insert(Number(5e11)).0;
        context.require(
            (1.0..=1e17).contains(&budget),
            &["budget"],
            "the budget is out of range",
            "give a number of attempted updates up to 1e17; 1e9 take a core about 2 s",
        )?;

        let study = Self {
            parent,
            seeds,
            temperatures,
            sizes,
            budget,
            scheme: *file.scheme.get_or_insert_default(),
            critical_sizes,
            critical_error,
        };
        study.check_coupling(context)?;
        Ok(study)
    }

    /// The kernels hold 6σ²/T in fixed point.
    fn check_coupling(&self, context: &Context) -> Result<()> {
        // The search for a critical point may dip below its first guess.
        let critical = (!self.critical_sizes.is_empty()).then(|| (self.critical_guess(), 0.85));
        for (temperature, slack) in
            self.temperatures.fixed.first().map(|&lowest| (lowest, 1.0)).into_iter().chain(critical)
        {
            let largest = self.basis(temperature).species().range().1;
            let lowest = 6.0 * square(largest) / MAX_EXPONENT / slack;
            let cause = format!(
                "T = {temperature:.4} is too low for particles of σ = {largest:.4}; the sampler needs T ≥ {lowest:.4}"
            );
            context.require(
                temperature >= lowest,
                &["temperature"],
                cause,
                "raise the temperature or lower `max`; one species condenses at T = 1.13 σ²",
            )?;
        }
        Ok(())
    }
}

fn checked_sizes(context: &Context, key: &str, sizes: &List<Whole>) -> Result<Vec<usize>> {
    let distinct: std::collections::BTreeSet<_> = sizes.0.iter().collect();
    context.require(
        !distinct.is_empty() && distinct.len() == sizes.0.len(),
        &[key],
        "the sizes are missing or repeated",
        "list each size once",
    )?;
    if let Some(size) = sizes.0.iter().find(|size| !SIZES.contains(&size.0)) {
        return Err(context.error(
            &[key],
            format!("L = {} is out of range", size.0),
            format!("use sizes from {} to {}", SIZES.start(), SIZES.end()),
        ));
    }
    Ok(sizes.0.iter().map(|size| size.0 as usize).collect())
}
