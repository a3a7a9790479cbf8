//! Everything that an experiment asks of its samples, kept after the samples are dropped.

use super::samples::DilutionLine;
use crate::{
    BoundedLimit, Branch, CloudLimit, CloudPoint, Coexistence, CriticalLimit, CriticalPoint, Effort,
    Estimate, Flash, Goal, Growth, Method, MethodACurve, NumberedState, PhaseBoundary, PhaseDiagram, Samples,
    Size, Status, ThresholdShift, Unsolved, Warning, math::linear_grid,
};

/// States whose p(n) is kept when the user names no densities.
const DEFAULT_SHOWN: usize = 4;

/// What to find at each temperature and size.
#[derive(Clone, Debug)]
pub struct Request {
    pub methods: Vec<Method>,
    pub branches: Vec<Branch>,
    pub parent_densities: Vec<f64>,
    /// Whether the dilution line is wanted for its own sake.
    pub follows_line: bool,
}

impl Request {
    /// Whether anything asks for states along the dilution line.
    pub fn wants_line(&self) -> bool {
        self.follows_line || self.methods.contains(&Method::A) || !self.parent_densities.is_empty()
    }
}

/// One end of the two-phase region, at one temperature and size.
pub struct BranchFindings {
    pub branch: Branch,
    pub effort: Effort,
    /// The limits of the model's validity, which hold with or without a result.
    pub caveats: Vec<Warning>,
    pub method_b: Result<CloudPoint, Unsolved>,
    pub threshold_scan: Vec<ThresholdShift>,
    /// `None` if it was not asked for.
    pub method_a: Option<Result<MethodACurve, Unsolved>>,
    /// For named species: the cloud density in mean-field theory.
    pub mean_field: Option<f64>,
}

impl BranchFindings {
    /// It may be unstable.
    pub fn point(&self, method: Method) -> Option<Result<&CloudPoint, &Unsolved>> {
        Some(match method {
            Method::A => self.method_a.as_ref()?.as_ref().and_then(|curve| curve.peak.as_ref()),
            Method::B => self.method_b.as_ref(),
        })
    }
}

pub struct LinePoint {
    pub method: Method,
    pub density: f64,
    /// Named in the manifest.
    pub is_requested: bool,
    /// Its p(n) and daughters are tabulated too.
    pub is_shown: bool,
    pub state: Result<Coexistence, Unsolved>,
}

/// What becomes of one sample.
pub struct FlashFinding {
    /// `None` where the sample's own polymer is given in its place.
    pub temperature: Option<Estimate>,
    pub polymer_fraction: Option<f64>,
    pub size: Option<Size>,
    pub density: f64,
    pub flash: Result<Flash, Unsolved>,
}

/// All that was found at one temperature and size.
pub struct Isotherm {
    pub temperature: Estimate,
    pub size: Option<Size>,
    pub is_binary: bool,
    pub branches: Vec<BranchFindings>,
    pub line: Vec<LinePoint>,
    /// One for each requested density.
    pub flashes: Vec<FlashFinding>,
    /// Cloud points at fixed density and free T, across the top of the cloud curve.
    pub top: Vec<Coexistence>,
    /// Where many phases were followed along the line.
    pub boundaries: Vec<Result<PhaseBoundary, Unsolved>>,
    pub states: Vec<NumberedState>,
    pub tie_lines: Vec<Flash>,
}

impl Isotherm {
    pub fn of(samples: &Samples, request: &Request) -> Self {
        let has_names = !samples.origin.composition.names.is_empty();
        let findings = |&branch: &Branch| BranchFindings {
            branch,
            effort: samples.effort(Goal::Cloud(branch)),
            caveats: samples.caveats(Goal::Cloud(branch)),
            method_b: samples.method_b(branch).cloned(),
            threshold_scan: samples.threshold_scan(branch),
            method_a: request.methods.contains(&Method::A).then(|| samples.method_a(branch)),
            mean_field: has_names.then(|| samples.mean_field_cloud_density(branch)).flatten(),
        };
        let lines =
            request.branches.iter().filter(|_| request.wants_line()).flat_map(|&branch| samples.line(branch));
        let (temperature, size, densities) =
            (Some(samples.temperature()), samples.size(), &request.parent_densities);
        let flash =
            |(&density, flash)| FlashFinding { temperature, polymer_fraction: None, size, density, flash };
        let flashes = if densities.is_empty() { Vec::new() } else { samples.flashes(densities) };
        let boundaries = samples.phase_boundaries().unwrap_or_default();
        let on_line =
            boundaries.iter().flatten().map(|boundary| &boundary.state).chain(flashes.iter().flatten());
        Self {
            states: if boundaries.is_empty() { Vec::new() } else { samples.numbered_states(on_line) },
            boundaries,
            tie_lines: samples.tie_lines(),
            flashes: densities.iter().zip(flashes).map(flash).collect(),
            temperature: samples.temperature(),
            size: samples.size(),
            is_binary: samples.origin.composition.points().len() == 2,
            branches: request
                .branches
                .iter()
                .filter(|&&branch| samples.covers(Goal::Cloud(branch)))
                .map(findings)
                .collect(),
            line: lines
                .map(|line| line_points(&line, request))
                .find(|points| !points.is_empty())
                .unwrap_or_default(),
            top: Vec::new(),
        }
    }

    pub fn with_top(self, samples: &Samples) -> Self {
        Self { top: samples.cloud_curve_top().unwrap_or_default(), ..self }
    }

    fn on(&self, branch: Branch) -> Option<&BranchFindings> {
        self.branches.iter().find(|found| found.branch == branch)
    }

    /// The limits of `isotherms`, which share a temperature and ascend in size.
    pub fn limits(isotherms: &[Self], methods: &[Method]) -> Vec<CloudLimit> {
        let limit = |branch: Branch, method: Method| {
            let sizes =
                || isotherms.iter().filter(|i| i.size.is_some()).filter_map(|isotherm| isotherm.on(branch));
            let points: Vec<&CloudPoint> = sizes().filter_map(|found| found.point(method)?.ok()).collect();
            let largest = sizes().flat_map(|found| &found.method_b).rfind(|point| !point.is_shallow())?;
            let status = first_shortfall(sizes().map(|found| found.effort.shortfall));
            Some(CloudLimit { status, ..CloudLimit::fit(&points, largest).ok()? })
        };
        let of_branch = |branch| methods.iter().filter_map(move |&method| limit(branch, method));
        [Branch::Gas, Branch::Liquid].into_iter().flat_map(of_branch).collect()
    }

    /// What the sizes of `growth`, which are among `isotherms`, say of the infinite system.
    pub fn bounded_limit(isotherms: &[Self], growth: Growth) -> Option<BoundedLimit> {
        let at = |side: f64| {
            let is_it = |isotherm: &&Self| {
                isotherm.temperature == growth.temperature && isotherm.size.map(Size::side) == Some(side)
            };
            Some(&isotherms.iter().find(is_it)?.on(growth.branch)?.method_b)
        };
        BoundedLimit::among(growth, at)
    }
}

/// A size that fell short marks a limit even if it gave no point.
fn first_shortfall(shortfalls: impl Iterator<Item = Option<Status>>) -> Status {
    shortfalls.flatten().next().unwrap_or(Status::Ok)
}

/// The requested methods on the line's grid of densities, and at the requested ones.
fn line_points(line: &DilutionLine, request: &Request) -> Vec<LinePoint> {
    let (requested, (first, last)) = (&request.parent_densities, line.span());
    let spread = linear_grid(first, last, DEFAULT_SHOWN + 2);
    let chosen: Vec<f64> = spread[1..=DEFAULT_SHOWN].iter().map(|&n| line.nearest(n).density).collect();
    let (shown, densities) =
        (if requested.is_empty() { &chosen } else { requested }, line.densities(requested));
    let wanted: Vec<(Method, f64)> =
        request.methods.iter().flat_map(|&method| densities.iter().map(move |&n| (method, n))).collect();
    let points = wanted.iter().zip(line.states(&wanted)).map(|(&(method, density), state)| LinePoint {
        method,
        density,
        is_requested: requested.contains(&density),
        is_shown: shown.contains(&density),
        state,
    });
    points.filter(|point| point.is_requested || point.state.is_ok()).collect()
}

/// The search for one sample's cloud temperature.
pub struct SampleFindings {
    pub density: f64,
    /// Ascending.
    pub sizes: Vec<(Size, BranchFindings)>,
    /// Where the plan chose the sizes.
    pub limit: Option<BoundedLimit>,
    /// With each given amount of polymer.
    pub flashes: Vec<FlashFinding>,
}

impl SampleFindings {
    pub fn new(density: f64, sizes: Vec<(Size, BranchFindings)>, growth: Option<Growth>) -> Self {
        let at = |side: f64| Some(&sizes.iter().find(|(size, _)| size.side() == side)?.1.method_b);
        let limit = growth.and_then(|growth| BoundedLimit::among(growth, at));
        Self { density, sizes, limit, flashes: Vec::new() }
    }

    /// The size that speaks for all.
    pub fn largest(&self) -> Option<&(Size, BranchFindings)> {
        match &self.limit {
            Some(limit) => self.sizes.iter().find(|(size, _)| size.side() == limit.growth.side),
            None => self.sizes.iter().rfind(|(_, found)| found.method_b.is_ok()).or(self.sizes.last()),
        }
    }

    /// What the samples of one size give.
    pub fn of_size(samples: &Samples) -> Option<(Size, BranchFindings)> {
        let (methods, branches) = (vec![Method::B], vec![Branch::Gas, Branch::Liquid]);
        let mut isotherm = Isotherm::of(
            samples,
            &Request { methods, branches, parent_densities: Vec::new(), follows_line: false },
        );
        isotherm.size.zip(isotherm.branches.pop())
    }
}

/// The finite-size critical point of one size.
#[derive(Clone)]
pub struct CriticalFinding {
    pub size: Option<Size>,
    pub point: Result<CriticalPoint, Unsolved>,
    shortfall: Option<Status>,
}

impl CriticalFinding {
    pub fn of(samples: &Samples) -> Self {
        let shortfall = samples.effort(Goal::Critical).shortfall;
        Self { size: samples.size(), point: samples.critical_or_unstable(), shortfall }
    }

    pub fn status(&self) -> Status {
        let of_point = || self.point.as_ref().map_or_else(Status::of, |point| point.status);
        self.shortfall.unwrap_or_else(of_point)
    }

    pub fn limit(findings: &[Self]) -> Option<CriticalLimit> {
        let points: Vec<CriticalPoint> = findings
            .iter()
            .flat_map(|finding| finding.point.clone())
            .filter(|point| point.temperature.error.is_some())
            .collect();
        let status = first_shortfall(findings.iter().map(|finding| finding.shortfall));
        Some(CriticalLimit { status, ..CriticalLimit::of(&points).ok()? })
    }
}

/// All that an experiment found.
pub struct Findings {
    pub methods: Vec<Method>,
    pub isotherms: Vec<Isotherm>,
    /// By rising density.
    pub samples: Vec<SampleFindings>,
    pub critical: Vec<CriticalFinding>,
    /// Where the plan chose the sizes or the temperatures; by rising temperature.
    pub bounded_limits: Vec<BoundedLimit>,
    pub diagram: Option<PhaseDiagram>,
}
