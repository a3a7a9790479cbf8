//! The linear equations of one Newton step among many phases, and two ways to solve them.
//!
//! Both give the change of each ln z, and then of each other unknown.

use crate::{
    PhaseState,
    math::{add_scaled, dot, ln, solve_linear},
};

/// The lever rule of one species.
pub(super) struct LeverRow {
    /// What each phase holds of it, over what the parent has.
    pub parts: Vec<f64>,
    /// Their sum, which is to be 1.
    pub mixed: f64,
    /// Of ln of that, in each other unknown.
    pub slopes: Vec<f64>,
}

/// That one phase has the pressure of the first.
pub(super) struct PressureRow {
    /// Of each density.
    pub jump: Vec<f64>,
    pub slopes: Vec<f64>,
    pub residual: f64,
}

pub(super) struct NewtonSystem {
    pub levers: Vec<LeverRow>,
    pub pressures: Vec<PressureRow>,
}

impl NewtonSystem {
    pub fn solve(&self, states: &[PhaseState]) -> Option<Vec<f64>> {
        let species = self.levers.len();
        let of_lever = |(i, LeverRow { parts, mixed, slopes }): (usize, &LeverRow)| {
            let response = |j: usize| {
                let terms =
                    parts.iter().zip(states).map(|(part, phase)| part * phase.response[i * species + j]);
                terms.sum::<f64>() / mixed
            };
            ((0..species).map(response).chain(slopes.iter().copied()).collect(), -ln(*mixed))
        };
        let of_pressure = |row: &PressureRow| ([&row.jump[..], &row.slopes].concat(), row.residual);
        let (rows, residuals): (Vec<Vec<f64>>, Vec<f64>) = self
            .levers
            .iter()
            .enumerate()
            .map(of_lever)
            .chain(self.pressures.iter().map(of_pressure))
            .unzip();
        solve_linear(|i, j| rows[i][j], &residuals)
    }

    /// For phases that each respond as δₖₗ + uₖvₗ. Each lever rule then gives its own δ ln z from a few numbers: every
    /// phase's v·δ ln z, and the other unknowns.
    pub fn solve_rank_one(&self, responses: &[[Vec<f64>; 2]]) -> Option<Vec<f64>> {
        let coupling = |(i, row): (usize, &LeverRow)| -> Vec<f64> {
            let of_phases = row.parts.iter().zip(responses).map(|(part, [u, _])| part / row.mixed * u[i]);
            of_phases.chain(row.slopes.iter().copied()).collect()
        };
        let couplings: Vec<Vec<f64>> = self.levers.iter().enumerate().map(coupling).collect();
        let shortfalls: Vec<f64> = self.levers.iter().map(|row| -ln(row.mixed)).collect();
        let (phases, size) = (responses.len(), responses.len() + self.pressures.len());
        // The equation weights·δ ln z + own·few = residual, in the few alone.
        let reduced = |weights: &[f64], mut own: Vec<f64>, residual: f64| {
            weights.iter().zip(&couplings).for_each(|(weight, row)| add_scaled(&mut own, -weight, row));
            (own, residual - dot(weights, &shortfalls))
        };
        let of_phase = |(phase, [_, v]): (usize, &[Vec<f64>; 2])| {
            reduced(v, (0..size).map(|other| -f64::from(other == phase)).collect(), 0.0)
        };
        let of_pressure = |row: &PressureRow| {
            reduced(&row.jump, [&vec![0.0; phases][..], &row.slopes].concat(), row.residual)
        };
        let (rows, residuals): (Vec<Vec<f64>>, Vec<f64>) =
            responses.iter().enumerate().map(of_phase).chain(self.pressures.iter().map(of_pressure)).unzip();
        let few = solve_linear(|i, j| rows[i][j], &residuals)?;
        let changes = shortfalls.iter().zip(&couplings).map(|(shortfall, row)| shortfall - dot(row, &few));
        Some(changes.chain(few[phases..].iter().copied()).collect())
    }
}
