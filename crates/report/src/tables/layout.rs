//! Which of an experiment's findings go into which table, and in what order.

use cloudpoint_core::{
    Audience, BoundedLimit, BranchFindings, CloudPoint, CriticalFinding, Diagnosis, Findings, Growth,
    GrowthEnd, Isotherm, LinePoint, Method, Problem, SampleFindings, Size,
};

use super::{
    clouds::{
        add_cloud_failure, add_cloud_limit, add_cloud_point, add_size_limit, add_threshold_scan, sample_key,
    },
    collection::key,
    configurations::add_snapshots,
    diagram::add_diagram,
    fits::{add_critical_limit, add_method_a, critical_row},
    flashes::add_flash_finding,
    phase_line::add_phase_line,
    schema::{Column, Role, Table},
    states::{add_daughters, add_histogram, add_top, coexistence_row, state_key},
};
use crate::Tables;

pub fn tabulate(findings: &Findings, audience: Audience) -> Tables {
    let mut tables = Tables { audience, ..Tables::default() };
    for isotherms in findings.isotherms.chunk_by(|a, b| a.temperature == b.temperature) {
        let earlier = tables.rows(Table::CloudPoints).len();
        for isotherm in isotherms {
            isotherm.branches.iter().for_each(|found| add_branch(&mut tables, isotherm, found, findings));
            isotherm.line.iter().for_each(|point| add_line_point(&mut tables, isotherm, point));
            isotherm.flashes.iter().for_each(|found| add_flash_finding(&mut tables, found));
            add_phase_line(&mut tables, isotherm);
            isotherm.top.iter().for_each(|state| add_top(&mut tables, state));
        }
        let limits = findings
            .bounded_limits
            .iter()
            .filter(|limit| limit.growth.temperature == isotherms[0].temperature);
        let grown: Vec<_> = limits.filter(|limit| limit.growth.end != GrowthEnd::Given).collect();
        // Sizes that were grown differ too much in their errors for method B's fit.
        let mut fitted = findings.methods.clone();
        fitted.retain(|&method| grown.is_empty() || method != Method::B);
        Isotherm::limits(isotherms, &fitted).iter().for_each(|limit| add_cloud_limit(&mut tables, limit));
        for limit in grown {
            add_size_limit(
                &mut tables,
                key(Method::B, limit.growth.branch, limit.growth.temperature, None),
                limit,
            );
        }
        add_mean_field(&mut tables, earlier, &isotherms[0].branches);
    }
    findings.samples.iter().for_each(|sample| add_sample(&mut tables, sample));
    findings.diagram.iter().for_each(|diagram| add_diagram(&mut tables, diagram));
    for finding in &findings.critical {
        let row = critical_row(finding.size, finding.point.as_ref().ok(), finding.status());
        let problem = finding.point.clone().err().map(Problem::CriticalSearch);
        tables.push(Table::CriticalPoint, row.with_diagnosis(Diagnosis::new(finding.status(), problem)));
    }
    if let Some(limit) = CriticalFinding::limit(&findings.critical) {
        add_critical_limit(&mut tables, &limit);
    }
    tables
}

/// Beside the cloud points of one temperature, which follow so many `earlier` ones.
fn add_mean_field(tables: &mut Tables, earlier: usize, branches: &[BranchFindings]) {
    for row in tables.records.get_mut(&Table::CloudPoints).into_iter().flatten().skip(earlier) {
        let own = branches
            .iter()
            .find(|found| Some(found.branch) == row.branch())
            .and_then(|found| found.mean_field);
        *row = std::mem::take(row).with_number_if(own.is_some(), Column::NCloudMeanField, own);
    }
}

fn add_branch(tables: &mut Tables, isotherm: &Isotherm, found: &BranchFindings, findings: &Findings) {
    for &method in &findings.methods {
        match found.point(method) {
            Some(Ok(point)) => add_cloud_point(tables, point),
            Some(Err(reason)) => {
                let key = key(method, found.branch, isotherm.temperature, isotherm.size);
                add_cloud_failure(tables, key, reason, found);
            }
            None => {}
        }
    }
    // A diagram has dozens of points, so only the size that speaks for each is described.
    let speaks = |limit: &BoundedLimit| {
        let Growth { temperature, branch, side, .. } = limit.growth;
        (temperature, branch, Some(side))
            == (isotherm.temperature, found.branch, isotherm.size.map(Size::side))
    };
    if findings.diagram.is_some() && !findings.bounded_limits.iter().any(speaks) {
        return;
    }
    if let Ok(point) = &found.method_b {
        add_phases_at_cloud_point(tables, point);
        add_threshold_scan(tables, point, &found.threshold_scan);
    }
    if let Some(Ok(curve)) = &found.method_a {
        curve.states.iter().for_each(|state| {
            add_histogram(tables, &state_key(state, Some(found.branch), Role::Peak), &state.histogram())
        });
        add_method_a(tables, curve);
    }
}

fn add_phases_at_cloud_point(tables: &mut Tables, point: &CloudPoint) {
    let state = &point.state;
    let key = state_key(state, Some(point.branch), Role::Cloud);
    add_histogram(tables, &key, &state.histogram());
    add_daughters(tables, &key, &state.daughters());
    add_snapshots(tables, point);
}

fn add_sample(tables: &mut Tables, sample: &SampleFindings) {
    for (size, found) in &sample.sizes {
        match &found.method_b {
            Ok(point) => add_cloud_point(tables, point),
            Err(reason) => {
                add_cloud_failure(tables, sample_key(sample.density, None, Some(*size)), reason, found)
            }
        }
    }
    if let Some(limit) = &sample.limit {
        let found = limit.values.as_ref().ok().map(|values| (limit.growth.branch, values.temperature));
        add_size_limit(tables, sample_key(sample.density, found, None), limit);
    }
    // Each size has a temperature of its own, so only one is described.
    if let Some(Ok(point)) =
        sample.largest().and_then(|(_, found)| found.method_b.as_ref().ok()).map(CloudPoint::supported)
    {
        add_phases_at_cloud_point(tables, point);
    }
    sample.flashes.iter().for_each(|found| add_flash_finding(tables, found));
}

fn add_line_point(tables: &mut Tables, isotherm: &Isotherm, point: &LinePoint) {
    let place = key(point.method, None, isotherm.temperature, isotherm.size);
    tables.push(Table::Coexistence, coexistence_row(place, point));
    let Ok(state) = &point.state else { return };
    let key = state_key(state, None, if point.is_shown { Role::Line } else { Role::Boundary });
    if point.is_shown {
        add_histogram(tables, &key, &state.histogram());
    }
    // A binary mixture's daughters along the whole line are its phase boundary.
    if point.method == Method::B && (point.is_shown || isotherm.is_binary) {
        add_daughters(tables, &key, &state.daughters());
    }
}
