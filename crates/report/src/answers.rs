//! What becomes of the user's samples, in sentences. The terminal and the report both open with them.

use cloudpoint_core::{
    Branch, Estimate, Status, counted_phases,
    math::{Ranked, significant},
};

use crate::{
    Tables, chain_answers,
    tables::{Column as C, Record, Table, grouped},
    words::{amount, coupling, listed, sample},
};

/// More samples than this are left to the tables.
const MOST_DESCRIBED: usize = 4;

/// "Mean size 270 nm", or else "mean σ 1.04". One species has none worth naming.
pub(crate) fn mean_size(row: &Record, reduced: C) -> Option<String> {
    row.estimate(reduced).filter(|sigma| sigma.error.is_some() || row.size().is_none())?;
    let column = row.in_units(reduced);
    Some(format!("mean {} {}", if column == reduced { "σ" } else { "size" }, amount(row, column)?))
}

/// So much polymer, by mass if that is known.
pub(crate) fn polymer(row: &Record, reduced: C) -> Option<String> {
    let column = row.in_units(reduced);
    let amount = amount(row, column)?;
    Some(if column == reduced {
        format!("a polymer volume fraction of {amount}")
    } else {
        format!("{amount} of polymer")
    })
}

/// A phase by the columns of its density, volume fraction, mean σ and polymer.
fn phase(row: &Record, [density, fraction, sigma, held]: [C; 4]) -> String {
    let by_volume = amount(row, fraction).filter(|_| row.has(C::ParentVolumeFraction));
    let mass = Some(row.in_units(fraction))
        .filter(|&column| column != fraction)
        .and_then(|column| amount(row, column));
    let how_much = match (by_volume, mass) {
        (Some(fraction), Some(mass)) => Some(format!("{mass} (volume fraction {fraction})")),
        (Some(fraction), None) => Some(format!("volume fraction {fraction}")),
        _ => amount(row, density).map(|density| format!("density {density}")),
    };
    listed([how_much, mean_size(row, sigma), polymer(row, held)].into_iter().flatten())
}

/// Where the row stands, and any status that is not plain.
pub(crate) fn aside(row: &Record) -> String {
    let status = row
        .status()
        .filter(|status| *status != Status::Ok)
        .map(|status| status.to_string().replace('_', " "));
    let parts = [row.sweep().map(str::to_owned), row.size().map(|side| format!("L = {side}")), status];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    if parts.is_empty() { String::new() } else { format!(" [{}]", parts.join("; ")) }
}

fn problem(row: &Record) -> &str {
    row.text(C::Warnings).and_then(|warnings| warnings.split("; ").next()).unwrap_or("there is no result")
}

fn of_cloud_temperature(row: &Record) -> String {
    if !row.has_cloud_point() {
        return format!("No cloud point was found at {}{}: {}.", sample(row), aside(row), problem(row));
    } else if row.is_of_chains() {
        return chain_answers::of_cloud_temperature(row);
    }
    let at = match (polymer(row, C::PolymerFractionSample), amount(row, C::PolymerFraction)) {
        (Some(polymer), Some(eta)) => {
            let mass = amount(row, C::PolymerConcentrationReservoir).map(|mass| format!(", or {mass}"));
            format!("once it holds {polymer}; its reservoir then has η = {eta}{}", mass.unwrap_or_default())
        }
        (None, Some(_)) => format!("once its reservoir has {}", coupling(row)),
        (_, None) => format!("when it is cooled to {}", coupling(row)),
    };
    format!(
        "The sample of {} turns cloudy {at}{}. What comes out is a {} with {}.",
        sample(row),
        aside(row),
        if row.branch() == Some(Branch::Liquid) { "gas" } else { "liquid" },
        phase(row, [C::NShadow, C::VolumeFractionShadow, C::MeanSigmaShadow, C::PolymerFractionShadow])
    )
}

/// What tells one flash from another, whatever the size.
fn flash_of(row: &Record) -> (Option<&str>, Option<f64>, Option<f64>) {
    (row.sweep(), given_polymer(row).or(row.number(C::Temperature)), row.number(C::ParentDensity))
}

fn given_polymer(row: &Record) -> Option<f64> {
    row.estimate(C::PolymerFractionSample)
        .filter(|polymer| polymer.error.is_none())
        .map(|polymer| polymer.value)
}

/// Such as "T = 1.1", or the sample's own polymer if that was given.
pub(crate) fn condition(row: &Record) -> String {
    given_polymer(row).and(polymer(row, C::PolymerFractionSample)).unwrap_or_else(|| coupling(row))
}

pub(crate) fn percent(row: &Record, column: C) -> String {
    let text = |share: Estimate| match share.error {
        // A theory's number needs no seven digits here.
        None if row.is_of_chains() => Estimate::exact(significant(100.0 * share.value, 4)).short(),
        _ => share.scaled(100.0).to_string(),
    };
    row.estimate(column).map(|share| format!("{} %", text(share))).unwrap_or_default()
}

/// Whether a flash is told phase by phase, and not as a gas and a liquid with the yield of each size.
pub(crate) fn is_told_by_phase(phases: &[&Record]) -> bool {
    phases.len() > 2 || (phases.len() == 2 && phases[0].has(C::RichIn))
}

/// Such as "gas", or "liquid rich in A".
pub(crate) fn phase_name(row: &Record) -> String {
    let kind = match row.text(C::Kind).unwrap_or_default() {
        "gas" if row.is_of_chains() => "dilute",
        "liquid" if row.is_of_chains() => "concentrated",
        "fluid" if row.is_of_chains() => "solution",
        kind => kind,
    };
    row.text(C::RichIn)
        .filter(|_| kind != "gas")
        .map_or(kind.to_owned(), |name| format!("{kind} rich in {name}"))
}

/// Of a row of `phase_boundaries`, such as "a gas vanishes".
pub(crate) fn boundary_name(row: &Record) -> String {
    row.text(C::Change).map(|change| format!("a {} {change}", phase_name(row))).unwrap_or_default()
}

/// After a space, if that theory has another number of phases.
fn in_mean_field(phases: &[&Record]) -> String {
    let count = phases[0]
        .number(C::PhaseCountMeanField)
        .map(|count| count as usize)
        .filter(|&count| count != phases.len());
    count.map(|count| format!(" Mean-field theory has {}.", counted_phases(count))).unwrap_or_default()
}

impl Tables {
    /// The phases of each sample, at the largest size that has an answer.
    pub(crate) fn flashes(&self) -> Vec<Vec<&Record>> {
        let largest = |(_, rows)| {
            let sizes = grouped::<Option<f64>>(rows, Record::size).into_iter().map(|size| size.1);
            sizes.max_by_key(|phases| phases[0].number(C::Phase).is_some())
        };
        grouped(self.rows(Table::Phases), flash_of).into_iter().filter_map(largest).collect()
    }

    /// Whether the sample of a row of `coexistence` that has no two phases is known to have others.
    pub(crate) fn has_other_phases(&self, state: &Record) -> bool {
        let is_it = |row: &&Record| flash_of(row) == flash_of(state) && row.number(C::Phase).is_some();
        let is_whole = |row: &Record| row.size() == state.size() && row.number(C::VolumeShare) == Some(1.0);
        let is_beyond = state.number(C::Ratio).is_none() && !self.rows(Table::PhaseBoundaries).is_empty();
        self.rows(Table::Phases).iter().filter(is_it).any(|row| is_beyond || is_whole(row))
    }

    /// The rows of `compositions` for one row of `phases`.
    pub(crate) fn composition_of(&self, phase: &Record) -> Vec<&Record> {
        let place = |row: &Record| (row.size(), row.number(C::Phase));
        let is_own = |row: &&Record| place(row) == place(phase) && flash_of(row) == flash_of(phase);
        self.rows(Table::Compositions).iter().filter(is_own).collect()
    }

    /// The largest phases, each with what it mostly holds.
    fn of_many(phases: &[&Record]) -> String {
        let (mut phases, share) = (phases.to_vec(), |row: &Record| row.number(C::VolumeShare).unwrap_or(0.0));
        phases.sort_by(|a, b| share(b).nan_first(&share(a)));
        let part = |row: &&Record| {
            let numbers = phase(row, [C::Density, C::VolumeFraction, C::MeanSigma, C::PolymerFractionPhase]);
            format!("A {} fills {}, with {numbers}.", phase_name(row), percent(row, C::VolumeShare))
        };
        let rest =
            phases.len().checked_sub(MOST_DESCRIBED + 1).map(|_| "The table has the others.".to_owned());
        phases.iter().take(MOST_DESCRIBED).map(part).chain(rest).collect::<Vec<_>>().join(" ")
    }

    fn of_flash(&self, phases: &[&Record]) -> String {
        let first = phases[0];
        let start = format!("At {} the sample of {}", condition(first), sample(first));
        if first.is_of_chains() && phases.len() > 1 {
            return chain_answers::of_phases(phases) + &in_mean_field(phases);
        } else if is_told_by_phase(phases) {
            return format!(
                "{start} is {}{}. {}{}",
                counted_phases(phases.len()),
                aside(first),
                Self::of_many(phases),
                in_mean_field(phases)
            );
        }
        let [gas, liquid] = phases else {
            return match (first.number(C::Phase), first.status()) {
                (None, _) => format!("{start} has no answer{}: {}.", aside(first), problem(first)),
                (_, Some(Status::NearCloudPoint)) => {
                    format!("{start} is too near a cloud point to tell{}.", aside(first))
                }
                _ if first.text(C::Kind) == Some("chessboard") => {
                    format!(
                        "{start} is one phase, ordered like a chessboard{}.{}",
                        aside(first),
                        in_mean_field(phases)
                    )
                }
                _ => format!("{start} is one phase{}.{}", aside(first), in_mean_field(phases)),
            };
        };
        let part = |row: &Record| {
            let numbers = phase(row, [C::Density, C::VolumeFraction, C::MeanSigma, C::PolymerFractionPhase]);
            format!(
                "A {} fills {}, with {numbers}.",
                row.text(C::Kind).unwrap_or_default(),
                percent(row, C::VolumeShare)
            )
        };
        let mut species = self.composition_of(liquid);
        species.retain(|row| row.number(C::Yield).and(row.number(C::Sigma)).is_some());
        let yields = match species[..] {
            [smallest, .., largest] => format!(
                " It takes {} of the smallest particles, and {} of the largest.",
                percent(smallest, C::Yield),
                percent(largest, C::Yield)
            ),
            [only] => format!(" It takes {} of the particles.", percent(only, C::Yield)),
            [] => String::new(),
        };
        let other = match given_polymer(first) {
            Some(_) => Some(format!(" Its reservoir has {}.", coupling(first))),
            None => {
                polymer(first, C::PolymerFractionSample).map(|polymer| format!(" In all it holds {polymer}."))
            }
        };
        format!(
            "{start} is two phases{}.{} {} {}{yields}",
            aside(first),
            other.unwrap_or_default(),
            part(gas),
            part(liquid)
        )
    }

    /// A paragraph for each sample, or one for all if they are many. Empty without samples.
    pub(crate) fn answers_for_samples(&self) -> Vec<String> {
        let (flashes, mut sought) = (self.flashes(), self.headlines());
        sought.retain(|row| row.is_sample());
        let split = flashes.iter().filter(|phases| phases.len() > 1).count();
        let whole = flashes.iter().filter(|phases| phases[0].number(C::VolumeShare) == Some(1.0)).count();
        let mut answers = match flashes.len() {
            ..=MOST_DESCRIBED => flashes.iter().map(|phases| self.of_flash(phases)).collect(),
            count => vec![format!(
                "Of the {count} samples, {split} are two phases{} and {whole} are one; the table has each.",
                if flashes.iter().any(|phases| phases.len() > 2) { " or more," } else { "" }
            )],
        };
        match sought[..] {
            [first, .., last] if sought.len() > MOST_DESCRIBED => {
                answers.extend([first, last].map(of_cloud_temperature));
                answers.push(format!("The table has the {} between these.", sought.len() - 2));
            }
            _ => answers.extend(sought.into_iter().map(of_cloud_temperature)),
        }
        answers
    }
}
