//! What is refused before any sampling.

use cloudpoint_core::{
    BadArgument, Species, is_positive,
    math::{pow, significant},
    require,
};

use super::{
    pair_loop::{FORBIDDEN_KT, Interaction, MOST_PARTICLES, core},
    potentials::{examined_sigma, longest_range, pair_energy, probed_distances, well_depth},
};
use crate::PairPotential;

/// In a deeper well, over T, no bond would ever break.
const DEEPEST: f64 = 50.0;
/// With a smaller core, over σ, particles could pile up without end.
const LEAST_CORE: f64 = 0.05;
/// Of a particle, over its range.
const LEAST_SIZE: f64 = 0.3;
/// A box holds a liquid only if it is this many mean σ wide.
const LEAST_SIDE: f64 = 3.0;
/// The parent's edge is a sum of slices, and may be off by this share.
const ROUNDING: f64 = 1e-9;

/// To three digits, by `round`.
fn rounded(side: f64, round: fn(f64) -> f64) -> f64 {
    let step = pow(10.0, libm::log10(side).floor() - 2.0);
    significant(round(side / step * (1.0 - ROUNDING)) * step, 3)
}

fn rounded_up(side: f64) -> f64 {
    rounded(side, f64::ceil)
}

/// For `species` that each stand for a slice of σ of this `width`.
pub(super) fn check(
    potential: &impl PairPotential,
    side: f64,
    (species, width): (Species, f64),
    temperature: f64,
) -> Result<(), BadArgument> {
    require(
        !potential.is_over_kt() || temperature == 1.0,
        "temperature",
        "the potential is already u/kT, and would be divided by the temperature again",
        "set `temperature: 1`; or, if T is meant as a multiple of the table's own, `energy_unit: temperature` beside `path`",
    )?;
    let (least, most) = (species.range().0, species.range().1 + width / 2.0);
    let (shortest, longest) = (potential.range(least), longest_range(potential, most));
    require(
        is_positive(shortest) && is_positive(longest) && shortest <= longest,
        "model",
        format!("the potential's range runs from {shortest} to {longest}"),
        "it must be positive and finite, and must not fall as σ rises",
    )?;
    require(
        side >= 2.0 * longest * (1.0 - ROUNDING),
        "box_sizes",
        format!("L = {side} is less than twice the longest range, which is {longest:.4} for σ = {most:.4}"),
        format!(
            "use a side of at least {}, or shorten the range, or lower the largest σ",
            rounded_up((2.0 * longest).max(LEAST_SIDE * species.mean()))
        ),
    )?;
    require(
        side >= LEAST_SIDE * species.mean(),
        "box_sizes",
        format!("L = {side} is too small to hold a liquid"),
        format!("use a side of at least {}", rounded_up(LEAST_SIDE * species.mean())),
    )?;
    // Spheres pack to √2/σ³ at most. With a matrix they may be all but points, and yet keep other species far off.
    let least_size = if potential.labels().is_empty() { 0.0 } else { LEAST_SIZE * shortest };
    let widest = pow(
        species.average(|sigma| pow(sigma.max(least_size), 3.0)) * MOST_PARTICLES as f64 / 1.5,
        1.0 / 3.0,
    );
    require(
        side <= widest,
        "box_sizes",
        format!("L = {side} could hold more than {MOST_PARTICLES} particles"),
        format!("use a side of at most {}; sides are in the units of σ", rounded(widest, f64::floor)),
    )?;
    check_energies(potential, (least, most), temperature)?;
    let interaction = Interaction::new(potential, side, temperature, &[least, most]);
    require(
        examined_sigma(potential, &[least, most]).into_iter().all(|sigma| interaction.is_faithful(sigma)),
        "model",
        "the potential gives other energies in single precision",
        "use units in which σ and T are nearer to 1; a `single_precision_energy` of your own must equal `energy`, and be zero beyond the range",
    )
}

fn check_energies(
    potential: &impl PairPotential,
    (least, most): (f64, f64),
    temperature: f64,
) -> Result<(), BadArgument> {
    let core = core(potential, (least, most), temperature);
    for sigma in examined_sigma(potential, &[least, most]) {
        for distance in probed_distances(potential, sigma) {
            let energy = pair_energy(potential, distance, sigma);
            let (key, cause, remedy) = if energy != pair_energy(potential, distance, [sigma[1], sigma[0]]) {
                (
                    "model",
                    format!(
                        "the energy at r = {distance:.4} is NaN, or changes when the particles are swapped"
                    ),
                    "write the potential so that it is symmetric in σᵢ and σⱼ, to the last bit",
                )
            } else if energy <= -DEEPEST * temperature {
                (
                    "temperature",
                    format!(
                        "the attraction is too strong to sample: u/T reaches {:.0} at r = {distance:.4}",
                        energy / temperature
                    ),
                    "check the units: most fluids condense when the well is 0.3 to 3 T deep",
                )
            } else if distance < core * f64::midpoint(sigma[0], sigma[1])
                && energy < f64::from(FORBIDDEN_KT) * temperature
            {
                (
                    "model",
                    format!(
                        "the repulsive core has a gap at r = {distance:.4}, which is too narrow to sample"
                    ),
                    "check that row or term of the potential",
                )
            } else {
                continue;
            };
            return Err(BadArgument::new(key, cause, remedy));
        }
    }
    let is_hard_mixture = || {
        let pairs = examined_sigma(potential, &[]);
        !pairs.is_empty() && pairs.into_iter().all(|sigma| well_depth(potential, sigma) == 0.0)
    };
    require(
        core > LEAST_CORE || is_hard_mixture(),
        "model",
        "the potential has no repulsive core at this temperature, so particles could pile up without end",
        "make u/T rise above 30 at short distances; a table is a hard core below its first row",
    )
}
