//! The jackknife through the whole chain, from blocks to solved equations.

use rayon::prelude::*;

use crate::{Ensemble, Jackknife, Source};

/// Recomputes each of `results` with each block left out. `redo` gets the reduced ensemble
/// and the full result to start from. A result that fails in any replica has no errors.
pub fn resample<T: Send + Sync>(
    source: &dyn Source,
    results: Vec<T>,
    redo: impl Fn(&Ensemble, &T) -> Option<T> + Sync,
) -> Vec<Jackknife<T>> {
    let blocks = if source.blocks() < 2 || results.is_empty() { 0 } else { source.blocks() };
    let by_block: Vec<Vec<Option<T>>> = (0..blocks)
        .into_par_iter()
        .map(|omitted| {
            let ensemble = source.ensemble(Some(omitted));
            results.iter().map(|full| redo(&ensemble, full)).collect()
        })
        .collect();
    let mut by_block: Vec<_> = by_block.into_iter().map(Vec::into_iter).collect();
    let gather = |full| {
        let replicas: Vec<Option<T>> = by_block.iter_mut().filter_map(Iterator::next).collect();
        Jackknife { full, replicas: replicas.into_iter().collect::<Option<_>>().unwrap_or_default() }
    };
    results.into_iter().map(gather).collect()
}
