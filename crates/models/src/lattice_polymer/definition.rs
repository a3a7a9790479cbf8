//! Lattice chains as a model: their limits, their species, their pace and their cost.

use std::{
    ops::RangeInclusive,
    time::{Duration, Instant},
};

use cloudpoint_core::{
    Activities, BadArgument, Basis, Goal, Parent, Precision, Size, Species, Sphere, math::square, require,
};
use cloudpoint_sampling::{
    Ability, Bias, Condensation, Cost, Defaults, Demixing, Expectation, FirstGuess, Generator, Geometry,
    Kernel, Mobility, Model, Replicas, Schedule, Scheme, Setting,
};
use rand::SeedableRng;
use serde::{Deserialize, Serialize};

use super::{
    moves::{
        pace::{self, Pace},
        replicas::{ChainReplicas, StoredChains},
    },
    theory::{Coarse, critical_fraction, critical_temperature, ln_partition_functions},
};

pub(super) const SIDES: RangeInclusive<usize> = 4..=96;
const LONGEST: f64 = 512.0;
/// The most terms of ln(z/f), as a polynomial in √σ. They hold σ and σ², and so Mn and Mw, exactly.
const NODES: usize = 7;
/// The smallest L that is allowed, and the smallest that is not flagged, over the root of the longest length.
/// Near its θ point a chain's radius of gyration is about half of that root.
const ROOM: (f64, f64) = (1.0, 2.0);
/// Below this share of T_c, a liquid of chains is too dense to relax.
const COLDEST: f64 = 0.55;
/// T over the theory's T_c.
const SURE: f64 = 0.9;
const FAR_TOO_WARM: f64 = 1.25;
/// No valley up to this φ, or up to this many times the critical one, shows that there is one phase.
const CONVINCING: (f64, f64) = (0.85, 2.2);
/// The shortest useful run, over V times the root of a batch; and the squared relative error that it leaves.
const SHORTEST_RUN: f64 = 4.5e4;
const VARIANCE: f64 = 2e-4;
/// Both for a critical point, over those for a cloud point.
const CRITICAL: (f64, f64) = (2.0, 0.015);

/// Self-avoiding chains on a periodic cubic lattice, whose empty sites are the solvent. Each pair of neighbouring monomers
/// has the energy −1, bonded or not. The parent's σ is a chain's length, up to 512.
///
/// A density counts chains per site, and a volume fraction monomers. Activities are such that a dilute solution has
/// ρ(σ) = z(σ) Q(σ), where Q sums the Boltzmann factors of the walks from one site.
///
/// ```
/// use cloudpoint::{Branch, LatticePolymer, Parent, Simulation};
///
/// let parent = Parent::discrete(&[2.0, 6.0], &[0.8, 0.2])?;
/// let samples = Simulation::new(LatticePolymer::with_side(6)?, &parent, 1.55).relative_error(0.05).run()?;
/// let shadow = samples.cloud_point(Branch::Gas)?.shadow;
/// assert!(shadow.mean_sigma.unwrap().value > parent.mean());
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LatticePolymer {
    side: usize,
    /// Monomers in one unit of N, and the parent's mean length. They follow from the parent.
    batch: usize,
    mean_length: f64,
}

/// The lengths that stand for `parent`.
pub(super) fn whole_lengths(parent: &Parent) -> Result<Species, BadArgument> {
    parent.check_chains()?;
    let longest = parent.lengths().range().1;
    require(
        longest <= LONGEST,
        "model",
        format!("chains of up to {longest:.0} monomers are too long to simulate; the limit is {LONGEST}"),
        "use `model: {type: flory_huggins}`, which takes any length, or lower the parent's `max`",
    )?;
    let cause = "no chain has a whole length of 1 or more between the parent's cutoffs";
    parent
        .whole_lengths()
        .ok_or_else(|| BadArgument::new("model", cause, "give σ as a number of monomers, as in `mean: 16`"))
}

/// For a parent that has been checked.
fn lengths_of(parent: &Parent) -> Species {
    whole_lengths(parent).unwrap_or_else(|_| Species::new([(1.0, 1.0)]))
}

pub(super) fn smallest_side(lengths: &Species) -> f64 {
    (ROOM.0 * lengths.range().1.sqrt()).ceil()
}

impl LatticePolymer {
    /// A lattice of L³ sites, with L from 4 to 96.
    pub fn with_side(side: usize) -> Result<Self, BadArgument> {
        let remedy = format!("use sizes from {} to {}", SIDES.start(), SIDES.end());
        require(SIDES.contains(&side), "lattice_sizes", format!("L = {side} is out of range"), remedy)?;
        Ok(Self { side, batch: 1, mean_length: 1.0 })
    }

    fn pace(&self) -> Pace {
        Pace { volume: self.side * self.side * self.side, batch: self.batch }
    }

    fn shortest_run(&self) -> f64 {
        SHORTEST_RUN * self.pace().volume as f64 * (self.batch as f64).sqrt()
    }
}

impl Model for LatticePolymer {
    const NAME: &'static str = "lattice_polymer";
    const VERSION: u32 = 1;
    const DEFAULTS: Defaults = Defaults {
        cloud_error: Precision::Relative(1e-2),
        critical_error: 2e-3,
        budget: 3e10,
        diagram_error: Precision::Relative(3e-2),
        diagram_budget: 4e9,
    };

    type Configuration = StoredChains;

    fn geometry(&self) -> Geometry {
        let geometry = Geometry::new(Size::Lattice(self.side)).with_chains(self.batch, self.mean_length);
        geometry.with(Ability::Jamming).with(Ability::SlowLiquid)
    }

    fn for_parent(&self, parent: &Parent) -> Result<Self, BadArgument> {
        let lengths = whole_lengths(parent)?;
        Ok(Self { batch: pace::batch(&lengths, self.pace().volume), mean_length: lengths.mean(), ..*self })
    }

    /// In a gas z is nearly ρ/Q. Its ln Q bends with length and alternates for short chains, which no polynomial follows.
    fn basis(&self, parent: &Parent, temperature: f64) -> Basis {
        let basis = Basis::of_chains(lengths_of(parent), NODES);
        if basis.nodes().len() == basis.species().len() {
            return basis;
        }
        let ln_alone = ln_partition_functions(self.side, temperature, basis.species());
        basis.with_offsets(ln_alone.iter().map(|own| -own).collect())
    }

    fn critical_temperature_guess(&self, parent: &Parent) -> f64 {
        critical_temperature(&lengths_of(parent))
    }

    fn first_guess(&self, basis: &Basis, temperature: f64, goal: Goal) -> FirstGuess {
        Coarse::new(basis.species(), temperature).first_guess(basis, self.side, goal)
    }

    fn schedule(&self, _: &Basis, scheme: Scheme) -> Schedule {
        self.pace().schedule(scheme)
    }

    fn mobility(&self, _: &Basis, start: &StoredChains) -> Option<Mobility> {
        Some(self.pace().mobility(start.hop_rates(self.batch)))
    }

    fn replicas(
        &self,
        setting: Setting<'_>,
        start: StoredChains,
        _: Generator,
    ) -> impl Replicas<Configuration = StoredChains> {
        ChainReplicas::new(self.side, self.batch, setting, start)
    }

    fn check(&self, parent: &Parent, temperature: f64, _: Goal) -> Result<(), BadArgument> {
        let lengths = whole_lengths(parent)?;
        let (longest, least) = (lengths.range().1, smallest_side(&lengths));
        require(
            self.side as f64 >= least,
            "lattice_sizes",
            format!(
                "L = {} is too small for chains of {longest} monomers, which would wrap round the box",
                self.side
            ),
            format!(
                "use L = {least} at least and {} if you can, or lower the parent's `max`",
                (ROOM.1 * longest.sqrt()).ceil()
            ),
        )?;
        let lowest = COLDEST * critical_temperature(&lengths);
        require(
            temperature >= lowest,
            "temperature",
            format!(
                "T = {temperature:.4} is too low for these chains, whose liquid relaxes only above T = {lowest:.2}"
            ),
            "raise the temperature, or use `model: {type: flory_huggins}`",
        )
    }

    fn caveats(&self, parent: &Parent, _: f64) -> Vec<&'static str> {
        let is_tight = square(self.side as f64 / ROOM.1) < lengths_of(parent).range().1;
        let caveat = "L is below twice the root of the longest chain's length, so that chain meets its own images, and a larger box may give another result";
        Vec::from_iter(is_tight.then_some(caveat))
    }

    fn spheres(&self, configuration: &StoredChains) -> Vec<Vec<Sphere>> {
        let monomer = |site: u32, length: usize| Sphere {
            position: [1, self.side, self.side * self.side]
                .map(|stride| (site as usize / stride % self.side) as f64),
            sigma: length as f64,
        };
        let whole = configuration.replicas.iter().filter(|replica| replica.partial.is_none());
        whole
            .map(|replica| {
                replica
                    .chains
                    .iter()
                    .flat_map(|chain| chain.iter().map(|&site| monomer(site, chain.len())))
                    .collect()
            })
            .collect()
    }

    fn expectation(&self, basis: &Basis, temperature: f64, goal: Goal) -> Option<Expectation> {
        let critical = critical_temperature(basis.species());
        let cloud = if let Goal::Cloud(branch) = goal {
            Coarse::new(basis.species(), temperature).cloud(branch)
        } else {
            None
        };
        let condensation = match temperature / critical {
            ..SURE => Condensation::Sure,
            ..1.0 => Condensation::Likely,
            FAR_TOO_WARM.. if cloud.is_none() => Condensation::FarTooWarm,
            _ => Condensation::Possible,
        };
        let factors = if goal == Goal::Critical { CRITICAL } else { (1.0, 1.0) };
        let shortest_run = factors.0 * self.shortest_run();
        Some(Expectation {
            critical_temperature: Some(critical),
            condensation,
            cloud,
            demixing: Demixing::Absent,
            convincing_density: CONVINCING.0.min(CONVINCING.1 * critical_fraction(basis.species())),
            shortest_run,
            cost_of_error: shortest_run * VARIANCE * factors.1,
        })
    }

    fn cost(&self, scheme: Scheme) -> Cost {
        let per_sweep = self.pace().schedule(scheme).updates_per_sweep as f64;
        Cost {
            shortest_run: self.shortest_run() / per_sweep / cloudpoint_sampling::BLOCKS as f64,
            ..Cost::default()
        }
    }

    /// Of a melt of short chains, since the length hardly matters.
    fn seconds_per_update(&self, _: Kernel) -> Option<f64> {
        let (model, basis) =
            (Self { side: 10, batch: 8, mean_length: 8.0 }, Basis::of_each(Species::new([(8.0, 1.0)])));
        let (activities, bias) = (Activities::new(&[-17.0], 2.5), Bias::unconfined(1, vec![0.0; 126], 1));
        let (mut rng, mut sweeps) = (Generator::seed_from_u64(1), 0);
        let mut replicas =
            model.replicas(Setting::new(&basis, &activities, &bias), StoredChains::default(), rng.clone());
        let began = Instant::now();
        while began.elapsed() < Duration::from_millis(30) {
            replicas.sweep(&mut rng, |_, _| {});
            sweeps += 1;
        }
        Some(
            began.elapsed().as_secs_f64() / (sweeps * model.pace().rounds_per_replica() * pace::ROUND) as f64,
        )
    }
}
