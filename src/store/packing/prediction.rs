//! Each number of a tally, with a guess at it from those before. A good guess leaves few bits to store.
//!
//! The guesses are part of the stored format: to change one takes a new format.

use cloudpoint_core::math::{ROUNDER, triangle};
use cloudpoint_sampling::{Link, Snapshots, Tally};

use super::numbers::NumberCoder;

/// Below this share of a sum of squares, what earlier observables leave unexplained is only rounding.
const EXPLAINED: f64 = 1e-10;
/// How near to a whole number a count must be, and how far apart those of two snapshots may be.
const WHOLE: f64 = 1e-8;
const WIDEST_GAP: i32 = 300;

/// Numbers of one kind are about equally well guessed, so they are packed together.
#[derive(Clone, Copy)]
enum Kind {
    Count,
    Link,
    Gap,
    Sum,
    SumOfFew,
    Smoothed,
    ProductOfOne,
    ProductOfFew,
    Product,
}

/// Passes all of `tallies` through `coder`, which either reads them or fills them in.
pub(super) fn code_tallies(tallies: &mut Vec<Tally>, coder: &mut impl NumberCoder) -> Option<()> {
    coder.length(tallies, Tally::default)?;
    for Tally { links, bins } in tallies {
        coder.length(links, Link::default)?;
        let mut before = Link::default();
        for link in links {
            let Link { visits_below, visits_above, imbalance, acceptances } = link;
            coder.number(Kind::Count as usize, visits_below, before.visits_above)?;
            coder.number(Kind::Count as usize, visits_above, *visits_below)?;
            coder.number(Kind::Link as usize, imbalance, before.imbalance)?;
            coder.number(Kind::Link as usize, acceptances, before.acceptances)?;
            before = *link;
        }
        coder.length(bins, Snapshots::default)?;
        let mut means = Vec::new();
        for bin in bins {
            let gaps = code_sums(bin, &mut means, coder)?;
            code_products(bin, &gaps, coder)?;
        }
    }
    Some(())
}

/// The whole number that leaves `mean` − `share` × itself whole too; 0 if there is none.
fn whole_gap(mean: f64, share: f64) -> f64 {
    let fits = |gap: &f64| {
        let rest = mean - share * gap;
        (rest - ((rest + ROUNDER) - ROUNDER)).abs() < WHOLE
    };
    (0..WIDEST_GAP).flat_map(|gap| [gap, -gap]).map(f64::from).find(fits).unwrap_or(0.0)
}

/// The larger weight, if there are two snapshots.
fn larger_weight(bin: &Snapshots) -> f64 {
    (bin.weight + (2.0 * bin.squared_weight - bin.weight * bin.weight).abs().sqrt()) / 2.0
}

/// `means` are the smoothed ones of the last bin that had any. Of two snapshots, it gives the gaps
/// between their counts.
fn code_sums(bin: &mut Snapshots, means: &mut Vec<f64>, coder: &mut impl NumberCoder) -> Option<Vec<f64>> {
    coder.number(Kind::Count as usize, &mut bin.count, 0.0)?;
    coder.number(Kind::Sum as usize, &mut bin.weight, bin.count)?;
    coder.number(Kind::Sum as usize, &mut bin.squared_weight, bin.weight * bin.weight / bin.count)?;
    for list in [&mut bin.raw, &mut bin.smoothed, &mut bin.products] {
        coder.length(list, || 0.0)?;
    }
    let dimension = bin.raw.len();
    (bin.smoothed.len() == dimension && bin.products.len() == triangle(dimension, 0)).then_some(())?;
    means.resize(dimension.max(means.len()), 0.0);
    let (weight, larger, mut gaps, mut unsmoothed) = (bin.weight, larger_weight(bin), Vec::new(), 0.0);
    for (index, ((raw, smoothed), mean)) in bin.raw.iter_mut().zip(&mut bin.smoothed).zip(means).enumerate() {
        let (is_count, mut guess) = (index + 1 < dimension, weight * *mean);
        // A snapshot's counts are mostly whole numbers, which one or two can be taken apart into.
        if is_count && bin.count <= 2.0 {
            let mut gap = 0.0;
            if bin.count == 2.0 {
                gap = whole_gap(*raw / weight, larger / weight);
                coder.number(Kind::Gap as usize, &mut gap, 0.0)?;
                gaps.push(gap);
            }
            let mut count = ((*raw - larger * gap) / weight).round();
            coder.number(Kind::Gap as usize, &mut count, *mean)?;
            guess = weight * count + larger * gap;
        }
        coder.number(if bin.count <= 2.0 { Kind::SumOfFew } else { Kind::Sum } as usize, raw, guess)?;
        // Smoothing keeps the energy and the total count.
        unsmoothed += *raw;
        let guess = match dimension - index {
            1 => *raw,
            2 => unsmoothed,
            _ => weight * *mean,
        };
        coder.number(
            if index + 2 < dimension { Kind::Smoothed } else { Kind::ProductOfOne } as usize,
            smoothed,
            guess,
        )?;
        (unsmoothed, *mean) = (unsmoothed - *smoothed, *smoothed / weight);
    }
    Some(gaps)
}

/// The weight, the sums and the products form a Gram matrix, whose rank is at most the number of
/// snapshots. Beyond that many columns, its LDLᵀ factors give every entry but for rounding.
fn code_products(bin: &mut Snapshots, gaps: &[f64], coder: &mut impl NumberCoder) -> Option<()> {
    let kind = match bin.count {
        ..2.0 => Kind::ProductOfOne,
        ..6.0 => Kind::ProductOfFew,
        _ => Kind::Product,
    };
    let (dimension, reduced_weight) = (bin.raw.len(), (bin.weight - bin.squared_weight / bin.weight) / 2.0);
    let (mut factors, mut pivots) = (vec![0.0; bin.products.len()], vec![0.0; dimension]);
    for i in 0..dimension {
        for j in 0..=i {
            let shared = |k: usize| factors[triangle(i, k)] * factors[triangle(j, k)] * pivots[k];
            let guess = (0..j).fold(bin.raw[i] / bin.weight * bin.raw[j], |sum, k| sum + shared(k));
            let product = &mut bin.products[triangle(i, j)];
            let by_gaps =
                gaps.get(i).map(|gap| bin.raw[i] / bin.weight * bin.raw[j] + reduced_weight * gap * gaps[j]);
            coder.number(kind as usize, product, by_gaps.unwrap_or(guess))?;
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
