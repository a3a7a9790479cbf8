//! What a study needs, given what is stored.
//!
//! Planning only reads. Every decision, such as how long to sample, is a function of the
//! study and of results with fixed lengths, so the plan never depends on history: a
//! resumed, extended or distributed run ends with the same bits as a plain one.

mod any_study;
mod case;
mod cost;
mod ledger;
mod outlook;
mod planner;
mod point;
mod rounds;
mod runs;
mod study;

pub(crate) use any_study::AnyStudy;
pub(crate) use outlook::{Plan, sample_until_done};
pub(crate) use planner::Planner;
pub(crate) use study::{Coverage, Settings, Study, Target};
