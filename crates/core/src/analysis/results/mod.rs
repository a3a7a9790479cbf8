//! What one size and temperature give, with errors.

pub(crate) mod chain_snapshot;
pub(crate) mod cloud_point;
pub(crate) mod coexistence;
pub(crate) mod critical_point;
pub(crate) mod daughters;
pub(crate) mod flash;
pub(crate) mod histogram;
pub(crate) mod mean_field;
pub(crate) mod method;
pub(crate) mod method_a;
pub(crate) mod phase_boundary;
pub(crate) mod resampled_cloud;
pub(crate) mod reweighted;
pub(crate) mod snapshot;
pub(crate) mod sphere;
pub(crate) mod threshold_scan;

pub(crate) use daughters::Observable;
pub(crate) use histogram::{Bins, coarse_bins};
pub(crate) use reweighted::{check_activities, check_condition};
pub(crate) use threshold_scan::scan;
