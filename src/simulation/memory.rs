//! Samples that outlive one run, with no folder.

use std::{fmt, sync::Arc};

use crate::store::Store;

/// Samples in memory, which [`Simulation::kept_in`](crate::Simulation::kept_in) reuses or continues. Clones share them.
///
/// ```
/// use cloudpoint::{LatticeGas, Parent, SampleMemory, Simulation};
///
/// let simulation = Simulation::new(LatticeGas::with_side(4)?, &Parent::discrete(&[1.0], &[1.0])?, 1.0);
/// let simulation = simulation.target_error(5e-3).kept_in(&SampleMemory::default());
/// simulation.run()?;
/// simulation.on_progress(|_| unreachable!("nothing is left to sample")).run()?;
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone)]
pub struct SampleMemory(pub(super) Arc<Store>);

impl Default for SampleMemory {
    fn default() -> Self {
        Self(Arc::new(Store::in_memory()))
    }
}

impl fmt::Debug for SampleMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SampleMemory").finish_non_exhaustive()
    }
}
