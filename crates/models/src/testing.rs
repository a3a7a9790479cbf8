//! Ways to sample a model without a plan, for the tests of this crate and of `cloudpoint`.

use std::sync::Arc;

use cloudpoint_core::{
    Activities, Basis, Branch, Condition, Estimate, Jackknife, Moments, Parent, Raised, SeparateBoxes,
    Source, TwoPhases, math::linear_grid, resample,
};
use cloudpoint_sampling::{
    Aim, BLOCKS, Design, FirstGuess, Forecast, Kernel, LnPi, Model, PairTuner, PhaseDesign, PhasePool,
    PhaseRun, PhaseStream, Pooled, Run, Scheme, Stream, System, TunedPair,
};
use rayon::prelude::*;

use crate::LatticeGas;

pub fn lattice(parent: &Parent, temperature: f64, side: usize) -> System<LatticeGas> {
    let model = LatticeGas::with_side(side).unwrap();
    System { basis: model.basis(parent, temperature), model }
}

/// A run under an arbitrary, strongly varying bias.
pub fn biased_run<M: Model>(
    system: &System<M>,
    ln_activities: &[f64],
    temperature: f64,
    scheme: Scheme,
    sweeps: u64,
) -> Jackknife<Moments> {
    let activities = Activities::new(&system.basis.fit_ln_activities(ln_activities), temperature);
    let flat = LnPi::guessed(&system.model, &FirstGuess::flat(Vec::new(), 1.0));
    let mut design = Design::new(system, (scheme, &Default::default()), activities.clone(), &flat, None);
    design.bias.slopes = linear_grid(-0.3, 0.2, design.bias.slopes.len());
    let stream = |index: usize| {
        let mut stream = Stream::new(&design, Default::default(), 200, &index);
        stream.advance(&system.model, &design, Kernel::Simd, sweeps, || true);
        stream
    };
    let streams = (0..design.streams()).into_par_iter().map(stream).collect();
    let pooled = Pooled::new([Run::new(&system.model, design, streams)]);
    resample(&pooled, vec![pooled.ensemble(None).at(&activities).overall().unwrap()], |ensemble, _| {
        ensemble.at(&activities).overall()
    })
    .remove(0)
}

/// Both phases near a cloud point, sampled for a fixed length.
pub struct SampledPhases {
    pub state: TunedPair,
    pub pairs: Jackknife<SeparateBoxes>,
    pub condition: Condition,
}

impl SampledPhases {
    pub fn new(basis: Basis, temperature: f64, side: usize, branch: Branch, round: usize) -> Self {
        let system = System { basis, model: LatticeGas::with_side(side).unwrap() };
        let (model, species) = (system.model.single_phases().unwrap(), system.basis.species());
        let mut tuner = PairTuner::new(&system, temperature, (branch, 0, Aim::Cloud), 1).unwrap();
        let state = std::iter::repeat_with(|| tuner.step(&system, &model)).flatten().next().unwrap().unwrap();
        let design = PhaseDesign::of_pair(&model, species, &state);
        let run = |block: usize| {
            let mut stream = PhaseStream::new(&design, &block);
            stream.advance(&design, state.sweeps_in_round(round), || true);
            stream
        };
        let streams = (0..BLOCKS).into_par_iter().map(run).collect();
        let pool = PhasePool::new(&system, vec![PhaseRun { design, streams }]);
        assert!(!pool.has_escaped());
        let parent = model.theory.survey(species, temperature).candidates(branch)[0].parent;
        Self { state, pairs: pool.pairs(), condition: Condition::Cloud(parent) }
    }

    /// With `planted` added to the dense phase's P/T.
    pub fn pairs(&self, planted: f64) -> Jackknife<SeparateBoxes> {
        self.pairs.map(|pair| {
            let mut pair = pair.clone();
            pair.phases[1] = Arc::new(Raised(Arc::clone(&pair.phases[1]), planted));
            pair
        })
    }

    pub fn cloud(&self, planted: f64) -> Jackknife<TwoPhases> {
        self.pairs(planted)
            .map(|pair| pair.solve(self.condition, &self.state.activities, self.state.xi).unwrap())
    }
}

/// The species that a simulation would use.
pub fn resolved_basis(parent: &Parent, temperature: f64) -> Basis {
    Forecast::new(&LatticeGas::with_side(3).unwrap(), parent, temperature).unwrap().separate.basis
}

pub fn apart(a: Estimate, b: Estimate) -> f64 {
    a.deviation_from(b).unwrap().abs()
}
