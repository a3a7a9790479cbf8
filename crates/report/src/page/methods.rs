//! A paragraph for a paper's methods, which says only what this run did.

use cloudpoint_core::{LimitQuantity, Method, Route, ScalingForm};

use crate::{
    SampleSource, Setup, Simulated, Tables,
    html::escaped,
    tables::{Column, Record, Table, distinct, grouped},
    words::{counted, coupling, listed, sample},
};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const REFERENCE: &str = "[1] M. Buzzacchi, P. Sollich, N. B. Wilding and M. Müller, “Simulation estimates of cloud points of \
    polydisperse fluids”, Phys. Rev. E <b>73</b>, 046110 (2006), doi:10.1103/PhysRevE.73.046110.";
const BIBTEX: &str = r#"@article{Buzzacchi2006,
  author  = {Buzzacchi, Matteo and Sollich, Peter and Wilding, Nigel B. and M{\"u}ller, Marcus},
  title   = {Simulation estimates of cloud points of polydisperse fluids},
  journal = {Phys. Rev. E},
  volume  = {73},
  pages   = {046110},
  year    = {2006},
  doi     = {10.1103/PhysRevE.73.046110}
}"#;
/// More temperatures than this are given as a range.
const MOST_LISTED: usize = 4;

fn states(clouds: &[Record]) -> Option<String> {
    let couplings: Vec<String> =
        grouped(clouds, |row| if row.is_sample() { sample(row) } else { coupling(row) })
            .into_iter()
            .map(|group| group.0)
            .collect();
    let at = match couplings.len() {
        count if count > MOST_LISTED => {
            format!("{count} values from {} to {}", couplings[0], couplings[count - 1])
        }
        _ => listed(couplings),
    };
    let sides = distinct(clouds, Record::size);
    (!sides.is_empty()).then(|| format!("Periodic cubes of side L = {} were studied at {at}.", listed(sides)))
}

fn sampling(clouds: &[Record], simulated: &Simulated) -> Vec<String> {
    let uses = |route: Route| clouds.iter().any(|row| row.label(Column::Route) == Some(route));
    let across = format!(
        "The distribution p(n) of the density was sampled {}, and reweighted in the activities.",
        simulated.bias
    );
    let alone =
        if uses(Route::Interface) { "Where an interface would have been too costly, each" } else { "Each" };
    let alone = format!(
        "{alone} phase was simulated alone, and the two were brought to equal pressure and activities."
    );
    [(Route::Interface, across), (Route::Separate, alone)]
        .into_iter()
        .filter(|used| uses(used.0))
        .map(|used| used.1)
        .collect()
}

fn analysis(tables: &Tables) -> Vec<&'static str> {
    let clouds = tables.rows(Table::CloudPoints);
    let uses = |method: Method| clouds.iter().any(|row| row.method() == Some(method));
    let sentences = [
        (
            uses(Method::B),
            "Cloud points were sought by method B of Buzzacchi et al. [1], which tunes the activities until the two phases have equal weight and one of them has the parent's composition.",
        ),
        (
            uses(Method::A),
            "In method A of Buzzacchi et al. [1], the mean composition of both phases is held to the parent's, and the cloud point is the peak of a master curve fitted to the curvature of the logarithm of their weight ratio.",
        ),
        (
            clouds.iter().any(Record::is_sample),
            "The parent's density was held fixed, and the strength of the attraction was solved for.",
        ),
        (
            !tables.rows(Table::Phases).is_empty(),
            "The amounts of coexisting phases follow from the lever rule for every size.",
        ),
        (
            tables.has_sets(),
            "Candidate phases came from the Bethe approximation on two sublattices. Each was simulated alone, within walls halfway to the others, and its pressure was integrated from independent sites. Those that coexist share the highest pressure, and the approximation was searched again for others at the final activities.",
        ),
        (
            clouds.iter().any(|row| row.number(Column::FreeVolumeCloud).is_some()),
            "The polymer in each phase is the reservoir's times the free volume, which was measured with test points in the stored configurations.",
        ),
        (
            clouds.iter().any(|row| row.number(Column::FiniteSizeCorrection).is_some()),
            "Systems were enlarged until the change between two sizes bounded the remaining finite-size correction, and the errors include that bound.",
        ),
        (
            !tables.rows(Table::CriticalPoint).is_empty(),
            "The critical point was sought by matching the distribution of the order parameter to that of the three-dimensional Ising model, and extrapolating in L.",
        ),
        (
            tables.are_of_chains(),
            "The bias was on the number of monomers. Chains were inserted and deleted with configurational bias, reptated, grew and shrank at their ends and rebonded, and one partly grown chain led them into the liquid. Flory–Huggins theory, with χ = (2 + 1/Nn)/T, is given for comparison.",
        ),
        (
            tables.is_diagram(),
            "The curves interpolate between the sampled points, with the Ising exponents across the critical region.",
        ),
    ];
    sentences.into_iter().filter(|sentence| sentence.0).map(|sentence| sentence.1).collect()
}

/// A method's first fit is the one that gives its limit.
fn limits(tables: &Tables) -> Vec<String> {
    let is_density = |row: &&Record| row.label(Column::Quantity) == Some(LimitQuantity::CloudDensity);
    let sentence = |(method, fits): (Option<Method>, Vec<&Record>)| {
        let form = match fits[0].label(Column::Form)? {
            ScalingForm::Logarithmic => "a correction in L⁻³ ln L",
            ScalingForm::TwoTerm => "corrections in L⁻³ ln L and L⁻³",
            ScalingForm::Exponential => "a correction in L⁻³ exp(−κL)",
            ScalingForm::Power => "a correction in L⁻³",
        };
        Some(format!("Method {} was extrapolated to the infinite system with {form}.", method?))
    };
    grouped(tables.rows(Table::Extrapolations).iter().filter(is_density), Record::method)
        .into_iter()
        .filter_map(sentence)
        .collect()
}

fn errors(tables: &Tables, seeds: Option<&[u64]>) -> Option<String> {
    let replicas = [Table::CloudReplicas, Table::CloudTemperatureReplicas].map(|table| tables.rows(table));
    let blocks = distinct(replicas.into_iter().flatten(), |row| row.number(Column::OmittedBlock)).len();
    let seeds =
        seeds.map(|seeds| format!(" (seed{} {})", if seeds.len() > 1 { "s" } else { "" }, listed(seeds)));
    (blocks > 1).then(|| {
        format!(
            "Digits in brackets are one standard error, from a jackknife of the whole analysis over {}{}.",
            counted(blocks, "block"),
            seeds.unwrap_or_default()
        )
    })
}

pub(super) fn methods(tables: &Tables, setup: &Setup) -> String {
    if let SampleSource::Theory(theory) = &setup.source {
        return super::chains::methods(tables, setup, theory);
    }
    let (clouds, simulated) = (tables.rows(Table::CloudPoints), setup.simulated());
    let mut sentences = vec![match simulated {
        Some(Simulated { model, .. }) => {
            format!("Using grand-canonical Monte Carlo in cloudpoint {VERSION}, we simulated {model}.")
        }
        None => format!(
            "The distribution of the particle numbers from grand-canonical simulations was reweighted in the activities with cloudpoint {VERSION}."
        ),
    }];
    sentences.extend(setup.parent_sentence("was"));
    if let studies @ [_, _, ..] = &tables.studies()[..] {
        sentences.push(format!(
            "That describes the first of {} studies, which had {}.",
            studies.len(),
            studies.join("; ")
        ));
    }
    sentences.extend(states(if clouds.is_empty() { tables.rows(Table::Phases) } else { clouds }));
    sentences.extend(simulated.into_iter().flat_map(|simulated| sampling(clouds, simulated)));
    sentences.extend(analysis(tables).into_iter().map(str::to_owned));
    sentences.extend(limits(tables));
    sentences.extend(errors(tables, simulated.map(|simulated| &simulated.seeds[..])));
    format!(
        "<blockquote><p>{}</p>\n<p>{REFERENCE}</p></blockquote>\n<details><summary>BibTeX</summary><pre>{}</pre></details>\n",
        escaped(&sentences.join(" ")),
        escaped(BIBTEX)
    )
}
