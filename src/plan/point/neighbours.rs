//! Which cloud points start from another's activities.
//!
//! Points are planned in a fixed order. One that is close to an earlier *leader* follows the first such, and any other
//! leads. A follower waits for its leader's tuning, so that the choice does not depend on the order of the work.

use std::{cell::RefCell, collections::BTreeMap, rc::Rc};

use cloudpoint_core::{Goal, Parent, RESOLVED_DEPTH, Unsolved, math::ln};
use cloudpoint_sampling::Model;

use crate::{
    plan::task_list::{Named, Search},
    store::StateName,
};

/// The most that neighbours differ in the logarithms of: T over T_c, or their density; T_c; the mean σ; the largest σ.
const REDUCED_TEMPERATURE: f64 = 0.03;
const DENSITY: f64 = 0.15;
const CRITICAL_TEMPERATURE: f64 = 0.1;
const MEAN_SIGMA: f64 = 0.03;
const LARGEST_SIGMA: f64 = 0.05;
/// And in δ itself.
const POLYDISPERSITY: f64 = 0.02;

/// What a study's points have in common.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Traits {
    /// Its place in a sweep.
    study: usize,
    critical_temperature: f64,
    mean_sigma: f64,
    largest_sigma: f64,
    polydispersity: f64,
}

impl Traits {
    pub fn new(study: usize, parent: &Parent, critical_temperature: f64) -> Self {
        let (mean_sigma, largest_sigma, polydispersity) =
            (parent.mean(), parent.range().1, parent.polydispersity());
        Self { study, critical_temperature, mean_sigma, largest_sigma, polydispersity }
    }
}

/// What is given of a cloud point.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Given {
    Temperature(f64, Goal),
    Density(f64),
}

pub(crate) type Place = (Traits, Given);

fn are_close((a, of_a): &Place, (b, of_b): &Place) -> bool {
    let within = |a: f64, b: f64, most: f64| ln(a / b).abs() <= most;
    let is_near = match (*of_a, *of_b) {
        (Given::Temperature(first, goal), Given::Temperature(second, other)) => {
            goal == other
                && goal != Goal::Critical
                && within(
                    first / a.critical_temperature,
                    second / b.critical_temperature,
                    REDUCED_TEMPERATURE,
                )
        }
        (Given::Density(first), Given::Density(second)) => within(first, second, DENSITY),
        _ => false,
    };
    is_near
        && within(a.critical_temperature, b.critical_temperature, CRITICAL_TEMPERATURE)
        && within(a.mean_sigma, b.mean_sigma, MEAN_SIGMA)
        && within(a.largest_sigma, b.largest_sigma, LARGEST_SIGMA)
        && (a.polydispersity - b.polydispersity).abs() <= POLYDISPERSITY
}

struct Leader<M> {
    place: Place,
    /// Whether it may yet be tuned at further sizes.
    is_open: bool,
    /// Each seed's state, by the bits of L.
    states: BTreeMap<u64, Search<Vec<StateName<M>>>>,
}

/// The leaders of one plan so far. The studies of a sweep share them.
pub(crate) struct Neighbours<M>(Rc<RefCell<Vec<Leader<M>>>>);

/// One point among them.
pub(crate) struct Member<M> {
    all: Neighbours<M>,
    leader: usize,
    leads: bool,
}

impl<M> Default for Neighbours<M> {
    fn default() -> Self {
        Self(Rc::default())
    }
}

impl<M> Neighbours<M> {
    pub fn shared(&self) -> Self {
        Self(Rc::clone(&self.0))
    }

    /// Before each plan.
    pub fn clear(&self) {
        self.0.borrow_mut().clear();
    }

    pub fn join(&self, place: Place) -> Member<M> {
        let mut leaders = self.0.borrow_mut();
        let leader = leaders
            .iter()
            .position(|leader| leader.place == place || are_close(&leader.place, &place))
            .unwrap_or_else(|| {
                leaders.push(Leader { place, is_open: false, states: BTreeMap::new() });
                leaders.len() - 1
            });
        Member { all: self.shared(), leader, leads: leaders[leader].place == place }
    }
}

impl<M: Model> Member<M> {
    /// The state to start from, in a box of this `side`.
    pub(in crate::plan) fn neighbour(&self, side: f64, seed: u64) -> Search<StateName<M>> {
        let (leader, none) = (&self.all.0.borrow()[self.leader], Search::Absent(Unsolved::NotConverged));
        match leader.states.get(&side.to_bits()) {
            _ if self.leads => none,
            Some(Search::Found(states)) => {
                states.iter().find(|state| state.tuning().seed == seed).cloned().map_or(none, Search::Found)
            }
            Some(Search::Pending) => Search::Pending,
            None if leader.is_open => Search::Pending,
            _ => none,
        }
    }

    /// A state with a shallow valley would lead nowhere.
    pub(in crate::plan) fn publish(&self, side: f64, states: &Search<Vec<Named<M>>>) {
        let names = states.map_ref(|states| {
            states
                .iter()
                .filter(|(_, tuned)| tuned.depth >= RESOLVED_DEPTH)
                .map(|(name, _)| name.clone())
                .collect()
        });
        if self.leads {
            self.all.0.borrow_mut()[self.leader].states.entry(side.to_bits()).or_insert(names);
        }
    }

    /// After each of its cases.
    pub fn note(&self, is_open: bool) {
        self.all.0.borrow_mut()[self.leader].is_open |= self.leads && is_open;
    }
}
