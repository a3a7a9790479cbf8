//! The results for chains as DataFrames and figures.

use cloudpoint_core::{ChainSnapshot, ChiFit, Size, SolutionCloud, SolutionDiagram};
use polars::prelude::DataFrame;

use crate::{
    Figure, Present, Tables,
    figures::{chains, phases, solution},
    present::{nothing, tables_of},
    tables::{
        Record, Table, chain_rows,
        solution::{add_fit, add_solution_cloud, add_solution_diagram},
        to_frame,
    },
};

fn of_clouds(clouds: &[SolutionCloud]) -> Tables {
    tables_of(clouds, |tables, cloud| add_solution_cloud(tables, cloud, None))
}

impl Present for SolutionCloud {
    fn to_frame(&self) -> DataFrame {
        std::slice::from_ref(self).to_frame()
    }

    fn to_figure(&self) -> Figure {
        std::slice::from_ref(self).to_figure()
    }
}

impl Present for [SolutionCloud] {
    fn to_frame(&self) -> DataFrame {
        to_frame(of_clouds(self).rows(Table::CloudPoints))
    }

    /// The parent and its shadows, by mass.
    fn to_figure(&self) -> Figure {
        chains::of_shadows(&of_clouds(self)).unwrap_or_else(nothing)
    }
}

impl Present for SolutionDiagram {
    fn to_frame(&self) -> DataFrame {
        to_frame(tables_of(std::slice::from_ref(self), add_solution_diagram).rows(Table::PhaseDiagram))
    }

    fn to_figure(&self) -> Figure {
        solution::diagram(&tables_of(std::slice::from_ref(self), add_solution_diagram))
            .unwrap_or_else(nothing)
    }
}

impl Present for ChiFit {
    /// A row for each coefficient.
    fn to_frame(&self) -> DataFrame {
        to_frame(tables_of(std::slice::from_ref(self), add_fit).rows(Table::ChiFit))
    }

    /// The points beside the fit, and their residuals.
    fn to_figure(&self) -> Figure {
        solution::fit(&tables_of(std::slice::from_ref(self), add_fit)).unwrap_or_else(nothing)
    }
}

impl Present for ChainSnapshot {
    fn to_frame(&self) -> DataFrame {
        to_frame(&chain_rows(&Record::default().with_size(Some(Size::Lattice(self.side))), self))
    }

    fn to_figure(&self) -> Figure {
        phases::picture_of_chains(std::slice::from_ref(self), "phase", &format!("L = {}", self.side))
    }
}
