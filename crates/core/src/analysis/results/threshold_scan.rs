//! How method B's cloud density moves with n*.

use crate::{Blocks, CloudPoint, Estimate, SharedBox, Threshold};

/// As shares of the distance between the peaks.
const SHIFTS: [f64; 5] = [-0.2, -0.1, 0.0, 0.1, 0.2];

/// One other choice of n*.
#[derive(Clone, Copy, Debug)]
pub struct ThresholdShift {
    pub threshold: f64,
    /// Of the cloud density. It comes from the same samples, so its error is far below the density's.
    pub change: Estimate,
}

/// In order of rising n*, without those that some block cannot support.
pub(crate) fn scan(blocks: &Blocks, point: &CloudPoint) -> Vec<ThresholdShift> {
    let state = &point.state.solved.states.full;
    let (Some(valley), solution) = (state.valley, &state.solution) else { return Vec::new() };
    let counts = SHIFTS.map(|shift| solution.threshold + shift * (valley.liquid_peak - valley.gas_peak));
    let changes = |shared_box: SharedBox| {
        let densities = counts.map(|count| {
            let moved =
                shared_box.solve_again(solution.condition, &solution.activities, Threshold::Fixed(count));
            moved.map_or(f64::NAN, |moved| moved.density)
        });
        densities.map(|density| density - densities[SHIFTS.len() / 2])
    };
    let changes =
        blocks.resample(vec![changes(blocks.shared_box())], |rest, _| Some(changes(rest))).remove(0);
    let is_solved =
        |&index: &usize| changes.replicas.iter().chain([&changes.full]).all(|at| at[index].is_finite());
    let shift = |index: usize| ThresholdShift {
        threshold: counts[index] / solution.volume,
        change: changes.estimate(|changes| changes[index]),
    };
    (0..SHIFTS.len()).filter(is_solved).map(shift).collect()
}
