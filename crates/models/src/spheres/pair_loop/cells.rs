//! The particles' outlines, sorted into cells.
//!
//! Each cell owns an equal stretch of slots, and fills it from the front.

use super::{
    packet::{LANES, Packet},
    particle::Coarse,
};

/// With fewer along its side, a box is faster as one cell.
const LEAST_CELLS: usize = 4;
const MOST_CELLS: usize = 24;
/// In mean σ. A smaller cell would leave most of its SIMD lanes empty.
const LEAST_WIDTH: f64 = 2.5;
/// Covers the rounding of outlines, as a share of the box.
const MARGIN: f64 = 2e-4;
/// Packets that are listed at one stroke.
const STROKE: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Cells {
    per_side: usize,
    packets_per_cell: usize,
    packets: Vec<Packet>,
    /// Particles in each cell.
    counts: Vec<u32>,
    /// By index.
    slots: Vec<u32>,
    /// The largest reach and core that any particle has had.
    pub largest: (u16, u16),
    /// The packets of the last search, and room to spare.
    found: Vec<u32>,
}

/// The packets that may hold a point's neighbours.
#[derive(Clone, Copy)]
pub struct Vicinity<'a> {
    packets: &'a [Packet],
    /// `None` for all of them.
    places: Option<&'a [u32]>,
}

impl Vicinity<'_> {
    #[inline(always)]
    pub fn lanes(self) -> usize {
        LANES * self.places.map_or(self.packets.len(), <[u32]>::len)
    }

    /// Calls `visit` with each packet, and with the next of `items`.
    #[inline(always)]
    pub fn zip<T>(self, items: impl IntoIterator<Item = T>, mut visit: impl FnMut(&Packet, T)) {
        if let Some(places) = self.places {
            for (&place, item) in places.iter().zip(items) {
                visit(&self.packets[place as usize], item);
            }
        } else {
            for (packet, item) in self.packets.iter().zip(items) {
                visit(packet, item);
            }
        }
    }

    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(&Packet)) {
        self.zip(
            std::iter::repeat(()),
            #[inline(always)]
            |packet, ()| visit(packet),
        );
    }
}

impl Cells {
    /// The number along the side that suits the box, or else the nearest to `wanted` that is possible.
    /// No search may reach further than `radius`.
    pub fn per_side(side: f64, radius: f64, mean_sigma: f64, wanted: Option<usize>) -> usize {
        let most = (1.0 / (radius / side + MARGIN)) as usize;
        let suited = most.min((side / (LEAST_WIDTH * mean_sigma)) as usize).min(MOST_CELLS);
        let chosen = wanted.unwrap_or(if suited < LEAST_CELLS { 1 } else { suited }).min(most);
        // With two, a neighbour would be met from both sides.
        if chosen < 3 { 1 } else { chosen }
    }

    pub fn new(per_side: usize) -> Self {
        Self::with_room(per_side, 2)
    }

    fn with_room(per_side: usize, packets_per_cell: usize) -> Self {
        let cells = per_side * per_side * per_side;
        Self {
            per_side,
            packets_per_cell,
            packets: vec![Packet::EMPTY; cells * packets_per_cell],
            counts: vec![0; cells],
            slots: Vec::new(),
            largest: (0, 0),
            found: vec![0; 27 * packets_per_cell + STROKE],
        }
    }

    #[inline(always)]
    fn cell_of(&self, coarse: &Coarse) -> usize {
        let along = |axis: usize| (usize::from(coarse.position[axis]) * self.per_side) >> 16;
        (along(0) * self.per_side + along(1)) * self.per_side + along(2)
    }

    /// The cells within `radius` of `coarse`.
    #[inline(always)]
    pub fn around(&mut self, coarse: &Coarse, radius: u16) -> Vicinity<'_> {
        if self.per_side == 1 {
            return Vicinity { packets: &self.packets[..self.slots.len().div_ceil(LANES)], places: None };
        }
        let length = self.search(coarse, radius);
        Vicinity { packets: &self.packets, places: Some(&self.found[..length]) }
    }

    /// Every one of the 27 cells is written down, and only those within `radius` are counted:
    /// branches would be mispredicted.
    fn search(&mut self, coarse: &Coarse, radius: u16) -> usize {
        let side = self.per_side;
        // Distances are in 2⁻¹⁶ of a cell.
        let along = |axis: usize, stride: usize| {
            let scaled = usize::from(coarse.position[axis]) * side;
            let (cell, through) = (scaled >> 16, (scaled & 0xffff) as i64);
            let below = if cell == 0 { side - 1 } else { cell - 1 };
            let above = if cell + 1 == side { 0 } else { cell + 1 };
            [
                (below * stride, through.pow(2)),
                (cell * stride, 0),
                (above * stride, (0x10000 - through).pow(2)),
            ]
        };
        let (xs, ys, zs) = (along(0, side * side), along(1, side), along(2, 1));
        let (radius, mut length) = (i64::from(radius) * side as i64, 0);
        let (found, counts) = (&mut self.found[..], &self.counts[..]);
        for x in xs {
            for y in ys {
                for z in zs {
                    let cell = x.0 + y.0 + z.0;
                    let (first, filled) =
                        ((cell * self.packets_per_cell) as u32, (counts[cell] as usize).div_ceil(LANES));
                    found[length..length + STROKE].copy_from_slice(&[first, first + 1, first + 2, first + 3]);
                    if filled > STROKE {
                        (first..)
                            .zip(&mut found[length..length + filled])
                            .for_each(|(packet, place)| *place = packet);
                    }
                    length += std::hint::select_unpredictable(x.1 + y.1 + z.1 <= radius * radius, filled, 0);
                }
            }
        }
        length
    }

    #[inline(always)]
    fn place(&mut self, index: usize) -> (&mut Packet, usize) {
        let slot = self.slots[index] as usize;
        (&mut self.packets[slot / LANES], slot % LANES)
    }

    #[inline(always)]
    pub fn coarse(&self, index: usize) -> Coarse {
        let slot = self.slots[index] as usize;
        self.packets[slot / LANES].coarse(slot % LANES)
    }

    /// A hidden particle is near nothing, and so is not found as its own neighbour.
    #[inline(always)]
    pub fn set_hidden(&mut self, index: usize, is_hidden: bool) {
        let (packet, lane) = self.place(index);
        packet.set_vacant(lane, is_hidden);
    }

    #[inline(always)]
    pub fn push(&mut self, coarse: &Coarse) {
        self.make_room(coarse);
        self.slots.push(0);
        self.enter(self.slots.len() - 1, coarse);
    }

    /// The last particle takes the index of the one removed.
    #[inline(always)]
    pub fn swap_remove(&mut self, index: usize) {
        self.leave(index);
        self.slots.swap_remove(index);
        if index < self.slots.len() {
            let (packet, lane) = self.place(index);
            packet.index[lane] = index as u16;
        }
    }

    #[inline(always)]
    pub fn replace(&mut self, index: usize, coarse: &Coarse) {
        if self.per_side == 1 || self.cell_of(&self.coarse(index)) == self.cell_of(coarse) {
            self.write(index, coarse);
        } else {
            self.make_room(coarse);
            self.leave(index);
            self.enter(index, coarse);
        }
    }

    #[inline(always)]
    fn make_room(&mut self, coarse: &Coarse) {
        if self.counts[self.cell_of(coarse)] as usize == self.packets_per_cell * LANES {
            self.enlarge();
        }
    }

    #[cold]
    fn enlarge(&mut self) {
        let larger = Self::with_room(self.per_side, self.packets_per_cell + self.packets_per_cell / 4 + 1);
        let old = std::mem::replace(self, larger);
        (0..old.slots.len()).for_each(|index| self.push(&old.coarse(index)));
    }

    #[inline(always)]
    fn write(&mut self, index: usize, coarse: &Coarse) {
        let (packet, lane) = self.place(index);
        packet.set(lane, index as u16, coarse);
        self.largest = (self.largest.0.max(coarse.reach), self.largest.1.max(coarse.core));
    }

    #[inline(always)]
    fn enter(&mut self, index: usize, coarse: &Coarse) {
        let cell = self.cell_of(coarse);
        self.slots[index] = (cell * self.packets_per_cell * LANES) as u32 + self.counts[cell];
        self.counts[cell] += 1;
        self.write(index, coarse);
    }

    /// The cell's last particle fills the slot.
    #[inline(always)]
    fn leave(&mut self, index: usize) {
        let cell = self.cell_of(&self.coarse(index));
        self.counts[cell] -= 1;
        let end = cell * self.packets_per_cell * LANES + self.counts[cell] as usize;
        let last = usize::from(self.packets[end / LANES].index[end % LANES]);
        let coarse = self.coarse(last);
        self.slots[last] = self.slots[index];
        self.write(last, &coarse);
        self.packets[end / LANES].set_vacant(end % LANES, true);
    }
}
