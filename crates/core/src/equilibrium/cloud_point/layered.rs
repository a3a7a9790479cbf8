//! Solving on an ensemble of many layers, of which only the nearest are of use.

use crate::{Activities, Condition, SharedBox, Threshold, TwoPhases, Unsolved};

/// Each change of layers moves a few states along, so this crosses any dilution line.
const MAX_CHANGES: usize = 20;
/// The layers in use will do if none of the others is nearer by this many standard deviations.
const NEAR_ENOUGH: f64 = 0.2;

impl SharedBox<'_> {
    /// `solve` on the combination of layers that is best at the solution.
    pub fn solve_on_nearest_layers(
        &self,
        condition: Condition,
        start: &Activities,
        threshold: Threshold,
    ) -> Result<TwoPhases, Unsolved> {
        let mut activities = start.clone();
        for _ in 0..MAX_CHANGES {
            let ensemble = self.ensemble.combined_near(&activities);
            let moved = match (SharedBox { ensemble: &ensemble, ..*self }).solve_unchecked(
                condition,
                &activities,
                threshold,
            ) {
                Ok(rough)
                    if ensemble.distance(&rough.activities)
                        < self.ensemble.distance(&rough.activities) + NEAR_ENOUGH =>
                {
                    return SharedBox { ensemble: &self.ensemble.combined_near(&rough.activities), ..*self }
                        .solve(condition, &rough.activities, threshold);
                }
                Ok(rough) => rough.activities,
                Err(Unsolved::PoorOverlap { ln_activities }) if self.ensemble.origins().count() > 1 => {
                    Activities::new(&ln_activities, activities.temperature())
                }
                Err(reason) => return Err(reason),
            };
            activities = moved;
        }
        Err(Unsolved::PoorOverlap { ln_activities: activities.ln_activities().to_vec() })
    }

    /// For a start close to a solution that is known to be supported, as in a jackknife replica.
    pub fn solve_again(
        &self,
        condition: Condition,
        near: &Activities,
        threshold: Threshold,
    ) -> Result<TwoPhases, Unsolved> {
        SharedBox { ensemble: &self.ensemble.combined_near(near), ..*self }
            .solve_unchecked(condition, near, threshold)
    }
}
