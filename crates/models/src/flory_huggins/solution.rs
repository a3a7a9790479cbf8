//! A parent in a solvent, and the questions that it answers.

use std::sync::Arc;

use cloudpoint_core::{
    BadArgument, Branch, ChiFit, Coefficient, Composition, Equilibrium, Estimate, Flash, Jackknife,
    MeasuredCloudPoint, Origin, Parent, PlainCloud, SolutionCloud, SolutionDiagram, SolutionTheory, Status,
    Transition, Unsolved, Warning,
    math::{Ranked, exp, ln, ln_sum_exp, logit},
    require, require_positive,
};

use super::{
    chi::{Chi, LARGEST},
    cloud_curve::{CloudCurve, Onset, Scan},
    diagram,
    fit::fit,
    flash::flash,
    mixing::Mixing,
    tilt::Chains,
};

/// The shadow leans on the cutoff if the last tenth of the lengths holds this share of its mass, and so many times the parent's.
const PILE_UP: (f64, f64) = (0.02, 2.0);
const VOLUME_FRACTIONS: std::ops::RangeInclusive<f64> = 1e-30..=0.999_999;

/// One χ, with the cloud curve for its terms in φ.
#[derive(Clone, Debug)]
pub(super) struct Solvent {
    pub chi: Chi,
    pub curve: Arc<CloudCurve>,
}

impl Solvent {
    fn mixing(&self, temperature: Option<f64>) -> Mixing {
        Mixing { chi: self.chi.at(temperature.unwrap_or(1.0)), terms: self.curve.terms }
    }

    /// At a `temperature` that gives the onset's χ.
    fn cloud(
        &self,
        onset: &Onset,
        branch: Branch,
        temperature: Option<f64>,
        transition: Option<Transition>,
    ) -> PlainCloud {
        let (chains, spinodal_chi) = (self.curve.chains(), self.curve.spinodal(onset.parent()));
        PlainCloud {
            temperature: temperature.unwrap_or(f64::NAN),
            chi: onset.chi,
            transition,
            branch,
            parent: [onset.parent(), chains.number_mean, chains.weight_mean],
            shadow: [onset.shadow(), onset.tilt.number_mean, onset.tilt.weight_mean],
            tilt: onset.tilt.s,
            spinodal_chi,
            spinodal_temperature: transition
                .and_then(|own| self.chi.temperature_of(spinodal_chi, own))
                .unwrap_or(f64::NAN),
        }
    }

    /// `None` if χ does not get to the onset's in this direction.
    pub fn reached(&self, onset: &Onset, transition: Option<Transition>) -> Option<PlainCloud> {
        let temperature = match transition {
            Some(transition) => Some(self.chi.temperature_of(onset.chi, transition)?),
            None => None,
        };
        let branch = if onset.tilt.s < 0.0 { Branch::Liquid } else { Branch::Gas };
        Some(self.cloud(onset, branch, temperature, transition))
    }

    fn ends(&self, temperature: Option<f64>) -> Vec<(Branch, Option<PlainCloud>)> {
        let transition = temperature.and_then(|temperature| self.chi.transition_at(temperature));
        let end = |(branch, onset): (Branch, Option<Onset>)| {
            (branch, onset.map(|onset| self.cloud(&onset, branch, temperature, transition)))
        };
        self.curve.ends(self.mixing(temperature).chi).into_iter().map(end).collect()
    }
}

/// A polymer solution in Flory–Huggins theory. The parent's σ is a chain's length in segments, and a segment is as large
/// as a molecule of the solvent.
///
/// Every answer takes a moment, and is that of a mean-field theory. It has errors only if χ was [fitted](Self::fitted).
///
/// ```
/// use cloudpoint::{Chi, Parent, PolymerSolution};
///
/// let solution = PolymerSolution::new(Chi::new(0.2, 92.0), &Parent::schulz_zimm(1000.0, 2.0)?)?;
/// let cloudy = solution.cloud_temperatures(0.02)?[0].temperature.unwrap().value;
/// let flash = solution.flash(cloudy - 5.0, 0.02)?;
/// let [dilute, dense] = [0, 1].map(|phase| flash.phases[phase].weight_mean_sigma.unwrap().value);
/// assert!(dilute < 2000.0 && dense > 2000.0);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PolymerSolution {
    /// The replicas carry the uncertainty of a fit.
    pub(super) solvents: Jackknife<Solvent>,
    composition: Composition,
    points: Vec<(f64, f64)>,
    has_cutoff: bool,
    fit: Option<ChiFit>,
}

fn check_sample(volume_fraction: f64) -> Result<(), BadArgument> {
    let (cause, remedy) = (
        format!("the volume fraction is {volume_fraction}"),
        "give one from 1e-30 to 0.999999, so 10 % is 0.1",
    );
    require(VOLUME_FRACTIONS.contains(&volume_fraction), "volume_fractions", cause, remedy)
}

impl PolymerSolution {
    /// For a `parent` by number, with lengths up to 1e6.
    pub fn new(chi: Chi, parent: &Parent) -> Result<Self, BadArgument> {
        chi.check()?;
        parent.check_chains()?;
        let lengths = parent.lengths();
        let composition = Composition::of_solution(parent, &lengths);
        let curve =
            Arc::new(CloudCurve::new(Arc::new(Scan::new(Chains::new(lengths))), chi.concentration_terms()));
        let solvents = Jackknife { full: Solvent { chi, curve }, replicas: Vec::new() };
        Ok(Self {
            solvents,
            composition,
            points: parent.length_points(),
            has_cutoff: parent.has_cutoff(),
            fit: None,
        })
    }

    /// With these `coefficients` of χ fitted to measured cloud points, and the others kept. All that it then predicts
    /// has the errors of the fit. [`ChiFit`] has an example.
    pub fn fitted(
        self,
        points: &[MeasuredCloudPoint],
        coefficients: &[Coefficient],
    ) -> Result<Self, BadArgument> {
        points.iter().try_for_each(|point| {
            check_sample(point.volume_fraction)?;
            require_positive("temperature", point.temperature.value)
        })?;
        let (solvents, fit) = fit(&self.solvents.full, points, coefficients)?;
        Ok(Self { solvents, fit: Some(fit), ..self })
    }

    /// As it was given, or fitted.
    pub fn chi(&self) -> Chi {
        self.solvents.full.chi
    }

    /// `None` unless χ was fitted.
    pub fn fit(&self) -> Option<&ChiFit> {
        self.fit.as_ref()
    }

    /// The ends of the two-phase region at a temperature, by rising volume fraction. A constant χ needs none.
    ///
    /// A dilute end below φ = 1e-300 is left out.
    pub fn cloud_points(&self, temperature: impl Into<Option<f64>>) -> Result<Vec<SolutionCloud>, Unsolved> {
        let (found, lost): (Vec<_>, Vec<_>) =
            self.ends(temperature.into()).into_iter().map(|end| end.1).partition(Result::is_ok);
        if found.is_empty() { lost } else { found }.into_iter().collect()
    }

    /// Where a sample turns cloudy, by rising temperature: on cooling, on heating, or both. With a constant χ there is
    /// one answer, which is the χ that it would take.
    pub fn cloud_temperatures(&self, volume_fraction: f64) -> Result<Vec<SolutionCloud>, Unsolved> {
        check_sample(volume_fraction)?;
        let onset = |solvent: &Solvent| solvent.curve.at(logit(volume_fraction));
        let of = |transition| self.with_errors(|solvent| solvent.reached(&onset(solvent), transition));
        let found: Vec<SolutionCloud> =
            self.transitions().into_iter().filter_map(of).map(|own| self.described(own)).collect();
        match (found.is_empty(), self.chi().at(self.chi().temperatures().1) > onset(&self.solvents.full).chi)
        {
            (false, _) => Ok(found),
            (true, true) => Err(Unsolved::NeverClears),
            (true, false) => Err(Unsolved::Miscible),
        }
    }

    /// The phases of a sample, with each one's distribution and yield. A constant χ needs no temperature.
    pub fn flash(
        &self,
        temperature: impl Into<Option<f64>>,
        volume_fraction: f64,
    ) -> Result<Flash, Unsolved> {
        let temperature = temperature.into();
        check_sample(volume_fraction)?;
        self.check_temperature(temperature)?;
        let solve =
            |solvent: &Solvent| flash(&solvent.curve.scan, solvent.mixing(temperature), volume_fraction);
        let full = by_density(solve(&self.solvents.full).ok_or(Unsolved::NotConverged)?);
        let replicas = self.solvents.replicas.iter().filter_map(solve).map(by_density);
        let replicas: Vec<Equilibrium> =
            replicas.filter(|own| own.states.len() == full.states.len()).collect();
        let is_doubtful = replicas.len() < self.solvents.replicas.len();
        let origin = Origin {
            temperature: Estimate::exact(temperature.unwrap_or(f64::NAN)),
            size: None,
            composition: self.composition.clone(),
            mean_field: None,
        };
        let (density, chessboards) = (full.density(), vec![false; full.states.len()]);
        let mut flash =
            Flash::of_equilibrium(&origin, density, &Jackknife { full, replicas }, &chessboards).0;
        (flash.activities, flash.status) =
            (None, if is_doubtful { Status::NearCloudPoint } else { Status::Ok });
        flash.warnings = self.warnings(is_doubtful.then_some(Warning::NearPhaseBoundary));
        Ok(flash)
    }

    /// The cloud, shadow and spinodal curves, with the critical points, the tops and any kinks.
    pub fn diagram(&self) -> SolutionDiagram {
        diagram::trace(self)
    }

    /// Each way in which χ can rise; one that is `None` where it is constant.
    pub(super) fn transitions(&self) -> Vec<Option<Transition>> {
        let stretches = self.chi().stretches();
        if stretches.is_empty() {
            vec![None]
        } else {
            stretches.iter().map(|stretch| Some(stretch.0)).collect()
        }
    }

    /// Refuses one at which χ means nothing.
    #[doc(hidden)]
    pub fn check_temperature(&self, temperature: Option<f64>) -> Result<(), BadArgument> {
        let is_known = temperature.is_some() || !self.chi().depends_on_temperature();
        require(
            is_known,
            "temperature",
            "χ depends on the temperature, and none is given",
            "give one in kelvin",
        )?;
        temperature.map_or(Ok(()), |temperature| require_positive("temperature", temperature))?;
        let chi = self.solvents.full.mixing(temperature).chi;
        let remedy = "check its coefficients, and that the temperature is in kelvin or has its unit";
        require(
            chi.abs() <= LARGEST,
            "temperature",
            format!("χ is {chi:.3}, which is beyond ±{LARGEST}"),
            remedy,
        )
    }

    /// With whether each replica has such a result too.
    pub(super) fn with_errors<T>(
        &self,
        result: impl Fn(&Solvent) -> Option<T>,
    ) -> Option<(Jackknife<T>, bool)> {
        let full = result(&self.solvents.full)?;
        let replicas: Vec<T> = self.solvents.replicas.iter().filter_map(result).collect();
        let is_firm = replicas.len() == self.solvents.replicas.len();
        Some((Jackknife { full, replicas }, is_firm))
    }

    fn warnings(&self, own: impl IntoIterator<Item = Warning>) -> Vec<Warning> {
        let of_fit = self.fit.iter().flat_map(|fit| fit.warnings.iter().copied());
        own.into_iter().chain(of_fit).chain([Warning::MeanField]).collect()
    }

    /// Without the shadow's distribution.
    pub(super) fn brief(&self, (clouds, is_firm): (Jackknife<PlainCloud>, bool)) -> SolutionCloud {
        SolutionCloud::of(&clouds, &[], self.warnings((!is_firm).then_some(Warning::LooseFit)))
    }

    fn described(&self, (clouds, is_firm): (Jackknife<PlainCloud>, bool)) -> SolutionCloud {
        let own = [
            (!is_firm).then_some(Warning::LooseFit),
            self.piles_up(&clouds.full).then_some(Warning::PilesUpAtCutoff),
        ];
        SolutionCloud::of(&clouds, &self.points, self.warnings(own.into_iter().flatten()))
    }

    fn piles_up(&self, cloud: &PlainCloud) -> bool {
        let chains = self.solvents.full.curve.chains();
        let (lengths, ln_gain) = (chains.lengths.sigma(), ln(cloud.shadow[0]) - ln(cloud.parent[0]));
        let first = lengths.partition_point(|&sigma| sigma < 0.9 * chains.lengths.range().1);
        let tail = lengths[first..].iter().zip(&chains.ln_weights[first..]);
        let share: f64 = tail.map(|(sigma, ln_weight)| exp(ln_weight + cloud.tilt * sigma - ln_gain)).sum();
        self.has_cutoff && share > PILE_UP.0.max(PILE_UP.1 * chains.weights[first..].iter().sum::<f64>())
    }
}

/// With its phases in the order of their densities, so that replicas agree on which is which.
fn by_density(mut found: Equilibrium) -> Equilibrium {
    let ln_density =
        |phase: usize| found.states[phase].as_ref().map_or(f64::NAN, |state| ln_sum_exp(&state.ln_densities));
    let mut order = found.division.members.clone();
    order.sort_by(|&a, &b| ln_density(a).nan_last(&ln_density(b)));
    found.division.shares = order.iter().map(|&phase| found.division.shares[phase]).collect();
    found.states = order.iter().map(|&phase| found.states[phase].clone()).collect();
    found.division.members = (0..order.len()).collect();
    found
}

impl SolutionTheory for PolymerSolution {
    fn ends(&self, temperature: Option<f64>) -> Vec<(Branch, Result<SolutionCloud, Unsolved>)> {
        let on_both =
            |reason: Unsolved| vec![(Branch::Gas, Err(reason.clone())), (Branch::Liquid, Err(reason))];
        if let Err(fault) = self.check_temperature(temperature) {
            return on_both(fault.into());
        }
        let ends = self.solvents.map(|solvent| solvent.ends(temperature));
        let end = |(index, &(branch, full)): (usize, &(Branch, Option<PlainCloud>))| {
            let alike = ends.replicas.iter().filter(|own| own.len() == ends.full.len());
            let replicas: Vec<PlainCloud> = alike.filter_map(|own| own[index].1).collect();
            let is_firm = replicas.len() == ends.replicas.len();
            (
                branch,
                full.map(|full| self.described((Jackknife { full, replicas }, is_firm)))
                    .ok_or(Unsolved::Insoluble),
            )
        };
        if ends.full.is_empty() {
            on_both(Unsolved::Miscible)
        } else {
            ends.full.iter().enumerate().map(end).collect()
        }
    }

    fn onsets(&self, volume_fraction: f64) -> Result<Vec<SolutionCloud>, Unsolved> {
        self.cloud_temperatures(volume_fraction)
    }

    fn phases(&self, temperature: Option<f64>, volume_fraction: f64) -> Result<Flash, Unsolved> {
        self.flash(temperature, volume_fraction)
    }

    fn chi_at(&self, temperature: Option<f64>) -> Estimate {
        self.solvents.estimate(|solvent| solvent.mixing(temperature).chi)
    }

    fn curves(&self) -> SolutionDiagram {
        self.diagram()
    }

    fn measured(&self) -> Option<&ChiFit> {
        self.fit()
    }
}
