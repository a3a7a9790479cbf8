//! Statistics, parents, reweighting, phase equilibrium and its analysis, for the `cloudpoint` crate.
//! It knows of no model and no file format.
#![cfg(not(doctest))]
#![deny(unsafe_code)]

mod analysis;
mod argument;
mod energy_table;
mod equilibrium;
mod error;
mod file_keys;
pub mod hash;
pub mod math;
pub mod note;
mod parent;
mod remedy;
mod reweighting;
mod size;
mod statistics;
mod units;

pub use analysis::{
    blocks::{Blocks, Origin},
    composition::Composition,
    diagnostics::{
        diagnosis::{Diagnosis, Problem},
        status::{Effort, Status},
        warning::{DENSE, DENSE_PACKING, Warning, of_mean_sigma},
    },
    diagram::{
        DiagramRow, Floor, Landmark, LandmarkKind, PhaseDiagram,
        curve::{CurveScales, CurveState},
    },
    findings::{
        BranchFindings, CriticalFinding, Findings, FlashFinding, Isotherm, LinePoint, Request, SampleFindings,
    },
    limits::{
        bounded::{BoundedLimit, Growth, GrowthEnd, RESOLVED_DEPTH, SizedPoint},
        fitted::{CloudLimit, LimitQuantity},
    },
    results::{
        chain_snapshot::ChainSnapshot,
        cloud_point::{CloudPoint, Diagnostics},
        coexistence::Coexistence,
        critical_point::{CriticalLimit, CriticalPoint, Extrapolated},
        daughters::{Daughter, Daughters},
        flash::{Flash, FlashPhase, counted_phases},
        histogram::DensityHistogram,
        mean_field::{MeanField, MeanFieldBoundary, MeanFieldPhase},
        method::Method,
        method_a::MethodACurve,
        phase_boundary::{PhaseBoundary, PhaseChange},
        reweighted::{NewtonStep, Peaks, Reweighted},
        snapshot::Snapshot,
        sphere::Sphere,
        threshold_scan::ThresholdShift,
    },
    samples::{
        Samples,
        many_phases::{FlashRun, ManyPhaseRuns, MeasuredSet, SolvedSet},
        phase_line::NumberedState,
        sampled::{Evidence, Runs, Sampled, Start},
        separate_phases::{Configurations, LineState, MeasuredPair, SeparateRuns},
        slide::Slide,
    },
    solution::{
        SolutionQuestions, SolutionTheory,
        cloud::{ChainAverages, PlainCloud, SolutionCloud, Transition},
        diagram::{SolutionDiagram, SolutionLandmark, SpinodalPoint},
        fit::{ChiFit, Coefficient, MeasuredCloudPoint},
    },
};
pub use argument::{BadArgument, is_positive, require, require_positive, require_within};
pub use energy_table::EnergyTable;
pub use equilibrium::{
    branch::{Branch, Goal},
    cloud_point::{
        continuation::{Continuation, Stop},
        equations::{Condition, TwoPhases},
        separate_boxes::SeparateBoxes,
        shared_box::{SharedBox, Threshold},
    },
    critical_point::{FieldMixing, NU},
    equation_of_state::{Averaged, EquationOfState, PhaseState, Raised, strain_of},
    method_a::ScaleFactors,
    phases::{Candidates, Constraint, Division, Equilibrium},
    route::Route,
    unsolved::Unsolved,
    valley::{CRITICAL_DEPTH, TRUSTED_DEPTH, Valley},
};
pub use error::{Error, InputError, Result};
pub use file_keys::{
    cloud_points::CloudPointFile,
    column::ColumnName,
    marks::{Decimal, Separator},
    matrix::MatrixKey,
    potential::{PotentialFile, PotentialUnit},
};
pub use parent::{
    basis::{Basis, FEW_SPECIES},
    chains::volume_per_decade,
    continuous::{Component, Shape},
    distribution::{Form, Parent, normalised},
    matrix::{MAX_MATRIX_SPECIES, PairMatrix},
    measured::MeasuredSizes,
    species::Species,
    traces::Trace,
};
pub use remedy::{AttractionKey, Audience, Remedy, Vocabulary};
pub use reweighting::{
    activities::Activities,
    cell::{Cell, OrderAxis},
    ensemble::{Ensemble, Layer},
    free_volume::FreeVolume,
    mbar::{Disconnected, MultipleHistogram},
    overlap::Overlap,
    profile::{Moments, Phase},
    rare::RareCount,
    resample::resample,
    source::Source,
};
pub use size::Size;
pub use statistics::{
    correlation::{
        BlockSums, MIN_BLOCK_LENGTH, MIN_TRIPS_PER_BLOCK, correlation_time, series_correlation_time,
    },
    estimate::Estimate,
    extrapolation::{Extrapolation, Scaling, ScalingForm},
    jackknife::Jackknife,
    least_squares::{FitError, Goodness, minimise, minimise_between, root_between},
    master_curve::{CurvePoint, MasterCurve, MasterFit},
    precision::Precision,
    screening::{drift, warm_up, wild_values},
};
pub use units::{
    amount::Amount,
    scale::{UnitScale, Units, in_sigma},
    unit::{AVOGADRO, Dimension, Unit},
};
