//! From sources of samples to findings with error bars. Knows nothing of lattices or files.

mod cloud;
mod composition;
mod limits;
mod line;

pub(crate) use cloud::{Cloud, find_cloud, find_critical, locate_cloud};
pub(crate) use composition::Composition;
pub(crate) use limits::{critical_limit, extrapolate};
pub(crate) use line::{LinePoint, Peak, find_peak, trace_line, trace_top};

use serde::{Deserialize, Serialize};

use crate::{
    coexistence::{Branch, CriticalSolution, Mixture, Solution, Unsolved, Valley},
    math::{exp, ln_sum_exp},
    reweighting::{Ensemble, Source},
    statistics::{Estimate, Jackknife},
};

/// The paper's two ways to find a cloud point.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, schemars::JsonSchema,
)]
pub enum Method {
    /// The overall density distribution matches the parent; corrections fall as a power of L.
    #[serde(alias = "a")]
    A,
    /// The peaks have equal weight; corrections fall exponentially with L.
    #[serde(alias = "b")]
    B,
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::A { "A" } else { "B" }
    }
}

/// A source, its full ensemble, and the parent to analyse it for.
pub(crate) struct Subject<'a> {
    source: &'a dyn Source,
    ensemble: Ensemble,
    composition: &'a Composition,
}

impl<'a> Subject<'a> {
    pub fn new(source: &'a dyn Source, composition: &'a Composition) -> Self {
        Self { source, ensemble: source.ensemble(None), composition }
    }

    fn mixture(&self) -> Mixture<'_> {
        self.on(&self.ensemble)
    }

    fn on<'b>(&'b self, ensemble: &'b Ensemble) -> Mixture<'b> {
        Mixture { ensemble, fractions: &self.composition.fractions }
    }
}

/// A solution with its p(n).
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub solution: Solution,
    pub valley: Option<Valley>,
    /// (order parameter per volume, probability density), in coarse bins.
    pub histogram: Vec<(f64, f64)>,
}

impl State {
    /// Enough points to draw a smooth curve.
    const HISTOGRAM_POINTS: usize = 120;

    fn new(ensemble: &Ensemble, solution: Solution) -> Self {
        let profile = ensemble.combined_near(&solution.activities).at(&solution.activities);
        let (ln_p, axis) = (profile.ln_probabilities(), &profile.axis);
        let (total, merged) = (ln_sum_exp(&ln_p), (axis.bins / Self::HISTOGRAM_POINTS).max(1));
        let point = |(index, bins): (usize, &[f64])| {
            let centre = axis.centre(index * merged) + (bins.len() - 1) as f64 * axis.width / 2.0;
            (
                centre / ensemble.volume,
                exp(ln_sum_exp(bins) - total) * ensemble.volume / (axis.width * bins.len() as f64),
            )
        };
        Self {
            histogram: ln_p.chunks(merged).enumerate().map(point).collect(),
            valley: Valley::find(&profile),
            solution,
        }
    }

    pub fn depth(&self) -> f64 {
        self.valley.map_or(0.0, |valley| valley.depth)
    }

    /// Whether p(n), as it stands, rises away from n* on both sides.
    fn has_two_peaks(&self) -> bool {
        let threshold = self.solution.threshold / self.solution.volume;
        let (gas, liquid) =
            self.histogram.split_at(self.histogram.partition_point(|point| point.0 < threshold));
        let rises_from = |side: &[(f64, f64)], edge: Option<&(f64, f64)>| {
            edge.is_some_and(|edge| side.iter().any(|point| point.1 > edge.1))
        };
        rises_from(gas, gas.last()) && rises_from(liquid, liquid.first())
    }
}

/// How the sampling behind a cloud point went. Empty for imported data.
#[derive(Clone, Debug, Default)]
pub(crate) struct Effort {
    pub round_trips: Option<u64>,
    /// In correlation times.
    pub block_length: Option<f64>,
    pub has_short_blocks: bool,
    /// The change since the first round, in its own standard errors.
    pub drift: Option<f64>,
    pub updates: Option<u64>,
    pub shortfall: Option<Shortfall>,
}

/// Why sampling ended before its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortfall {
    Budget,
    /// The target is met, but the budget or the extensions ran out with the blocks too short.
    ShortBlocks,
    Unfinished,
}

/// One end of the two-phase region, at one temperature and size.
pub(crate) struct BranchFindings {
    pub end: Branch,
    /// `None` while nothing has been sampled.
    pub cloud: Option<Result<Cloud, Unsolved>>,
    pub effort: Effort,
    /// Method A, if it was asked for and its samples exist.
    pub peak: Option<Peak>,
}

/// All that was found at one temperature and size.
pub(crate) struct Isotherm {
    pub temperature: Estimate,
    pub size: Option<usize>,
    pub composition: Composition,
    /// Whether the data can give errors at all.
    pub has_blocks: bool,
    pub branches: Vec<BranchFindings>,
    pub line: Vec<LinePoint>,
    /// Cloud points at fixed density and free T, across the top of the cloud curve.
    pub top: Vec<Jackknife<State>>,
}

impl Isotherm {
    pub fn new(temperature: Estimate, size: Option<usize>, composition: Composition) -> Self {
        Self {
            temperature,
            size,
            composition,
            has_blocks: true,
            branches: Vec::new(),
            line: Vec::new(),
            top: Vec::new(),
        }
    }
}

/// The finite-size critical point of one lattice.
pub(crate) struct CriticalFinding {
    pub size: usize,
    pub point: Option<Result<Jackknife<CriticalSolution>, Unsolved>>,
    pub shortfall: Option<Shortfall>,
}

/// All that an experiment found.
#[derive(Default)]
pub(crate) struct Findings {
    pub methods: Vec<Method>,
    pub isotherms: Vec<Isotherm>,
    pub critical: Vec<CriticalFinding>,
}
