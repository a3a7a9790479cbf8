//! What becomes of one sample at one temperature: its phases, their amounts, and where each size ends up.

use std::{f64::consts::PI, fmt};

use crate::{
    Activities, Audience, Coexistence, Daughter, Diagnosis, Equilibrium, Estimate, Jackknife, MeanFieldPhase,
    Origin, Phase, Size, Status, TwoPhases, Warning,
    math::{Ranked, index_of_largest},
};

/// The phases that a sample forms.
///
/// ```
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// let samples = simulation.target_error(2e-3).dilution_line().run()?;
/// assert_eq!(samples.flash(0.01)?.phases.len(), 1);
/// // The liquid takes more of the larger species than of the smaller.
/// let yields = &samples.flash(0.4)?.phases[1].yields;
/// assert!(yields[1].value > yields[0].value);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flash {
    /// T. It is NaN for one phase whose own polymer was given, and not its reservoir's.
    pub temperature: Estimate,
    /// `None` for imported data.
    pub size: Option<Size>,
    /// The sample's density n⁰.
    pub parent_density: f64,
    /// For depletion, with two phases: the polymers' volume fraction in the whole sample.
    pub polymer_fraction: Option<Estimate>,
    /// By rising density.
    pub phases: Vec<FlashPhase>,
    /// The σ that the phases' lists refer to; `None` for imported species that were given none.
    pub sigma: Option<Vec<f64>>,
    /// The parent's f(σ) there.
    pub parent: Vec<f64>,
    /// Whether the answer can be taken as it stands.
    pub status: Status,
    /// What to be wary of.
    pub warnings: Vec<Warning>,
    /// Those that the phases share, where the sampling gives them. For a continuous parent they are of its nodes.
    pub activities: Option<Activities>,
    /// Of the species, if they have any.
    pub names: Vec<String>,
    /// On the lattice: the phases that mean-field theory gives the same sample.
    pub mean_field: Option<Vec<MeanFieldPhase>>,
}

/// One phase of a [`Flash`]. A lone phase is the sample itself, and its densities have no errors.
///
/// ```
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).dilution_line().run()?;
/// let phases = samples.flash(0.4)?.phases;
/// let mixed: f64 = phases.iter().map(|phase| phase.volume_share.value * phase.density.value).sum();
/// assert!((mixed - 0.4).abs() < 1e-7);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FlashPhase {
    /// `None` at a temperature where no density separates.
    pub kind: Option<Phase>,
    /// Of the sample's volume.
    pub volume_share: Estimate,
    /// Particles per site, or per unit volume.
    pub density: Estimate,
    /// (π/6) Σσ³/V. In the lattice gas σ is read as a diameter, and for chains this is Σσ/V. `None` for imported data.
    pub volume_fraction: Option<Estimate>,
    /// `None` for imported species that were given no σ.
    pub mean_sigma: Option<Estimate>,
    /// See [`Daughter::weight_mean_sigma`].
    pub weight_mean_sigma: Option<Estimate>,
    /// See [`Daughter::dispersity`].
    pub dispersity: Option<Estimate>,
    /// For chains: the share of the sample's polymer, by mass, that is in this phase.
    pub mass_yield: Option<Estimate>,
    /// See [`Daughter::free_volume`].
    pub free_volume: Option<Estimate>,
    /// See [`Daughter::polymer_fraction`].
    pub polymer_fraction: Option<Estimate>,
    /// ρ(σ): per unit σ for a continuous parent, else per species.
    pub densities: Vec<Estimate>,
    /// The share of the sample's particles of each σ that is in this phase.
    pub yields: Vec<Estimate>,
    /// ρ(σ) here, over that in the most dilute phase.
    pub partition_coefficients: Vec<Estimate>,
    /// Where the sampling gives it.
    pub pressure: Option<Estimate>,
    /// Whether alternate sites of the lattice hold different species.
    pub is_chessboard: bool,
    /// Its counterpart in mean-field theory, if one is alike.
    pub mean_field: Option<MeanFieldPhase>,
}

/// Of each entry of a list.
fn estimates(lists: &Jackknife<Vec<f64>>) -> Vec<Estimate> {
    (0..lists.full.len()).map(|index| lists.estimate(|list| list[index])).collect()
}

fn ratios(numerators: Vec<f64>, denominators: Vec<f64>) -> Vec<f64> {
    numerators.into_iter().zip(denominators).map(|(own, other)| own / other).collect()
}

fn volume_share(solution: &TwoPhases, phase: Phase) -> f64 {
    if phase == Phase::Liquid { solution.xi } else { 1.0 - solution.xi }
}

impl Flash {
    fn of(origin: &Origin, parent_density: f64, phases: Vec<FlashPhase>) -> Self {
        let (sigma, parent): (Vec<Option<f64>>, _) = origin.composition.points().into_iter().unzip();
        Self {
            temperature: origin.temperature,
            size: origin.size,
            parent_density,
            polymer_fraction: None,
            phases,
            sigma: sigma.into_iter().collect(),
            parent,
            status: Status::Ok,
            warnings: Vec::new(),
            activities: None,
            names: origin.composition.names.clone(),
            mean_field: None,
        }
        .beside(origin)
    }

    pub(crate) fn whole(origin: &Origin, density: f64, kind: Option<Phase>) -> Self {
        let (composition, exact) = (&origin.composition, Estimate::exact);
        let moment = |of: fn(f64) -> f64| {
            Some(
                composition
                    .sigma()?
                    .iter()
                    .zip(&composition.fractions)
                    .map(|(&sigma, f)| f * of(sigma))
                    .sum::<f64>(),
            )
        };
        let points = composition.points();
        let [weight_mean_sigma, dispersity] =
            composition.weight_mean_and_dispersity(&composition.fractions).map(|value| exact(value).finite());
        let of_spheres = origin.size.and(moment(|sigma| sigma * sigma * sigma)).map(|cube| PI / 6.0 * cube);
        let of_chains = composition.particle_volume().filter(|_| composition.are_chains);
        let phase = FlashPhase {
            kind,
            volume_share: exact(1.0),
            density: exact(density),
            volume_fraction: of_chains.or(of_spheres).map(|volume| exact(volume * density)),
            weight_mean_sigma,
            dispersity,
            mass_yield: of_chains.map(|_| exact(1.0)),
            mean_sigma: moment(|sigma| sigma).map(exact),
            free_volume: None,
            polymer_fraction: None,
            densities: points.iter().map(|point| exact(density * point.1)).collect(),
            yields: vec![exact(1.0); points.len()],
            partition_coefficients: vec![exact(1.0); points.len()],
            pressure: None,
            is_chessboard: false,
            mean_field: None,
        };
        Self::of(origin, density, vec![phase])
    }

    pub(crate) fn split(state: &Coexistence) -> Self {
        let (solved, daughters) = (&state.solved, state.daughters());
        let composition = &solved.origin.composition;
        let of_phase = |daughter: Daughter, densities: Vec<Estimate>| {
            let Daughter { phase, density, mean_sigma, free_volume, polymer_fraction, .. } = daughter;
            let amounts = solved.states.map(|state| {
                let [own, other] = [phase, phase.other()].map(|phase| {
                    let share = volume_share(&state.solution, phase);
                    composition
                        .densities(&state.solution, phase)
                        .into_iter()
                        .map(move |density| share * density)
                });
                own.zip(other).map(|(own, other)| own / (own + other)).collect::<Vec<f64>>()
            });
            let partition = solved.states.map(|state| {
                let [own, gas] =
                    [phase, Phase::Gas].map(|phase| composition.densities(&state.solution, phase));
                ratios(own, gas)
            });
            let where_measured = |lists: &Jackknife<Vec<f64>>| -> Vec<Estimate> {
                let pairs = estimates(lists).into_iter().zip(&densities);
                pairs.map(|(own, &density)| if density.value.is_nan() { density } else { own }).collect()
            };
            let packing = |solution: &TwoPhases| {
                composition.mean_volume(solution.phase(phase).counts()) * solution.phase_density(phase)
            };
            let mass_yield = |solution: &TwoPhases| {
                let overall = composition.mean_volume(&composition.fractions) * solution.density;
                volume_share(solution, phase) * packing(solution) / overall
            };
            FlashPhase {
                kind: Some(phase),
                volume_share: solved.estimate(&|solution| volume_share(solution, phase)),
                density,
                volume_fraction: state.size.and(solved.estimate(&packing).finite()),
                mean_sigma,
                weight_mean_sigma: daughter.weight_mean_sigma,
                dispersity: daughter.dispersity,
                mass_yield: composition.are_chains.then(|| solved.estimate(&mass_yield)),
                free_volume,
                polymer_fraction,
                yields: where_measured(&amounts),
                partition_coefficients: where_measured(&partition),
                pressure: state.pressure,
                is_chessboard: false,
                mean_field: None,
                densities,
            }
        };
        let phases = vec![of_phase(state.gas, daughters.gas), of_phase(state.liquid, daughters.liquid)];
        Self {
            temperature: state.temperature,
            polymer_fraction: solved.estimate(&TwoPhases::overall_polymer_fraction).finite(),
            status: state.status,
            activities: Some(state.activities().clone()),
            ..Self::of(&solved.origin, state.parent_density.value, phases)
        }
    }

    /// With the candidate that each phase is. `chessboards` has an entry for each candidate.
    #[doc(hidden)]
    pub fn of_equilibrium(
        origin: &Origin,
        density: f64,
        states: &Jackknife<Equilibrium>,
        chessboards: &[bool],
    ) -> (Self, Vec<usize>) {
        let composition = &origin.composition;
        let total = |state: &Equilibrium, phase: usize| state.densities(phase).iter().sum::<f64>();
        let mut members = states.full.division.members.clone();
        let fullness = |phase: usize| composition.fullness(&states.full.densities(phase));
        members.sort_by(|&a, &b| fullness(a).nan_last(&fullness(b)));
        let kind = |phase: usize| {
            let is_gas = phase == members[0]
                && (composition.are_chains || !composition.is_dense(&states.full.densities(phase)));
            Some(if is_gas { Phase::Gas } else { Phase::Liquid })
        };
        let pressure = |phase: usize| {
            states.estimate(|state| state.pressure(phase)).scaled(origin.temperature.value).finite()
        };
        let activities = Some(states.full.division.activities.clone());
        if let [only] = members[..] {
            let kind = kind(only).filter(|_| !composition.are_chains);
            let mut whole = Self { activities, ..Self::whole(origin, density, kind) };
            (whole.phases[0].is_chessboard, whole.phases[0].pressure) = (chessboards[only], pressure(only));
            return (whole, members);
        }
        let at_points = |state: &Equilibrium, phase: usize| composition.at_points(state.densities(phase));
        let amounts = |state: &Equilibrium, phase: usize| -> Vec<f64> {
            at_points(state, phase).iter().map(|density| state.division.shares[phase] * density).collect()
        };
        let overall = |state: &Equilibrium| {
            let add = |sums: Vec<f64>, more: Vec<f64>| {
                sums.iter().zip(more).map(|(sum, more)| sum + more).collect()
            };
            members.iter().map(|&phase| amounts(state, phase)).reduce(add).unwrap_or_default()
        };
        let of_phase = |&phase: &usize| {
            let mean =
                |state: &Equilibrium, of: fn(f64) -> f64| composition.mean_of(of, &state.densities(phase));
            let packing = |state: &Equilibrium| match total(state, phase) {
                0.0 => 0.0,
                total => composition.mean_volume(&state.densities(phase)) * total,
            };
            let [weight_mean_sigma, dispersity] = [0, 1].map(|which| {
                states
                    .estimate(|state| composition.weight_mean_and_dispersity(&state.densities(phase))[which])
                    .finite()
            });
            let overall_packing = composition.mean_volume(&composition.fractions) * density;
            let mass_yield =
                |state: &Equilibrium| state.division.shares[phase] * packing(state) / overall_packing;
            let each = |list: &dyn Fn(&Equilibrium) -> Vec<f64>| estimates(&states.map(list));
            FlashPhase {
                kind: kind(phase),
                volume_share: states.estimate(|state| state.division.shares[phase]),
                density: states.estimate(|state| total(state, phase)),
                volume_fraction: states.estimate(packing).finite(),
                mean_sigma: states.estimate(|state| mean(state, |sigma| sigma)).finite(),
                weight_mean_sigma,
                dispersity,
                mass_yield: composition.are_chains.then(|| states.estimate(mass_yield)),
                free_volume: None,
                polymer_fraction: None,
                densities: each(&|state| at_points(state, phase)),
                yields: each(&|state| ratios(amounts(state, phase), overall(state))),
                partition_coefficients: each(&|state| {
                    ratios(at_points(state, phase), at_points(state, members[0]))
                }),
                pressure: pressure(phase),
                is_chessboard: chessboards[phase],
                mean_field: None,
            }
        };
        (Self { activities, ..Self::of(origin, density, members.iter().map(of_phase).collect()) }, members)
    }

    /// The share of sites that differ between a phase and one with these `densities`, roughly.
    pub(crate) fn distance(&self, phase: usize, densities: impl IntoIterator<Item = f64>) -> f64 {
        let differences =
            self.phases[phase].densities.iter().zip(densities).map(|(own, other)| own.value - other);
        differences.map(f64::abs).sum::<f64>() / self.parent.iter().sum::<f64>()
    }

    /// Such as "gas", "chessboard" or "liquid rich in A".
    #[doc(hidden)]
    pub fn describe(&self, phase: usize) -> String {
        let own = &self.phases[phase];
        match self.richest(phase).filter(|_| own.kind == Some(Phase::Liquid)) {
            Some(name) => format!("{} rich in {name}", own.kind_name()),
            None => own.kind_name().to_owned(),
        }
    }

    /// The name of the species that one of several phases has most of. A chessboard has two.
    #[doc(hidden)]
    pub fn richest(&self, phase: usize) -> Option<&str> {
        let own = Some(&self.phases[phase]).filter(|own| self.phases.len() > 1 && !own.is_chessboard)?;
        self.names
            .get(index_of_largest(own.densities.iter().map(|density| density.value)))
            .map(String::as_str)
    }
}

impl FlashPhase {
    /// As the tables' column `kind` has it.
    #[doc(hidden)]
    pub fn kind_name(&self) -> &'static str {
        if self.is_chessboard { "chessboard" } else { self.kind.map_or("fluid", <&str>::from) }
    }
}

/// "One phase", "two phases", and so on.
pub fn counted_phases(count: usize) -> String {
    let words = ["one phase", "two phases", "three phases", "four phases", "five phases", "six phases"];
    words.get(count.wrapping_sub(1)).map_or(format!("{count} phases"), |&words| words.to_owned())
}

/// The number of phases and the status, a line for each phase, and one for each warning.
impl fmt::Display for Flash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", counted_phases(self.phases.len()), self.status)?;
        for (index, phase) in self.phases.iter().enumerate().filter(|_| self.phases.len() > 1) {
            if let (Some(fraction), Some(mass), Some(weight_mean), Some(dispersity)) =
                (phase.volume_fraction, phase.mass_yield, phase.weight_mean_sigma, phase.dispersity)
            {
                let share = phase.volume_share;
                write!(
                    f,
                    "\nφ = {fraction}: {share} of the volume and {mass} of the polymer, Nw = {weight_mean}, Đ = {dispersity}"
                )?;
                continue;
            }
            let kind = self.describe(index);
            write!(f, "\n{kind}: {} of the volume, density {}", phase.volume_share, phase.density)?;
            phase
                .mean_sigma
                .iter()
                .filter(|sigma| self.names.is_empty() || sigma.error.is_some())
                .try_for_each(|sigma| write!(f, ", mean σ {sigma}"))?;
        }
        let warnings = Diagnosis::of_warnings(self.status, &self.warnings).sentences(&Audience::Library);
        warnings.iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}
