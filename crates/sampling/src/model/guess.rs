//! Where tuning starts.

use cloudpoint_core::{BadArgument, require};

/// A theory's estimate of the activities at the goal, and of p(N) there. Results never rest on it.
///
/// ```
/// use cloudpoint::model::FirstGuess;
///
/// // In a tiny system one unbiased run covers every density.
/// let tiny = FirstGuess::flat(vec![-3.0], 1.0);
/// // A large one needs a bias from the start: ln p per volume against the density.
/// let large = FirstGuess::with_ln_pi(vec![-3.0], [0.1, 0.7], vec![(0.0, -0.1), (0.1, 0.0), (0.4, -0.02), (0.7, 0.0), (0.9, -0.2)]);
/// assert_ne!(tiny, large);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct FirstGuess {
    pub(crate) ln_activities: Vec<f64>,
    pub(crate) peaks: (f64, f64),
    pub(crate) ln_pi: Vec<(f64, f64)>,
}

impl FirstGuess {
    /// ln z of each node, and nothing known of p(N) up to `highest_density`.
    pub fn flat(ln_activities: Vec<f64>, highest_density: f64) -> Self {
        Self::with_ln_pi(ln_activities, [0.0, highest_density], vec![(0.0, 0.0), (highest_density, 0.0)])
    }

    /// ln z of each node, the densities of gas and liquid, and points (n, ln p/V) in rising n.
    pub fn with_ln_pi(ln_activities: Vec<f64>, [gas, liquid]: [f64; 2], ln_pi: Vec<(f64, f64)>) -> Self {
        Self { ln_activities, peaks: (gas, liquid), ln_pi }
    }

    #[doc(hidden)]
    pub fn check(&self, nodes: usize) -> Result<(), BadArgument> {
        let is_finite = self
            .ln_activities
            .iter()
            .chain(self.ln_pi.iter().flat_map(|(n, ln_p)| [n, ln_p]))
            .all(|x| x.is_finite());
        let is_ordered =
            self.ln_pi.is_sorted_by(|a, b| a.0 < b.0) && (0.0..self.peaks.1).contains(&self.peaks.0);
        let covers_liquid = self.ln_pi.len() > 1 && self.ln_pi[self.ln_pi.len() - 1].0 >= self.peaks.1;
        require(
            self.ln_activities.len() == nodes && is_finite && is_ordered && covers_liquid,
            "model",
            "the model's first guess cannot be used",
            format!(
                "it needs {nodes} finite ln z, a gas below the liquid, and finite ln p in rising n up to the liquid"
            ),
        )
    }
}
