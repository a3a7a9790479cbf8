//! What a study needs, given what is stored.
//!
//! Planning only reads. Every decision, such as how long to sample, is a function of the
//! study and of results with fixed lengths, so the plan never depends on history: a
//! resumed, extended or distributed run ends with the same bits as a plain one.

mod any_plan;
mod any_study;
mod cost;
mod diagram;
mod findings;
mod planner;
mod point;
mod samples;
mod sizes;
mod study;
mod task_list;
mod theory_curve;

pub(crate) use any_plan::{Plan, sample_until_done};
pub(crate) use any_study::AnyStudy;
pub(crate) use cost::SPREAD;
pub(crate) use study::{Choice, Coverage, LineChoice, Settings, Study, Target, defaults};
