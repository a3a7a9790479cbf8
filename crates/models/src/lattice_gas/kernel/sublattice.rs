//! The order in which the sites of a plane are updated.

use super::lanes::PerLane;

const SITE_BYTES: usize = size_of::<PerLane>();

/// A site and its four neighbours within a plane, as byte offsets from the plane's start.
#[derive(Clone, Copy, Debug)]
pub(super) struct SiteOffsets([u32; 5]);

impl SiteOffsets {
    /// The site's own offset, then its neighbours'. All are whole sites within the plane.
    #[inline(always)]
    pub fn byte_offsets(&self) -> [usize; 5] {
        let [own, a, b, c, d] = self.0;
        [own as usize, a as usize, b as usize, c as usize, d as usize]
    }

    #[inline(always)]
    pub fn site(&self) -> usize {
        self.0[0] as usize / SITE_BYTES
    }

    /// The six neighbours, given the site's own plane and those below and above it.
    #[inline(always)]
    pub fn surroundings<'a, T>(&self, [plane, below, above]: [&'a [T]; 3]) -> [&'a T; 6] {
        let beside = |i: usize| &plane[self.0[i] as usize / SITE_BYTES];
        [beside(1), beside(2), beside(3), beside(4), &below[self.site()], &above[self.site()]]
    }
}

/// The sites of a plane in sublattices of at most `length`, none adjacent to another in its
/// sublattice. Consecutive updates can then overlap in the CPU, for odd L too.
/// Sublattices fill in row order, which keeps the working set in cache.
pub(super) fn sublattices(size: usize, length: usize) -> Vec<Vec<SiteOffsets>> {
    let mut sublattices: Vec<Vec<SiteOffsets>> = Vec::new();
    let mut sublattice_of = vec![usize::MAX; size * size];
    for site in 0..size * size {
        let (x, y) = (site % size, site / size);
        let (before, after) = (|i: usize| (i + size - 1) % size, |i: usize| (i + 1) % size);
        let neighbours =
            [(before(x), y), (after(x), y), (x, before(y)), (x, after(y))].map(|(x, y)| y * size + x);
        let fits = |sublattice: &usize| {
            sublattices[*sublattice].len() < length
                && neighbours.iter().all(|&other| sublattice_of[other] != *sublattice)
        };
        sublattice_of[site] = (0..sublattices.len()).find(fits).unwrap_or(sublattices.len());
        sublattices.resize_with(sublattices.len().max(sublattice_of[site] + 1), Vec::new);
        let [a, b, c, d] = neighbours;
        sublattices[sublattice_of[site]]
            .push(SiteOffsets([site, a, b, c, d].map(|index| (index * SITE_BYTES) as u32)));
    }
    sublattices
}
