//! A fluid of hard spheres, on which both theories build.

use std::{f64::consts::PI, sync::LazyLock};

use cloudpoint_core::math::{dot, pow, square};

/// Volume fractions at which the structure is known. Between them it is a polynomial.
pub(super) const PACKINGS: [f64; 5] = [0.0, 0.12, 0.28, 0.43, 0.52];
/// g(r) is tabulated from contact, in steps of so many diameters.
const SHELLS: (usize, f64) = (160, 0.025);
/// Wavenumbers of its transform, and the points of the transform that leads to them.
const WAVES: (usize, f64) = (600, 0.1);
const CORE_POINTS: usize = 100;

/// ξₖ = (π/6) Σ ρ dᵏ, on which a mixture's free energy depends (Boublík; Mansoori, Carnahan, Starling and Leland).
#[derive(Clone, Copy, Debug)]
pub(super) struct CoreMoments(pub [f64; 4]);

impl CoreMoments {
    pub fn new(densities: &[f64], diameters: &[f64]) -> Self {
        let add = |sums: [f64; 4], (density, d): (&f64, &f64)| {
            let weight = PI / 6.0 * density;
            [sums[0] + weight, sums[1] + weight * d, sums[2] + weight * d * d, sums[3] + weight * d * d * d]
        };
        Self(densities.iter().zip(diameters).fold([0.0; 4], add))
    }

    pub fn packing(self) -> f64 {
        self.0[3]
    }

    /// p/T.
    pub fn pressure(self) -> f64 {
        let [zeroth, first, second, third] = self.0;
        let (void, ratio) = (1.0 - third, second / (1.0 - third));
        6.0 / PI * (zeroth / void + 3.0 * first * ratio / void + (3.0 - third) * ratio * square(ratio))
    }

    /// The work to insert a sphere, over T, is a cubic in its diameter with these coefficients.
    pub fn cavity(self) -> [f64; 4] {
        let [zeroth, first, second, third] = self.0;
        let (void, ln_void, ratio) = (1.0 - third, libm::log1p(-third), second / third);
        let squared = 3.0 * (first / void + square(ratio) * (third / square(void) + ln_void));
        let cubed = zeroth / void + 3.0 * first * second / square(void)
            - ratio
                * square(ratio)
                * (third * (2.0 - 5.0 * third + square(third)) / (void * square(void)) + 2.0 * ln_void);
        [-ln_void, 3.0 * second / void, squared, cubed]
    }
}

pub(super) fn cubic([constant, linear, squared, cubed]: [f64; 4], d: f64) -> f64 {
    constant + d * (linear + d * (squared + d * cubed))
}

/// g(r) outside the core by Percus and Yevick, where it is 1 plus the indirect correlation.
fn shells(packing: f64) -> Vec<f64> {
    let stiffness = square(1.0 + 2.0 * packing) / pow(1.0 - packing, 4.0);
    let slope = 6.0 * packing * square(1.0 + packing / 2.0) / pow(1.0 - packing, 4.0);
    let radii: Vec<f64> = (0..CORE_POINTS).map(|point| (point as f64 + 0.5) / CORE_POINTS as f64).collect();
    let direct: Vec<f64> =
        radii.iter().map(|r| r * (slope * r - stiffness * (1.0 + packing * r * r * r / 2.0))).collect();
    let waves: Vec<f64> = (0..WAVES.0).map(|wave| (wave as f64 + 0.5) * WAVES.1).collect();
    let sines = |points: &[f64], scale: f64| Vec::from_iter(points.iter().map(|x| libm::sin(x * scale)));
    let density = 6.0 / PI * packing;
    let indirect = |&k: &f64| {
        let transform = 4.0 * PI / k * dot(&direct, &sines(&radii, k)) / CORE_POINTS as f64;
        k * density * square(transform) / (1.0 - density * transform)
    };
    let indirect: Vec<f64> = waves.iter().map(indirect).collect();
    let at = |r: f64| 1.0 + dot(&indirect, &sines(&waves, r)) * WAVES.1 / (2.0 * PI * PI * r);
    (0..SHELLS.0).map(|shell| at(1.0 + shell as f64 * SHELLS.1)).collect()
}

/// g at this distance in diameters, for each of [`PACKINGS`]. Within the core it keeps its value at contact.
pub(super) fn pair_correlation(distance: f64) -> [f64; PACKINGS.len()] {
    static TABLES: LazyLock<[Vec<f64>; PACKINGS.len()]> = LazyLock::new(|| PACKINGS.map(shells));
    let place = ((distance - 1.0) / SHELLS.1).max(0.0);
    let (shell, part) = (place as usize, place.fract());
    TABLES.each_ref().map(|table| match table.get(shell..shell.saturating_add(2)) {
        Some(&[inner, outer]) => inner + part * (outer - inner),
        _ => 1.0,
    })
}

/// The weight of each of [`PACKINGS`] at this one, with its first and second derivatives.
pub(super) fn structure_weights(packing: f64) -> [[f64; 3]; PACKINGS.len()] {
    PACKINGS.map(|own| {
        let times = |[value, slope, bend]: [f64; 3], other: &f64| {
            let (factor, rise) = ((packing - other) / (own - other), 1.0 / (own - other));
            [value * factor, slope * factor + value * rise, bend * factor + 2.0 * slope * rise]
        };
        PACKINGS.iter().filter(|&&other| other != own).fold([1.0, 0.0, 0.0], times)
    })
}
