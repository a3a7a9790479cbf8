//! Numbers as the bits in which they differ from a guess.
//!
//! Each becomes a byte that says how many bits follow, and those bits. The bytes compress well.

/// Added to the count of bits of a whole number, which is stored as its distance from a whole guess.
const WHOLE: u8 = 128;
/// The lengths of lists come first among the kinds.
pub(super) const KINDS: usize = 10;

/// Writes numbers, or reads them back in their place. One walk over the data then serves both ways.
/// `None` means that what is being read is damaged.
pub(super) trait NumberCoder {
    /// `guess` must follow from what was coded before. `kind` is below 9.
    fn number(&mut self, kind: usize, value: &mut f64, guess: f64) -> Option<()>;

    /// The length of a list, whose entries are coded next.
    fn length<T>(&mut self, list: &mut Vec<T>, entry: impl FnMut() -> T) -> Option<()>;
}

/// As an integer, if that keeps every bit.
fn whole(value: f64) -> Option<i64> {
    Some(i64::from(value as i32)).filter(|&integer| (integer as f64).to_bits() == value.to_bits())
}

/// A guess's bits. Those of a NaN differ between machines.
fn bits_of(guess: f64) -> i64 {
    if guess.is_nan() { 0 } else { guess.to_bits().cast_signed() }
}

#[derive(Default)]
pub(super) struct Writer {
    pub counts: [Vec<u8>; KINDS],
    bits: Vec<u8>,
    pending: (u128, u32),
}

impl Writer {
    fn write(&mut self, kind: usize, tag: u8, distance: i64) {
        let folded = ((distance << 1) ^ (distance >> 63)).cast_unsigned();
        let count = u64::BITS - folded.leading_zeros();
        self.counts[kind].push(tag + count as u8);
        // The highest bit is always 1.
        if let Some(rest) = count.checked_sub(1) {
            self.pending =
                (self.pending.0 | u128::from(folded ^ (1 << rest)) << self.pending.1, self.pending.1 + rest);
        }
        if self.pending.1 >= u64::BITS {
            self.bits.extend((self.pending.0 as u64).to_le_bytes());
            self.pending = (self.pending.0 >> u64::BITS, self.pending.1 - u64::BITS);
        }
    }

    pub fn into_bits(mut self) -> Vec<u8> {
        self.bits.extend((self.pending.0 as u64).to_le_bytes());
        self.bits
    }
}

impl NumberCoder for Writer {
    fn number(&mut self, kind: usize, value: &mut f64, guess: f64) -> Option<()> {
        match whole(*value) {
            Some(integer) => self.write(1 + kind, WHOLE, integer - i64::from(guess as i32)),
            None => self.write(1 + kind, 0, value.to_bits().cast_signed().wrapping_sub(bits_of(guess))),
        }
        Some(())
    }

    fn length<T>(&mut self, list: &mut Vec<T>, _: impl FnMut() -> T) -> Option<()> {
        self.write(0, WHOLE, list.len() as i64);
        Some(())
    }
}

pub(super) struct Reader<'a> {
    counts: [&'a [u8]; KINDS],
    bits: &'a [u8],
    pending: (u128, u32),
    /// Entries that lists may still have. Each has a number at least, so a false length cannot fill the memory.
    entries: usize,
}

impl<'a> Reader<'a> {
    pub fn new(counts: &'a [Vec<u8>; KINDS], bits: &'a [u8]) -> Self {
        let entries = counts.iter().map(Vec::len).sum();
        Self { counts: counts.each_ref().map(Vec::as_slice), bits, pending: (0, 0), entries }
    }

    /// Whether the number is whole, and its distance from the guess.
    fn read(&mut self, kind: usize) -> Option<(bool, i64)> {
        let tag = *self.counts[kind].split_off_first()?;
        let Some(rest) = u32::from(tag % WHOLE).checked_sub(1) else { return Some((tag >= WHOLE, 0)) };
        if self.pending.1 < rest {
            let word = u64::from_le_bytes(self.bits.split_off(..8)?.try_into().ok()?);
            self.pending =
                (self.pending.0 | u128::from(word).checked_shl(self.pending.1)?, self.pending.1 + u64::BITS);
        }
        let highest = 1_u64.checked_shl(rest)?;
        let folded = highest | (self.pending.0 as u64 & (highest - 1));
        self.pending = (self.pending.0 >> rest, self.pending.1 - rest);
        Some((tag >= WHOLE, (folded >> 1).cast_signed() ^ (folded & 1).cast_signed().wrapping_neg()))
    }
}

impl NumberCoder for Reader<'_> {
    fn number(&mut self, kind: usize, value: &mut f64, guess: f64) -> Option<()> {
        *value = match self.read(1 + kind)? {
            (true, distance) => distance.wrapping_add(i64::from(guess as i32)) as f64,
            (false, distance) => f64::from_bits(distance.wrapping_add(bits_of(guess)).cast_unsigned()),
        };
        Some(())
    }

    fn length<T>(&mut self, list: &mut Vec<T>, entry: impl FnMut() -> T) -> Option<()> {
        let length = usize::try_from(self.read(0)?.1).ok()?;
        self.entries = self.entries.checked_sub(length)?;
        list.resize_with(length, entry);
        Some(())
    }
}
