//! The part of the bias that the vector kernel keeps at hand.

use super::{
    lanes::{LANES, PerLane},
    rules::{Rules, fixed_point},
};

/// A knot near each replica's N, and the fixed-point slope of the bias on either side of it.
#[derive(Default)]
pub(super) struct Knots {
    pub position: [i32; LANES],
    pub below: PerLane,
    pub above: PerLane,
}

impl Knots {
    pub fn move_to_nearest(&mut self, rules: &Rules, lane: usize, count: i32) {
        let spacing = rules.bias.spacing as i32;
        let knot = (count + spacing / 2) / spacing;
        self.position[lane] = knot * spacing;
        self.below.0[lane] = fixed_point(rules.slope(lane, knot - 1));
        self.above.0[lane] = fixed_point(rules.slope(lane, knot));
    }

    /// Moves the knots of the given lanes, and returns each N less its new knot.
    #[cold]
    pub fn follow(&mut self, rules: &Rules, lanes: u32, mut beyond: [i16; LANES]) -> [i16; LANES] {
        for lane in marked(lanes) {
            let count = self.position[lane] + i32::from(beyond[lane]);
            self.move_to_nearest(rules, lane, count);
            beyond[lane] = (count - self.position[lane]) as i16;
        }
        beyond
    }
}

/// The lanes whose two bits are set in `Lanes::bits`.
#[inline(always)]
pub(super) fn marked(bits: u32) -> impl Iterator<Item = usize> {
    let mut rest = bits & 0x5555_5555;
    std::iter::from_fn(move || {
        let lane = (rest != 0).then_some(rest.trailing_zeros() as usize / 2);
        rest &= rest.wrapping_sub(1);
        lane
    })
}
