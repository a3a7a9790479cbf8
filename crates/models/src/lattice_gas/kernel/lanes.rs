//! The operations that the vector kernel needs, and their portable implementation.

/// Replicas in one batch.
pub(crate) const LANES: usize = 16;

/// One value per replica, filling one AVX2 register.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(32))]
pub(super) struct PerLane(pub [i16; LANES]);

/// Sixteen 16-bit integers. A comparison gives a mask: −1 where it holds, else 0.
pub(super) trait Lanes: Copy {
    fn load(values: &[i16; LANES]) -> Self;
    fn splat(value: i16) -> Self;
    fn values(self) -> [i16; LANES];
    /// A mask as an integer, with two bits for each lane.
    fn bits(self) -> u32;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn saturating_add(self, other: Self) -> Self;
    fn equal(self, other: Self) -> Self;
    /// The upper half of the unsigned product.
    fn multiply_high(self, other: Self) -> Self;
    /// The rounded product of two numbers with 15 binary places.
    fn multiply_fractions(self, other: Self) -> Self;
    /// The product with ±1.
    fn times_sign(self, sign: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn greater(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    /// `other`, where the mask `self` is clear.
    fn and_not(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn shift_left<const BITS: i32>(self) -> Self;
    /// Fills with zeros.
    fn shift_right<const BITS: i32>(self) -> Self;

    /// `self` is the mask.
    #[inline(always)]
    fn select(self, set: Self, clear: Self) -> Self {
        clear.xor(self.and(set.xor(clear)))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Portable([i16; LANES]);

impl Portable {
    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(i16, i16) -> i16) -> Self {
        for lane in 0..LANES {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }
}

macro_rules! lanewise {
    ($($name:ident: $operation:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            self.zip(other, $operation)
        }
    )*};
}

impl Lanes for Portable {
    lanewise! {
        add: i16::wrapping_add;
        sub: i16::wrapping_sub;
        saturating_add: i16::saturating_add;
        equal: |a, b| -i16::from(a == b);
        multiply_high: |a, b| ((u32::from(a as u16) * u32::from(b as u16)) >> 16) as i16;
        multiply_fractions: |a, b| ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16;
        times_sign: i16::wrapping_mul;
        max: Ord::max;
        greater: |a, b| -i16::from(a > b);
        and: |a, b| a & b;
        and_not: |a, b| !a & b;
        or: |a, b| a | b;
        xor: |a, b| a ^ b;
    }

    #[inline(always)]
    fn load(values: &[i16; LANES]) -> Self {
        Self(*values)
    }

    #[inline(always)]
    fn splat(value: i16) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn values(self) -> [i16; LANES] {
        self.0
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        // Masks are nearly always uniform, and this test vectorises where the loop does not.
        if self.0 == [-1; LANES] {
            return u32::MAX;
        }
        self.0.iter().rev().fold(0, |bits, &lane| bits << 2 | (lane & 3) as u32)
    }

    #[inline(always)]
    fn shift_left<const BITS: i32>(self) -> Self {
        self.zip(self, |a, _| a << BITS)
    }

    #[inline(always)]
    fn shift_right<const BITS: i32>(self) -> Self {
        self.zip(self, |a, _| (a as u16 >> BITS) as i16)
    }
}
