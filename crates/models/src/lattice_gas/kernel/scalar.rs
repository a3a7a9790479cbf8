//! The dynamics, one replica at a time. The other kernels must reproduce these bits.

use cloudpoint_core::math::exp;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{
    batch::{PlaneRecord, ReplicaBatch, planes},
    lanes::{LANES, PerLane},
    rules::{Draw, POOL, Rules, fixed_point},
    sublattice::SiteOffsets,
};

/// One attempted update: a vacancy is offered a particle, a particle is offered deletion.
pub(super) struct Attempt {
    /// The species that would be inserted or deleted.
    code: i16,
    /// +1 for an insertion, −1 for a deletion.
    change: i16,
    neighbours: [i16; 6],
    slope: f64,
    stratum: i16,
    draw: Draw,
}

impl Attempt {
    #[inline(always)]
    pub fn new(
        rules: &Rules,
        planes: [&[PerLane]; 3],
        place: &SiteOffsets,
        lane: usize,
        count: i32,
        draw: Draw,
    ) -> Self {
        let (code, change, others) = match planes[0][place.site()].0[lane] {
            0 => (rules.proposed_code[draw.proposal_start() + lane], 1, count),
            occupant => (occupant, -1, count - 1),
        };
        let mut neighbours = [0; 6];
        for (code, site) in neighbours.iter_mut().zip(place.surroundings(planes)) {
            *code = site.0[lane];
        }
        let slope = rules.slope(lane, others / rules.bias.spacing as i32);
        Self { code, change, neighbours, slope, stratum: rules.stratum[draw.stratum_start() + lane], draw }
    }

    /// The Metropolis rule, in double precision.
    #[inline(always)]
    pub fn is_accepted(&self, rules: &Rules) -> bool {
        let particle = rules.particle(self.code);
        let field: f64 = self.neighbours.iter().map(|&code| rules.particle(code).sigma).sum();
        let ln_insertion = particle.sigma * field / rules.temperature + particle.offset + self.slope;
        let uniform = (f64::from(self.stratum) + self.draw.within_stratum()) / POOL as f64;
        is_below_exp(uniform, f64::from(self.change) * ln_insertion)
    }

    /// −ln(Metropolis ratio) in 16-bit fixed point. Negating by complement cannot overflow.
    fn rough_cost(&self, rules: &Rules) -> i16 {
        let field: u32 = self.neighbours.iter().map(|&code| code as u32).sum();
        let bonds = ((4 * self.code as u32 * field) >> 16) as i16;
        let ln_insertion =
            (bonds + fixed_point(rules.particle(self.code).offset)).saturating_add(fixed_point(self.slope));
        if self.change > 0 { !ln_insertion } else { ln_insertion }
    }

    /// The outcome of a look-alike decision less its probability, in units of 1/`POOL`.
    ///
    /// The probability is the cheap (1 − cost/32)³² in place of exp(−cost). It meets the
    /// same stratum as the real decision, so the two nearly always agree; and the mean
    /// is exactly zero, however rough the likeness.
    fn control_variate(&self, rules: &Rules) -> i32 {
        let base = i32::from(i16::MAX - self.rough_cost(rules).max(0));
        let strata_accepted = (0..5).fold(base, |power, _| (power * power + (1 << 14)) >> 15) >> 5;
        i32::from(self.change)
            * (i32::from(i32::from(self.stratum) < strata_accepted) * POOL as i32 - strata_accepted)
    }
}

/// uniform < eˣ. The platform's quicker exp decides unless its last bits could matter.
#[inline(always)]
fn is_below_exp(uniform: f64, x: f64) -> bool {
    #[allow(clippy::disallowed_methods)]
    let quick = x.exp();
    uniform < if (uniform - quick).abs() > 1e-12 { quick } else { exp(x) }
}

pub(super) fn update_plane(
    batch: &mut ReplicaBatch,
    rules: &Rules,
    z: usize,
    rng: &mut Xoshiro256PlusPlus,
) -> PlaneRecord {
    let mut record = PlaneRecord::default();
    for place in rules.sublattices.iter().flatten() {
        let (site, draw) = (z * rules.size * rules.size + place.site(), Draw::next(rng));
        for lane in 0..LANES {
            let attempt = Attempt::new(
                rules,
                planes(&batch.codes, rules.size, z),
                place,
                lane,
                batch.count[lane],
                draw,
            );
            record.control_variate[lane] += attempt.control_variate(rules);
            if attempt.is_accepted(rules) {
                let occupant = rules.particle(if attempt.change > 0 { attempt.code } else { 0 });
                batch.codes[site].0[lane] = occupant.code;
                batch.offsets[site].0[lane] = fixed_point(occupant.offset);
                batch.count[lane] += i32::from(attempt.change);
                record.flips[lane] += 1;
            }
        }
    }
    record
}
