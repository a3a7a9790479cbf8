//! What the words of a heading say.

pub(super) use crate::text::mentions;
use crate::{
    Labels, Measure, Quantity, Weighting,
    text::{plain, words},
};

const LENGTH_UNITS: [&str; 9] = ["nm", "µm", "μm", "um", "mm", "micron", "microns", "px", "pixels"];
/// These name a length even beside an area, as in "area-equivalent diameter".
const DIAMETERS: [&str; 10] =
    ["diameter", "diameters", "diam", "dia", "radius", "radii", "feret", "ecd", "esd", "dp"];
const SIZES: [&str; 11] =
    ["size", "sizes", "diameter", "diam", "radius", "sigma", "σ", "d", "nm", "µm", "μm"];
const MOLAR_MASSES: [&str; 9] = ["molar", "molecular", "mw", "mol", "da", "kda", "dalton", "logm", "logmw"];
/// What image analysis and particle tracking measure of each particle.
const PROPERTIES: [&str; 22] = [
    "mean",
    "min",
    "max",
    "stddev",
    "x",
    "y",
    "angle",
    "perim",
    "perimeter",
    "circ",
    "circularity",
    "ar",
    "round",
    "roundness",
    "solidity",
    "eccentricity",
    "major",
    "minor",
    "intden",
    "frame",
    "slice",
    "tracklength",
];

/// The first word after each slash: the `nm` of `%/nm`, or the `dlogdp` of `dN/dlogDp`.
fn divisors(heading: &str) -> Vec<String> {
    heading.replace('^', "").split('/').skip(1).filter_map(|rest| words(rest).into_iter().next()).collect()
}

/// Whether a unit of length is raised to the power that either of `marks` writes.
fn has_power(heading: &str, marks: [char; 2]) -> bool {
    let is_power = |word: &String| word.strip_suffix(marks).is_some_and(|unit| LENGTH_UNITS.contains(&unit));
    words(&heading.replace('^', "")).iter().any(is_power)
}

fn is_molar_mass(heading: &str) -> bool {
    let is_symbol = matches!(&words(heading)[..], [m] | [_, m] if m == "m" && !heading.to_lowercase().contains("(m)"))
        || heading.to_lowercase().replace(' ', "") == "log(m)";
    (mentions(heading, &MOLAR_MASSES) || is_symbol)
        && quantity_of(heading).is_none()
        && !mentions(heading, &["fraction", "percent"])
        && !heading.contains('%')
}

/// Whether it heads the sizes, and says what the weights beside them count: `X Volume`, or `Size by number`.
pub(super) fn is_axis(heading: &str) -> bool {
    let is_graph = matches!(&words(heading)[..], [x, kind, ..] if x == "x" && ["number", "volume", "intensity"].contains(&&**kind));
    let is_qualified = mentions(heading, &["by", "weighted", "based"]) && names_size(heading);
    (is_graph || is_qualified)
        && !heading.contains('%')
        && !mentions(heading, &["distribution", "fraction", "frequency"])
}

pub(super) fn weighting_of(heading: &str) -> Option<Weighting> {
    let is_size = is_molar_mass(heading) || is_axis(heading) || mentions(heading, &["equivalent"]);
    named_weighting(heading).filter(|_| !is_size)
}

pub(super) fn named_weighting(heading: &str) -> Option<Weighting> {
    let says = |wanted: &[&str]| mentions(heading, wanted);
    let is_share = heading.contains('%') || says(&["fraction", "percent"]) || quantity_of(heading).is_some();
    let is_concentration =
        says(&["concentration", "conc"]) && (says(&["particles"]) || heading.contains('#'));
    let kinds = [
        (
            Weighting::Number,
            says(&["number", "numbers", "count", "counts", "num", "anzahl", "dn", "q0", "q0lg", "p0"])
                || is_concentration,
        ),
        (
            Weighting::Volume,
            says(&[
                "volume", "volumes", "volumen", "vol", "mass", "dv", "dm", "q3", "q3lg", "p3", "wt", "dwt",
            ]),
        ),
        (Weighting::Area, says(&["ds", "q2", "p2"]) || (says(&["surface", "area"]) && is_share)),
    ];
    let mut found = kinds.into_iter().filter(|kind| kind.1).map(|kind| kind.0);
    found.next().filter(|_| found.next().is_none())
}

/// Beside molar masses, and only there, "weight", "w" and a chromatogram's "area" are sure to mean mass.
pub(super) fn is_polymer_weight(heading: &str) -> bool {
    mentions(heading, &["weight", "w", "dw", "dwf", "wf", "area"])
}

/// What the unit makes certain. The bare word "density" does not.
pub(super) fn quantity_of(heading: &str) -> Option<Quantity> {
    let (divisors, compact) = (divisors(heading), plain(heading).replace([' ', '('], ""));
    let is_size = |word: &String| {
        LENGTH_UNITS[..5].contains(&&**word) || ["dd", "ddp", "dm", "dx", "dr"].contains(&&**word)
    };
    if ["dlog", "dln", "dlg", "perlog", "q3*", "q2*", "q0*", "q3lg", "q0lg"]
        .iter()
        .any(|mark| compact.contains(mark))
        || plain(heading).replace(' ', "").contains("w(log")
    {
        Some(Quantity::LogDensity)
    } else if divisors.iter().any(is_size) && !names_size(heading.split('/').next().unwrap_or(""))
        || has_inverse_length(heading)
    {
        Some(Quantity::Density)
    } else {
        None
    }
}

/// As in `µm⁻¹`, `nm^-1` or `per mm`.
pub(super) fn has_inverse_length(heading: &str) -> bool {
    let compact =
        plain(heading).replace(['⁻', '−', '–'], "-").replace('¹', "1").replace([' ', '^', '(', '{'], "");
    LENGTH_UNITS[..6]
        .iter()
        .any(|unit| compact.contains(&format!("{unit}-1")) || compact.contains(&format!("per{unit}")))
}

/// Whether it calls the weights shares of their bins.
pub(super) fn is_share(heading: &str) -> bool {
    let words = [
        "count",
        "counts",
        "number",
        "anzahl",
        "fraction",
        "percent",
        "frequency",
        "retained",
        "concentration",
    ];
    heading.contains('%')
        || mentions(heading, &words)
        || mentions(heading, &["numbers", "volumes", "p0", "p2", "p3"])
}

fn names_size(heading: &str) -> bool {
    mentions(heading, &SIZES)
        || mentions(heading, &DIAMETERS)
        || mentions(heading, &["um", "length", "x", "xo", "xu", "xm"])
}

pub(super) fn is_cumulative(heading: &str) -> bool {
    let sides = [
        "undersize",
        "oversize",
        "under",
        "over",
        "passing",
        "finer",
        "coarser",
        "above",
        "below",
        "larger",
        "smaller",
        "greater",
    ];
    heading.contains(['≤', '≥'])
        || heading.contains('<') != heading.contains('>')
        || mentions(heading, &sides)
        || mentions(heading, &["cum", "cdf", "ccdf"])
        || plain(heading).contains("umul")
}

pub(super) fn is_error(heading: &str) -> bool {
    mentions(heading, &["error", "err", "stderr", "sd", "std", "stdev", "deviation", "uncertainty"])
}

pub(super) fn is_property(heading: &str) -> bool {
    weighting_of(heading).is_none() && (mentions(heading, &PROPERTIES) || measure_of(heading).is_some())
}

/// What a column of sizes with this heading measures.
pub(super) fn measure_of(heading: &str) -> Option<Measure> {
    let is_length = mentions(heading, &SIZES)
        || mentions(heading, &LENGTH_UNITS)
        || mentions(heading, &["length"])
        || is_axis(heading);
    let is_radius = mentions(heading, &["radius", "radii"]) || (mentions(heading, &["r", "rh"]) && is_length);
    if is_radius && !mentions(heading, &["diameter", "d"]) {
        Some(Measure::Radius)
    } else if mentions(heading, &DIAMETERS) {
        Some(Measure::Length)
    } else if has_power(heading, ['2', '²']) || (mentions(heading, &["area", "areas"]) && !is_length) {
        Some(Measure::Area)
    } else if has_power(heading, ['3', '³']) || (mentions(heading, &["volume", "vol"]) && !is_length) {
        Some(Measure::Volume)
    } else if is_length {
        Some(Measure::Length)
    } else {
        is_molar_mass(heading).then_some(Measure::MolarMass)
    }
}

/// Whether the column may hold the sizes.
pub(super) fn is_size(heading: &str) -> bool {
    weighting_of(heading).is_none() && quantity_of(heading).is_none() && measure_of(heading).is_some()
}

/// Whether it says so outright, where "Area" or "Feret" is one measure among several.
pub(super) fn is_plain_size(heading: &str) -> bool {
    is_size(heading)
        && matches!(measure_of(heading), Some(Measure::Length | Measure::Radius))
        && (mentions(heading, &SIZES) || mentions(heading, &["um"]))
}

pub(super) fn is_logarithm(heading: &str) -> bool {
    words(heading).first().is_some_and(|word| word.starts_with("log") || word == "lg" || word == "ln")
}

pub(super) fn labels_of(heading: &str) -> Option<Labels> {
    let kinds: [(Labels, &[&str]); 3] = [
        (Labels::Centres, &["centre", "centres", "center", "centers", "mid", "midpoint", "middle"]),
        (Labels::LowerEdges, &["lower", "low", "from", "start", "left", "min", "xu"]),
        (Labels::UpperEdges, &["upper", "high", "to", "end", "right", "max", "xo"]),
    ];
    let mut found = kinds.into_iter().filter(|kind| mentions(heading, kind.1)).map(|kind| kind.0);
    found.next().filter(|_| found.next().is_none())
}

pub(super) fn names_edges(heading: &str) -> bool {
    mentions(heading, &["edge", "edges", "boundary", "boundaries", "limit", "limits"])
}

/// The unit of the sizes, once areas and volumes are diameters.
pub(super) fn unit_of(heading: &str) -> Option<&'static str> {
    let (words, others) = (words(heading), ["kda", "da", "mol"]);
    let is_named =
        |unit: &&str| words.iter().any(|word| word.trim_end_matches(['2', '²', '3', '³']) == *unit);
    Some(match LENGTH_UNITS.into_iter().chain(others).find(is_named)? {
        "μm" | "um" | "micron" | "microns" => "µm",
        "kda" => "kDa",
        "da" => "Da",
        "mol" if words.iter().any(|word| word == "kg") => "kg/mol",
        "mol" => "g/mol",
        unit => unit,
    })
}
