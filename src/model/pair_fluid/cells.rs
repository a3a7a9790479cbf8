//! The particles' outlines, sorted into cells and packed for SIMD.

use super::particle::Outline;

pub(super) const LANES: usize = 16;
/// A box with fewer cells than this along its side is faster as one cell.
const LEAST_CELLS: usize = 5;
const MOST_CELLS: usize = 16;
/// Added to the squared distance of an empty lane, it puts that beyond any range.
const VACANT: u16 = i16::MAX as u16;

/// Sixteen outlines, field by field.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub(super) struct Packet {
    pub position: [[u16; LANES]; 3],
    pub reach: [u16; LANES],
    pub core: [u16; LANES],
    pub vacancy: [u16; LANES],
    /// The particles' places in their microstate.
    pub index: [u16; LANES],
}

impl Packet {
    const EMPTY: Self = Self {
        position: [[0; LANES]; 3],
        reach: [0; LANES],
        core: [0; LANES],
        vacancy: [VACANT; LANES],
        index: [0; LANES],
    };

    #[inline(always)]
    fn set(&mut self, lane: usize, index: u16, outline: &Outline) {
        (0..3).for_each(|axis| self.position[axis][lane] = outline.position[axis]);
        (self.reach[lane], self.core[lane]) = (outline.reach, outline.core);
        (self.vacancy[lane], self.index[lane]) = (0, index);
    }

    fn outline(&self, lane: usize) -> Outline {
        let position = std::array::from_fn(|axis| self.position[axis][lane]);
        Outline { position, reach: self.reach[lane], core: self.core[lane] }
    }

    /// r²/2¹⁶ of each lane, too low by less than 3.
    #[inline(always)]
    fn squared_distances(&self, from: &Outline) -> [u16; LANES] {
        std::array::from_fn(|lane| {
            let along = |axis: usize| {
                let step =
                    i32::from(self.position[axis][lane].wrapping_sub(from.position[axis]).cast_signed());
                ((step * step) >> 16) as u16
            };
            (along(0) + along(1) + along(2)).saturating_add(self.vacancy[lane]).min(VACANT)
        })
    }

    /// Whether each lane may be within range of `outline`.
    #[inline(always)]
    pub fn is_near(&self, outline: &Outline) -> [bool; LANES] {
        let distances = self.squared_distances(outline);
        std::array::from_fn(|lane| distances[lane] <= high_square(self.reach[lane] + outline.reach))
    }

    /// Whether any lane's core certainly overlaps that of `outline`.
    #[inline(always)]
    pub fn overlaps(&self, outline: &Outline) -> bool {
        let distances = self.squared_distances(outline);
        (0..LANES).fold(false, |any, lane| {
            any | (distances[lane] + 2 < high_square(self.core[lane] + outline.core))
        })
    }
}

#[inline(always)]
fn high_square(length: u16) -> u16 {
    ((u32::from(length) * u32::from(length)) >> 16) as u16
}

#[derive(Clone, Debug, Default)]
struct Cell {
    packets: Vec<Packet>,
    count: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Cells {
    per_side: usize,
    cells: Vec<Cell>,
    /// Each particle's cell, and its slot there.
    places: Vec<(usize, usize)>,
    /// The largest reach and core that any particle has had.
    pub largest: (u16, u16),
}

impl Cells {
    /// The number along the side that suits a box of so many longest ranges.
    pub fn suited_to(ranges_per_side: f64) -> usize {
        Some((ranges_per_side as usize).min(MOST_CELLS)).filter(|&cells| cells >= LEAST_CELLS).unwrap_or(1)
    }

    pub fn new(per_side: usize) -> Self {
        let cells = vec![Cell::default(); per_side * per_side * per_side];
        Self { per_side, cells, places: Vec::new(), largest: (0, 0) }
    }

    #[inline(always)]
    fn cell_of(&self, outline: &Outline) -> usize {
        outline
            .position
            .iter()
            .fold(0, |cell, &x| cell * self.per_side + ((usize::from(x) * self.per_side) >> 16))
    }

    /// Calls `is_found` with the packets of each cell within `radius` of `outline`, until it says yes.
    #[inline(always)]
    pub fn search(
        &self,
        outline: &Outline,
        radius: u16,
        mut is_found: impl FnMut(&[Packet]) -> bool,
    ) -> bool {
        let side = self.per_side;
        if side == 1 {
            return is_found(&self.cells[0].packets);
        }
        // One box is added, so that nothing is negative.
        let [xs, ys, zs] = outline.position.map(|x| {
            let cell = |x: usize| (x * side) >> 16;
            let (x, radius) = (usize::from(x) + (1 << 16), usize::from(radius));
            cell(x - radius)..(cell(x + radius) + 1).min(cell(x - radius) + side)
        });
        let wrapped = |cell: usize| cell - side * (usize::from(cell >= side) + usize::from(cell >= 2 * side));
        for x in xs {
            for y in ys.clone() {
                for z in zs.clone() {
                    if is_found(&self.cells[(wrapped(x) * side + wrapped(y)) * side + wrapped(z)].packets) {
                        return true;
                    }
                }
            }
        }
        false
    }

    pub fn push(&mut self, outline: &Outline) {
        self.places.push((0, 0));
        self.enter(self.places.len() - 1, outline);
    }

    /// The last particle takes the index of the one removed.
    pub fn swap_remove(&mut self, index: usize) {
        self.leave(index);
        self.places.swap_remove(index);
        if let Some(&(cell, slot)) = self.places.get(index) {
            self.cells[cell].packets[slot / LANES].index[slot % LANES] = index as u16;
        }
    }

    pub fn replace(&mut self, index: usize, outline: &Outline) {
        if self.places[index].0 == self.cell_of(outline) {
            self.write(index, outline);
        } else {
            self.leave(index);
            self.enter(index, outline);
        }
    }

    fn write(&mut self, index: usize, outline: &Outline) {
        let (cell, slot) = self.places[index];
        self.cells[cell].packets[slot / LANES].set(slot % LANES, index as u16, outline);
        self.largest = (self.largest.0.max(outline.reach), self.largest.1.max(outline.core));
    }

    fn enter(&mut self, index: usize, outline: &Outline) {
        let place = self.cell_of(outline);
        let cell = &mut self.cells[place];
        self.places[index] = (place, cell.count);
        cell.count += 1;
        cell.packets.resize(cell.count.div_ceil(LANES), Packet::EMPTY);
        self.write(index, outline);
    }

    /// The cell's last particle fills the slot.
    fn leave(&mut self, index: usize) {
        let (place, slot) = self.places[index];
        let cell = &mut self.cells[place];
        cell.count -= 1;
        let (packet, lane) = (cell.count / LANES, cell.count % LANES);
        let (last, outline) = (cell.packets[packet].index[lane], cell.packets[packet].outline(lane));
        cell.packets[slot / LANES].set(slot % LANES, last, &outline);
        self.places[usize::from(last)].1 = slot;
        cell.packets[packet].vacancy[lane] = VACANT;
        cell.packets.truncate(cell.count.div_ceil(LANES));
    }
}
