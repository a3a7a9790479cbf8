//! Units of work. A task names everything that its result depends on, so its hash is its key.
//!
//! Variants are stored by their position, and Slurm waves hold the fields' names: add, never reorder.

use cloudpoint_core::{Basis, Branch, Goal, Result, Unsolved};
use cloudpoint_sampling::{
    Aim, Line, Model, PairFailure, Resumable, Scheme, SetAim, SetFailure, System, Tuned, TunedPair, TunedSet,
    encode,
};
use serde::{Deserialize, Serialize};

use super::{
    Key, Store,
    format::{Stored, tallies_start, thaw},
};

#[derive(Serialize, Deserialize)]
#[serde(remote = "System")]
struct SystemName<M> {
    basis: Basis,
    #[serde(rename = "size")]
    model: M,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tuning<M> {
    #[serde(with = "SystemName", bound(serialize = "M: Serialize", deserialize = "M: Deserialize<'de>"))]
    pub system: System<M>,
    pub temperature: f64,
    pub goal: Goal,
    pub seed: u64,
}

/// Placing states along the dilution line, from the cloud point at one end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Walk<M> {
    pub from: StateName<M>,
    #[serde(rename = "end")]
    pub branch: Branch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Place {
    Metastable(usize),
    Coexisting(usize),
    FarEnd,
}

/// A tuned state, named by how it is reached.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum StateName<M> {
    Tuned(Box<Tuning<M>>),
    OnLine(Box<Walk<M>>, Place),
    Guided(Box<Tuning<M>>),
    Retuned(Box<Retuning<M>>),
    Steered(Box<Steering<M>>),
}

/// A tuning that goes on to a given density, or that starts from a neighbour's state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Steering<M> {
    /// With a density, its temperature and branch are only where the search begins.
    pub tuning: Tuning<M>,
    pub density: Option<f64>,
    pub neighbour: Option<StateName<M>>,
}

/// Tuning again, from the production run of a state that turned out to be far from its goal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Retuning<M> {
    pub from: StateName<M>,
    pub scheme: Scheme,
    pub sweeps: u64,
}

/// A state of two separate phases.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PairTuning<M> {
    pub tuning: Tuning<M>,
    /// Which of the theory's candidates on the goal's branch.
    pub shadow: usize,
    pub aim: Aim,
}

/// A state of any number of separate phases.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SetTuning<M> {
    /// Its goal means nothing.
    pub tuning: Tuning<M>,
    pub aim: SetAim,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Task<M> {
    Tune(Tuning<M>),
    Walk(Walk<M>),
    /// One stream of production, from its start up to `sweeps`.
    Block {
        state: StateName<M>,
        scheme: Scheme,
        stream: usize,
        sweeps: u64,
    },
    TunePair(PairTuning<M>),
    /// The same as a block, for separate phases.
    PairBlock {
        state: PairTuning<M>,
        stream: usize,
        sweeps: u64,
    },
    /// Tuning across the interface with more care: see `Tuner::guided`.
    TuneGuided(Tuning<M>),
    Retune(Retuning<M>),
    /// A chain of pilot runs, unless it needs more than `allowance` updates. The chain's result is stored
    /// under its own key, so it does not depend on the allowance. This task's is the updates that it took.
    Within {
        task: Box<Task<M>>,
        allowance: u64,
    },
    Steer(Steering<M>),
    TuneSet(SetTuning<M>),
    /// Every seed samples the state that the first has tuned, since another might order its phases otherwise.
    SetBlock {
        state: SetTuning<M>,
        seed: u64,
        stream: usize,
        sweeps: u64,
    },
}

/// What a chain of pilot runs took.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Expense {
    Updates(u64),
    MoreThanAllowed,
}

const WITHIN: &str = "within-";

/// A model's stored form does not say which of its versions it stands for.
fn adopt<M: Model>(Tuned { pilot, .. }: &mut Tuned<M>, model: &M) {
    (pilot.system.model, pilot.ln_pi.model) = (model.clone(), model.clone());
}

impl<M: Model> PairTuning<M> {
    /// `None` if it is not stored.
    pub fn load(&self, store: &Store) -> Result<Option<Result<TunedPair, PairFailure>>> {
        Task::TunePair(self.clone()).load(store)
    }
}

impl<M: Model> SetTuning<M> {
    /// `None` if it is not stored.
    pub fn load(&self, store: &Store) -> Result<Option<Result<TunedSet, SetFailure>>> {
        Task::TuneSet(self.clone()).load(store)
    }
}

impl<M: Model> Steering<M> {
    /// The same from the model's own guess.
    pub fn alone(&self) -> Task<M> {
        match self.density {
            Some(_) => Task::Steer(Self { neighbour: None, ..self.clone() }),
            None => Task::Tune(self.tuning.clone()),
        }
    }

    fn record_key(&self) -> Key {
        let alone = self.alone();
        Key::new(&self.tuning.system.model, &encode(&alone), "neighbour".to_owned(), &alone)
    }

    /// So that the point keeps its neighbour, and its samples, when a later list would give it another.
    pub fn record_neighbour(&self, store: &Store) -> Result<()> {
        store.save(&self.record_key(), &encode(&self.neighbour))
    }

    pub fn recorded_neighbour(&self, store: &Store) -> Result<Option<StateName<M>>> {
        Ok(store.load(&self.record_key())?.and_then(|payload| postcard::from_bytes(&payload).ok()?))
    }
}

impl<M: Model> Walk<M> {
    /// `None` if it is not stored.
    pub fn load(&self, store: &Store) -> Result<Option<Line<M>>> {
        let mut line: Option<Line<M>> = Task::Walk(self.clone()).load(store)?;
        if let Some(Line { metastable, coexisting, far_end }) = &mut line {
            let states = metastable.iter_mut().chain(coexisting).chain(far_end);
            states.for_each(|tuned| adopt(tuned, &self.from.tuning().system.model));
        }
        Ok(line)
    }
}

impl<M: Model> StateName<M> {
    pub fn tuning(&self) -> &Tuning<M> {
        match self {
            Self::Tuned(tuning) | Self::Guided(tuning) => tuning,
            Self::OnLine(walk, _) => walk.from.tuning(),
            Self::Retuned(retuning) => retuning.from.tuning(),
            Self::Steered(steering) => &steering.tuning,
        }
    }

    /// The parent density, if that is given and T is sought.
    pub fn density(&self) -> Option<f64> {
        match self {
            Self::Retuned(retuning) => retuning.from.density(),
            Self::Steered(steering) => steering.density,
            _ => None,
        }
    }

    /// Whether it comes from the more careful search.
    pub fn is_guided(&self) -> bool {
        match self {
            Self::Retuned(retuning) => retuning.from.is_guided(),
            _ => matches!(self, Self::Guided(_)),
        }
    }

    /// `None` if the task that finds the state is not stored, or found none.
    pub fn load(&self, store: &Store) -> Result<Option<Tuned<M>>> {
        Ok(match self {
            Self::Tuned(tuning) => Task::Tune(*tuning.clone()).load_tuned(store)?.and_then(Result::ok),
            Self::Guided(tuning) => Task::TuneGuided(*tuning.clone()).load_tuned(store)?.and_then(Result::ok),
            Self::Retuned(retuning) => {
                Task::Retune(*retuning.clone()).load_tuned(store)?.and_then(Result::ok)
            }
            Self::Steered(steering) => Task::Steer(*steering.clone()).load_tuned(store)?.and_then(Result::ok),
            Self::OnLine(walk, place) => walk.load(store)?.and_then(|line| match *place {
                Place::Metastable(index) => line.metastable.into_iter().nth(index),
                Place::Coexisting(index) => line.coexisting.into_iter().nth(index),
                Place::FarEnd => line.far_end,
            }),
        })
    }
}

impl<M: Model> Task<M> {
    pub fn tuning(&self) -> &Tuning<M> {
        match self {
            Self::Tune(tuning)
            | Self::TuneGuided(tuning)
            | Self::Steer(Steering { tuning, .. })
            | Self::TuneSet(SetTuning { tuning, .. })
            | Self::SetBlock { state: SetTuning { tuning, .. }, .. }
            | Self::TunePair(PairTuning { tuning, .. })
            | Self::PairBlock { state: PairTuning { tuning, .. }, .. } => tuning,
            Self::Walk(Walk { from: state, .. })
            | Self::Retune(Retuning { from: state, .. })
            | Self::Block { state, .. } => state.tuning(),
            Self::Within { task, .. } => task.tuning(),
        }
    }

    fn is_of_separate_phases(&self) -> bool {
        match self {
            Self::Within { task, .. } => task.is_of_separate_phases(),
            _ => matches!(
                self,
                Self::TunePair(_) | Self::PairBlock { .. } | Self::TuneSet(_) | Self::SetBlock { .. }
            ),
        }
    }

    /// All lengths of a state's streams share a folder.
    pub fn key(&self) -> Key {
        let (mut identity, stem) = match self {
            Self::Tune(_)
            | Self::TuneGuided(_)
            | Self::TunePair(_)
            | Self::TuneSet(_)
            | Self::Retune(_)
            | Self::Steer(_) => (encode(self), "tuning".to_owned()),
            Self::Within { task, allowance } => (encode(task), format!("{WITHIN}{allowance}")),
            Self::Walk(_) => (encode(self), "line".to_owned()),
            Self::Block { state, scheme, stream, sweeps } => {
                (encode(&("block", state, scheme)), format!("{stream:02}-{sweeps}"))
            }
            Self::PairBlock { state, stream, sweeps } => {
                (encode(&("pair block", state)), format!("{stream:02}-{sweeps}"))
            }
            Self::SetBlock { state, seed, stream, sweeps } => {
                (encode(&("set block", state, seed)), format!("{stream:02}-{sweeps}"))
            }
        };
        if M::SEPARATE_VERSION > 0 && self.is_of_separate_phases() {
            identity.extend(M::SEPARATE_VERSION.to_le_bytes());
        }
        let mut key = Key::new(&self.tuning().system.model, &identity, stem, self);
        if let Self::Block { .. } = self {
            key.tallies_start = tallies_start::<M>;
        }
        key
    }

    pub fn load<T: Stored>(&self, store: &Store) -> Result<Option<T>> {
        Ok(store.load(&self.key())?.and_then(|payload| thaw(&payload)))
    }

    /// The result of a tuning across the interface.
    pub fn load_tuned(&self, store: &Store) -> Result<Option<Result<Tuned<M>, Unsolved>>> {
        let mut found: Option<Result<Tuned<M>, Unsolved>> = self.load(store)?;
        if let Some(Ok(tuned)) = &mut found {
            adopt(tuned, &self.tuning().system.model);
        }
        Ok(found)
    }

    /// This chain of pilot runs, bounded.
    pub fn within(&self, allowance: u64) -> Self {
        Self::Within { task: Box::new(self.clone()), allowance }
    }

    /// What this chain takes under `allowance`, if a stored try under any allowance tells.
    pub fn expense(&self, store: &Store, allowance: u64) -> Result<Option<Expense>> {
        for stem in store.stems_beside(&self.key()) {
            let Some(tried) = stem.strip_prefix(WITHIN).and_then(|tried| tried.parse().ok()) else {
                continue;
            };
            match self.within(tried).load(store)? {
                Some(Expense::Updates(updates)) if updates <= allowance => {
                    return Ok(Some(Expense::Updates(updates)));
                }
                Some(Expense::MoreThanAllowed) if tried < allowance => {}
                Some(_) => return Ok(Some(Expense::MoreThanAllowed)),
                None => {}
            }
        }
        Ok(None)
    }

    /// The longest stored or checkpointed stretch of a block's stream that is within its length.
    pub fn furthest_stream<S: Stored + Resumable>(&self, store: &Store) -> Result<Option<S>> {
        let (Self::Block { stream, sweeps: limit, .. }
        | Self::PairBlock { stream, sweeps: limit, .. }
        | Self::SetBlock { stream, sweeps: limit, .. }) = self
        else {
            return Ok(None);
        };
        let (prefix, mut furthest) = (format!("{stream:02}-"), None);
        for stem in store.stems_beside(&self.key()) {
            let Some(length) = stem.strip_prefix(&prefix).and_then(|sweeps| sweeps.parse().ok()) else {
                continue;
            };
            let mut other = self.clone();
            if let Self::Block { sweeps, .. }
            | Self::PairBlock { sweeps, .. }
            | Self::SetBlock { sweeps, .. } = &mut other
            {
                *sweeps = length;
            }
            let key = other.key();
            let found = store.load(&key)?.into_iter().chain(store.load_checkpoint(&key)?);
            furthest = found
                .filter_map(|payload| thaw::<S>(&payload))
                .chain(furthest)
                .filter(|stream| stream.sweeps() <= *limit)
                .max_by_key(S::sweeps);
        }
        Ok(furthest)
    }
}
