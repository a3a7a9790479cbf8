//! Mixtures that nobody chose, for the validation and the benchmark.

use cloudpoint::{LatticeMixture, PairMatrix, Parent, Result, Simulation};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub struct RandomMixture {
    pub attractions: Vec<Vec<f64>>,
    pub fractions: Vec<f64>,
    pub temperature: f64,
    pub density: f64,
}

impl RandomMixture {
    /// Like species attract with 0.9 on average, and unlike ones with 0.5. The widest spread has repulsions.
    pub fn new(index: u64, species: usize) -> Self {
        let (mut rng, spread) =
            (Xoshiro256PlusPlus::seed_from_u64(index), [0.3, 0.6, 1.2][index as usize % 3]);
        let mut entry =
            |i: usize, j: usize| rng.random_range(-spread..spread) + if i == j { 0.9 } else { 0.5 };
        let lower: Vec<Vec<f64>> = (0..species).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect();
        let weights: Vec<f64> = (0..species).map(|_| rng.random_range(0.2..1.2)).collect();
        Self {
            attractions: (0..species)
                .map(|i| (0..species).map(|j| lower[i.max(j)][i.min(j)]).collect())
                .collect(),
            fractions: weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect(),
            temperature: rng.random_range(0.35..0.85),
            density: rng.random_range(0.05..0.7),
        }
    }

    pub fn flash(&self, side: usize) -> Result<Simulation<LatticeMixture>> {
        let names: Vec<String> = (1..=self.fractions.len()).map(|number| number.to_string()).collect();
        let parent =
            Parent::mixture(&Vec::from_iter(names.iter().map(String::as_str).zip(self.fractions.clone())))?;
        let model = LatticeMixture::new(PairMatrix::new(&self.attractions)?, side)?;
        Ok(Simulation::flash(model, &parent, self.temperature, self.density))
    }
}
