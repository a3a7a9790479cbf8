//! From the sums of the stations to the free energy of the path, and to the composition at the peak.

use cloudpoint_core::math::{add_scaled, dot, exp, index_of_largest, ln, ln_normalised, square};

use super::{
    design::{Design, Leg, Station},
    sums::{List, Sum, Sums},
};

/// The least sum of chances, so that a run in which nothing was accepted still has a logarithm.
const LEAST_CHANCE: f64 = 1e-2;
/// A species that so many probes have found is half trusted. For the rest it keeps the share that was expected.
const FEW_HITS: f64 = 12.0;
/// The error of that expectation, in ln: the least, and its part of the difference in excess potential from the commonest species.
const DOUBT: (f64, f64) = (1.0, 0.3);
/// In snapshots: a species that is seen less often responds as in an ideal mixture.
const FEW_SIGHTINGS: f64 = 10.0;

type Measured<'a> = Sums<&'a [f64]>;

/// Of a station's insertions.
pub(super) fn acceptance(sums: &Measured) -> f64 {
    (sums.get(Sum::Acceptances) + LEAST_CHANCE) / sums.get(Sum::Insertions).max(1.0)
}

/// Of the weights of N + 1 and of N, with the bias. It is that of the mean chances of an insertion and of a deletion, under any bias.
pub(super) fn ln_ratio(station: &Station, sums: &Measured) -> f64 {
    let mean = |chances: Sum, tried: Sum| {
        if sums.get(tried) > 0.0 { sums.get(chances).max(LEAST_CHANCE) / sums.get(tried) } else { 1.0 }
    };
    ln(mean(Sum::InsertionChances, Sum::Insertions) / mean(Sum::DeletionChances, Sum::FullSnapshots))
        + station.ln_discount
}

/// ln((N + 1) Q(N + 1)/Q(N)), which is smooth in N down to the empty box.
pub(super) fn excess_step(station: &Station, sums: &Measured) -> f64 {
    ln_ratio(station, sums) - station.bias + ln((station.count + 1) as f64)
}

/// Of one particle at N + 1, or at N if the box was never that full.
pub(super) fn energy_per_particle(station: &Station, sums: &Measured) -> f64 {
    if sums.get(Sum::FullSnapshots) > 0.0 {
        sums.get(Sum::FullEnergy) / sums.get(Sum::FullSnapshots) / (station.count + 1) as f64
    } else {
        sums.mean(Sum::Energy) / station.count.max(1) as f64
    }
}

/// What a step's change of the activities adds to ln Q. Half of it is made at N and half at N + 1, whichever the box prefers: one
/// more particle shifts the sizes of all others.
pub(super) fn midway_slope(sums: &Measured) -> f64 {
    let (full, slope) = (sums.get(Sum::FullSnapshots), sums.get(Sum::FullSlope));
    let midway = (slope / full).midpoint((sums.get(Sum::Slope) - slope) / (sums.get(Sum::Snapshots) - full));
    if full > 0.0 && full < sums.get(Sum::Snapshots) { midway } else { sums.mean(Sum::Slope) }
}

/// ln Q at the end of the path. Each step of filling adds a particle and changes the activities, and cooling adds
/// ∫ ⟨Σ d ln z/dβ − U⟩ dβ.
pub(super) fn ln_anchor_weight(design: &Design, sums: &[Measured]) -> f64 {
    let term = |(station, sums): (&Station, &Measured)| match station.leg {
        Leg::Filling => station.weight * (excess_step(station, sums) + midway_slope(sums)),
        Leg::Cooling => station.weight * (sums.mean(Sum::Slope) - sums.mean(Sum::Energy)),
        Leg::Peak => 0.0,
    };
    design.stations.iter().zip(sums).map(term).sum::<f64>() - libm::lgamma((design.anchor + 1) as f64)
}

/// Each species' share at N + 1 by a station's probes, and the variance that it would have if they were independent and rare.
fn probed(station: &Station, sums: &Measured) -> [Vec<f64>; 2] {
    let empty = 1.0 / (sums.get(Sum::EmptyProbes).max(1.0) * exp(ln_ratio(station, sums)));
    let full = 1.0 / sums.get(Sum::FullProbes).max(1.0);
    let mixed = |[of_empty, of_full]: [List; 2], [empty, full]: [f64; 2]| {
        sums.list(of_empty).iter().zip(sums.list(of_full)).map(|(a, b)| empty * a + full * b).collect()
    };
    [
        mixed([List::Empty, List::Full], [empty, full]),
        mixed([List::SquaredEmpty, List::SquaredFull], [empty, full].map(square)),
    ]
}

fn trust(hits: f64) -> f64 {
    if hits.is_finite() { square(hits) / (square(hits) + square(FEW_HITS)) } else { 0.0 }
}

/// ln of each species' share, at each station of the peak. What is not trusted is moved by so many `events` times its doubt.
pub(super) fn ln_compositions(design: &Design, sums: &[Measured], events: f64) -> Vec<Vec<f64>> {
    let (expected, ln_activities) = (&design.composition, design.ln_activities());
    let (mut pooled, mut variances) = (vec![0.0; expected.len()], vec![0.0; expected.len()]);
    let mut stations = Vec::new();
    for (number, station) in design.on(Leg::Peak) {
        let [shares, variance] = probed(station, &sums[number]);
        add_scaled(&mut pooled, station.weight, &shares);
        add_scaled(&mut variances, square(station.weight), &variance);
        stations.push((shares, sums[number].get(Sum::EmptyProbes) + sums[number].get(Sum::FullProbes)));
    }
    let hits: Vec<f64> =
        pooled.iter().zip(variances).map(|(share, variance)| share / variance * share).collect();
    let ln_expected = |species: usize| ln(expected[species].max(f64::MIN_POSITIVE));
    let excess = |species: usize| ln_activities[species] - ln_expected(species);
    let commonest = index_of_largest(expected.iter().copied());
    let believed = |species: usize| {
        let doubt = DOUBT.0 + DOUBT.1 * (excess(species) - excess(commonest)).abs();
        let (guess, trust) = (ln_expected(species) + events * doubt, trust(hits[species]));
        if trust > 0.0 { trust * ln(pooled[species]) + (1.0 - trust) * guess } else { guess }
    };
    let (believed, probes) =
        (Vec::from_iter((0..expected.len()).map(believed)), stations.iter().map(|own| own.1).sum::<f64>());
    let of_station = |(shares, own_probes): &(Vec<f64>, f64)| {
        let own = |species: usize| {
            let trust = trust(hits[species] * own_probes / probes);
            believed[species]
                + if trust > 0.0 {
                    ln(trust * shares[species] / pooled[species] + (1.0 - trust).max(f64::EPSILON))
                } else {
                    0.0
                }
        };
        ln_normalised(&Vec::from_iter((0..expected.len()).map(own)))
    };
    stations.iter().map(of_station).collect()
}

/// At fixed N: ∂ ln Nₐ/∂ ln z_b beyond an ideal mixture's, with a row for each a, and ∂U/∂ ln z_b.
pub(super) fn responses(design: &Design, sums: &[Measured]) -> (Vec<Vec<f64>>, Vec<f64>) {
    let species = design.composition.len();
    let (mut rows, mut counts, mut energies) =
        (vec![vec![0.0; species]; species], vec![0.0; species], vec![0.0; species]);
    let mut unseen = 0.0;
    for (number, &Station { weight, .. }) in design.on(Leg::Peak) {
        let (own, snapshots) = (&sums[number], sums[number].get(Sum::Snapshots));
        let means: Vec<f64> = own.list(List::Counts).iter().map(|sum| sum / snapshots).collect();
        for (a, row) in rows.iter_mut().enumerate() {
            row.iter_mut().enumerate().for_each(|(b, entry)| *entry += weight * own.covariance(a, b));
            row[a] -= weight * means[a];
        }
        add_scaled(&mut counts, weight, &means);
        add_scaled(&mut energies, weight / snapshots, own.list(List::CountsTimesEnergy));
        add_scaled(&mut energies, -weight * own.mean(Sum::Energy), &means);
        unseen += FEW_SIGHTINGS * square(weight) / snapshots;
    }
    // Raising every ln z alike changes nothing at fixed N.
    let centred = |row: &[f64], scale: f64| {
        let total = dot(row, &vec![1.0; species]);
        row.iter().zip(&design.composition).map(|(entry, share)| scale * (entry - total * share)).collect()
    };
    (
        rows.iter().zip(counts).map(|(row, count)| centred(row, 1.0 / (count + unseen))).collect(),
        centred(&energies, 1.0),
    )
}
