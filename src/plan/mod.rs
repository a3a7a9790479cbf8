//! What a study needs, given what is stored.

mod cost;
mod planner;
mod rounds;

pub(crate) use planner::{Case, IsothermPlan, Plan, Planner, RunName, load_runs};
