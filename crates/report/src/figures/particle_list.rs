//! Bins for a parent that is a list of particles. Drawn size by size, it would show only which sizes came twice.

use cloudpoint_core::{
    Estimate,
    math::{Ranked, largest, smallest},
};

use crate::plot::{Point, exact};

/// Fewer sizes than this are drawn as they are, and more get at most this many bins.
const MOST_BINS: usize = 30;
/// With more particles of each size than this, the list is a histogram already.
const AMPLE_COUNT: f64 = 30.0;

/// Equal bins of σ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bins {
    start: f64,
    width: f64,
    count: usize,
}

impl Bins {
    /// From the parent's (σ, share); `None` unless those are many sizes of a few particles each.
    pub fn of_list(parent: &[(f64, f64)]) -> Option<Self> {
        let one = smallest(parent.iter().map(|point| point.1));
        let counts = || parent.iter().map(|point| point.1 / one);
        let particles: f64 = counts().sum();
        let is_list = parent.len() > MOST_BINS
            && particles < AMPLE_COUNT * parent.len() as f64
            && counts().all(|count| (count - count.round()).abs() < 1e-6);
        let mut sigma: Vec<f64> = parent.iter().map(|point| point.0).collect();
        sigma.sort_by(f64::nan_last);
        sigma.dedup();
        if !is_list || sigma.len() < 2 {
            return None;
        }
        // Sizes are rounded, and each bin must take equally many of the possible ones.
        let resolution = smallest(sigma.windows(2).map(|pair| pair[1] - pair[0]));
        let span = largest(sigma.iter().copied()) - sigma[0] + resolution;
        let wanted = particles.sqrt().min(MOST_BINS as f64).floor();
        let width = (span / wanted / resolution - 1e-6).ceil() * resolution;
        Some(Self { start: sigma[0] - resolution / 2.0, width, count: (span / width - 1e-6).ceil() as usize })
    }

    /// The sum within each bin, at its centre. Neighbouring sizes err together, so their errors add.
    pub fn sums(self, points: &[Point]) -> Vec<Point> {
        let mut sums = vec![(0.0, 0.0); self.count];
        for (sigma, share) in points {
            let sum = &mut sums[(((sigma.value - self.start) / self.width) as usize).min(self.count - 1)];
            *sum = (sum.0 + share.value, sum.1 + share.error.unwrap_or(0.0));
        }
        let centre = |bin: usize| exact(self.start + (bin as f64 + 0.5) * self.width);
        sums.into_iter()
            .enumerate()
            .map(|(bin, (sum, error))| (centre(bin), Estimate::new(sum, error)))
            .collect()
    }

    /// A sentence for the caption, after a space.
    pub fn remark(bins: Option<Self>) -> String {
        bins.map(|bins| format!(" The listed sizes are gathered into {} equal bins.", bins.count))
            .unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shares(parent: &[(f64, f64)]) -> Option<Vec<f64>> {
        let points: Vec<Point> = parent.iter().map(|&(sigma, share)| (exact(sigma), exact(share))).collect();
        Some(Bins::of_list(parent)?.sums(&points).iter().map(|point| point.1.value).collect())
    }

    #[test]
    fn rounded_sizes_fill_every_whole_bin_alike() {
        let flat: Vec<(f64, f64)> = (0..50).map(|step| (0.75 + 0.01 * f64::from(step), 1.0)).collect();
        assert_eq!(shares(&flat).unwrap(), [8.0, 8.0, 8.0, 8.0, 8.0, 8.0, 2.0]);
    }

    #[test]
    fn an_instrument_s_bins_and_a_few_species_stay_as_they_are() {
        let of = |sizes: u32, share: fn(f64) -> f64| -> Vec<(f64, f64)> {
            (1..=sizes).map(f64::from).map(|size| (size, share(size))).collect()
        };
        assert_eq!(shares(&of(70, |size| 1.0 + size.sqrt())), None);
        assert_eq!(shares(&of(70, |size| size * size)), None);
        assert_eq!(shares(&of(5, |_| 1.0)), None);
        assert_eq!(shares(&of(70, |size| 1.0 + size % 2.0)).unwrap().iter().sum::<f64>(), 105.0);
    }
}
