//! The boxes in which one phase is simulated.
//!
//! A design is stored with its phase, so its samples keep their meaning whatever becomes of the theory that made it.

use cloudpoint_sampling::ExpectedPhase;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Leg {
    Filling,
    Cooling,
    Peak,
}

/// One box.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Station {
    pub leg: Leg,
    /// N. Unless the box is one of cooling, it may hold one more.
    pub count: usize,
    pub temperature: f64,
    /// ln of a factor on the weight of N + 1, which makes it a few times rarer than N.
    pub bias: f64,
    /// The chances that are recorded are those under a bias that is lower by this. Each configuration offers far more places than
    /// particles, and so the best estimate leans on insertions (Bennett, J. Comput. Phys. 22, 245, 1976).
    pub ln_discount: f64,
    /// In its leg's quadrature; at the peak, in the phase's averages.
    pub weight: f64,
    /// The share of its exchanges that are expected to be accepted.
    pub acceptance: f64,
    /// The longest displacement along an axis, as a share of half the box.
    pub reach: f64,
    pub ln_activities: Vec<f64>,
    /// Of each ln z: in N while filling, and in 1/T while cooling.
    pub slopes: Vec<f64>,
}

/// What pilot runs have shown, and the next design starts from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lessons {
    /// Moves of each particle in a sweep.
    pub pace: f64,
    /// −ln of the acceptance, over that among hard spheres: at the peak, and at the end of filling.
    pub hindrances: [f64; 2],
    /// What the theory's ln Q(N + 1)/Q(N) lacks at the end of filling.
    pub filling_error: f64,
    /// Whether the phase holds some of the parent, as a shadow does not. Its own densities then count far more.
    pub has_volume: bool,
}

impl Default for Lessons {
    fn default() -> Self {
        Self { pace: 12.0, hindrances: [0.6, 0.6], filling_error: 0.0, has_volume: true }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Design {
    /// The N that the path leads to.
    pub anchor: usize,
    /// The mean N, and its standard deviation.
    pub peak: [f64; 2],
    pub lessons: Lessons,
    /// The share of each species that is expected.
    pub composition: Vec<f64>,
    /// Those of the peak come last, by rising N. Their activities are the phase's own, which need not be those of the others.
    pub stations: Vec<Station>,
}

const DENSE_ACCEPTANCE: f64 = 5e-3;
const LEGS: [Leg; 3] = [Leg::Filling, Leg::Cooling, Leg::Peak];
/// The single numbers of a design, and of a station.
const HEAD: usize = 8;
const STATION_HEAD: usize = 8;

impl Design {
    pub fn on(&self, leg: Leg) -> impl Iterator<Item = (usize, &Station)> {
        self.stations.iter().enumerate().filter(move |station| station.1.leg == leg)
    }

    pub fn ln_activities(&self) -> &[f64] {
        self.stations.last().map_or(&[], |station| &station.ln_activities)
    }

    /// The number of the peak's station that counts most.
    pub fn centre(&self) -> usize {
        let weights = self.stations.iter().map(|own| if own.leg == Leg::Peak { own.weight } else { -1.0 });
        cloudpoint_core::math::index_of_largest(weights)
    }

    /// Whether it is a liquid that hardly takes insertions. That is far from critical, whatever the noise in its p(N).
    pub fn is_dense(&self) -> bool {
        self.stations[self.centre()].acceptance < DENSE_ACCEPTANCE
    }

    /// As [`ExpectedPhase::layout`]. This order is stored, and must not change.
    pub fn layout(&self) -> Vec<f64> {
        let Lessons { pace, hindrances: [cold, hot], filling_error, has_volume } = self.lessons;
        let head: [f64; HEAD] = [
            self.anchor as f64,
            self.peak[0],
            self.peak[1],
            pace,
            cold,
            hot,
            filling_error,
            has_volume.into(),
        ];
        let mut layout = [&head[..], &self.composition].concat();
        for own in &self.stations {
            let head: [f64; STATION_HEAD] = [
                own.leg as usize as f64,
                own.count as f64,
                own.temperature,
                own.bias,
                own.weight,
                own.acceptance,
                own.ln_discount,
                own.reach,
            ];
            layout.extend([&head[..], &own.ln_activities, &own.slopes].concat());
        }
        layout
    }

    /// Of a `phase` with so many `species`.
    pub fn of(phase: &ExpectedPhase, species: usize) -> Self {
        let (head, stations) = phase.layout.split_at(HEAD + species);
        let station = |own: &[f64]| Station {
            leg: LEGS[own[0] as usize],
            count: own[1] as usize,
            temperature: own[2],
            bias: own[3],
            weight: own[4],
            acceptance: own[5],
            ln_discount: own[6],
            reach: own[7],
            ln_activities: own[STATION_HEAD..][..species].to_vec(),
            slopes: own[STATION_HEAD + species..].to_vec(),
        };
        Self {
            anchor: head[0] as usize,
            peak: [head[1], head[2]],
            lessons: Lessons {
                pace: head[3],
                hindrances: [head[4], head[5]],
                filling_error: head[6],
                has_volume: head[7] > 0.0,
            },
            composition: head[HEAD..].to_vec(),
            stations: stations.chunks(STATION_HEAD + 2 * species).map(station).collect(),
        }
    }
}
