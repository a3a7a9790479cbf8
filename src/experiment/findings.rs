//! Handing stored blocks, or imported data, to the analysis.

use crate::{
    Result,
    analysis::{self, BranchFindings, Effort, Findings, Isotherm, Method, Subject},
    coexistence::{Branch, Threshold, Unsolved},
    math::square,
    reweighting::Activities,
    sampling::Pooled,
    statistics::Estimate,
};
use crate::{
    manifest::{DataStudy, Manifest},
    plan::{Case, IsothermPlan, Plan, load_runs},
    store::samples::Store,
};

fn threshold(manifest: &Manifest, volume: f64) -> Threshold {
    manifest.threshold.map_or(Threshold::Valley, |density| Threshold::Fixed(density * volume))
}

/// Adds what needs the dilution line: method A for one branch, and the line itself once.
fn follow_line(
    manifest: &Manifest,
    subject: &Subject,
    isotherm: &mut Isotherm,
    branch: &mut BranchFindings,
    threshold: Threshold,
) {
    let Some(Ok(cloud)) = &branch.cloud else { return };
    if manifest.methods.contains(&Method::A) {
        branch.peak = Some(analysis::find_peak(subject, cloud));
    }
    if manifest.wants_line() && isotherm.line.is_empty() {
        isotherm.line = analysis::trace_line(
            subject,
            cloud,
            branch.end,
            &manifest.methods,
            &manifest.parent_densities,
            threshold,
        );
    }
}

pub(super) fn of_lattice(manifest: &Manifest, plan: Plan, store: &Store) -> Result<Findings> {
    Ok(Findings {
        methods: manifest.methods.clone(),
        isotherms: plan
            .isotherms
            .iter()
            .map(|isotherm| lattice_isotherm(manifest, isotherm, store))
            .collect::<Result<_>>()?,
        critical: plan.critical.into_iter().map(|critical| critical.1).collect(),
    })
}

fn lattice_isotherm(manifest: &Manifest, plan: &IsothermPlan, store: &Store) -> Result<Isotherm> {
    let mut isotherm = Isotherm::new(plan.temperature, Some(plan.system.size), plan.composition.clone());
    let threshold = threshold(manifest, plan.system.volume() as f64);
    for (end, case) in &plan.branches {
        // Method B uses the cloud point's own runs, so asking for more never changes it.
        let pooled = load_runs(store, &case.runs)?;
        let solve = |(pooled, parent): (&Pooled, _)| {
            let subject = Subject::new(pooled, &plan.composition);
            match analysis::find_cloud(
                &subject,
                parent,
                &pooled.runs[0].design.activities,
                threshold,
                plan.temperature.error,
            ) {
                _ if !pooled.is_unbroken() => Err(Unsolved::PhaseUnvisited),
                Ok(cloud) if !subject.is_at_end(&cloud, *end) => Err(Unsolved::NotConverged),
                result => result,
            }
        };
        let cloud = case.absent.clone().map(Err).or_else(|| pooled.as_ref().zip(case.parent).map(solve));
        let mut branch =
            BranchFindings { end: *end, cloud, effort: effort(case, pooled.as_ref()), peak: None };
        if let Some((mut pooled, line)) = pooled.zip(load_runs(store, &case.line)?) {
            pooled.runs.extend(line.runs.into_iter().filter(|run| run.is_unbroken()));
            let subject = Subject::new(&pooled, &plan.composition);
            follow_line(manifest, &subject, &mut isotherm, &mut branch, threshold);
            if let (true, Branch::Gas, Some(Ok(cloud))) = (plan.traces_top, end, &branch.cloud) {
                isotherm.top = analysis::trace_top(&subject, cloud, threshold);
            }
        }
        isotherm.branches.push(branch);
    }
    Ok(isotherm)
}

fn effort(case: &Case, pooled: Option<&Pooled>) -> Effort {
    // The later estimate contains the earlier, so their variances subtract.
    let drift = || {
        let (first, last) = (case.first_estimate?, case.estimate?);
        let variance = (square(first.error?) - square(last.error?)).max(0.2 * square(first.error?));
        Some((last.value - first.value) / variance.sqrt())
    };
    Effort {
        round_trips: pooled.map(Pooled::round_trips),
        block_length: pooled.map(Pooled::block_length),
        has_short_blocks: pooled.is_some_and(|pooled| !pooled.has_long_blocks()),
        drift: drift(),
        updates: pooled.map(Pooled::updates),
        shortfall: case.shortfall,
    }
}

pub(super) fn of_data(manifest: &Manifest, study: &DataStudy) -> Findings {
    let threshold = study.threshold.map_or(threshold(manifest, study.volume), Threshold::Fixed);
    let isotherm = |&temperature: &f64| {
        let source = study.dataset.at(temperature);
        let subject = Subject::new(&source, &study.composition);
        let mut states: Vec<&Activities> = study.states.iter().collect();
        states.sort_by(|a, b| {
            (a.temperature() - temperature).abs().total_cmp(&(b.temperature() - temperature).abs())
        });
        let starts: Vec<Activities> =
            states.iter().take(8).map(|state| state.at_temperature(temperature)).collect();
        let mut isotherm =
            Isotherm::new(Estimate { value: temperature, error: None }, None, study.composition.clone());
        isotherm.has_blocks = !source.replicas.is_empty();
        for &end in &manifest.branches {
            let near = analysis::locate_cloud(&subject, end, &starts, threshold);
            let cloud = near
                .and_then(|near| analysis::find_cloud(&subject, end.usual_parent(), &near, threshold, None));
            let mut branch =
                BranchFindings { end, cloud: Some(cloud), effort: Effort::default(), peak: None };
            follow_line(manifest, &subject, &mut isotherm, &mut branch, threshold);
            isotherm.branches.push(branch);
        }
        isotherm
    };
    Findings {
        methods: manifest.methods.clone(),
        isotherms: study.temperatures.iter().map(isotherm).collect(),
        critical: Vec::new(),
    }
}
