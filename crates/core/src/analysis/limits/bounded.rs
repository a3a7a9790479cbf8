//! The infinite system, from sizes that were grown until their correction is small.
//!
//! Method B's correction falls as L⁻³exp(−κL). So the change between two sizes bounds what is left
//! at the larger one, with no fit.

use crate::{
    Branch, CloudPoint, Estimate, Status, TwoPhases, Unsolved, Warning,
    math::{exp, pow},
};

/// Below this depth of the valley, sizes can agree with each other and not with the limit.
pub const RESOLVED_DEPTH: f64 = 4.0;
/// κL is about twice the root of the valley's depth. Half of its growth is counted on, up to this.
const MOST_DECAY: f64 = 1.0;

/// What places a cloud point and its shadow. NaN stands for what the model lacks.
#[derive(Clone, Copy, Debug)]
pub struct Coordinates<T> {
    pub temperature: T,
    pub density: T,
    pub shadow_density: T,
    pub shadow_mean_sigma: T,
    /// For chains: its mean length by mass, and its dispersity.
    pub shadow_spread: [T; 2],
    /// In the lattice gas too.
    pub shadow_volume_fraction: T,
    pub pressure: T,
    /// The free volume of the parent and of the shadow.
    pub free_volumes: [T; 2],
    /// The polymers' volume fraction in each.
    pub polymer_fractions: [T; 2],
}

impl<T: Copy> Coordinates<T> {
    fn zip<U: Copy, V>(self, other: Coordinates<U>, join: impl Fn(T, U) -> V) -> Coordinates<V> {
        Coordinates {
            temperature: join(self.temperature, other.temperature),
            density: join(self.density, other.density),
            shadow_density: join(self.shadow_density, other.shadow_density),
            shadow_mean_sigma: join(self.shadow_mean_sigma, other.shadow_mean_sigma),
            shadow_volume_fraction: join(self.shadow_volume_fraction, other.shadow_volume_fraction),
            shadow_spread: [0, 1].map(|at| join(self.shadow_spread[at], other.shadow_spread[at])),
            pressure: join(self.pressure, other.pressure),
            free_volumes: [0, 1].map(|at| join(self.free_volumes[at], other.free_volumes[at])),
            polymer_fractions: [0, 1].map(|at| join(self.polymer_fractions[at], other.polymer_fractions[at])),
        }
    }

    fn map<V>(self, function: impl Fn(T) -> V) -> Coordinates<V> {
        self.zip(self, |value, _| function(value))
    }
}

/// Method B's cloud point at one size, in brief.
#[derive(Clone, Copy, Debug)]
pub struct SizedPoint {
    pub side: f64,
    pub is_cloud_temperature: bool,
    /// `None` for separate phases.
    pub valley_depth: Option<f64>,
    /// With the sampling error alone.
    pub sampled: Coordinates<Estimate>,
    threshold_effect: Coordinates<f64>,
    temperature_effect: Coordinates<f64>,
}

impl SizedPoint {
    /// `None` without an error or a size.
    pub fn of(point: &CloudPoint) -> Option<Self> {
        let (cloud, composition) = (&point.cloud, &point.state.solved.origin.composition);
        let (parent, shadow) = (cloud.parent, cloud.parent.other());
        let spread =
            |solution: &TwoPhases| composition.weight_mean_and_dispersity(solution.phase(shadow).counts());
        let quantities: Coordinates<&dyn Fn(&TwoPhases) -> f64> = Coordinates {
            temperature: &|solution| solution.activities.temperature(),
            density: &|solution| solution.density,
            shadow_density: &|solution| solution.phase_density(shadow),
            shadow_mean_sigma: &|solution| composition.mean_sigma(solution, shadow),
            shadow_volume_fraction: &|solution| {
                composition.mean_volume(solution.phase(shadow).counts()) * solution.phase_density(shadow)
            },
            shadow_spread: [&|solution| spread(solution)[0], &|solution| spread(solution)[1]],
            pressure: &|solution| solution.pressure().unwrap_or(f64::NAN),
            free_volumes: [&|solution| solution.free_volumes[parent.index()], &|solution| {
                solution.free_volumes[shadow.index()]
            }],
            polymer_fractions: [&|solution| solution.polymer_fraction(parent), &|solution| {
                solution.polymer_fraction(shadow)
            }],
        };
        point.supported().ok()?.unknown().error?;
        let mut sampled = quantities.map(|quantity| point.state.solved.estimate(quantity));
        sampled.shadow_mean_sigma =
            composition.common_sigma().map_or(sampled.shadow_mean_sigma, Estimate::exact);
        Some(Self {
            side: point.size?.side(),
            is_cloud_temperature: point.is_cloud_temperature(),
            valley_depth: point.diagnostics.valley_depth.finite().map(|depth| depth.value),
            sampled,
            threshold_effect: quantities.map(|quantity| cloud.threshold_effect(quantity)),
            temperature_effect: quantities.map(|quantity| cloud.temperature_effect(quantity)),
        })
    }

    /// The one of `coordinates` that was solved for.
    fn unknown<T>(&self, coordinates: Coordinates<T>) -> T {
        if self.is_cloud_temperature { coordinates.temperature } else { coordinates.density }
    }

    /// The cloud density or temperature.
    pub fn value(&self) -> f64 {
        self.unknown(self.sampled).value
    }

    pub fn is_resolved(&self) -> bool {
        self.valley_depth.is_none_or(|depth| depth >= RESOLVED_DEPTH)
    }

    /// What is left of the correction at this size, per change since a `smaller` one.
    fn remainder(&self, smaller: &Self) -> f64 {
        let deepening = self.valley_depth.zip(smaller.valley_depth).map(|(to, from)| to.sqrt() - from.sqrt());
        let decay = deepening.unwrap_or(0.0).clamp(0.0, MOST_DECAY);
        let ratio = pow(smaller.side / self.side, 3.0) * exp(-decay);
        ratio / (1.0 - ratio)
    }

    /// A bound on each correction, given a size from its change and from that change's error.
    fn corrections(&self, smaller: &Self, size_of: impl Fn(f64, f64) -> f64) -> Coordinates<f64> {
        let of_change = self.sampled.zip(smaller.sampled, |to, from| {
            let (change, noise) = (to.value - from.value, to.widened(from.error.unwrap_or(0.0)).error);
            if change.is_nan() { change } else { size_of(change.abs(), noise.unwrap_or(0.0)) }
        });
        of_change.zip(self.threshold_effect, |change, effect| {
            libm::hypot(self.remainder(smaller) * change, effect)
        })
    }

    /// Of the [`value`](Self::value). A change that is lost in the noise may be as large as the noise.
    pub fn correction(&self, smaller: &Self) -> f64 {
        self.unknown(self.corrections(smaller, f64::max))
    }

    /// The least that longer runs are likely to leave of that.
    pub fn least_correction(&self, smaller: &Self) -> f64 {
        self.unknown(self.corrections(smaller, |change, noise| (change - 2.0 * noise).max(0.0)))
    }

    /// With every error: that of the infinite system, or of this size if there is no `smaller` one.
    fn widened(&self, smaller: Option<&Self>) -> Coordinates<Estimate> {
        let corrections =
            smaller.map_or(self.threshold_effect, |smaller| self.corrections(smaller, f64::max));
        let extra = corrections.zip(self.temperature_effect, libm::hypot);
        self.sampled.zip(extra, |sampled, extra| {
            if extra.is_nan() { Estimate::exact(f64::NAN) } else { sampled.widened(extra) }
        })
    }
}

/// Why no larger size was sampled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GrowthEnd {
    /// The user chose the sizes.
    Given,
    Unfinished,
    /// The correction is small enough, or there is no cloud point.
    Settled,
    /// The next size is beyond the budget, or there is none.
    Budget,
}

/// The sizes of one cloud point, as the plan left them.
#[derive(Clone, Copy, Debug)]
pub struct Growth {
    pub temperature: Estimate,
    pub branch: Branch,
    /// The side that speaks for all.
    pub side: f64,
    /// The one that it is compared with.
    pub smaller_side: Option<f64>,
    pub end: GrowthEnd,
}

/// The best that the sizes give for one cloud point.
#[derive(Clone, Debug)]
pub struct BoundedLimit {
    pub growth: Growth,
    /// `Err(None)` if the largest size has numbers, but nothing shows how near the limit they are.
    pub values: Result<Coordinates<Estimate>, Option<Unsolved>>,
    /// A bound on what is left of the correction to the cloud density, or to a cloud temperature.
    pub correction: Option<f64>,
    /// The parent's volume fraction over its density, in a fluid.
    pub particle_volume: Option<f64>,
    pub status: Status,
    pub warnings: Vec<Warning>,
}

impl BoundedLimit {
    /// Given the point `at` each side.
    pub(crate) fn among<'a>(
        growth: Growth,
        at: impl Fn(f64) -> Option<&'a Result<CloudPoint, Unsolved>>,
    ) -> Option<Self> {
        let smaller = growth.smaller_side.and_then(&at).and_then(|point| point.as_ref().ok());
        Some(Self::of(growth, at(growth.side)?, smaller))
    }

    /// From the points at the two sides of `growth`.
    fn of(growth: Growth, largest: &Result<CloudPoint, Unsolved>, smaller: Option<&CloudPoint>) -> Self {
        let stopped = (growth.end == GrowthEnd::Budget).then_some(Warning::LargestSize { side: growth.side });
        let unfinished = (growth.end == GrowthEnd::Unfinished).then_some(Status::Unfinished);
        let failed = |reason: Option<Unsolved>, status: Status| Self {
            growth,
            values: Err(reason),
            correction: None,
            particle_volume: None,
            status: unfinished.unwrap_or(status),
            warnings: Vec::from_iter(stopped),
        };
        let point = match largest.as_ref().map_err(Clone::clone).and_then(CloudPoint::supported) {
            Ok(point) => point,
            Err(reason) => return failed(Some(reason.clone()), Status::of(&reason)),
        };
        let smaller = smaller.and_then(SizedPoint::of);
        let is_checked = smaller.is_some() || growth.end == GrowthEnd::Given;
        let Some(sized) = SizedPoint::of(point).filter(|sized| sized.is_resolved() && is_checked) else {
            return failed(None, Status::TargetMissed);
        };
        let of_sampling = point.effort.shortfall;
        let of_theory = if point.status == Status::Metastable { point.status } else { Status::Ok };
        Self {
            growth,
            values: Ok(sized.widened(smaller.as_ref())),
            correction: smaller.map(|smaller| sized.correction(&smaller)),
            particle_volume: point.state.solved.origin.composition.particle_volume(),
            status: unfinished.or(of_sampling).or(stopped.map(|_| Status::TargetMissed)).unwrap_or(of_theory),
            warnings: stopped
                .into_iter()
                .chain(point.warnings.iter().copied().filter(|warning| !warning.is_about_threshold()))
                .collect(),
        }
    }
}
