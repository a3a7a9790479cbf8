//! Running tasks on this machine's cores.

use std::sync::Arc;

use cloudpoint_core::Result;
use rayon::prelude::*;

use super::{Control, Work};
use crate::store::Store;

/// Runs independent tasks, roughly in order, until all are stored or `control` says stop.
pub(crate) fn run_tasks(tasks: &[Arc<dyn Work>], store: &Store, control: &Control) -> Result<()> {
    let (tunings, blocks): (Vec<_>, Vec<_>) = tasks.iter().partition(|task| task.is_tuning());
    // Tunings are parallel within, and a waiting thread must not pick up a long block.
    tunings.par_iter().with_max_len(1).try_for_each(|task| task.ensure(store, control))?;
    blocks.iter().par_bridge().try_for_each(|task| task.ensure(store, control))
}
