//! Solving on an ensemble of many layers, of which only the nearest are of use.

use super::{Condition, Mixture, Solution, Threshold, Unsolved};
use crate::reweighting::Field;

impl Mixture<'_> {
    /// `solve` on the combination of layers that is best at the solution.
    pub fn solve_focused(
        &self,
        condition: Condition,
        start: &Field,
        threshold: Threshold,
    ) -> Result<Solution, Unsolved> {
        let mut field = start.clone();
        for _ in 0..20 {
            let ensemble = self.ensemble.focused(&field);
            let moved = match (Mixture { ensemble: &ensemble, ..*self })
                .solve_unchecked(condition, &field, threshold)
            {
                Ok(rough) if ensemble.distance(&rough.field) < self.ensemble.distance(&rough.field) + 0.2 => {
                    return Mixture { ensemble: &self.ensemble.focused(&rough.field), ..*self }.solve(
                        condition,
                        &rough.field,
                        threshold,
                    );
                }
                Ok(rough) => rough.field,
                Err(Unsolved::PoorOverlap { ln_activities }) if self.ensemble.origins().count() > 1 => {
                    Field::new(&ln_activities, field.temperature())
                }
                Err(reason) => return Err(reason),
            };
            field = moved;
        }
        Err(Unsolved::PoorOverlap { ln_activities: field.ln_activities().to_vec() })
    }

    /// For a start close to a solution that is known to be supported, as in a jackknife replica.
    pub fn solve_again(
        &self,
        condition: Condition,
        near: &Field,
        threshold: Threshold,
    ) -> Result<Solution, Unsolved> {
        Mixture { ensemble: &self.ensemble.focused(near), ..*self }
            .solve_unchecked(condition, near, threshold)
    }
}
