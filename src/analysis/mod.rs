//! Typed findings with errors and statuses. Knows nothing of models or files.
//!
//! [`Samples`] is the way in, for the command and for notebooks alike.

mod blocks;
mod cloud;
mod cloud_limit;
mod cloud_point;
mod coexistence;
mod composition;
mod critical;
mod curve;
mod daughters;
mod diagnosis;
mod diagram;
mod findings;
mod histogram;
mod line;
mod method;
mod method_a;
mod reweighted;
mod sampled;
mod samples;
mod separate;
mod size_limit;
mod snapshot;
mod status;
mod threshold_scan;
mod warning;

pub(crate) use blocks::{Blocks, Origin};
pub use cloud_limit::{CloudLimit, LimitQuantity};
pub use cloud_point::{CloudPoint, Diagnostics};
pub use coexistence::Coexistence;
pub(crate) use composition::Composition;
pub use critical::{CriticalLimit, CriticalPoint, Extrapolated};
pub(crate) use curve::{CurveScales, CurveState};
pub use daughters::{Daughter, Daughters};
pub(crate) use diagnosis::{Diagnosis, Problem};
pub(crate) use diagram::{Floor, LandmarkKind, PhaseDiagram};
pub(crate) use findings::{BranchFindings, CriticalFinding, Findings, Isotherm, LinePoint, Request};
pub use histogram::DensityHistogram;
pub use method::Method;
pub use method_a::MethodACurve;
pub use reweighted::{NewtonStep, Peaks, Reweighted};
pub(crate) use sampled::{Evidence, Runs, Sampled, Start};
pub use samples::Samples;
pub(crate) use separate::{LineState, MeasuredPair, SeparateRuns};
pub(crate) use size_limit::{Growth, GrowthEnd, RESOLVED_DEPTH, SizeLimit, SizedPoint};
pub use snapshot::Snapshot;
pub use status::{Effort, Status};
pub(crate) use threshold_scan::ThresholdShift;
pub(crate) use warning::DENSE;
pub use warning::Warning;
