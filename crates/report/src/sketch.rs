//! What an input was read as, in a few lines for the terminal.

mod cloud_curve;

pub use cloud_curve::{Isotherm, TheoryCurve};

use cloudpoint_core::{
    EnergyTable, MeasuredSizes, Species, Unit, UnitScale, Units,
    math::{exp, interpolate, largest, linear_grid, ln, significant, smallest},
};

const WIDTH: usize = 60;
const HEIGHT: usize = 5;
const BLOCKS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// Added before rounding down, so that a twentieth of the lowest block shows.
const FAINTEST: f64 = 0.95;
/// Sizes that span more than this factor get a logarithmic axis.
const WIDE: f64 = 20.0;
/// Of ln p below its top.
const DEEPEST: f64 = 30.0;

fn short(value: f64) -> String {
    let rounded = significant(value, 6);
    if value == 0.0 || (1e-3..1e9).contains(&value.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// Columns of `heights`, from `bottom` to `top`, above an axis that runs `from` a value `to` another. NaN is a gap.
fn sketch(heights: &[f64], [bottom, top]: [f64; 2], [from, to]: [f64; 2], label: &str) -> String {
    let line = |level: usize| {
        let block = |height: &f64| {
            let eighths = ((height - bottom) / (top - bottom) * (8 * HEIGHT) as f64 + FAINTEST) as usize;
            BLOCKS[eighths.saturating_sub(8 * level).min(8)]
        };
        format!("  │{}", String::from_iter(heights.iter().map(block))).trim_end().to_owned() + "\n"
    };
    let [from, to] = [from, to].map(|end| short(significant(end, 4)));
    let room = WIDTH.saturating_sub(from.len() + to.len());
    format!(
        "{}  └{}\n   {from}{label:^room$}{to}",
        String::from_iter((0..HEIGHT).rev().map(line)),
        "─".repeat(WIDTH)
    )
}

/// The heights of so many equal `bins`, and their span. Each point's weight is spread halfway to its neighbours, so that
/// an uneven grid leaves no mark. There are at least two points.
fn histogram(points: &[(f64, f64)], bins: usize) -> (Vec<f64>, [f64; 2]) {
    let (last, bins) = (points.len() - 1, bins.clamp(2, WIDTH));
    let [from, to] =
        [(0, 1), (last, last - 1)].map(|(end, inner)| 1.5 * points[end].0 - 0.5 * points[inner].0);
    let upper_edges = points.windows(2).map(|pair| pair[0].0.midpoint(pair[1].0)).chain([to]);
    let totals = points.iter().scan(0.0, |total, point| {
        *total += point.1;
        Some(*total)
    });
    let cumulative: Vec<(f64, f64)> = [(from, 0.0)].into_iter().chain(upper_edges.zip(totals)).collect();
    let below = |bin: usize| interpolate(&cumulative, from + (to - from) * bin as f64 / bins as f64);
    let share = |column: usize| below(column * bins / WIDTH + 1) - below(column * bins / WIDTH);
    ((0..WIDTH).map(share).collect(), [from, to])
}

/// A parent's averages, by mass if a `segment`'s is known.
pub fn of_chains(lengths: &Species, segment: Option<&UnitScale>) -> String {
    let (means, (low, high)) = ([lengths.mean(), lengths.weight_mean()], lengths.range());
    let [mn, mw] = means.map(|mean| match segment {
        Some(scale) => format!("{} {}", short(scale.express(mean.into()).value), scale.unit),
        None => short(mean),
    });
    let symbol = if segment.is_some() { 'M' } else { 'N' };
    let (low, high) = (significant(low, 3), significant(high, 3));
    format!(
        "{symbol}n = {mn}, {symbol}w = {mw} and Đ = {:.4}, in chains of {low} to {high} segments",
        means[1] / means[0]
    )
}

/// The number distribution in its file's units, and its averages.
pub fn of_sizes(sizes: &MeasuredSizes) -> String {
    let (species, (low, high)) = (&sizes.species, sizes.species.range());
    let unit = sizes.unit.map(|unit| format!(" {unit}")).unwrap_or_default();
    let (mean, delta) = (species.mean(), species.polydispersity());
    let averages = if sizes.is_molar_mass {
        let dispersity = 1.0 + delta * delta;
        format!(
            "molar masses: Mn = {}{unit}, Mw = {}{unit}, Đ = {dispersity:.4}",
            short(mean),
            short(mean * dispersity)
        )
    } else {
        format!("sizes: number mean {}{unit}, δ = {delta:.5}", short(mean))
    };
    if species.len() == 1 {
        return averages;
    }
    let is_wide = high > WIDE * low;
    let scaled = |(size, fraction)| (if is_wide { ln(size) } else { size }, fraction);
    let points: Vec<(f64, f64)> = species.points().map(scaled).collect();
    let (heights, ends) = histogram(&points, if sizes.is_list { 2 * species.len().isqrt() } else { WIDTH });
    let ends = ends.map(|end| if is_wide { exp(end) } else { end });
    let label = if is_wide { "number per log size" } else { "number per size" };
    format!("{averages}\n{}", sketch(&heights, [0.0, largest(heights.iter().copied())], ends, label))
}

/// The potential from where it is as high as its well is deep, and that well.
pub fn of_potential(table: &EnergyTable) -> String {
    let ((core, range), well) = (table.span(), table.well());
    let depth = well.map_or_else(|| table.at(core.midpoint(range)).max(f64::MIN_POSITIVE), |well| -well.1);
    let wall = table.distances().find(|&distance| table.at(distance) <= depth).unwrap_or(core);
    let ends = [(wall - 0.1 * (range - wall)).max(0.0), range];
    let energies: Vec<f64> = linear_grid(ends[0], ends[1], WIDTH).into_iter().map(|r| table.at(r)).collect();
    let summary = well.map_or("potential: no well".to_owned(), |(distance, energy)| {
        format!("potential: its well is {} deep, at r/σ = {}", short(-energy), short(distance))
    });
    format!("{summary}\n{}", sketch(&energies, [-1.1 * depth, depth], ends, "u against r/σ"))
}

/// Imported data, from their (order parameter, ln p) in rising order.
pub fn of_ln_probability(points: &[(f64, f64)]) -> Option<String> {
    let (low, high) = (points.first()?.0, points.last()?.0);
    let step = smallest(points.windows(2).map(|pair| pair[1].0 - pair[0].0)).max((high - low) / WIDTH as f64);
    let height = |order: f64| {
        let next = points.partition_point(|point| point.0 < order - step);
        if points.get(next).is_some_and(|point| point.0 <= order + step) {
            interpolate(points, order)
        } else {
            f64::NAN
        }
    };
    let heights: Vec<f64> = linear_grid(low, high, WIDTH).into_iter().map(height).collect();
    let top = largest(heights.iter().copied());
    let bottom = smallest(heights.iter().copied()).max(top - DEEPEST) - 0.5;
    Some(sketch(&heights, [bottom, top], [low, high], "ln p(N) at the first run's state"))
}

/// What the reduced units stand for, if the manifest says.
pub fn of_units(units: &Units) -> Option<String> {
    let kelvin = units.temperature.as_ref().map(|scale| UnitScale { unit: Unit::kelvin(), one: scale.one });
    let scales = [
        ("σ = 1", &units.length),
        (
            "a segment",
            &units
                .molar_mass
                .as_ref()
                .map(|scale| UnitScale { unit: Unit::grams_per_mole(), one: scale.one }),
        ),
        ("T = 1", &kelvin.filter(|scale| scale.one != 1.0)),
        ("a volume fraction of 1", &units.concentration),
        ("a polymer fraction η of 1", &units.polymer),
    ];
    let meaning = |(name, scale): (&str, &Option<UnitScale>)| {
        let scale = scale.as_ref()?;
        Some(format!("{name} is {} {}", short(scale.express(1.0.into()).value), scale.unit))
    };
    let meanings: Vec<String> = scales.into_iter().filter_map(meaning).collect();
    (!meanings.is_empty()).then(|| meanings.join("; "))
}
