//! The dynamics of `scalar.rs` for all lanes at once, in 16-bit integers and without gathers.
//!
//! Sixteen bits settle nearly every decision beyond doubt. The one or two in a thousand
//! that rounding could change are handed to the scalar rule, so none is ever approximate.

use rand_xoshiro::Xoshiro256PlusPlus;

use super::{
    batch::{PlaneRecord, ReplicaBatch},
    knots::{Knots, marked},
    lanes::{LANES, Lanes, PerLane},
    rules::{Draw, POOL, Pool, Rules},
    scalar::Attempt,
    sublattice::SiteOffsets,
};

#[inline(always)]
fn read<V: Lanes>(pool: &Pool, start: usize) -> V {
    V::load(pool[start..].first_chunk().expect("pools are padded by one batch"))
}

/// A mask of the doubtful lanes that the scalar rule accepts.
#[cold]
#[inline(never)]
fn settle(
    rules: &Rules,
    knots: &Knots,
    planes: [&[PerLane]; 3],
    place: &SiteOffsets,
    draw: Draw,
    doubtful: u32,
    beyond_knot: &[i16; LANES],
) -> [i16; LANES] {
    let mut accepted = [0; LANES];
    for lane in marked(doubtful) {
        let count = knots.position[lane] + i32::from(beyond_knot[lane]);
        accepted[lane] = -i16::from(Attempt::new(rules, planes, place, lane, count, draw).is_accepted(rules));
    }
    accepted
}

/// # Safety
/// `offset` must be that of a whole site within `plane`.
#[inline(always)]
unsafe fn load_site<V: Lanes>(plane: &[PerLane], offset: usize) -> V {
    // SAFETY: the caller's promise.
    V::load(unsafe { &(*plane.as_ptr().byte_add(offset)).0 })
}

#[inline(always)]
pub(super) fn update_plane<V: Lanes>(
    batch: &mut ReplicaBatch,
    rules: &Rules,
    z: usize,
    rng: &mut Xoshiro256PlusPlus,
) -> PlaneRecord {
    let (zero, size) = (V::splat(0), rules.size);
    let ReplicaBatch { codes, offsets, count, knots } = batch;
    let sites = |z: usize| z * size * size..(z + 1) * size * size;
    let (z_below, z_above) = (if z == 0 { size - 1 } else { z - 1 }, if z + 1 == size { 0 } else { z + 1 });
    let [codes, below, above] = codes
        .get_disjoint_mut([sites(z), sites(z_below), sites(z_above)])
        .expect("a lattice has three planes or more");
    let offsets = &mut offsets[sites(z)];

    let mut beyond_knot = V::load(&std::array::from_fn(|lane| (count[lane] - knots.position[lane]) as i16));
    let (mut flips, mut total_control_variate) = (zero, [0; LANES]);
    let room = (rules.bias.spacing - rules.sublattice_length) as i16;
    // A local copy stays in registers.
    let mut stream = rng.clone();
    for sublattice in &rules.sublattices {
        let straying = beyond_knot.greater(V::splat(room)).or(V::splat(-room).greater(beyond_knot)).bits();
        if straying != 0 {
            beyond_knot = V::load(&knots.follow(rules, straying, beyond_knot.values()));
        }
        let mut control_variate = zero;
        for place in sublattice {
            let ([own, a, b, c, d], draw) = (place.byte_offsets(), Draw::next(&mut stream));
            // SAFETY: `rules.sublattices` was built for planes of `rules.size`² sites, and all four
            // slices were cut to that length above. Checks here would double the scalar work.
            let (field, old_code, old_offset) = unsafe {
                let in_plane = load_site::<V>(codes, a)
                    .add(load_site(codes, b))
                    .add(load_site(codes, c))
                    .add(load_site(codes, d));
                (
                    in_plane.add(load_site(below, own)).add(load_site(above, own)),
                    load_site::<V>(codes, own),
                    load_site::<V>(offsets, own),
                )
            };
            let vacant = old_code.equal(zero);
            let code = old_code.or(vacant.and(read(&rules.proposed_code, draw.proposal_start())));
            let offset = old_offset.or(vacant.and(read(&rules.proposed_offset, draw.proposal_start())));
            // As an integer a mask is −1: an insertion takes the segment of N, a deletion that of N − 1.
            let slope = beyond_knot.greater(vacant).select(V::load(&knots.above.0), V::load(&knots.below.0));
            let cost =
                code.shift_left::<2>().multiply_high(field).add(offset).saturating_add(slope).xor(vacant);

            let mut accepted = read::<V>(&rules.surely_below, draw.stratum_start()).greater(cost);
            let doubtful = !accepted.or(cost.greater(read(&rules.surely_above, draw.stratum_start()))).bits();
            if doubtful != 0 {
                accepted = accepted.or(V::load(&settle(
                    rules,
                    knots,
                    [codes, below, above],
                    place,
                    draw,
                    doubtful,
                    &beyond_knot.values(),
                )));
            }

            let minus_change = vacant.or(V::splat(1));
            beyond_knot = beyond_knot.sub(accepted.and(minus_change));
            flips = flips.sub(accepted);
            let emptied = vacant.xor(accepted);
            // SAFETY: as above.
            unsafe {
                (*codes.as_mut_ptr().byte_add(own)).0 = emptied.and_not(code).values();
                (*offsets.as_mut_ptr().byte_add(own)).0 = emptied.and_not(offset).values();
            }
            control_variate = control_variate.sub(
                unsigned_control_variate(cost, read(&rules.stratum, draw.stratum_start()))
                    .times_sign(minus_change),
            );
        }
        for (total, control_variate) in total_control_variate.iter_mut().zip(control_variate.values()) {
            *total += i32::from(control_variate);
        }
    }
    *rng = stream;
    let beyond_knot = beyond_knot.values();
    *count = std::array::from_fn(|lane| knots.position[lane] + i32::from(beyond_knot[lane]));
    PlaneRecord { control_variate: total_control_variate, flips: flips.values() }
}

/// See `Attempt::control_variate`.
#[inline(always)]
fn unsigned_control_variate<V: Lanes>(cost: V, stratum: V) -> V {
    let mut power = V::splat(i16::MAX).sub(cost.max(V::splat(0)));
    for _ in 0..5 {
        power = power.multiply_fractions(power);
    }
    let strata_accepted = power.shift_right::<5>();
    strata_accepted.greater(stratum).and(V::splat(POOL as i16)).sub(strata_accepted)
}
