//! What becomes of one sample at one temperature: its phases, their amounts, and where each size ends up.

use std::{f64::consts::PI, fmt};

use crate::{
    Audience, Coexistence, Daughter, Diagnosis, Estimate, Origin, Phase, Size, Status, TwoPhases, Warning,
};

/// The one or two phases that a sample forms.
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
    /// The gas first.
    pub phases: Vec<FlashPhase>,
    /// The σ that the phases' lists refer to; `None` for imported species that were given none.
    pub sigma: Option<Vec<f64>>,
    /// The parent's f(σ) there.
    pub parent: Vec<f64>,
    /// Whether the answer can be taken as it stands.
    pub status: Status,
    /// What to be wary of.
    pub warnings: Vec<Warning>,
}

/// One phase of a [`Flash`]. A lone phase is the sample itself, and its numbers have no errors.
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
    /// (π/6) Σσ³/V. On the lattice σ is read as a diameter in lattice spacings. `None` for imported data.
    pub volume_fraction: Option<Estimate>,
    /// `None` for imported species that were given no σ.
    pub mean_sigma: Option<Estimate>,
    /// See [`Daughter::free_volume`].
    pub free_volume: Option<Estimate>,
    /// See [`Daughter::polymer_fraction`].
    pub polymer_fraction: Option<Estimate>,
    /// ρ(σ): per unit σ for a continuous parent, else per species.
    pub densities: Vec<Estimate>,
    /// The share of the sample's particles of each σ that is in this phase.
    pub yields: Vec<Estimate>,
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
        }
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
        let phase = FlashPhase {
            kind,
            volume_share: exact(1.0),
            density: exact(density),
            volume_fraction: origin
                .size
                .and(moment(|sigma| sigma * sigma * sigma))
                .map(|cube| exact(PI / 6.0 * cube * density)),
            mean_sigma: moment(|sigma| sigma).map(exact),
            free_volume: None,
            polymer_fraction: None,
            densities: points.iter().map(|point| exact(density * point.1)).collect(),
            yields: vec![exact(1.0); points.len()],
        };
        Self::of(origin, density, vec![phase])
    }

    pub(crate) fn split(state: &Coexistence) -> Self {
        let (solved, daughters) = (&state.solved, state.daughters());
        let composition = &solved.origin.composition;
        let of_phase = |Daughter { phase, density, mean_sigma, free_volume, polymer_fraction, .. },
                        densities: Vec<Estimate>| {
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
            let yield_of = |(index, density): (usize, &Estimate)| {
                if density.value.is_nan() { *density } else { amounts.estimate(|amounts| amounts[index]) }
            };
            let packing = |solution: &TwoPhases| {
                PI / 6.0 * composition.mean_cube(solution, phase) * solution.phase_density(phase)
            };
            FlashPhase {
                kind: Some(phase),
                volume_share: solved.estimate(&|solution| volume_share(solution, phase)),
                density,
                volume_fraction: state.size.and(solved.estimate(&packing).finite()),
                mean_sigma,
                free_volume,
                polymer_fraction,
                yields: densities.iter().enumerate().map(yield_of).collect(),
                densities,
            }
        };
        let phases = vec![of_phase(state.gas, daughters.gas), of_phase(state.liquid, daughters.liquid)];
        Self {
            temperature: state.temperature,
            polymer_fraction: solved.estimate(&TwoPhases::overall_polymer_fraction).finite(),
            status: state.status,
            ..Self::of(&solved.origin, state.parent_density.value, phases)
        }
    }
}

/// The number of phases and the status, a line for each phase, and one for each warning.
impl fmt::Display for Flash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", if self.phases.len() == 1 { "one phase" } else { "two phases" }, self.status)?;
        for phase in self.phases.iter().filter(|_| self.phases.len() > 1) {
            let kind = phase.kind.map_or("fluid", <&str>::from);
            write!(f, "\n{kind}: {} of the volume, density {}", phase.volume_share, phase.density)?;
            phase.mean_sigma.iter().try_for_each(|sigma| write!(f, ", mean σ {sigma}"))?;
        }
        let warnings = Diagnosis::of_warnings(self.status, &self.warnings).sentences(&Audience::Library);
        warnings.iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}
