//! What is to be sampled. A manifest and a `Simulation` both come down to this.

pub(crate) mod defaults;

use std::ops::RangeInclusive;

use cloudpoint_core::{
    Audience, BadArgument, Branch, Goal, Parent, Precision, Route, Warning,
    math::{decade, pow, square},
    require, require_positive,
};
use cloudpoint_models::Coupling;
use cloudpoint_sampling::{Ability, Forecast, Model, Scheme, critical_basis};

/// Below it rounding would matter; it widens for a density or a critical temperature that is not of order 1.
const ERROR_RANGE: std::ops::Range<f64> = 1e-9..1.0;
/// Counts of updates must fit a `u64`.
const BUDGET_RANGE: RangeInclusive<f64> = 1.0..=1e17;
/// Beyond this breadth, the plain search for a critical point often fails on the lattice.
const BROAD: f64 = 0.2;

/// A model knows one key for its side, whatever it is sampled for.
fn in_critical_sizes(fault: BadArgument) -> BadArgument {
    if ["box_sizes", "lattice_sizes"].contains(&fault.key.as_str()) {
        BadArgument::new("critical_sizes", fault.cause, fault.remedy)
    } else {
        fault
    }
}

/// Which states are sampled besides the cloud points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Coverage {
    CloudPoints,
    /// The dilution line, from the first branch that exists.
    DilutionLine,
    /// That, and the states around method A's peak on every branch.
    MethodA,
}

/// What is wanted of the dilution line itself, apart from method A's needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineChoice {
    NotAsked,
    /// Past any number of phases.
    Followed,
    /// Only the samples are flashed, and not even a cloud point is sought.
    Skipped,
}

/// Who chooses the sizes, or the temperatures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    Given,
    Automatic,
}

/// What holds for every size.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub parent: Parent,
    /// Ascending.
    pub seeds: Vec<u64>,
    /// Ascending.
    pub temperatures: Vec<f64>,
    /// With none given, the whole diagram is found.
    pub placement: Choice,
    /// Automatic ones are those of the study that each point turns out to need.
    pub sizes: Choice,
    /// Whether the critical temperature joins them, once it is known.
    pub adds_critical_temperature: bool,
    /// Whether a key names the critical point, so that a diagram may not leave it out.
    pub demands_critical_point: bool,
    /// Whether the guess at T_c allows for strong fractionation. It did not when some stored folders were made.
    pub foresees_fractionation: bool,
    /// How the user names them.
    pub coupling: Coupling,
    /// Who the advice is for.
    pub audience: Audience,
    /// What to be wary of in every result, from how the input was read.
    pub remarks: Vec<Warning>,
    /// Gas first.
    pub branches: Vec<Branch>,
    pub coverage: Coverage,
    pub line: LineChoice,
    /// For two species with a matrix.
    pub draws_tie_lines: bool,
    /// Most attempted updates for one point.
    pub budget: f64,
    pub scheme: Scheme,
    /// `None` leaves the choice to the plan.
    pub route: Option<Route>,
    /// Points of the dilution line that must be covered, ascending.
    pub parent_densities: Vec<f64>,
    /// Parent densities whose cloud temperatures are sought, ascending. There are then no other temperatures.
    pub samples: Vec<f64>,
    /// For depletion: volume fractions of polymer in those samples, with each of which they are flashed.
    pub polymer_fractions: Vec<f64>,
}

impl Settings {
    pub const DEFAULT_SEED: u64 = 1;

    /// δ, or if that is larger the δ of a Gaussian with the same fourth moment, which sees rare large particles.
    pub fn breadth(&self) -> f64 {
        let mean = self.parent.mean();
        let fourth = self.parent.measure().average(|sigma| square(square(sigma / mean - 1.0)));
        self.parent.polydispersity().max((fourth / 3.0).sqrt().sqrt())
    }

    pub fn has_broad_parent(&self) -> bool {
        self.breadth() > BROAD
    }
}

/// A model of one size, and the standard error to reach in it.
#[derive(Clone, Debug)]
pub(crate) struct Target<M> {
    pub model: M,
    pub error: Precision,
}

impl<M: Model> Target<M> {
    pub fn side(&self) -> f64 {
        self.model.geometry().size().side()
    }

    pub fn is_size_of(&self, model: &M) -> bool {
        self.model.geometry().size() == model.geometry().size()
    }

    pub fn with_error(&self, error: Precision) -> Self {
        Self { model: self.model.clone(), error }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Study<M> {
    pub settings: Settings,
    /// The sizes for cloud points, ascending.
    pub clouds: Vec<Target<M>>,
    /// Those for the critical point; empty unless it is wanted.
    pub critical: Vec<Target<M>>,
}

impl<M: Model> Study<M> {
    pub fn check(&self) -> Result<(), BadArgument> {
        let Settings { parent, seeds, branches, budget, parent_densities, samples, .. } = &self.settings;
        require(
            !seeds.is_empty() && seeds.is_sorted_by(|a, b| a < b),
            "seeds",
            "the seeds are missing or repeated",
            "give distinct whole numbers",
        )?;
        require(!branches.is_empty(), "branch", "no branch is given", "name the gas, the liquid or both")?;
        for (key, targets) in [("target_error", &self.clouds), ("critical_error", &self.critical)] {
            for Target { model, error } in targets {
                let (key, scale) = match error {
                    Precision::Relative(_) => ("relative_error", 1.0),
                    Precision::Absolute(_) if key == "critical_error" || !samples.is_empty() => {
                        (key, decade(model.critical_temperature_guess(parent)))
                    }
                    Precision::Absolute(_) if model.geometry().has(Ability::Diameters) => {
                        (key, decade(1.0 / pow(parent.mean(), 3.0)))
                    }
                    Precision::Absolute(_) => (key, 1.0),
                };
                let (least, most) = (ERROR_RANGE.start * scale.min(1.0), ERROR_RANGE.end * scale.max(1.0));
                require(
                    (least..most).contains(&error.number()),
                    key,
                    format!("`{key}` is out of range"),
                    format!("use a number from {least:.0e} to {most:.0}, such as {:.0e}", 2e-4 * scale),
                )?;
            }
        }
        parent_densities.iter().try_for_each(|&density| require_positive("parent_densities", density))?;
        for (Target { model, .. }, &density) in self.clouds.iter().take(1).cycle().zip(samples) {
            let highest = model.geometry().highest_density();
            let remedy = format!("a density is above 0, and in this model below {highest}");
            require(
                density > 0.0 && density < highest,
                "density",
                format!("the density is {density}"),
                remedy,
            )?;
        }
        require(
            BUDGET_RANGE.contains(budget),
            "budget",
            "the budget is out of range",
            "give a number of attempted updates up to 1e17; 1e9 take a core about 2 s on the lattice, and a minute or two in a fluid",
        )?;
        let mut states = Vec::new();
        for Target { model, .. } in &self.clouds {
            for temperature in self.known_temperatures() {
                states.extend(branches.iter().map(|&branch| (model, temperature, Goal::Cloud(branch))));
            }
        }
        let critical = self.critical.iter().map(|target| &target.model);
        states
            .extend(critical.map(|model| (model, model.critical_temperature_guess(parent), Goal::Critical)));
        // A whole diagram hangs from the critical point, whether or not that is sampled.
        if let (Choice::Automatic, Some(&(model, temperature, _))) = (self.settings.placement, states.first())
        {
            let expected = model.expectation(&model.basis(parent, temperature), temperature, Goal::Critical);
            if expected.is_some_and(|expected| expected.critical_temperature.is_none()) {
                model.check(parent, temperature, Goal::Critical)?;
            }
        }
        for &(model, temperature, goal) in &states {
            require_positive("temperature", temperature)?;
            match goal {
                Goal::Cloud(_) => model.check(parent, temperature, goal)?,
                Goal::Critical => drop(critical_basis(model, parent).map_err(in_critical_sizes)?),
            }
        }
        if self.settings.line == LineChoice::Skipped {
            return self.check_flashes_alone();
        }
        self.check_route()?;
        // One state is enough to catch a model that misunderstands the form of a guess.
        states.first().map_or(Ok(()), |&(model, temperature, goal)| {
            let (basis, ladder) = (model.basis(parent, temperature), model.ladder());
            ladder.first().unwrap_or(model).first_guess(&basis, temperature, goal).check(basis.nodes().len())
        })
    }

    /// The user's, or where they are to be found the model's guess at T_c.
    pub fn known_temperatures(&self) -> Vec<f64> {
        match self.clouds.first() {
            Some(first)
                if self.settings.placement == Choice::Automatic || !self.settings.samples.is_empty() =>
            {
                vec![first.model.critical_temperature_guess(&self.settings.parent)]
            }
            _ => self.settings.temperatures.clone(),
        }
    }

    fn check_flashes_alone(&self) -> Result<(), BadArgument> {
        let Settings { temperatures, parent_densities, coverage, route, .. } = &self.settings;
        let is_able =
            |target: &Target<M>| target.model.single_phases().is_some_and(|phases| phases.many.is_some());
        let faults = [
            (!self.clouds.iter().all(is_able), "this model cannot flash a sample without the dilution line"),
            (
                temperatures.is_empty() || parent_densities.is_empty(),
                "without the dilution line, a temperature and a sample are needed",
            ),
            (*coverage == Coverage::MethodA, "method A needs the dilution line"),
            (*route == Some(Route::Interface), "the interface route needs the dilution line"),
        ];
        faults.into_iter().try_for_each(|(is_so, cause)| {
            require(!is_so, "dilution_line", cause, "leave `dilution_line` out")
        })?;
        let remedy = "a density on the lattice is above 0 and below 1";
        require(
            parent_densities
                .iter()
                .all(|&density| density < self.clouds[0].model.geometry().highest_density()),
            "parent_densities",
            "a density is 1 or more",
            remedy,
        )
    }

    fn check_route(&self) -> Result<(), BadArgument> {
        let (Settings { parent, temperatures, route, .. }, remedy) = (&self.settings, "leave `route` out");
        let Some(Target { model, .. }) = self.clouds.first() else { return Ok(()) };
        match route {
            Some(Route::Separate) => require(
                model.single_phases().is_some(),
                "route",
                "this model cannot simulate a phase alone",
                remedy,
            ),
            Some(Route::Interface) => temperatures.iter().try_for_each(|&temperature| {
                require(
                    Forecast::new(model, parent, temperature).is_none_or(|forecast| {
                        self.settings.branches.iter().all(|&branch| forecast.interface(branch).is_some())
                    }),
                    "route",
                    match model.single_phases().is_some_and(|phases| phases.has_matrix()) {
                        true => format!(
                            "at T = {temperature} a phase is a chessboard, whose interface cannot be crossed"
                        ),
                        false => format!(
                            "T = {temperature} is too low to cross an interface with particles this large"
                        ),
                    },
                    remedy,
                )
            }),
            _ => Ok(()),
        }
    }
}
