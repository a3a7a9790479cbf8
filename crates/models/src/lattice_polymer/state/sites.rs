//! Which sites are filled, and how many filled neighbours each has.

use cloudpoint_core::math::exp;

/// x + L y + L² z.
pub(crate) type Site = u32;

/// In a site's state. Below it is the number of filled neighbours.
const FILLED: u8 = 8;

#[derive(Clone)]
pub(crate) struct Sites {
    states: Vec<u8>,
    /// For each site, a bit for each face of the box that it touches.
    faces: Vec<u8>,
    /// To the six neighbours, for each set of faces.
    steps: [[Site; 6]; 64],
    /// By state: the Boltzmann factor of a monomer there, which is zero if it is filled.
    weights: [f64; 16],
    monomers: usize,
}

/// The ways in which a chain can grow from one site.
pub(crate) struct Growth {
    sites: [Site; 6],
    /// The running sums of their Boltzmann factors.
    sums: [f64; 6],
}

impl Growth {
    /// Rosenbluth's weight.
    #[inline(always)]
    pub fn weight(&self) -> f64 {
        self.sums[5]
    }

    /// In proportion to its Boltzmann factor, for a `uniform` number below 1. The weight must not be zero.
    #[inline(always)]
    pub fn choose(&self, uniform: f64) -> Site {
        let mark = uniform * self.weight();
        self.sites[self.sums[..5].iter().map(|&sum| usize::from(sum <= mark)).sum::<usize>()]
    }
}

impl Sites {
    /// With a side of at least 4, so that no two neighbours of a site are each other's.
    pub fn new(side: usize, temperature: f64) -> Self {
        let strides = [1, side, side * side];
        let faces_of = |site: usize| -> u8 {
            let along = |axis: usize| site / strides[axis] % side;
            (0..3)
                .map(|axis| {
                    (u8::from(along(axis) == side - 1) + 2 * u8::from(along(axis) == 0)) << (2 * axis)
                })
                .sum()
        };
        let step = |faces: usize, direction: usize| {
            let length = if faces >> direction & 1 == 1 { 1 - side as i32 } else { 1 };
            (length * strides[direction / 2] as i32 * if direction.is_multiple_of(2) { 1 } else { -1 })
                as Site
        };
        Self {
            states: vec![0; side * side * side],
            faces: (0..side * side * side).map(faces_of).collect(),
            steps: std::array::from_fn(|faces| std::array::from_fn(|direction| step(faces, direction))),
            weights: std::array::from_fn(|state| {
                if state < FILLED.into() { exp(state as f64 / temperature) } else { 0.0 }
            }),
            monomers: 0,
        }
    }

    #[inline(always)]
    pub fn volume(&self) -> usize {
        self.states.len()
    }

    #[inline(always)]
    pub fn monomers(&self) -> usize {
        self.monomers
    }

    #[inline(always)]
    pub fn neighbours(&self, site: Site) -> [Site; 6] {
        let mut sites = self.steps[usize::from(self.faces[site as usize] & 63)];
        for step in &mut sites {
            *step = site.wrapping_add(*step);
        }
        sites
    }

    #[inline(always)]
    pub fn is_filled(&self, site: Site) -> bool {
        self.states[site as usize] >= FILLED
    }

    /// The Boltzmann factor of a new monomer.
    #[inline(always)]
    pub fn weight(&self, site: Site) -> f64 {
        self.weights[usize::from(self.states[site as usize] & 15)]
    }

    /// That of the monomer which is there.
    #[inline(always)]
    pub fn own_weight(&self, site: Site) -> f64 {
        self.weights[usize::from(self.states[site as usize] & 7)]
    }

    #[inline(always)]
    pub fn growth(&self, from: Site) -> Growth {
        // `array::map` is not inlined here.
        let (sites, mut sums, mut sum) = (self.neighbours(from), [0.0; 6], 0.0);
        for (own, &site) in sums.iter_mut().zip(&sites) {
            sum += self.weight(site);
            *own = sum;
        }
        Growth { sites, sums }
    }

    /// Rosenbluth's weight for the step `from` a site to the monomer `at` its side, as it was before that came.
    #[inline(always)]
    pub fn retraced(&self, from: Site, at: Site) -> f64 {
        self.growth(from).weight() + self.own_weight(at)
    }

    #[inline(always)]
    pub fn fill(&mut self, site: Site) {
        self.states[site as usize] += FILLED;
        self.neighbours(site).into_iter().for_each(|other| self.states[other as usize] += 1);
        self.monomers += 1;
    }

    #[inline(always)]
    pub fn clear(&mut self, site: Site) {
        self.states[site as usize] -= FILLED;
        self.neighbours(site).into_iter().for_each(|other| self.states[other as usize] -= 1);
        self.monomers -= 1;
    }

    /// Minus the number of neighbouring pairs, bonded or not.
    pub fn energy(&self) -> f64 {
        let contacts: u32 = self.states.iter().map(|&state| u32::from(state.saturating_sub(FILLED))).sum();
        -f64::from(contacts / 2)
    }
}
