//! A mixture on the lattice as a model: its limits, and the order parameter that tells two of its phases apart.

use std::time::Duration;

use cloudpoint_core::{
    BadArgument, Basis, Goal, PairMatrix, Parent, Precision,
    math::{difference, exp, index_of_largest, largest, ln},
    require,
};
use cloudpoint_sampling::{
    Cost, Defaults, FirstGuess, Generator, Geometry, IsothermTheory, Kernel, Model, PairGuess, Replicas,
    Schedule, Scheme, Setting, SinglePhases,
};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::replicas::MixtureReplicas;
use crate::{
    LatticeGas,
    lattice_gas::{
        benchmark::nanoseconds_with_matrix,
        definition::TYPICAL_CRITICAL_TEMPERATURE,
        many_phases::{Attractions, Isotherm, LatticeSets, MatrixTheory},
    },
};

const KEY: &str = "model.attractions";
/// A mixture's phases are often soft, and an absolute error that suits one species would take minutes.
const USUAL_ERROR: f64 = 0.003;
/// The largest |ε|/T for which a site's weights fit a double.
const STRONGEST: f64 = 25.0;
/// N is kept as the order parameter if it changes by this share of what the best count does.
const TELLING: f64 = 0.8;
/// Sweeps between snapshots, each of which costs about three.
const SNAPSHOT_INTERVAL: u64 = 12;
/// A mixture that only repels has no critical point, and is tried from this share of its largest |ε|.
const LEAST_SCALE: f64 = 0.25;
const CHESSBOARD: &str =
    "by theory, a phase at a cloud point is ordered like a chessboard, and it is simulated as such";

/// A mixture on the lattice, in which a bond between species i and j has the energy −εᵢⱼ. The empty sites are its solvent.
///
/// ```
/// use cloudpoint::{LatticeMixture, PairMatrix, Parent, Simulation};
///
/// let attractions = PairMatrix::new(&[[1.0, 0.3], [0.3, 0.9]])?;
/// let parent = Parent::mixture(&[("A", 0.5), ("B", 0.5)])?;
/// let samples = Simulation::flash(LatticeMixture::new(attractions, 6)?, &parent, 0.6, 0.3).run()?;
/// // A gas, and a droplet of each species.
/// assert_eq!(samples.flash(0.3)?.phases.len(), 3);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LatticeMixture {
    lattice: LatticeGas,
    attractions: PairMatrix,
    /// The species that N leaves out.
    uncounted: Vec<usize>,
    /// The commonest state of the phase with the lower N.
    background: u8,
}

impl LatticeMixture {
    /// On L³ sites, with L from 3 to 96. A positive ε attracts, and a negative one repels.
    pub fn new(attractions: PairMatrix, side: usize) -> Result<Self, BadArgument> {
        Ok(Self { lattice: LatticeGas::with_side(side)?, attractions, uncounted: Vec::new(), background: 0 })
    }

    /// With these species left out of N.
    pub(crate) fn leaving_out(&self, uncounted: Vec<usize>, background: u8) -> Self {
        Self { uncounted, background, ..self.clone() }
    }

    fn side(&self) -> usize {
        self.lattice.into()
    }

    fn bonds(&self) -> Attractions {
        Attractions::Matrix(self.attractions.clone())
    }

    fn isotherm(&self, parent: &Parent, temperature: f64) -> Isotherm {
        self.bonds().isotherm(self.basis(parent, temperature).species(), temperature)
    }
}

impl Model for LatticeMixture {
    const NAME: &'static str = "lattice_mixture";
    const VERSION: u32 = 1;
    const DEFAULTS: Defaults =
        Defaults { cloud_error: Precision::Relative(USUAL_ERROR), ..Defaults::LATTICE };
    type Configuration = Vec<Vec<u8>>;

    fn geometry(&self) -> Geometry {
        self.lattice.geometry()
    }

    fn for_parent(&self, parent: &Parent) -> Result<Self, BadArgument> {
        let attractions = self.attractions.for_parent(parent).map_err(|fault| fault.of_key(KEY))?;
        Ok(Self { attractions, ..self.clone() })
    }

    fn basis(&self, parent: &Parent, _: f64) -> Basis {
        Basis::of_each(parent.listed().unwrap_or_else(|| parent.measure()))
    }

    /// For σᵢσⱼ, the largest eigenvalue of √fᵢ εᵢⱼ √fⱼ is ⟨σ²⟩.
    fn critical_temperature_guess(&self, parent: &Parent) -> f64 {
        let (basis, rows) = (self.basis(parent, 1.0), self.attractions.rows());
        let root =
            |species: usize| basis.species().fractions().get(species).map_or(0.0, |fraction| fraction.sqrt());
        let weighted = DMatrix::from_fn(rows.len(), rows.len(), |i, j| root(i) * rows[i][j] * root(j));
        let scale = largest(weighted.symmetric_eigenvalues().iter().copied())
            .max(LEAST_SCALE * self.attractions.largest());
        TYPICAL_CRITICAL_TEMPERATURE * if scale > 0.0 { scale } else { 1.0 }
    }

    fn first_guess(&self, basis: &Basis, temperature: f64, goal: Goal) -> FirstGuess {
        let isotherm = self.bonds().isotherm(basis.species(), temperature);
        let cloud = if let Goal::Cloud(branch) = goal { isotherm.end(branch) } else { None };
        let half_full = || Some(isotherm.flash(0.5)?.activities.ln_activities().to_vec());
        let ideal = || basis.species().fractions().iter().map(|&fraction| ln(fraction)).collect();
        FirstGuess::flat(
            cloud.map(|cloud| cloud.split.ln_activities).or_else(half_full).unwrap_or_else(ideal),
            1.0,
        )
    }

    fn schedule(&self, basis: &Basis, scheme: Scheme) -> Schedule {
        self.lattice.schedule(basis, scheme).with_snapshot_interval(SNAPSHOT_INTERVAL)
    }

    fn replicas(
        &self,
        setting: Setting<'_>,
        start: Vec<Vec<u8>>,
        _: Generator,
    ) -> impl Replicas<Configuration = Vec<Vec<u8>>> {
        let is_counted: Vec<bool> =
            (0..self.attractions.rows().len()).map(|species| self.counts(species)).collect();
        MixtureReplicas::new(
            (self.side(), &self.attractions),
            (&is_counted, self.background),
            setting,
            &start,
        )
    }

    fn check(&self, parent: &Parent, temperature: f64, goal: Goal) -> Result<(), BadArgument> {
        self.for_parent(parent)?;
        require(
            goal != Goal::Critical,
            KEY,
            "with a matrix, critical points and whole diagrams in temperature are not sought",
            "give `temperature` one value or several, and leave `critical_point` out",
        )?;
        let remedy =
            format!("keep every |ε| below {STRONGEST} T: a repulsion of 10 T already forbids a bond");
        let strong = self.attractions.require_each(|bond| bond.abs() <= STRONGEST * temperature, &remedy);
        strong.map_err(|fault| {
            BadArgument::new(KEY, format!("at T = {temperature}, {}", fault.cause), fault.remedy)
        })?;
        let orders = || {
            let isotherm = self.isotherm(parent, temperature);
            let is_ordered = |density: f64| {
                isotherm.flash(density).is_some_and(|set| set.phases.iter().any(|phase| phase.is_chessboard))
            };
            isotherm.line().iter().any(|boundary| boundary.has_chessboard())
                || (1..=20).any(|step| is_ordered(f64::from(step) / 20.01))
        };
        require(
            self.side().is_multiple_of(2) || !orders(),
            "lattice_sizes",
            format!(
                "at T = {temperature} this mixture orders like a chessboard, which does not fit into L = {}",
                self.side()
            ),
            "use even sizes",
        )
    }

    fn caveats(&self, parent: &Parent, temperature: f64) -> Vec<&'static str> {
        Vec::from_iter(self.isotherm(parent, temperature).clouds_with_chessboard().then_some(CHESSBOARD))
    }

    fn ladder(&self) -> Vec<Self> {
        self.lattice.ladder().into_iter().map(|lattice| Self { lattice, ..self.clone() }).collect()
    }

    fn single_phases(&self) -> Option<SinglePhases> {
        let sets = LatticeSets { side: self.side(), attractions: self.bonds() };
        Some(SinglePhases::of_matrix(MatrixTheory(self.bonds()), sets))
    }

    /// Of all counts, that of the species which the denser phase has more of changes most.
    fn telling_apart(&self, pair: &PairGuess) -> Self {
        let [gas, liquid] =
            pair.phases.each_ref().map(|phase| Vec::from_iter(phase.ln_densities.iter().map(|&x| exp(x))));
        let jumps = difference(&liquid, &gas);
        if jumps.iter().sum::<f64>() >= TELLING * jumps.iter().map(|jump| jump.max(0.0)).sum::<f64>() {
            return self.leaving_out(Vec::new(), 0);
        }
        let uncounted: Vec<usize> = (0..jumps.len()).filter(|&species| jumps[species] < 0.0).collect();
        let of_uncounted =
            (0..gas.len()).map(|species| if uncounted.contains(&species) { gas[species] } else { 0.0 });
        let background =
            index_of_largest([1.0 - pair.phases[0].density()].into_iter().chain(of_uncounted)) as u8;
        self.leaving_out(uncounted, background)
    }

    fn counts(&self, node: usize) -> bool {
        !self.uncounted.contains(&node)
    }

    fn cost(&self, scheme: Scheme) -> Cost {
        self.lattice.cost(scheme)
    }

    fn seconds_per_update(&self, _: Kernel) -> Option<f64> {
        let species = self.attractions.rows().len();
        Some(1e-9 * nanoseconds_with_matrix(8, species, Duration::from_millis(30)).with_measurements)
    }
}
