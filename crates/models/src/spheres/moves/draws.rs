//! Drawing a species from a table.

/// 32 random bits as one of `count` choices. The chances differ by under `count`/2³².
#[inline(always)]
pub(crate) fn choose(bits: u32, count: usize) -> usize {
    ((u64::from(bits) * count as u64) >> 32) as usize
}

/// Each species has a whole number of entries, so that its chance is known exactly.
#[derive(Clone, Debug)]
pub(crate) struct Draws {
    table: Vec<u16>,
    entries: Vec<usize>,
}

impl Draws {
    /// With about these `chances`, in a table of about this `length`. None is left out.
    pub fn new(chances: impl IntoIterator<Item = f64>, length: usize) -> Self {
        let entries: Vec<usize> =
            chances.into_iter().map(|chance| ((chance * length as f64).ceil() as usize).max(1)).collect();
        let table =
            (0..).zip(&entries).flat_map(|(species, &count)| std::iter::repeat_n(species, count)).collect();
        Self { table, entries }
    }

    #[inline(always)]
    pub fn draw(&self, bits: u32) -> u16 {
        self.table[choose(bits, self.table.len())]
    }

    /// `factor` over the chance of `species`.
    pub fn over_chance(&self, factor: f64, species: usize) -> f64 {
        factor * self.table.len() as f64 / self.entries[species] as f64
    }
}
