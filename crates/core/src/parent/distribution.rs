//! The parent: a checked size distribution, in any of its forms.

use std::ops::RangeInclusive;

use super::{
    continuous::{Continuous, SIGMA_RANGE},
    gauss,
};
use crate::{BadArgument, Component, Shape, Species, math::linear_grid, require};

/// Most species or bins that a parent may list, so that a byte can label each and a vacancy.
const MAX_SPECIES: usize = 255;
const LONGEST_NAME: usize = 80;
/// Points at which a continuous distribution is tabulated: enough for a smooth curve.
const DISPLAY_POINTS: usize = 61;
/// The same for a shadow that piles up within a few hundredths of the cutoff.
const FINE_POINTS: usize = 241;

/// The size distribution f(σ) of the whole system.
///
/// ```
/// use cloudpoint::Parent;
///
/// let parent = Parent::schulz(50.0, 0.5..=1.4)?;
/// assert!((parent.polydispersity() - 0.137).abs() < 1e-3);
/// assert_eq!(Parent::discrete(&[0.5, 1.5], &[3.0, 1.0])?.mean(), 0.75);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Parent {
    form: Form,
    /// Added to every σ, at unchanged weight.
    shift: f64,
    /// Equal bins to simulate, in place of a Gauss rule.
    bins: Option<usize>,
    /// Of a discrete parent's species, in their order; or none.
    names: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Continuous(Vec<Component>),
    /// (σ, fraction) of species that are all simulated, in the order given.
    Discrete(Vec<(f64, f64)>),
    /// A measured histogram, reduced like a continuous parent.
    Table(Species),
}

/// The shares of a discrete parent, scaled to sum to 1.
pub fn normalised(fractions: &[f64]) -> Result<Vec<f64>, BadArgument> {
    require(
        (1..=MAX_SPECIES).contains(&fractions.len()),
        "fractions",
        format!("there are {} species", fractions.len()),
        format!("use 1 to {MAX_SPECIES}"),
    )?;
    let total = total_weight("fractions", fractions.iter().copied())?;
    Ok(fractions.iter().map(|fraction| fraction / total).collect())
}

fn total_weight(key: &str, mut weights: impl Iterator<Item = f64> + Clone) -> Result<f64, BadArgument> {
    let total: f64 = weights.clone().sum();
    let is_valid = total.is_finite() && total > 0.0 && weights.all(|weight| weight >= 0.0);
    require(
        is_valid,
        key,
        "a fraction is negative, or all are zero",
        "give each species' share of the particles",
    )?;
    Ok(total)
}

impl Form {
    pub fn discrete(sigma: &[f64], fractions: &[f64]) -> Result<Self, BadArgument> {
        require(
            sigma.len() == fractions.len(),
            "fractions",
            "`sigma` and `fractions` differ in length",
            "give one fraction for each σ",
        )?;
        Ok(Self::Discrete(sigma.iter().copied().zip(normalised(fractions)?).collect()))
    }
}

impl Parent {
    #[doc(hidden)]
    pub fn new(form: Form, shift: f64) -> Result<Self, BadArgument> {
        require(shift.is_finite(), "shift", format!("`shift` is {shift}"), "give a finite number")?;
        let parent = Self { form, shift, bins: None, names: Vec::new() };
        let (low, high) = parent.range();
        let is_positive = if parent.is_continuous() { low >= 0.0 } else { SIGMA_RANGE.contains(&low) };
        require(
            is_positive && SIGMA_RANGE.contains(&high),
            if shift == 0.0 { "sigma" } else { "shift" },
            format!("σ runs from {low:.6} to {high:.6}"),
            "every σ must be positive, and of order 1",
        )?;
        Ok(parent)
    }

    /// A Schulz distribution with the width parameter `z` and mean 1, before it is cut off.
    pub fn schulz(z: f64, cutoffs: RangeInclusive<f64>) -> Result<Self, BadArgument> {
        Self::continuous(Shape::Schulz { z, mean: 1.0 }, cutoffs)
    }

    /// A log-normal distribution with mean 1 and standard deviation `delta`, before it is cut off.
    pub fn lognormal(delta: f64, cutoffs: RangeInclusive<f64>) -> Result<Self, BadArgument> {
        Self::continuous(Shape::LogNormal { mean: 1.0, delta }, cutoffs)
    }

    /// Any shape between two cutoffs. The cloud point depends on the upper one.
    pub fn continuous(shape: Shape, cutoffs: RangeInclusive<f64>) -> Result<Self, BadArgument> {
        Self::sum(&[(1.0, shape, cutoffs)])
    }

    /// Several shapes, each with its share of the particles and its cutoffs.
    pub fn sum(parts: &[(f64, Shape, RangeInclusive<f64>)]) -> Result<Self, BadArgument> {
        require(!parts.is_empty(), "components", "the sum is empty", "give at least one distribution")?;
        let parts =
            parts.iter().map(|(weight, shape, cutoffs)| Component::new(*shape, cutoffs.clone(), *weight));
        Self::new(Form::Continuous(parts.collect::<Result<_, _>>()?), 0.0)
    }

    /// A mixture of a few species, with each one's share of the particles.
    pub fn discrete(sigma: &[f64], fractions: &[f64]) -> Result<Self, BadArgument> {
        Self::new(Form::discrete(sigma, fractions)?, 0.0)
    }

    /// Species with names and shares of the particles, all of σ = 1. A [`PairMatrix`](crate::PairMatrix) tells them apart.
    ///
    /// ```
    /// let parent = cloudpoint::Parent::mixture(&[("scaffold", 0.9), ("client", 0.1)])?;
    /// assert_eq!(parent.names(), ["scaffold", "client"]);
    /// # Ok::<(), cloudpoint::BadArgument>(())
    /// ```
    pub fn mixture(species: &[(&str, f64)]) -> Result<Self, BadArgument> {
        let (names, fractions): (Vec<&str>, Vec<f64>) = species.iter().copied().unzip();
        Self::discrete(&vec![1.0; names.len()], &fractions)?.named(&names)
    }

    /// A discrete parent with a name for each species. Results then keep their order, and merge none.
    pub fn named(self, names: &[impl AsRef<str>]) -> Result<Self, BadArgument> {
        let names: Vec<String> = names.iter().map(|name| name.as_ref().trim().to_owned()).collect();
        let Form::Discrete(species) = &self.form else {
            return Err(BadArgument::new("names", "only a discrete parent has names", "leave `names` out"));
        };
        let cause = format!("there are {} names for {} species", names.len(), species.len());
        require(names.len() == species.len(), "names", cause, "give one name for each fraction")?;
        for (index, (name, species)) in names.iter().zip(species).enumerate() {
            let is_plain = !name.is_empty() && name.len() <= LONGEST_NAME && !name.contains(char::is_control);
            let remedy = format!("use 1 to {LONGEST_NAME} characters on one line");
            require(is_plain, "names", format!("name {} cannot be used", index + 1), remedy)?;
            let remedy = "begin it with a letter or a digit, since a spreadsheet would take it for a formula";
            require(
                !name.starts_with(['=', '+', '-', '@']),
                "names",
                format!("the name `{name}` cannot be used"),
                remedy,
            )?;
            let remedy = "give each species its own";
            require(
                !names[..index].contains(name),
                "names",
                format!("the name `{name}` is repeated"),
                remedy,
            )?;
            let remedy = "give it a share, or leave it out";
            require(species.1 > 0.0, "fractions", format!("the fraction of `{name}` is zero"), remedy)?;
        }
        Ok(Self { names, ..self })
    }

    /// Those of its species, in the order of [`points`](Self::points); empty if they have none.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// A discrete parent's species as they were given, if each has a share.
    #[doc(hidden)]
    pub fn listed(&self) -> Option<Species> {
        let Form::Discrete(species) = &self.form else { return None };
        let shifted = species.iter().map(|&(sigma, fraction)| (sigma + self.shift, fraction));
        species.iter().all(|species| species.1 > 0.0).then(|| Species::listed(shifted))
    }

    /// A measured histogram of (σ, number of particles), with any number of bins.
    ///
    /// `import::SizeTable` reads one from a file.
    pub fn histogram(bins: &[(f64, f64)]) -> Result<Self, BadArgument> {
        total_weight("bins", bins.iter().map(|bin| bin.1))?;
        Self::new(Form::Table(Species::new(bins.iter().copied())), 0.0)
    }

    /// With `shift` added to every σ, at unchanged weight.
    pub fn shifted(self, shift: f64) -> Result<Self, BadArgument> {
        Ok(Self { bins: self.bins, names: self.names, ..Self::new(self.form, self.shift + shift)? })
    }

    /// To be simulated as equal bins, labelled by their centres, in place of a Gauss rule.
    pub fn binned(self, bins: usize) -> Result<Self, BadArgument> {
        require(self.has_cutoff(), "bins", "a discrete parent has no bins", "leave `bins` out")?;
        require(
            (1..=MAX_SPECIES).contains(&bins),
            "bins",
            "this number of bins is not possible",
            format!("use 1 to {MAX_SPECIES}, or leave `bins` out to get a Gauss rule"),
        )?;
        Ok(Self { bins: Some(bins), ..self })
    }

    /// The mean σ.
    pub fn mean(&self) -> f64 {
        self.finest().mean()
    }

    /// δ: the standard deviation of σ over its mean.
    pub fn polydispersity(&self) -> f64 {
        self.finest().polydispersity()
    }

    /// Even panels cannot resolve a parent that spans decades.
    fn finest(&self) -> Species {
        let measure = self.measure();
        let spans_decades = measure.polydispersity() > 0.5 && measure.range().1 > 30.0 * measure.mean();
        if spans_decades && self.is_continuous() { self.lengths() } else { measure }
    }

    /// The mean of (π/6) σ³: a volume fraction over this is a density.
    pub fn particle_volume(&self) -> f64 {
        std::f64::consts::FRAC_PI_6 * self.measure().average(|sigma| sigma * sigma * sigma)
    }

    /// The smallest and the largest σ.
    pub fn range(&self) -> (f64, f64) {
        self.as_continuous().map_or_else(|| self.measure().range(), |parent| parent.cutoffs())
    }

    /// (σ, f(σ)) where daughters are reported: a density if continuous, else fractions.
    pub fn points(&self) -> Vec<(f64, f64)> {
        let Some(parent) = self.as_continuous() else {
            let named = self.listed().filter(|_| !self.names.is_empty());
            return named.unwrap_or_else(|| self.measure()).points().collect();
        };
        let (from, to) = parent.populated_range();
        let sigma = linear_grid(from, to, DISPLAY_POINTS);
        sigma.iter().copied().zip(parent.densities(&sigma)).collect()
    }

    /// The parent as weighted points, fine enough to integrate any smooth function.
    pub fn measure(&self) -> Species {
        match &self.form {
            Form::Continuous(components) => Continuous { components, shift: self.shift }.measure(),
            Form::Discrete(species) => {
                Species::new(species.iter().map(|&(sigma, f)| (sigma + self.shift, f)))
            }
            Form::Table(species) => species.with_sigma(|sigma| sigma + self.shift),
        }
    }

    /// A few species that stand for the parent in every ∫ f(σ) exp(tσ) dσ with |t| ≤ `steepest`.
    ///
    /// A discrete or binned parent is taken as it is.
    pub fn species(&self, steepest: f64) -> Species {
        match self.bins {
            Some(bins) => self.in_bins(bins),
            None if self.has_cutoff() => gauss::sufficient_rule(&self.measure(), steepest),
            None => self.measure(),
        }
    }

    /// The Gauss rule with `count` nodes, or the parent's own species if those are fewer.
    #[doc(hidden)]
    pub fn reduced(&self, count: usize) -> Species {
        gauss::rule(&self.binned_measure(), count)
    }

    /// At most `count` species, and the width of the slice of σ that each stands for. Only a
    /// continuous parent has slices; tails that are all but empty are left out of them.
    #[doc(hidden)]
    pub fn slices(&self, count: usize) -> (Species, f64) {
        let (Some(parent), None) = (self.as_continuous(), self.bins) else {
            let species = self.binned_measure();
            return (if species.len() > count { species.merged(count) } else { species }, 0.0);
        };
        let (from, to) = parent.populated_range();
        (parent.binned_within((from, to), count), (to - from) / count as f64)
    }

    /// As `points`, but finer and from cutoff to cutoff: a shadow may lie in the thinnest tail.
    pub(crate) fn fine_points(&self) -> Vec<(f64, f64)> {
        let Some(parent) = self.as_continuous() else { return self.points() };
        let ((from, to), (least, most)) = (parent.cutoffs(), self.measure().range());
        let margin = (most - least) / FINE_POINTS as f64;
        let sigma = linear_grid(from.max(least - margin), to.min(most + margin), FINE_POINTS);
        sigma.iter().copied().zip(parent.densities(&sigma)).filter(|point| point.1 > 0.0).collect()
    }

    /// (σ, fraction) of the `species` that another program counted, in the order of its columns.
    #[doc(hidden)]
    pub fn columns(&self, species: usize) -> Vec<(f64, f64)> {
        match (&self.form, self.bins) {
            (Form::Discrete(given), _) => given.iter().map(|&(sigma, f)| (sigma + self.shift, f)).collect(),
            (Form::Table(_), None) => self.measure().points().collect(),
            (_, bins) => self.in_bins(bins.unwrap_or(species)).points().collect(),
        }
    }

    /// The parent's own bins if it has any, or else its measure.
    fn binned_measure(&self) -> Species {
        self.bins.map_or_else(|| self.measure(), |bins| self.in_bins(bins))
    }

    fn in_bins(&self, bins: usize) -> Species {
        self.as_continuous().map_or_else(|| self.measure().binned(bins), |parent| parent.binned(bins))
    }

    pub(super) fn as_continuous(&self) -> Option<Continuous<'_>> {
        let Form::Continuous(components) = &self.form else { return None };
        Some(Continuous { components, shift: self.shift })
    }

    #[doc(hidden)]
    pub fn is_continuous(&self) -> bool {
        self.as_continuous().is_some()
    }

    /// Whether its largest σ is where a distribution was cut off.
    #[doc(hidden)]
    pub fn has_cutoff(&self) -> bool {
        !matches!(self.form, Form::Discrete(_))
    }
}
