//! The units of a potential's distances and energies.

use std::ops::Range;

use cloudpoint_core::{
    Result,
    math::{index_of_largest, significant},
    note,
};

use super::Curve;
use crate::{
    EnergyUnit, InputFile, PotentialFile, PotentialUnit,
    text::{differ, excerpt, mentions},
};

/// If particles touch this near to r = 1, the distances are likely to be r/σ; and beyond the second span they are not.
const USUAL_CONTACT: Range<f64> = 0.85..1.2;
const POSSIBLE_CONTACT: Range<f64> = 0.5..2.0;
/// A first row below this many depths of the well is the edge of a hard core.
const SOFT_CORE: f64 = 20.0;
const LENGTH_UNITS: [&str; 13] =
    ["nm", "å", "a", "ang", "angstrom", "angstroms", "µm", "μm", "um", "pm", "m", "bohr", "length"];

fn stated_unit(heading: &str) -> Option<PotentialUnit> {
    let compact =
        heading.to_lowercase().replace([' ', '_', '{', '}', '\\', '$', '*'], "").replace("beta", "β");
    let is_over_kt = mentions(heading, &["kt", "kbt", "rt"])
        || ["/kbt", "(kbt", "[kbt", "βu", "βv", "βφ", "βphi", "βe"].iter().any(|mark| compact.contains(mark));
    let kinds = [
        (mentions(heading, &["kj"]), PotentialUnit::KjPerMol),
        (mentions(heading, &["kcal"]), PotentialUnit::KcalPerMol),
        (mentions(heading, &["ev"]), PotentialUnit::Ev),
        // A title may only tell the temperature.
        (is_over_kt && !compact.contains("t="), PotentialUnit::Kt),
    ];
    kinds.into_iter().find(|kind| kind.0).map(|kind| kind.1)
}

/// Unchanged if the unit is no physical one.
pub(super) fn in_kelvin(energy: f64, unit: PotentialUnit) -> f64 {
    let unit = match unit {
        PotentialUnit::KjPerMol => EnergyUnit::KjPerMol,
        PotentialUnit::KcalPerMol => EnergyUnit::KcalPerMol,
        PotentialUnit::Ev => EnergyUnit::Ev,
        _ => EnergyUnit::Temperature,
    };
    unit.convert(energy, 1.0)
}

impl Curve {
    /// Where particles touch: at the edge of a hard core, or else where the energy falls through zero into its well.
    fn contact(&self) -> Option<f64> {
        let rows = &self.rows[self.rows.iter().position(|row| row.1.is_finite())?..];
        let bottom = index_of_largest(rows.iter().map(|row| -row.1));
        let contact = match rows[..bottom].iter().rposition(|row| row.1 >= 0.0) {
            Some(last)
                if rows[0].1 > -SOFT_CORE * rows[bottom].1 || !POSSIBLE_CONTACT.contains(&rows[0].0) =>
            {
                let [(r0, u0), (r1, u1)] = [rows[last], rows[last + 1]];
                r0 + (r1 - r0) * u0 / (u0 - u1)
            }
            _ => rows[0].0,
        };
        (rows[bottom].1 < 0.0 && contact > 0.0).then_some(contact)
    }

    /// The length that is σ.
    pub(super) fn diameter(
        &self,
        file: &InputFile,
        keys: &PotentialFile,
        notes: &mut Vec<String>,
    ) -> Result<f64> {
        let (heading, contact) = (&self.headings[0], self.contact());
        let is_reduced = mentions(heading, &["σ", "sigma", "d"]) || heading.contains("r*");
        // One letter is a unit only in brackets.
        let is_unit = |unit: &&str| {
            mentions(heading, &[unit])
                && (unit.len() > 1 || heading.to_lowercase().replace(']', ")").contains(&format!("{unit})")))
        };
        let has_unit = LENGTH_UNITS.iter().any(is_unit);
        let is_within = |span: &Range<f64>| contact.is_none_or(|contact| span.contains(&contact));
        let is_plain = if self.is_of_simulator {
            contact.is_none_or(|contact| !differ(contact, 1.0))
        } else {
            is_within(&USUAL_CONTACT)
        };
        if keys.diameter.is_some() || (!has_unit && (is_reduced || is_plain)) {
            notes
                .extend(keys.diameter.map(|diameter| format!("the distances are divided by σ = {diameter}")));
            return Ok(keys.diameter.unwrap_or(1.0));
        }
        let named = if has_unit {
            format!(", which are headed `{}`,", excerpt(&self.headings[0]))
        } else {
            String::new()
        };
        let touch = contact
            .map(|contact| format!(": particles touch at r = {}", significant(contact, 4)))
            .unwrap_or_default();
        let cause = format!("the distances{named} may not be r/σ{touch}");
        let remedy = format!(
            "set `diameter` beside `path` to the length that is σ, as in `diameter: {}`, or to 1 for r/σ",
            significant(contact.unwrap_or(1.0), 4)
        );
        if !is_within(if has_unit || self.is_of_simulator { &USUAL_CONTACT } else { &POSSIBLE_CONTACT }) {
            return Err(file.error(self.lines[0], cause, remedy));
        }
        notes.push(note::warning(format!("{cause}; {remedy}")));
        Ok(1.0)
    }

    pub(super) fn energy_unit(
        &self,
        file: &InputFile,
        keys: &PotentialFile,
        notes: &mut Vec<String>,
    ) -> Result<PotentialUnit> {
        let (heading, stated) = (excerpt(&self.headings[1]), stated_unit(&self.headings[1]));
        match (keys.energy_unit, stated) {
            (Some(declared), Some(stated)) if ![stated, PotentialUnit::Temperature].contains(&declared) => {
                let cause = format!("`energy_unit: {declared}` contradicts the file's `{heading}`");
                Err(file.error(self.lines[0], cause, format!("set `energy_unit: {stated}`")))
            }
            (Some(unit), _) | (None, Some(unit @ PotentialUnit::Kt)) => {
                notes.push(format!("the energies are read as `energy_unit: {unit}`"));
                Ok(unit)
            }
            (None, None) if !self.is_of_simulator || keys.diameter.is_none_or(|diameter| diameter == 1.0) => {
                Ok(PotentialUnit::Temperature)
            }
            (None, _) => {
                let (depth, unit) = (
                    -self.rows.iter().map(|row| row.1).fold(0.0, f64::min),
                    stated.unwrap_or(PotentialUnit::KjPerMol),
                );
                let cause = format!(
                    "`temperature` may be kT in the file's unit, in which the well is {} deep, or in kelvin",
                    significant(depth, 4)
                );
                let remedy = format!(
                    "set `energy_unit: temperature` beside `path`, or a unit such as `energy_unit: {unit}` for a well of {} K",
                    significant(in_kelvin(depth, unit), 4)
                );
                if self.is_of_simulator && stated.is_some() {
                    return Err(file.error(self.lines[0], cause, remedy));
                }
                notes.push(note::warning(format!("{cause}, and the first is assumed; {remedy}")));
                Ok(PotentialUnit::Temperature)
            }
        }
    }
}
