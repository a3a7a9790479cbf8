//! A cloud point of a polymer solution.

use std::fmt;

use crate::{
    Audience, Branch, Diagnosis, Estimate, Jackknife, Status, Warning,
    math::{exp, ln},
};

/// Which change of the temperature makes a solution cloudy. It prints as the tables' `transition` column.
///
/// ```
/// assert_eq!(cloudpoint::Transition::Heating.to_string(), "heating");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Transition {
    /// Below an upper critical solution temperature.
    Cooling,
    /// Above a lower one.
    Heating,
}

/// The chains of one phase, in brief. Lengths are in segments.
///
/// ```
/// use cloudpoint::{Chi, Parent, PolymerSolution};
///
/// let solution = PolymerSolution::new(Chi::constant(0.55), &Parent::schulz_zimm(1000.0, 1.5)?)?;
/// let point = &solution.cloud_points(None)?[0];
/// assert!(point.shadow.weight_mean.value > point.parent.weight_mean.value);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChainAverages {
    /// φ.
    pub volume_fraction: Estimate,
    /// Mn, over a segment's mass.
    pub number_mean: Estimate,
    /// Mw, over a segment's mass.
    pub weight_mean: Estimate,
    /// Đ = Mw/Mn.
    pub dispersity: Estimate,
    /// Chains in the volume of a segment.
    pub density: Estimate,
}

/// A cloud point for one χ. NaN stands for a temperature that there is not.
#[derive(Clone, Copy, Debug)]
pub struct PlainCloud {
    pub temperature: f64,
    pub chi: f64,
    pub transition: Option<Transition>,
    pub branch: Branch,
    /// φ, and the mean lengths by number and by mass.
    pub parent: [f64; 3],
    pub shadow: [f64; 3],
    /// The s of the factor exp(sσ) between the two.
    pub tilt: f64,
    pub spinodal_chi: f64,
    pub spinodal_temperature: f64,
}

/// Where a polymer solution begins to separate, in mean-field theory.
///
/// ```
/// use cloudpoint::{Chi, Parent, PolymerSolution, Transition};
///
/// let solution = PolymerSolution::new(Chi::new(0.2, 92.0), &Parent::schulz_zimm(1000.0, 1.5)?)?;
/// let point = &solution.cloud_temperatures(0.05)?[0];
/// assert_eq!(point.transition, Some(Transition::Cooling));
/// assert!(point.spinodal_temperature.unwrap().value < point.temperature.unwrap().value);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolutionCloud {
    /// In kelvin; `None` where χ does not depend on it, and none was given.
    pub temperature: Option<Estimate>,
    /// Without its terms in φ.
    pub chi: Estimate,
    /// `None` where χ does not depend on the temperature.
    pub transition: Option<Transition>,
    /// At a given temperature, which end of the two-phase stretch it is. Otherwise `Gas` if the shadow is the denser phase.
    pub branch: Branch,
    /// The solution that turns cloudy.
    pub parent: ChainAverages,
    /// The new phase.
    pub shadow: ChainAverages,
    /// The χ at which the same solution turns unstable.
    pub spinodal_chi: Estimate,
    /// The temperature of that, if χ gets there.
    pub spinodal_temperature: Option<Estimate>,
    /// The lengths that the next two lists refer to. In a diagram all three are empty.
    pub sigma: Vec<f64>,
    /// The parent's f(σ), by number.
    pub parent_fractions: Vec<f64>,
    /// The shadow's ρ(σ).
    pub shadow_densities: Vec<Estimate>,
    /// What to be wary of. The last says that this is mean-field theory.
    pub warnings: Vec<Warning>,
}

impl SolutionCloud {
    /// With the shadow's distribution at the parent's `points`.
    #[doc(hidden)]
    pub fn of(clouds: &Jackknife<PlainCloud>, points: &[(f64, f64)], warnings: Vec<Warning>) -> Self {
        let averages = |of: fn(&PlainCloud) -> [f64; 3]| ChainAverages {
            volume_fraction: clouds.estimate(|cloud| of(cloud)[0]),
            number_mean: clouds.estimate(|cloud| of(cloud)[1]),
            weight_mean: clouds.estimate(|cloud| of(cloud)[2]),
            dispersity: clouds.estimate(|cloud| of(cloud)[2] / of(cloud)[1]),
            density: clouds.estimate(|cloud| of(cloud)[0] / of(cloud)[1]),
        };
        let density = |&(sigma, fraction): &(f64, f64)| {
            clouds.estimate(|cloud| {
                exp(ln(cloud.parent[0] / cloud.parent[1]) + ln(fraction) + cloud.tilt * sigma)
            })
        };
        Self {
            temperature: clouds.estimate(|cloud| cloud.temperature).finite(),
            chi: clouds.estimate(|cloud| cloud.chi),
            transition: clouds.full.transition,
            branch: clouds.full.branch,
            parent: averages(|cloud| cloud.parent),
            shadow: averages(|cloud| cloud.shadow),
            spinodal_chi: clouds.estimate(|cloud| cloud.spinodal_chi),
            spinodal_temperature: clouds.estimate(|cloud| cloud.spinodal_temperature).finite(),
            sigma: points.iter().map(|point| point.0).collect(),
            parent_fractions: points.iter().map(|point| point.1).collect(),
            shadow_densities: points.iter().map(density).collect(),
            warnings,
        }
    }
}

/// Where it lies and its shadow on one line; then a line for each warning.
impl fmt::Display for SolutionCloud {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ChainAverages { volume_fraction, weight_mean, dispersity, .. } = self.shadow;
        write!(f, "cloudy at φ = {}, χ = {}", self.parent.volume_fraction, self.chi)?;
        self.temperature.iter().try_for_each(|temperature| write!(f, ", T = {temperature} K"))?;
        write!(f, "; shadow φ = {volume_fraction}, Nw = {weight_mean}, Đ = {dispersity}")?;
        let warnings = Diagnosis::of_warnings(Status::Ok, &self.warnings).sentences(&Audience::Library);
        warnings.iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}
