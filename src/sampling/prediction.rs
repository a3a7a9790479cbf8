//! Each number of a tally, with a guess at it from those before. A good guess leaves few bits to store.
//!
//! The guesses are part of the stored format: to change one takes a new format.

use super::tally::{Link, Snapshots, Tally, triangle};
use crate::encoding::NumberCoder;

/// Below this share of a sum of squares, what earlier observables leave unexplained is only rounding.
const EXPLAINED: f64 = 1e-10;

/// Numbers of one kind are about equally well guessed, so they are packed together.
#[derive(Clone, Copy)]
enum Kind {
    Count,
    Link,
    Sum,
    Smoothed,
    ProductOfOne,
    ProductOfFew,
    Product,
}

/// Passes all of `tallies` through `coder`, which either reads them or fills them in.
pub(crate) fn code_tallies(tallies: &mut Vec<Tally>, coder: &mut impl NumberCoder) -> Option<()> {
    coder.length(tallies, || Tally { links: Vec::new(), bins: Vec::new() })?;
    for Tally { links, bins } in tallies {
        coder.length(links, Link::default)?;
        let mut before = Link::default();
        for link in links {
            coder.number(Kind::Count as usize, &mut link.visits_below, before.visits_above)?;
            coder.number(Kind::Count as usize, &mut link.visits_above, link.visits_below)?;
            coder.number(Kind::Link as usize, &mut link.control_variate, before.control_variate)?;
            coder.number(Kind::Link as usize, &mut link.flips, before.flips)?;
            before = *link;
        }
        coder.length(bins, Snapshots::default)?;
        let mut means = Vec::new();
        for bin in bins {
            bin.code_sums(&mut means, coder)?;
            bin.code_products(coder)?;
        }
    }
    Some(())
}

impl Snapshots {
    /// `means` are those of the last bin that had any.
    fn code_sums(&mut self, means: &mut Vec<f64>, coder: &mut impl NumberCoder) -> Option<()> {
        coder.number(Kind::Count as usize, &mut self.count, 0.0)?;
        coder.number(Kind::Sum as usize, &mut self.weight, self.count)?;
        coder.number(Kind::Sum as usize, &mut self.squared_weight, self.weight * self.weight / self.count)?;
        for list in [&mut self.raw, &mut self.smoothed, &mut self.products] {
            coder.length(list, || 0.0)?;
        }
        let dimension = self.raw.len();
        (self.smoothed.len() == dimension && self.products.len() == triangle(dimension, 0)).then_some(())?;
        means.resize(dimension.max(means.len()), 0.0);
        for ((raw, smoothed), mean) in self.raw.iter_mut().zip(&mut self.smoothed).zip(means) {
            if self.count == 1.0 {
                // One snapshot's counts are mostly whole numbers.
                *mean = (*raw / self.weight).round();
                coder.number(Kind::Count as usize, mean, 0.0)?;
            }
            coder.number(Kind::Sum as usize, raw, self.weight * *mean)?;
            coder.number(Kind::Smoothed as usize, smoothed, *raw)?;
            *mean = *raw / self.weight;
        }
        Some(())
    }

    /// The weight, the sums and the products form a Gram matrix, whose rank is at most the number of
    /// snapshots. Beyond that many columns, its LDLᵀ factors give every entry but for rounding.
    fn code_products(&mut self, coder: &mut impl NumberCoder) -> Option<()> {
        let kind = match self.count {
            ..2.0 => Kind::ProductOfOne,
            ..6.0 => Kind::ProductOfFew,
            _ => Kind::Product,
        };
        let dimension = self.raw.len();
        let (mut factors, mut pivots) = (vec![0.0; self.products.len()], vec![0.0; dimension]);
        for i in 0..dimension {
            for j in 0..=i {
                let shared = |k: usize| factors[triangle(i, k)] * factors[triangle(j, k)] * pivots[k];
                let guess = (0..j).fold(self.raw[i] / self.weight * self.raw[j], |sum, k| sum + shared(k));
                let product = &mut self.products[triangle(i, j)];
                coder.number(kind as usize, product, guess)?;
                let rest = *product - guess;
                if j == i && rest.abs() > EXPLAINED * product.abs() {
                    pivots[i] = rest;
                } else if j < i && pivots[j] != 0.0 {
                    factors[triangle(i, j)] = rest / pivots[j];
                }
            }
        }
        Some(())
    }
}
