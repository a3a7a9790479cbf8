//! A theory's two-phase region in the terminal, with what was asked on it.

use cloudpoint_core::{
    Estimate, Units,
    math::{exp, largest, ln, significant, smallest},
};

use super::{WIDTH, short};

const INSIDE: char = '░';
const ASKED: char = '●';
/// Above a sample that is cooled.
const PATH: char = '┊';
/// Asked densities that a linear axis would put into its first so many columns get a logarithmic one.
const CROWDED: f64 = 1.0;

/// One row.
pub struct Isotherm {
    pub temperature: f64,
    /// The densities that separate, by theory.
    pub stretch: Option<(f64, f64)>,
    /// The densities that were asked about on this row.
    pub asked: Vec<f64>,
}

pub struct TheoryCurve {
    /// From warm to cold.
    pub isotherms: Vec<Isotherm>,
    /// Densities whose cloud temperatures are sought.
    pub samples: Vec<f64>,
    /// Whether T stands for 1/η.
    pub is_depletion: bool,
}

impl TheoryCurve {
    fn height(&self, temperature: f64, units: &Units) -> String {
        let (value, scale) = if self.is_depletion {
            (1.0 / temperature, &units.polymer)
        } else {
            (temperature, &units.temperature)
        };
        let value = scale.as_ref().map_or(value, |scale| scale.express(Estimate::exact(value)).value);
        short(significant(value, 4))
    }

    fn names(&self, units: &Units) -> (String, String, f64) {
        let up = match (self.is_depletion, &units.polymer, &units.temperature) {
            (true, Some(scale), _) => format!("polymer in the reservoir ({})", scale.unit),
            (true, None, _) => "η in the reservoir".to_owned(),
            (false, _, Some(scale)) => format!("T ({})", scale.unit),
            (false, _, None) => "T".to_owned(),
        };
        match (units.particle_volume, &units.concentration) {
            (Some(volume), Some(scale)) => {
                (up, format!("concentration ({})", scale.unit), scale.express(volume.into()).value)
            }
            (Some(volume), None) => (up, "volume fraction".to_owned(), volume),
            (None, _) => (up, "density".to_owned(), 1.0),
        }
    }

    /// `None` if nothing separates.
    pub fn sketch(&self, units: &Units) -> Option<String> {
        let asked = || self.isotherms.iter().flat_map(|row| &row.asked).chain(&self.samples).copied();
        let densest =
            self.isotherms.iter().filter_map(|row| row.stretch).map(|stretch| stretch.1).reduce(f64::max)?;
        let (least, to) = (smallest(asked()), largest(asked().chain([densest])));
        let is_logarithmic = least < CROWDED * to / WIDTH as f64;
        let scaled = |density: f64| if is_logarithmic { ln(density) } else { density };
        let from = if is_logarithmic { ln(least / 3.0) } else { 0.0 };
        let column = |density: f64| {
            (((scaled(density) - from) / (scaled(to) - from) * WIDTH as f64) as usize).min(WIDTH - 1)
        };

        let (mut cooling, mut lines) = (self.samples.clone(), Vec::new());
        for Isotherm { temperature, stretch, asked } in &self.isotherms {
            let mut cells = [' '; WIDTH];
            stretch
                .iter()
                .for_each(|&(dilute, dense)| cells[column(dilute)..=column(dense.max(dilute))].fill(INSIDE));
            let is_inside =
                |density: &mut f64| stretch.is_some_and(|(dilute, dense)| (dilute..=dense).contains(density));
            let clouded: Vec<f64> = cooling.extract_if(.., is_inside).collect();
            cooling.iter().for_each(|&density| cells[column(density)] = PATH);
            asked.iter().chain(&clouded).for_each(|&density| cells[column(density)] = ASKED);
            lines.push(
                format!("{:>9} │{}", self.height(*temperature, units), String::from_iter(cells))
                    .trim_end()
                    .to_owned(),
            );
        }
        let (up, across, factor) = self.names(units);
        let [from, to] = [if is_logarithmic { exp(from) } else { from }, to]
            .map(|end| short(significant(factor * end, 3)));
        let (across, room) =
            (across + if is_logarithmic { ", logarithmic" } else { "" }, WIDTH - from.len() - to.len());
        let key = if asked().next().is_some() { format!(", {ASKED} asked") } else { String::new() };
        Some(format!(
            "theory's cloud curve, not a result: {INSIDE} two phases{key}\n  {up}\n{}\n{:10}└{}\n{:11}{from}{across:^room$}{to}",
            lines.join("\n"),
            "",
            "─".repeat(WIDTH),
            ""
        ))
    }
}
