//! Asking the samples of a plan what its study wants to know.

use cloudpoint_core::{
    CriticalFinding, Findings, FlashFinding, Isotherm, PhaseDiagram, Request, Result, SampleFindings,
    Unsolved,
};

use super::{
    any_plan::{AnyPoint, Plan},
    samples::PlannedSample,
};
use crate::store::Store;

impl Plan {
    /// With n* at the density `threshold`, if that is given. Only the samples of one temperature and size are in memory at a time.
    pub fn findings(&self, store: &Store, request: &Request, threshold: Option<f64>) -> Result<Findings> {
        let mut isotherms = Vec::new();
        for point in &self.isotherms {
            let samples = point.samples(store)?.split_at(threshold)?;
            let mut request = request.clone();
            request.parent_densities.retain(|density| !point.omitted().contains(density));
            let isotherm = Isotherm::of(&samples, &request);
            isotherms.push(if point.traces_top() { isotherm.with_top(&samples) } else { isotherm });
        }
        let samples =
            self.samples.iter().map(|sample| of_sample(sample, store, threshold)).collect::<Result<_>>()?;
        let critical = self.critical.iter().map(|point| Ok(CriticalFinding::of(&point.samples(store)?)));
        let critical = critical.collect::<Result<Vec<_>>>()?;
        let bounded_limits: Vec<_> =
            self.growths.iter().filter_map(|&growth| Isotherm::bounded_limit(&isotherms, growth)).collect();
        let diagram = self.outline.as_ref().map(|outline| {
            PhaseDiagram::of(
                &bounded_limits,
                CriticalFinding::limit(&critical).as_ref(),
                &outline.floors,
                outline.scales,
            )
        });
        Ok(Findings {
            methods: request.methods.clone(),
            isotherms,
            samples,
            critical,
            bounded_limits,
            diagram,
        })
    }
}

fn of_sample(
    sample: &PlannedSample<Box<dyn AnyPoint>>,
    store: &Store,
    threshold: Option<f64>,
) -> Result<SampleFindings> {
    let (density, mut sizes) = (sample.density, Vec::new());
    for point in &sample.points {
        sizes.extend(SampleFindings::of_size(&point.samples(store)?.split_at(threshold)?));
    }
    let mut findings = SampleFindings::new(density, sizes, sample.growth);
    for &(polymer, ref tried) in &sample.doses {
        let Some((size, found)) = findings.largest() else { continue };
        let (size, flash) = match (tried.last(), &found.method_b) {
            (Some(isotherm), _) => {
                let samples = isotherm.samples(store)?.split_at(threshold)?;
                // No two phases on this isotherm are no proof of one with that polymer.
                (
                    samples.size(),
                    samples.flash_with_polymer(density, polymer).map_err(Unsolved::at_given_density),
                )
            }
            (None, Ok(cloud)) => (
                Some(*size),
                cloud
                    .supported()
                    .and_then(|cloud| cloud.with_less_polymer(polymer).ok_or(Unsolved::Unfinished)),
            ),
            (None, Err(reason)) => (Some(*size), Err(reason.clone())),
        };
        findings.flashes.push(FlashFinding {
            temperature: None,
            polymer_fraction: Some(polymer),
            size,
            density,
            flash,
        });
    }
    Ok(findings)
}
