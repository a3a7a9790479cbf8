//! What a study needs, given what is stored.
//!
//! Planning only reads. Every decision, such as how long to sample, is a function of the
//! study and of results with fixed lengths, so the plan never depends on history: a
//! resumed, extended or distributed run ends with the same bits as a plain one.

mod advice;
mod allowance;
mod any_study;
mod automatic;
mod case;
mod cost;
mod cutoffs;
mod expected;
mod frame;
mod growth;
mod interface;
mod ledger;
mod line_grid;
mod lines;
mod outlook;
mod pair_runs;
mod placement;
mod planner;
mod point;
mod rounds;
mod router;
mod runs;
mod separate;
mod study;
mod surveyor;

pub(crate) use any_study::AnyStudy;
pub(crate) use cost::SPREAD;
pub(crate) use cutoffs::Cutoffs;
pub(crate) use outlook::{Plan, sample_until_done};
pub(crate) use planner::Planner;
pub(crate) use router::Purpose;
pub(crate) use study::{Choice, Coverage, Settings, Study, Target};
