//! `cloud_points`: results, diagnostics, and what to be wary of.

use super::{Record, Tables, key, with_replicas};
use crate::{
    analysis::{BranchFindings, Cloud, Effort, Isotherm, Method, Shortfall},
    coexistence::{Solution, TRUSTED_DEPTH},
    statistics::Estimate,
};

/// A drift of this many standard errors is unlikely to be chance.
const MAX_DRIFT: f64 = 4.0;

const BUDGET_SPENT: &str = "the budget was spent before the target was reached; raise `budget`";

/// Below this share of the cloud density, the effect of n* is an ordinary finite-size correction.
const MAX_SENSITIVITY: f64 = 0.005;

/// The part of a row that depends on the method.
#[derive(Default)]
pub(super) struct Values {
    pub density: Option<Estimate>,
    pub shadow: Option<Estimate>,
    pub mean_sigma_shadow: Option<Estimate>,
    pub status: &'static str,
    pub warnings: Vec<String>,
}

pub(super) fn row(key: Record, values: &Values, cloud: Option<&Cloud>, effort: &Effort) -> Record {
    let of = |quantity: fn(&Solution) -> f64| cloud.map(|cloud| cloud.estimate(quantity));
    key.with_estimate("n_cloud", values.density)
        .with_estimate("n_shadow", values.shadow)
        .with_estimate("mean_sigma_shadow", values.mean_sigma_shadow)
        .with_estimate("pressure", of(|solution| solution.pressure().unwrap_or(f64::NAN)))
        .with_text("status", values.status)
        .with_estimate("threshold", of(|solution| solution.threshold / solution.volume))
        .with_number("threshold_sensitivity", cloud.and_then(Cloud::threshold_sensitivity))
        .with_estimate("valley_depth", cloud.map(|cloud| cloud.state.estimate(crate::analysis::State::depth)))
        .with_number(
            "effective_samples",
            cloud.map(|cloud| {
                cloud.solution().gas.effective_samples.min(cloud.solution().liquid.effective_samples).round()
            }),
        )
        .with_count("round_trips", effort.round_trips.map(|trips| trips as usize))
        .with_number("block_length", effort.block_length)
        .with_number("drift", effort.drift)
        .with_count("updates", effort.updates.map(|updates| updates as usize))
        .with_text("warnings", values.warnings.join("; ").as_str())
}

pub(super) fn status_of(shortfall: Option<Shortfall>) -> Option<&'static str> {
    shortfall.map(|shortfall| match shortfall {
        Shortfall::Budget => "target_missed",
        Shortfall::ShortBlocks => "short_blocks",
        Shortfall::Unfinished => "unfinished",
    })
}

fn warnings(cloud: &Cloud, effort: &Effort) -> Vec<String> {
    let Estimate { value, error } = cloud.sampled(|solution| solution.density);
    let is_sensitive =
        cloud.threshold_sensitivity() > Some(error.unwrap_or(0.0).max(MAX_SENSITIVITY * value));
    let shallow = format!(
        "the valley of p(n) is less than {TRUSTED_DEPTH} deep, so this point depends on n* and on L; use a larger system"
    );
    let checks = [
        (effort.shortfall == Some(Shortfall::Budget), BUDGET_SPENT),
        (cloud.is_shallow(), shallow.as_str()),
        (
            !cloud.is_shallow() && is_sensitive,
            "moving n* changes the cloud density by more than its error and more than 0.5 %; use a larger system",
        ),
        (cloud.piles_up, "the shadow piles up at the upper cutoff, so the result depends on `max`"),
        (cloud.has_third_peak, "p(n) has a third peak, and the methods assume two phases"),
        (
            effort.has_short_blocks,
            "the blocks are shorter than ten correlation times or two round trips, so the error may be too small; use a smaller lattice, or sample longer with a lower `target_error` and a higher `budget`",
        ),
        (
            effort.drift.is_some_and(|drift| drift.abs() > MAX_DRIFT),
            "the estimate drifted as the run grew, so it may not be in equilibrium",
        ),
    ];
    checks.iter().filter(|check| check.0).map(|check| check.1.to_owned()).collect()
}

fn values(method: Method, isotherm: &Isotherm, branch: &BranchFindings, has_replicas: bool) -> Values {
    let failure = |status, reason: String| Values { status, warnings: vec![reason], ..Values::default() };
    let is_unfinished = branch.effort.shortfall == Some(Shortfall::Unfinished);
    let cloud = match &branch.cloud {
        Some(Ok(cloud)) => cloud,
        Some(Err(reason)) if branch.effort.shortfall == Some(Shortfall::Budget) => {
            return failure(reason.name(), format!("{reason}; {BUDGET_SPENT}"));
        }
        Some(Err(reason)) if !is_unfinished => return failure(reason.name(), reason.to_string()),
        _ => return failure("unfinished", "too few blocks are stored yet".to_owned()),
    };
    let status = status_of(branch.effort.shortfall).unwrap_or(if cloud.is_shallow() {
        "shallow_valley"
    } else {
        "ok"
    });
    let estimate = |quantity: &dyn Fn(&Solution) -> f64| match (method, &branch.peak) {
        (Method::B, _) => Some(cloud.estimate(quantity)),
        (Method::A, peak) => Some(
            peak.as_ref()?
                .at_peak(quantity)?
                .estimate(|value| *value)
                .widened(cloud.temperature_effect(quantity)),
        ),
    };
    let shadow = cloud.parent.other();
    match (method, branch.peak.as_ref().map(|peak| &peak.fit)) {
        (Method::A, None) => failure("unfinished", "the dilution line is not sampled yet".to_owned()),
        (Method::A, Some(Err(reason))) => {
            failure("no_peak", format!("method A gives no cloud point: {reason}"))
        }
        _ if isotherm.has_blocks && !has_replicas => failure(
            "unstable",
            "the solution is lost when one block is left out, so the samples cannot support it".to_owned(),
        ),
        _ => Values {
            density: estimate(&|solution| solution.density),
            shadow: estimate(&|solution| solution.phase_density(shadow)),
            mean_sigma_shadow: estimate(&|solution| isotherm.composition.mean_sigma(solution, shadow)),
            status,
            warnings: warnings(cloud, &branch.effort),
        },
    }
}

pub(super) fn add_clouds(tables: &mut Tables, isotherm: &Isotherm, methods: &[Method]) {
    for (branch, &method) in
        isotherm.branches.iter().flat_map(|branch| methods.iter().map(move |method| (branch, method)))
    {
        let (key, cloud) = (
            key(method, Some(branch.end), isotherm, isotherm.size),
            branch.cloud.as_ref().and_then(|cloud| cloud.as_ref().ok()),
        );
        let densities = match method {
            Method::A => branch.peak.as_ref().and_then(|peak| peak.at_peak(|solution| solution.density)),
            Method::B => cloud.map(|cloud| cloud.state.map(|state| state.solution.density)),
        };
        let has_replicas = densities.as_ref().is_some_and(|densities| !densities.replicas.is_empty());
        if let Some(densities) = densities {
            with_replicas(tables, "cloud_replicas", &key, &densities, |record, density| {
                record.with_number("n_cloud", *density)
            });
        }
        tables.push(
            "cloud_points",
            row(
                key,
                &values(method, isotherm, branch, has_replicas),
                cloud.filter(|_| method == Method::B),
                &branch.effort,
            ),
        );
    }
}
