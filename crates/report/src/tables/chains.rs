//! The columns that every model of chains has: the parent's averages, and distributions by mass.

use cloudpoint_core::{Estimate, Species, volume_per_decade};

use super::{
    record::Record,
    schema::{Column as C, Table},
};
use crate::Tables;

/// The share of the mass per decade of length, from the rows of one distribution with their ρ(σ) in `column`. Of a few
/// lengths it is each one's share, and the flag is not set.
pub(crate) fn by_mass(rows: &[&Record], column: C) -> (Vec<Option<Estimate>>, bool) {
    let numbers = |column: C| rows.iter().map(|row| row.number(column).unwrap_or(0.0)).collect::<Vec<_>>();
    let (lengths, densities) = (numbers(C::Sigma), numbers(column));
    // Fractions of species sum to 1, and the values of a density do not.
    let is_continuous = (numbers(C::ParentFraction).iter().sum::<f64>() - 1.0).abs() > 1e-9;
    let per_decade = volume_per_decade(&lengths, is_continuous);
    let volumes = volume_per_decade(&lengths, false).zip(per_decade.as_ref()).map_or(
        lengths.clone(),
        |(of_species, own)| {
            (0..lengths.len()).map(|index| lengths[index] * own[index] / of_species[index]).collect()
        },
    );
    let total: f64 = volumes.iter().zip(&densities).map(|(volume, density)| volume * density).sum();
    let factors = per_decade.as_ref().unwrap_or(&lengths);
    let share = |(row, factor): (&&Record, &f64)| row.estimate(column)?.scaled(factor / total).finite();
    (rows.iter().zip(factors).map(share).collect(), per_decade.is_some())
}

impl Tables {
    /// For a parent of these `lengths`.
    pub fn add_chain_columns(&mut self, lengths: &Species) {
        for table in
            [Table::CloudPoints, Table::CriticalPoint, Table::Landmarks, Table::PhaseDiagram, Table::Phases]
        {
            self.amend(table, |row| {
                let critical = row
                    .estimate(C::Density)
                    .filter(|_| table == Table::CriticalPoint && !row.has(C::VolumeFraction));
                let (has_mean, has_weight_mean) =
                    (row.has(C::MeanSigmaParent), row.has(C::WeightMeanSigmaParent));
                row.with_any(C::VolumeFraction, critical.map(|density| density.scaled(lengths.mean())))
                    .with_number_if(!has_mean, C::MeanSigmaParent, lengths.mean())
                    .with_number_if(!has_weight_mean, C::WeightMeanSigmaParent, lengths.weight_mean())
            });
        }
        self.add_by_mass(
            Table::Compositions,
            &[(C::Density, C::DwDlogM), (C::ParentFraction, C::DwDlogMParent)],
        );
        let of_both = [
            (C::RhoGas, C::DwDlogMGas),
            (C::RhoLiquid, C::DwDlogMLiquid),
            (C::ParentFraction, C::DwDlogMParent),
        ];
        self.add_by_mass(Table::Distributions, &of_both);
    }

    fn add_by_mass(&mut self, table: Table, columns: &[(C, C)]) {
        for &(from, to) in columns {
            let distributions = self.rows(table).chunk_by(|_, next| next.number(C::Species) != Some(1.0));
            let curve = |rows: &[Record]| {
                let (shares, is_curve) = by_mass(&Vec::from_iter(rows), from);
                shares.into_iter().map(move |share| share.filter(|_| is_curve))
            };
            let mut shares = distributions.flat_map(curve).collect::<Vec<_>>().into_iter();
            self.amend(table, |row| match (from, shares.next().flatten()) {
                (C::ParentFraction, share) => row.with_number(to, share.map(|share| share.value)),
                (_, share) => row.with_estimate(to, share),
            });
        }
    }
}
