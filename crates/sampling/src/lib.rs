//! The traits that a model implements, and the two ways to sample one, for the `cloudpoint` crate.
//! It knows of no model in particular.
#![cfg(not(doctest))]
#![deny(unsafe_code)]

mod flat_histogram;
mod identity;
mod model;
mod single_phase;
mod theory;

pub use flat_histogram::{
    design::{BLOCKS, Design, ROUND_GROWTH, System},
    ln_pi::LnPi,
    pooled::{Pooled, Run},
    recorder::{Relaxation, RoundTrips},
    stream::{Resumable, SAMPLER_VERSION, Stream},
    tally::{Link, Snapshots, Tally},
    tuning::{
        dilution_line::{Line, LineWalker, Stage},
        pilot::{Pilot, Tuned},
        tuner::{Guidance, Tuner},
    },
};
pub use identity::{encode, generator_for};
pub use model::{
    Model,
    ability::Ability,
    bias::{Bias, Scheme, Window},
    geometry::Geometry,
    guess::FirstGuess,
    kernel::Kernel,
    mobility::Mobility,
    replicas::{Attempts, Exchanges, Generator, Measurement, Observation, Replicas, Setting, Visit},
    schedule::{Cost, Defaults, Schedule},
};
pub use single_phase::{
    pool::{PhasePool, PhaseRun},
    sampler::{PhaseSampler, PhaseSampling, SinglePhases},
    set::{SetAim, SetFailure, TunedSet},
    set_tuner::{Discarded, SetTuner},
    stream::{PhaseDesign, PhaseRecord, PhaseStream, TunedPair},
    tuner::{Aim, PairFailure, PairTuner},
};
pub use theory::{
    Theory,
    cloud_curve::{CloudCurve, Onset},
    expectation::{Condensation, Demixing, Expectation, ExpectedCloud, ExpectedRun},
    forecast::{CRITICAL_DIP, Forecast, Resolution, critical_basis},
    many_phases::{
        ConfinedSampler, ExpectedBoundary, ExpectedPhase, IsothermTheory, ManyPhases, PhaseSet, Review,
    },
    medium::Medium,
    survey::{Candidate, Fractionation, LineEnd, LineSurvey, PairGuess, PhaseGuess, Survey},
};
