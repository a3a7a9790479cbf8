//! A potential with its own depth and diameter for each pair of species.
//!
//! A particle carries nothing but its σ, in single precision. So the last six bits of that are its species, and the pair
//! loop looks each pair up with no other change.

use std::sync::Arc;

use cloudpoint_core::{
    BadArgument, EnergyTable, MAX_MATRIX_SPECIES, PairMatrix, Parent,
    math::{Ranked, largest},
    require,
};
use serde::{Deserialize, Serialize};

use crate::{HardSpheres, LennardJones, Pair, PairPotential, SquareWell};

const ATTRACTIONS: &str = "model.attractions";
const DIAMETERS: &str = "model.diameters";
/// The diagonal of the diameters and the parent's σ may differ by this share.
const ROUNDING: f64 = 1e-9;

/// u/ε against r/σᵢⱼ.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    LennardJones(LennardJones),
    SquareWell(SquareWell),
    Table(EnergyTable),
    HardSpheres(HardSpheres),
}

macro_rules! of_shape {
    ($shape:expr, $potential:ident => $value:expr) => {
        match $shape {
            Shape::LennardJones($potential) => $value,
            Shape::SquareWell($potential) => $value,
            Shape::Table($potential) => $value,
            Shape::HardSpheres($potential) => $value,
        }
    };
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Definition {
    shape: Shape,
    attractions: Option<PairMatrix>,
    diameters: Option<PairMatrix>,
    /// Of the parent's species, once they are matched.
    sigma: Vec<f64>,
}

#[derive(Debug, PartialEq)]
struct Lookup {
    /// Each species' σ, with its number in the last bits.
    labels: Vec<f64>,
    /// The mean of two reaches at least as far as their pair does.
    ranges: Vec<f64>,
    /// σᵢⱼ and εᵢⱼ, with a full row for each species so that no index needs a check.
    pairs: Box<[[f32; 2]; MAX_MATRIX_SPECIES * MAX_MATRIX_SPECIES]>,
}

/// Spheres of up to 64 species, with matrices in the place of the mixing rules for εᵢⱼ, for σᵢⱼ, or for both.
///
/// ```
/// use cloudpoint::{LennardJones, PairFluid, PairMatrix, SphereMixture};
///
/// let attractions = PairMatrix::new(&[[1.0, 0.9], [0.9, 0.7]])?;
/// let mixture = SphereMixture::lennard_jones(LennardJones::cut_at(2.5)?).attractions(attractions);
/// assert!(PairFluid::new(mixture, 7.0).is_ok());
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Definition", into = "Definition")]
pub struct SphereMixture {
    definition: Definition,
    lookup: Arc<Lookup>,
}

impl Definition {
    fn contact(&self, i: usize, j: usize) -> f64 {
        self.diameters.as_ref().map_or(self.sigma[i].midpoint(self.sigma[j]), |matrix| matrix.rows()[i][j])
    }

    fn depth(&self, i: usize, j: usize) -> f64 {
        let usual =
            || of_shape!(&self.shape, own => own.strength(self.sigma[i]) * own.strength(self.sigma[j]));
        self.attractions.as_ref().map_or_else(usual, |matrix| matrix.rows()[i][j])
    }

    fn range(&self, contact: f64) -> f64 {
        of_shape!(&self.shape, own => own.range(contact))
    }

    /// A hard core stays one at any depth.
    #[inline(always)]
    fn energy(&self, distance_squared: f64, contact: f64, depth: f64) -> f64 {
        let (pair, range) =
            (Pair { distance_squared, sigma: [contact; 2], strength: 1.0 }, self.range(contact));
        let energy = if distance_squared < range * range {
            of_shape!(&self.shape, own => own.energy(pair))
        } else {
            0.0
        };
        if energy == f64::INFINITY { energy } else { depth * energy }
    }
}

impl From<SphereMixture> for Definition {
    fn from(mixture: SphereMixture) -> Self {
        mixture.definition
    }
}

impl From<Definition> for SphereMixture {
    fn from(definition: Definition) -> Self {
        let (sigma, species) = (&definition.sigma, 0..definition.sigma.len());
        let label = |i: usize| {
            f64::from(f32::from_bits(
                (sigma[i] as f32).to_bits() & !(MAX_MATRIX_SPECIES as u32 - 1) | i as u32,
            ))
        };
        let range = |i: usize| {
            definition.range(largest(
                species.clone().map(|j| definition.contact(i, j) + (sigma[i] - sigma[j]) / 2.0),
            ))
        };
        let mut pairs = Box::new([[1.0, 0.0]; MAX_MATRIX_SPECIES * MAX_MATRIX_SPECIES]);
        for (i, j) in species.clone().flat_map(|i| species.clone().map(move |j| (i, j))) {
            pairs[i * MAX_MATRIX_SPECIES + j] =
                [definition.contact(i, j) as f32, definition.depth(i, j) as f32];
        }
        let lookup = Lookup {
            labels: species.clone().map(label).collect(),
            ranges: species.clone().map(range).collect(),
            pairs,
        };
        Self { definition, lookup: Arc::new(lookup) }
    }
}

#[inline(always)]
fn number(label: f32) -> usize {
    label.to_bits() as usize % MAX_MATRIX_SPECIES
}

impl SphereMixture {
    fn of(shape: Shape) -> Self {
        Definition { shape, attractions: None, diameters: None, sigma: Vec::new() }.into()
    }

    /// It can have no tail correction.
    pub fn lennard_jones(potential: LennardJones) -> Self {
        Self::of(Shape::LennardJones(potential))
    }

    /// A negative ε makes a pair's well a shoulder.
    pub fn square_well(potential: SquareWell) -> Self {
        Self::of(Shape::SquareWell(potential))
    }

    /// A diameter may be zero, and that pair then ignores each other. If it is a species' own, the species may have any σ.
    pub fn hard_spheres() -> Self {
        Self::of(Shape::HardSpheres(HardSpheres))
    }

    /// Its energies are multiplied by each pair's ε.
    pub fn table(potential: EnergyTable) -> Self {
        Self::of(Shape::Table(potential))
    }

    /// Chooses εᵢⱼ.
    #[must_use]
    pub fn attractions(self, matrix: PairMatrix) -> Self {
        Definition { attractions: Some(matrix), sigma: Vec::new(), ..self.definition }.into()
    }

    /// Chooses σᵢⱼ. The diagonal must be the parent's σ.
    #[must_use]
    pub fn diameters(self, matrix: PairMatrix) -> Self {
        Definition { diameters: Some(matrix), sigma: Vec::new(), ..self.definition }.into()
    }

    /// That of a label. The theory also asks of a mean σ, and gets the nearest. `None` before any parent is known.
    #[inline(always)]
    fn species(&self, sigma: f64) -> Option<usize> {
        let (labels, own) = (&self.lookup.labels, number(sigma as f32));
        let apart = |species: &usize| (labels[*species] - sigma).abs();
        if labels.get(own) == Some(&sigma) {
            Some(own)
        } else {
            (0..labels.len()).min_by(|a, b| apart(a).nan_last(&apart(b)))
        }
    }
}

impl PairPotential for SphereMixture {
    const NAME: &'static str = "sphere_mixture";

    #[inline(always)]
    fn range(&self, sigma: f64) -> f64 {
        self.species(sigma)
            .map_or_else(|| self.definition.range(sigma), |species| self.lookup.ranges[species])
    }

    fn energy(&self, pair: Pair) -> f64 {
        let own = &self.definition;
        match self.species(pair.sigma[0]).zip(self.species(pair.sigma[1])) {
            Some((i, j)) => own.energy(pair.distance_squared, own.contact(i, j), own.depth(i, j)),
            None => own.energy(pair.distance_squared, pair.contact(), 1.0),
        }
    }

    #[inline(always)]
    fn single_precision_energy(&self, Pair { distance_squared, sigma, .. }: Pair<f32>) -> Option<f32> {
        let [contact, depth] = self.lookup.pairs[number(sigma[0]) * MAX_MATRIX_SPECIES + number(sigma[1])];
        let pair = Pair { distance_squared, sigma: [contact; 2], strength: 1.0 };
        let energy = match &self.definition.shape {
            Shape::LennardJones(own) => own.single_precision_energy(pair)?,
            Shape::SquareWell(own) => own.single_precision_energy(pair)?,
            Shape::HardSpheres(own) => own.single_precision_energy(pair)?,
            Shape::Table(_) => self.definition.energy(distance_squared.into(), contact.into(), 1.0) as f32,
        };
        Some(if energy == f32::INFINITY { energy } else { depth * energy })
    }

    fn knots(&self) -> Vec<f64> {
        of_shape!(&self.definition.shape, own => own.knots())
    }

    fn is_over_kt(&self) -> bool {
        of_shape!(&self.definition.shape, own => own.is_over_kt())
    }

    fn caveats(&self, parent: &Parent) -> Vec<&'static str> {
        // Points cannot freeze.
        let has_cores = (0..self.definition.sigma.len()).any(|own| self.definition.contact(own, own) > 0.0);
        if has_cores { of_shape!(&self.definition.shape, own => own.caveats(parent)) } else { Vec::new() }
    }

    fn labels(&self) -> &[f64] {
        &self.lookup.labels
    }

    fn for_parent(&self, parent: &Parent) -> Result<Self, BadArgument> {
        let Definition { shape, attractions, diameters, .. } = &self.definition;
        let matched = |matrix: &Option<PairMatrix>, key: &str, least: f64| {
            let check = |matrix: &PairMatrix| {
                matrix.require_each(|entry| entry >= least, "give a positive number")?;
                matrix.for_parent(parent)
            };
            matrix.as_ref().map(check).transpose().map_err(|fault| fault.of_key(key))
        };
        let [least_attraction, least_diameter] = match shape {
            Shape::LennardJones(_) => [f64::MIN_POSITIVE; 2],
            Shape::HardSpheres(_) => [f64::NEG_INFINITY, 0.0],
            Shape::SquareWell(_) | Shape::Table(_) => [f64::NEG_INFINITY, f64::MIN_POSITIVE],
        };
        let attractions = matched(attractions, ATTRACTIONS, least_attraction)?;
        let diameters = matched(diameters, DIAMETERS, least_diameter)?;
        let species = parent.listed().filter(|_| attractions.is_some() || diameters.is_some());
        let species = species.ok_or_else(|| {
            BadArgument::new("model", "the mixture has no matrix", "give `attractions` or `diameters`")
        })?;
        for (index, (row, &sigma)) in
            diameters.iter().flat_map(PairMatrix::rows).zip(species.sigma()).enumerate()
        {
            let cause = format!(
                "species {} has σ = {sigma}, but its own diameter in the matrix is {}",
                index + 1,
                row[index]
            );
            let remedy =
                "give the parent's `sigma` as the diagonal, in the units of σ; a manifest may leave it out";
            require(
                row[index] == 0.0 || (row[index] / sigma - 1.0).abs() < ROUNDING,
                DIAMETERS,
                cause,
                remedy,
            )?;
        }
        let (cause, remedy) =
            ("a tail correction cannot go with matrices", "use another `truncation`, or a longer `cutoff`");
        require(of_shape!(shape, own => own.tail()) == 0.0, "model.truncation", cause, remedy)?;
        let has_own_depths = of_shape!(shape, own => own.strength(2.0)) != 1.0;
        let (cause, remedy) = ("`strength_exponent` and `attractions` both give εᵢⱼ", "keep one of them");
        require(!has_own_depths || attractions.is_none(), "model.strength_exponent", cause, remedy)?;
        Ok(Definition { shape: shape.clone(), attractions, diameters, sigma: species.sigma().to_vec() }
            .into())
    }
}
