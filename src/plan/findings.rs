//! Asking the samples of a plan what its study wants to know.

use cloudpoint_core::{CriticalFinding, Findings, Isotherm, PhaseDiagram, Request, Result, SampleFindings};

use super::any_plan::Plan;
use crate::store::Store;

impl Plan {
    /// With n* at the density `threshold`, if that is given. Only the samples of one temperature and size are in memory at a time.
    pub fn findings(&self, store: &Store, request: &Request, threshold: Option<f64>) -> Result<Findings> {
        let mut isotherms = Vec::new();
        for point in &self.isotherms {
            let samples = point.samples(store)?.split_at(threshold)?;
            let isotherm = Isotherm::of(&samples, request);
            isotherms.push(if point.traces_top() { isotherm.with_top(&samples) } else { isotherm });
        }
        let mut samples = Vec::new();
        for sample in &self.samples {
            let mut sizes = Vec::new();
            for point in &sample.points {
                sizes.extend(SampleFindings::of_size(&point.samples(store)?.split_at(threshold)?));
            }
            samples.push(SampleFindings::new(sample.density, sizes, sample.growth));
        }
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
