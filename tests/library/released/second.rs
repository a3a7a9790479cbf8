//! The signatures, fields and variants of the second release, commit 5b8b2c0. `just api` checks names
//! and traits, but not types. Add a file for each release; never edit what is there.
#![allow(clippy::type_complexity, reason = "the types are the point")]

use std::{
    ops::RangeInclusive,
    path::{Path, PathBuf},
    sync::{Arc, atomic::AtomicBool},
    time::Duration,
};

use cloudpoint::{
    Activities, BadArgument, Branch, CloudLimit, CloudPoint, Coexistence, Condition, CriticalLimit,
    CriticalPoint, CurvePoint, Daughter, Daughters, DensityHistogram, Depletion, Depth, Diagnostics,
    Disconnected, Effort, EnergyTable, Error, Estimate, Experiment, Extrapolated, Extrapolation, Figure,
    FitError, Goodness, Graph, InputError, Jackknife, Kernel, Label, LatticeGas, LennardJones, LimitQuantity,
    Manifest, MasterCurve, MasterFit, Method, MethodACurve, MultipleHistogram, NewtonStep, Outcome, Pair,
    PairFluid, Parent, Peaks, Phase, Progress, Resources, Result, Results, Reweighted, Route, Samples,
    Scaling, Scheme, Shape, Simulation, Size, SlurmMode, Snapshot, Sphere, SquareWell, Status, TableView,
    TextView, Truncation, Unsolved, Verification, Warning,
    import::{
        DataFile, Dataset, Decimal, EnergyUnit, Format, Import, Labels, Measure, Quantity, Scale, SizeTable,
        Weighting,
    },
    model::{
        Basis, Bias, Cost, FirstGuess, Geometry, Goal, Measurement, Mobility, Schedule, Setting, Species,
        Visit,
    },
    plotly::Plot,
    polars::prelude::DataFrame,
};

/// It need only compile.
const _: fn() = || {
    let _: fn(&[f64], f64) -> Activities = Activities::new;
    let _: fn(&Activities) -> &[f64] = Activities::ln_activities;
    let _: fn(&Activities) -> f64 = Activities::temperature;
    let _: fn(&Activities, f64) -> Activities = Activities::at_temperature;
    let _: fn(&Activities, f64) -> Activities = Activities::raised;
    let _: fn(&BadArgument) -> &String = |it| &it.key;
    let _: fn(&BadArgument) -> &String = |it| &it.cause;
    let _: fn(&BadArgument) -> &String = |it| &it.remedy;
    let _: fn(Species, f64) -> Basis = Basis::resolving;
    let _: fn(Species, usize) -> Basis = Basis::with_nodes;
    let _: fn(&Basis) -> &Species = Basis::species;
    let _: fn(&Basis) -> &Species = Basis::nodes;
    let _: fn(&Basis, f64) -> Vec<f64> = Basis::shares_at;
    let _: fn(&Basis, &[f64], f64) -> f64 = Basis::ln_excess_activity;
    let _: fn(&Basis, &[f64]) -> Vec<f64> = Basis::ln_activities;
    let _: fn(usize, Vec<f64>, usize) -> Bias = Bias::unconfined;
    let _: fn(&Bias) -> usize = Bias::replicas;
    let _: fn(&Bias, usize) -> f64 = Bias::share;
    let _: fn(&Bias, usize, usize) -> f64 = Bias::step;
    let _ = |it: Branch| matches!(it, Branch::Gas | Branch::Liquid);
    let _: fn(&CloudLimit) -> &Method = |it| &it.method;
    let _: fn(&CloudLimit) -> &Branch = |it| &it.branch;
    let _: fn(&CloudLimit) -> &Estimate = |it| &it.temperature;
    let _: fn(&CloudLimit) -> &Estimate = |it| &it.density;
    let _: fn(&CloudLimit) -> &Option<Estimate> = |it| &it.shadow_density;
    let _: fn(&CloudLimit) -> &Option<Estimate> = |it| &it.shadow_mean_sigma;
    let _: fn(&CloudLimit) -> &Option<Estimate> = |it| &it.volume_fraction;
    let _: fn(&CloudLimit) -> &Option<Estimate> = |it| &it.shadow_volume_fraction;
    let _: fn(&CloudLimit) -> &Option<Estimate> = |it| &it.pressure;
    let _: fn(&CloudLimit) -> &Status = |it| &it.status;
    let _: fn(&CloudLimit) -> &Vec<Warning> = |it| &it.warnings;
    let _: fn(&CloudLimit) -> &Vec<(LimitQuantity, Extrapolation)> = |it| &it.fits;
    let _: fn(&CloudLimit) -> &Vec<CloudPoint> = |it| &it.points;
    let _: fn(&[CloudPoint]) -> Result<CloudLimit, FitError> = CloudLimit::of;
    let _: fn(&CloudPoint) -> &Method = |it| &it.method;
    let _: fn(&CloudPoint) -> &Branch = |it| &it.branch;
    let _: fn(&CloudPoint) -> &Estimate = |it| &it.temperature;
    let _: fn(&CloudPoint) -> &Option<Size> = |it| &it.size;
    let _: fn(&CloudPoint) -> &Estimate = |it| &it.density;
    let _: fn(&CloudPoint) -> &Daughter = |it| &it.shadow;
    let _: fn(&CloudPoint) -> &Option<Estimate> = |it| &it.pressure;
    let _: fn(&CloudPoint) -> &Status = |it| &it.status;
    let _: fn(&CloudPoint) -> &Vec<Warning> = |it| &it.warnings;
    let _: fn(&CloudPoint) -> &Diagnostics = |it| &it.diagnostics;
    let _: fn(&CloudPoint) -> &Effort = |it| &it.effort;
    let _: fn(&CloudPoint) -> &Coexistence = |it| &it.state;
    let _: fn(&CloudPoint) -> &Jackknife<f64> = |it| &it.density_replicas;
    let _: fn(&CloudPoint) -> &Arc<[Snapshot]> = |it| &it.snapshots;
    let _: fn(&CloudPoint) -> Option<Estimate> = CloudPoint::volume_fraction;
    let _: fn(&Coexistence) -> &Method = |it| &it.method;
    let _: fn(&Coexistence) -> &Estimate = |it| &it.temperature;
    let _: fn(&Coexistence) -> &Option<Size> = |it| &it.size;
    let _: fn(&Coexistence) -> &Estimate = |it| &it.parent_density;
    let _: fn(&Coexistence) -> &Estimate = |it| &it.ratio;
    let _: fn(&Coexistence) -> &Estimate = |it| &it.liquid_fraction;
    let _: fn(&Coexistence) -> &Daughter = |it| &it.gas;
    let _: fn(&Coexistence) -> &Daughter = |it| &it.liquid;
    let _: fn(&Coexistence) -> &Option<Estimate> = |it| &it.pressure;
    let _: fn(&Coexistence) -> &Estimate = |it| &it.threshold;
    let _: fn(&Coexistence) -> &Estimate = |it| &it.valley_depth;
    let _: fn(&Coexistence) -> &Status = |it| &it.status;
    let _: fn(&Coexistence) -> Daughter = Coexistence::minority;
    let _: fn(&Coexistence) -> &Activities = Coexistence::activities;
    let _: fn(&Coexistence) -> DensityHistogram = Coexistence::histogram;
    let _: fn(&Coexistence) -> Daughters = Coexistence::daughters;
    let _ = |it: Condition| {
        matches!(
            it,
            Condition::Cloud(_)
                | Condition::CloudTemperature(_, _)
                | Condition::Lever(_)
                | Condition::Average(_)
        )
    };
    let _: fn(&Cost) -> &f64 = |it| &it.shortest_run;
    let _: fn(&Cost) -> &f64 = |it| &it.cloud_point;
    let _: fn(&Cost) -> &f64 = |it| &it.critical_point;
    let _: fn(&Cost) -> &f64 = |it| &it.states_on_line;
    let _: fn(&CriticalLimit) -> &Extrapolated = |it| &it.temperature;
    let _: fn(&CriticalLimit) -> &Extrapolated = |it| &it.density;
    let _: fn(&CriticalLimit) -> &Status = |it| &it.status;
    let _: fn(&CriticalLimit) -> &Vec<CriticalPoint> = |it| &it.points;
    let _: fn(&[CriticalPoint]) -> Result<CriticalLimit, FitError> = CriticalLimit::of;
    let _: fn(&CriticalPoint) -> &Size = |it| &it.size;
    let _: fn(&CriticalPoint) -> &Estimate = |it| &it.temperature;
    let _: fn(&CriticalPoint) -> &Estimate = |it| &it.density;
    let _: fn(&CriticalPoint) -> &Estimate = |it| &it.field_mixing;
    let _: fn(&CriticalPoint) -> &Status = |it| &it.status;
    let _: fn(&CriticalPoint) -> &DensityHistogram = |it| &it.histogram;
    let _: fn(&CurvePoint) -> &f64 = |it| &it.density;
    let _: fn(&CurvePoint) -> &f64 = |it| &it.ln_ratio;
    let _: fn(&CurvePoint) -> &f64 = |it| &it.curvature;
    let _: fn(DataFile, &[f64]) -> DataFile = DataFile::ln_activities;
    let _: fn(DataFile, f64) -> DataFile = DataFile::temperature;
    let _: fn(DataFile, usize) -> DataFile = DataFile::first_count;
    let _: fn(DataFile, usize) -> DataFile = DataFile::warm_up;
    let _: fn(DataFile, usize) -> DataFile = DataFile::table;
    let _: fn(DataFile, &str) -> DataFile = DataFile::sheet;
    let _: fn(&Dataset, f64) -> Result<Samples, BadArgument> = Dataset::at;
    let _: fn(&Dataset) -> &[f64] = Dataset::temperatures;
    let _: fn(&Dataset) -> f64 = Dataset::volume;
    let _: fn(&Dataset) -> &[String] = Dataset::notes;
    let _: fn(&Daughter) -> &Phase = |it| &it.phase;
    let _: fn(&Daughter) -> &Estimate = |it| &it.density;
    let _: fn(&Daughter) -> &Option<Estimate> = |it| &it.mean_sigma;
    let _: fn(&Daughter) -> &Option<Estimate> = |it| &it.volume_fraction;
    let _: fn(&Daughters) -> &Estimate = |it| &it.temperature;
    let _: fn(&Daughters) -> &Option<Size> = |it| &it.size;
    let _: fn(&Daughters) -> &f64 = |it| &it.parent_density;
    let _: fn(&Daughters) -> &Option<Vec<f64>> = |it| &it.sigma;
    let _: fn(&Daughters) -> &Vec<f64> = |it| &it.parent;
    let _: fn(&Daughters) -> &Vec<Estimate> = |it| &it.gas;
    let _: fn(&Daughters) -> &Vec<Estimate> = |it| &it.liquid;
    let _: fn(&Daughters) -> &Vec<Estimate> = |it| &it.ln_activities;
    let _: fn(&Daughters) -> &Vec<Estimate> = |it| &it.chemical_potentials;
    let _ = |it: Decimal| matches!(it, Decimal::Point | Decimal::Comma);
    let _: fn(&DensityHistogram) -> &Estimate = |it| &it.temperature;
    let _: fn(&DensityHistogram) -> &Option<Size> = |it| &it.size;
    let _: fn(&DensityHistogram) -> &Vec<f64> = |it| &it.density;
    let _: fn(&DensityHistogram) -> &Vec<Estimate> = |it| &it.probability;
    let _: fn(&DensityHistogram) -> Vec<(f64, Estimate)> = DensityHistogram::points;
    let _: fn(f64) -> Result<Depletion, BadArgument> = Depletion::with_polymer_size;
    let _ = |it: Depth| matches!(it, Depth::Hashes | Depth::Replay);
    let _: fn(&Diagnostics) -> &Estimate = |it| &it.threshold;
    let _: fn(&Diagnostics) -> &Option<f64> = |it| &it.threshold_sensitivity;
    let _: fn(&Diagnostics) -> &Estimate = |it| &it.valley_depth;
    let _: fn(&Diagnostics) -> &f64 = |it| &it.effective_samples;
    let _: fn(&Disconnected) -> &Vec<usize> = |it| &it.unreached;
    let _: fn(&Effort) -> &Option<u64> = |it| &it.round_trips;
    let _: fn(&Effort) -> &Option<f64> = |it| &it.block_length;
    let _: fn(&Effort) -> &bool = |it| &it.has_short_blocks;
    let _: fn(&Effort) -> &Option<f64> = |it| &it.drift;
    let _: fn(&Effort) -> &Option<u64> = |it| &it.updates;
    let _: fn(&Effort) -> &Option<Route> = |it| &it.route;
    let _: fn(&Effort) -> &Option<usize> = |it| &it.species;
    let _: fn(&Effort) -> &Option<f64> = |it| &it.species_sensitivity;
    let _: fn(&[(f64, f64)]) -> Result<EnergyTable, BadArgument> = EnergyTable::new;
    let _: fn(&EnergyTable) -> (f64, f64) = EnergyTable::span;
    let _: fn(&EnergyTable, f64) -> f64 = EnergyTable::at;
    let _ = |it: EnergyUnit| {
        matches!(
            it,
            EnergyUnit::Temperature
                | EnergyUnit::PerParticle
                | EnergyUnit::KjPerMol
                | EnergyUnit::KcalPerMol
                | EnergyUnit::Ev
        )
    };
    let _ = |it: Error| {
        matches!(
            it,
            Error::Input(_)
                | Error::Io { path: _, source: _ }
                | Error::Busy(_)
                | Error::ForeignFile(_)
                | Error::Unfinished(_)
                | Error::AlreadyExists(_)
                | Error::Slurm(_)
                | Error::Argument(_)
                | Error::Unsolved(_)
                | Error::Fit(_)
        )
    };
    let _: fn(&Error) -> u8 = Error::exit_code;
    let _: fn(&Estimate) -> &f64 = |it| &it.value;
    let _: fn(&Estimate) -> &Option<f64> = |it| &it.error;
    let _: fn(f64, f64) -> Estimate = Estimate::new;
    let _: fn(Estimate, Estimate) -> Option<f64> = Estimate::deviation_from;
    let _: fn(&Experiment, &Path, usize) -> Result<bool> = Experiment::work;
    let _: fn(Manifest) -> Experiment = Experiment::new;
    let _: fn(Experiment, usize) -> Experiment = Experiment::threads;
    let _: fn(Experiment, Kernel) -> Experiment = Experiment::kernel;
    let _: fn(Experiment, Duration) -> Experiment = Experiment::time_limit;
    let _: fn(Experiment, Arc<AtomicBool>) -> Experiment = Experiment::stop_when;
    let _: fn(&Experiment) -> Result<Outcome> = Experiment::run;
    let _: fn(&Experiment) -> Result<Outcome> = Experiment::analyze;
    let _: fn(&Experiment) -> Result<String> = Experiment::check;
    let _: fn(&Experiment) -> Result<String> = Experiment::status;
    let _: fn(&Extrapolated) -> &Extrapolation = |it| &it.fit;
    let _: fn(&Extrapolated) -> &f64 = |it| &it.extrapolation_error;
    let _: fn(&Extrapolated) -> Estimate = Extrapolated::estimate;
    let _: fn(&Extrapolation) -> &Scaling = |it| &it.scaling;
    let _: fn(&Extrapolation) -> &Vec<Estimate> = |it| &it.coefficients;
    let _: fn(&Extrapolation) -> &Option<Estimate> = |it| &it.decay;
    let _: fn(&Extrapolation) -> &Goodness = |it| &it.goodness;
    let _: fn(&Extrapolation) -> &Vec<usize> = |it| &it.sizes;
    let _: fn(&Extrapolation) -> &Vec<f64> = |it| &it.sides;
    let _: fn(&Extrapolation) -> Estimate = Extrapolation::limit;
    let _: fn(&Extrapolation, f64) -> f64 = Extrapolation::value_at;
    let _: fn(&Figure) -> &str = Figure::name;
    let _: fn(&Figure) -> &str = Figure::caption;
    let _: fn(&Figure) -> &Plot = Figure::plot;
    let _: fn(&Figure) -> std::io::Result<String> = Figure::to_svg;
    let _: fn(&Figure) = Figure::evcxr_display;
    let _: fn(Vec<f64>, f64) -> FirstGuess = FirstGuess::flat;
    let _: fn(Vec<f64>, [f64; 2], Vec<(f64, f64)>) -> FirstGuess = FirstGuess::with_ln_pi;
    let _ = |it: FitError| {
        matches!(
            it,
            FitError::TooFewPoints { needed: _, found: _ }
                | FitError::MissingErrors
                | FitError::NoPeak
                | FitError::Degenerate
                | FitError::Mismatched
        )
    };
    let _ = |it: Format| matches!(it, Format::LnPi | Format::His | Format::Samples);
    let _: fn(Size) -> Geometry = Geometry::new;
    let _: fn(Geometry, usize) -> Geometry = Geometry::with_largest_count;
    let _: fn(Geometry, f64) -> Geometry = Geometry::with_smallest_side;
    let _: fn(Geometry, usize) -> Geometry = Geometry::with_bin_width;
    let _: fn(Geometry, usize) -> Geometry = Geometry::with_knot_spacing;
    let _: fn(Geometry) -> Geometry = Geometry::with_spheres;
    let _: fn(&Geometry) -> Size = Geometry::size;
    let _: fn(&Geometry) -> f64 = Geometry::volume;
    let _: fn(&Geometry) -> Option<usize> = Geometry::largest_count;
    let _ = |it: Goal| matches!(it, Goal::Cloud(_) | Goal::Critical);
    let _: fn(Goal) -> Option<Phase> = Goal::parent;
    let _: fn(&Goodness) -> &f64 = |it| &it.chi_squared;
    let _: fn(&Goodness) -> &usize = |it| &it.degrees_of_freedom;
    let _: fn(&Goodness) -> Option<f64> = Goodness::p_value;
    let _: fn(&str, &str) -> Graph = Graph::new;
    let _: fn(Graph) -> Graph = Graph::logarithmic_x;
    let _: fn(Graph) -> Graph = Graph::logarithmic_y;
    let _: fn(&Graph, &str) -> Figure = Graph::figure;
    let _: fn(&Import) -> Result<Dataset> = Import::read;
    let _: fn(Format) -> Import = Import::new;
    let _: fn(Import, DataFile) -> Import = Import::file;
    let _: fn(Import, f64) -> Import = Import::temperature;
    let _: fn(Import, f64) -> Import = Import::volume;
    let _: fn(Import, &Parent) -> Import = Import::parent;
    let _: fn(Import, &[f64]) -> Import = Import::fractions;
    let _: fn(Import, &[f64]) -> Import = Import::order_parameter;
    let _: fn(Import, f64) -> Import = Import::threshold;
    let _: fn(Import, usize) -> Import = Import::smooth_terms;
    let _: fn(Import, &[&str]) -> Import = Import::count_columns;
    let _: fn(Import, &str) -> Import = Import::ln_pi_column;
    let _: fn(Import, &str) -> Import = Import::energy_column;
    let _: fn(Import, &str) -> Import = Import::bias_column;
    let _: fn(Import, Scale) -> Import = Import::scale;
    let _: fn(Import, EnergyUnit) -> Import = Import::energy_unit;
    let _: fn(Import, bool) -> Import = Import::fugacity;
    let _: fn(Import, usize) -> Import = Import::overlap;
    let _: fn(Import, usize) -> Import = Import::warm_up;
    let _: fn(&InputError) -> &PathBuf = |it| &it.file;
    let _: fn(&InputError) -> &Option<usize> = |it| &it.line;
    let _: fn(&InputError) -> &String = |it| &it.cause;
    let _: fn(&InputError) -> &String = |it| &it.remedy;
    let _: fn(&Jackknife<f64>) -> &f64 = |it| &it.full;
    let _: fn(&Jackknife<f64>) -> &Vec<f64> = |it| &it.replicas;
    let _: fn(&[f64]) -> Jackknife<f64> = Jackknife::<f64>::of_mean;
    let _ = |it: Kernel| matches!(it, Kernel::Simd | Kernel::Portable | Kernel::Scalar);
    let _ = |it: Label| matches!(it, Label::Name(_) | Label::Size(_));
    let _ = |it: Labels| matches!(it, Labels::Centres | Labels::LowerEdges | Labels::UpperEdges);
    let _: fn(usize) -> Result<LatticeGas, BadArgument> = LatticeGas::with_side;
    let _: fn(f64) -> Result<LennardJones, BadArgument> = LennardJones::cut_at;
    let _: fn(LennardJones, Truncation) -> LennardJones = LennardJones::truncation;
    let _: fn(LennardJones, f64) -> Result<LennardJones, BadArgument> = LennardJones::strength_exponent;
    let _ = |it: LimitQuantity| {
        matches!(
            it,
            LimitQuantity::CloudDensity
                | LimitQuantity::ShadowDensity
                | LimitQuantity::MeanSigmaShadow
                | LimitQuantity::Height
                | LimitQuantity::Width
                | LimitQuantity::CriticalTemperature
                | LimitQuantity::CriticalDensity
                | LimitQuantity::VolumeFractionShadow
                | LimitQuantity::Pressure
        )
    };
    let _: fn(&Manifest) -> &str = Manifest::name;
    let _: fn() -> String = Manifest::json_schema;
    let _: fn(&MasterCurve) -> &f64 = |it| &it.position;
    let _: fn(&MasterCurve) -> &f64 = |it| &it.height;
    let _: fn(&MasterCurve) -> &f64 = |it| &it.width;
    let _: fn(&MasterCurve) -> &f64 = |it| &it.peak_ratio;
    let _: fn(&MasterCurve, f64) -> f64 = MasterCurve::value_at;
    let _: fn(&MasterCurve, f64) -> f64 = MasterCurve::a;
    let _: fn(&MasterCurve, f64) -> f64 = MasterCurve::b;
    let _: fn(&MasterFit) -> &Jackknife<MasterCurve> = |it| &it.curve;
    let _: fn(&MasterFit) -> &Goodness = |it| &it.goodness;
    let _: fn(&MasterFit) -> &(f64, f64) = |it| &it.range;
    let _: fn(&Jackknife<Vec<CurvePoint>>) -> Result<MasterFit, FitError> = MasterFit::new;
    let _ =
        |it: Measure| matches!(it, Measure::Length | Measure::Area | Measure::Volume | Measure::MolarMass);
    let _: fn(Vec<f64>, f64) -> Measurement = Measurement::new;
    let _: fn(Measurement, Vec<f64>) -> Measurement = Measurement::with_expected_counts;
    let _: fn(&Measurement) -> &[f64] = Measurement::counts;
    let _ = |it: Method| matches!(it, Method::A | Method::B);
    let _: fn(&MethodACurve) -> &Branch = |it| &it.branch;
    let _: fn(&MethodACurve) -> &Estimate = |it| &it.temperature;
    let _: fn(&MethodACurve) -> &Option<Size> = |it| &it.size;
    let _: fn(&MethodACurve) -> &f64 = |it| &it.volume;
    let _: fn(&MethodACurve) -> &Vec<Jackknife<CurvePoint>> = |it| &it.points;
    let _: fn(&MethodACurve) -> &Vec<Estimate> = |it| &it.ratios;
    let _: fn(&MethodACurve) -> &Result<MasterFit, FitError> = |it| &it.fit;
    let _: fn(&MethodACurve) -> &Estimate = |it| &it.a_direct;
    let _: fn(&MethodACurve) -> &Estimate = |it| &it.b_direct;
    let _: fn(&MethodACurve) -> &Vec<Coexistence> = |it| &it.states;
    let _: fn(&MethodACurve) -> Result<CloudPoint, Unsolved> = MethodACurve::cloud_point;
    let _: fn(&Mobility, usize) -> f64 = Mobility::acceptance;
    let _: fn(&MultipleHistogram) -> &[f64] = MultipleHistogram::free_energies;
    let _: fn(&MultipleHistogram) -> &[f64] = MultipleHistogram::ln_denominators;
    let _: fn(&NewtonStep) -> &Activities = |it| &it.activities;
    let _: fn(&NewtonStep) -> &f64 = |it| &it.length;
    let _: fn(&Outcome) -> &Results = |it| &it.results;
    let _: fn(&Outcome) -> &u64 = |it| &it.updates;
    let _: fn(&Outcome) -> &Vec<String> = |it| &it.notes;
    let _: fn(&Outcome) -> bool = Outcome::is_complete;
    let _: fn(&Pair<f64>) -> &f64 = |it| &it.distance_squared;
    let _: fn(&Pair<f64>) -> &[f64; 2] = |it| &it.sigma;
    let _: fn(&Pair<f64>) -> &f64 = |it| &it.strength;
    let _: fn(&Pair<f64>) -> f64 = Pair::<f64>::contact;
    let _: fn(&Pair<f64>) -> f64 = Pair::<f64>::reduced_squared;
    let _: fn(SquareWell, f64) -> Result<PairFluid<SquareWell>, BadArgument> = PairFluid::<SquareWell>::new;
    let _: fn(&PairFluid<SquareWell>, f64, [f64; 2]) -> f64 = PairFluid::<SquareWell>::pair_energy;
    let _: fn(&PairFluid<SquareWell>, &[Sphere]) -> f64 = PairFluid::<SquareWell>::energy;
    let _: fn(&PairFluid<SquareWell>, &[Sphere]) -> f64 = PairFluid::<SquareWell>::tail_energy;
    let _: fn(f64, RangeInclusive<f64>) -> Result<Parent, BadArgument> = Parent::schulz;
    let _: fn(f64, RangeInclusive<f64>) -> Result<Parent, BadArgument> = Parent::lognormal;
    let _: fn(Shape, RangeInclusive<f64>) -> Result<Parent, BadArgument> = Parent::continuous;
    let _: fn(&[(f64, Shape, RangeInclusive<f64>)]) -> Result<Parent, BadArgument> = Parent::sum;
    let _: fn(&[f64], &[f64]) -> Result<Parent, BadArgument> = Parent::discrete;
    let _: fn(&[(f64, f64)]) -> Result<Parent, BadArgument> = Parent::histogram;
    let _: fn(Parent, f64) -> Result<Parent, BadArgument> = Parent::shifted;
    let _: fn(Parent, usize) -> Result<Parent, BadArgument> = Parent::binned;
    let _: fn(&Parent) -> f64 = Parent::mean;
    let _: fn(&Parent) -> f64 = Parent::polydispersity;
    let _: fn(&Parent) -> (f64, f64) = Parent::range;
    let _: fn(&Parent) -> Vec<(f64, f64)> = Parent::points;
    let _: fn(&Parent) -> Species = Parent::measure;
    let _: fn(&Parent, f64) -> Species = Parent::species;
    let _: fn(&Peaks) -> &Estimate = |it| &it.threshold;
    let _: fn(&Peaks) -> &Daughter = |it| &it.gas;
    let _: fn(&Peaks) -> &Daughter = |it| &it.liquid;
    let _: fn(&Peaks) -> &Estimate = |it| &it.gas_weight;
    let _: fn(&Peaks) -> &Estimate = |it| &it.liquid_weight;
    let _: fn(&Peaks) -> &Estimate = |it| &it.ratio;
    let _: fn(&Peaks) -> &DensityHistogram = |it| &it.histogram;
    let _ = |it: Phase| matches!(it, Phase::Gas | Phase::Liquid);
    let _: fn(Phase) -> Phase = Phase::other;
    let _: fn(&Progress) -> &u64 = |it| &it.updates_done;
    let _: fn(&Progress) -> &u64 = |it| &it.updates_left;
    let _: fn(&Progress) -> &Option<Duration> = |it| &it.time_left;
    let _: fn(&Progress) -> &String = |it| &it.message;
    let _ = |it: Quantity| {
        matches!(it, Quantity::Share | Quantity::Density | Quantity::LogDensity | Quantity::Cumulative)
    };
    let _: fn(&Resources) -> &Option<String> = |it| &it.partition;
    let _: fn(&Resources) -> &Option<String> = |it| &it.account;
    let _: fn(&Resources) -> &Option<String> = |it| &it.time;
    let _: fn(&Resources) -> &Option<String> = |it| &it.memory;
    let _: fn(&Resources) -> &Option<usize> = |it| &it.cpus;
    let _: fn(&Resources) -> &Option<usize> = |it| &it.jobs;
    let _: fn(&Results) -> &Path = Results::folder;
    let _: fn(&Results, &str) -> Result<DataFrame> = Results::table;
    let _: fn(&Results, &str, &str) -> Result<Vec<Option<Estimate>>> = Results::estimates;
    let _: fn(&Results) -> Vec<Figure> = Results::figures;
    let _: fn(&Results, &str) -> Result<Figure> = Results::figure;
    let _: fn(&Results, Method, f64) -> Vec<(usize, Jackknife<f64>)> = Results::cloud_densities;
    let _: fn(&Results, f64) -> Vec<(usize, Jackknife<Vec<CurvePoint>>)> = Results::curvatures;
    let _: fn(&Reweighted) -> DensityHistogram = Reweighted::histogram;
    let _: fn(&Reweighted) -> Result<Estimate, Unsolved> = Reweighted::threshold;
    let _: fn(&Reweighted) -> Result<Peaks, Unsolved> = Reweighted::peaks;
    let _: fn(&Reweighted, Condition) -> Result<NewtonStep, Unsolved> = Reweighted::newton_step;
    let _ = |it: Route| matches!(it, Route::Interface | Route::Separate);
    let _: fn(&Samples) -> Estimate = Samples::temperature;
    let _: fn(&Samples) -> Option<Size> = Samples::size;
    let _: fn(&Samples) -> f64 = Samples::volume;
    let _: fn(&Samples) -> &[f64] = Samples::fractions;
    let _: fn(&Samples) -> Option<&[f64]> = Samples::sigma;
    let _: fn(&Samples, f64) -> Result<Samples, BadArgument> = Samples::with_threshold;
    let _: fn(&Samples, Branch) -> Result<CloudPoint, Unsolved> = Samples::cloud_point;
    let _: fn(&Samples, Branch) -> Result<MethodACurve, Unsolved> = Samples::method_a;
    let _: fn(&Samples, Method, f64) -> Result<Coexistence, Unsolved> = Samples::coexistence;
    let _: fn(&Samples, Method) -> Result<Vec<Coexistence>, Unsolved> = Samples::dilution_line;
    let _: fn(&Samples) -> Result<CriticalPoint, Unsolved> = Samples::critical_point;
    let _: fn(&Samples) -> Result<Activities, Unsolved> = Samples::activities;
    let _: fn(&Samples, &Activities) -> Result<Reweighted, Unsolved> = Samples::reweighted;
    let _: fn(&Samples, Condition, &Activities) -> Result<Coexistence, Unsolved> = Samples::solve;
    let _ = |it: Scale| matches!(it, Scale::Ln | Scale::Log10 | Scale::MinusLn | Scale::Linear);
    let _ = |it: Scaling| {
        matches!(it, Scaling::Logarithmic | Scaling::TwoTerm | Scaling::Exponential | Scaling::Power(_))
    };
    let _: fn(Scaling, &[(usize, Jackknife<f64>)]) -> Result<Extrapolation, FitError> = Scaling::fit;
    let _: fn(Scaling, &[(f64, Jackknife<f64>)]) -> Result<Extrapolation, FitError> = Scaling::fit_sides;
    let _: fn(usize, u64) -> Schedule = Schedule::new;
    let _: fn(Schedule, u64) -> Schedule = Schedule::with_burn_in;
    let _: fn(Schedule, u64) -> Schedule = Schedule::with_snapshot_interval;
    let _: fn(Schedule, u64, u64) -> Schedule = Schedule::with_pilot_efforts;
    let _: fn(&Schedule) -> usize = Schedule::replicas;
    let _ = |it: Scheme| matches!(it, Scheme::Windows | Scheme::Multicanonical);
    let _: for<'a> fn(&'a Setting<'static>) -> &'a &'static Basis = |it| &it.basis;
    let _: for<'a> fn(&'a Setting<'static>) -> &'a &'static Activities = |it| &it.activities;
    let _: for<'a> fn(&'a Setting<'static>) -> &'a &'static Bias = |it| &it.bias;
    let _: for<'a> fn(&'a Setting<'static>) -> &'a Scheme = |it| &it.scheme;
    let _: for<'a> fn(&'a Setting<'static>) -> &'a Kernel = |it| &it.kernel;
    let _: for<'a> fn(&'a Setting<'static>) -> &'a bool = |it| &it.has_spare_threads;
    let _: fn(&'static Basis, &'static Activities, &'static Bias) -> Setting<'static> =
        Setting::<'static>::new;
    let _ = |it: Shape| {
        matches!(
            it,
            Shape::Schulz { z: _, mean: _ }
                | Shape::LogNormal { mean: _, delta: _ }
                | Shape::Gaussian { mean: _, delta: _ }
                | Shape::Uniform
        )
    };
    let _: fn(LatticeGas, &Parent, f64) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::new;
    let _: fn(LatticeGas, &Parent) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::critical;
    let _: fn(Simulation<LatticeGas>, u64) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::seed;
    let _: fn(Simulation<LatticeGas>, &[u64]) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::seeds;
    let _: fn(Simulation<LatticeGas>, f64) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::target_error;
    let _: fn(Simulation<LatticeGas>, f64) -> Simulation<LatticeGas> =
        Simulation::<LatticeGas>::relative_error;
    let _: fn(Simulation<LatticeGas>, f64) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::budget;
    let _: fn(Simulation<LatticeGas>, &[Branch]) -> Simulation<LatticeGas> =
        Simulation::<LatticeGas>::branches;
    let _: fn(Simulation<LatticeGas>) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::dilution_line;
    let _: fn(Simulation<LatticeGas>) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::method_a;
    let _: fn(Simulation<LatticeGas>, &[f64]) -> Simulation<LatticeGas> =
        Simulation::<LatticeGas>::parent_densities;
    let _: fn(Simulation<LatticeGas>, Route) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::route;
    let _: fn(Simulation<LatticeGas>, Scheme) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::scheme;
    let _: fn(Simulation<LatticeGas>, usize) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::threads;
    let _: fn(Simulation<LatticeGas>, Kernel) -> Simulation<LatticeGas> = Simulation::<LatticeGas>::kernel;
    let _: fn(Simulation<LatticeGas>, Duration) -> Simulation<LatticeGas> =
        Simulation::<LatticeGas>::time_limit;
    let _: fn(Simulation<LatticeGas>, Arc<AtomicBool>) -> Simulation<LatticeGas> =
        Simulation::<LatticeGas>::stop_when;
    let _: fn(&Simulation<LatticeGas>) -> Result<Samples> = Simulation::<LatticeGas>::run;
    let _ = |it: Size| matches!(it, Size::Lattice(_) | Size::Box(_));
    let _: fn(Size) -> f64 = Size::side;
    let _: fn(Size) -> f64 = Size::volume;
    let _: fn(SizeTable, Weighting) -> SizeTable = SizeTable::weighting;
    let _: fn(SizeTable, Quantity) -> SizeTable = SizeTable::quantity;
    let _: fn(SizeTable, Measure) -> SizeTable = SizeTable::measure;
    let _: fn(SizeTable, Labels) -> SizeTable = SizeTable::labels;
    let _: fn(SizeTable, usize) -> SizeTable = SizeTable::table;
    let _: fn(SizeTable, &str) -> SizeTable = SizeTable::sheet;
    let _: fn(SizeTable, Decimal) -> SizeTable = SizeTable::decimal;
    let _: fn(SizeTable, &str) -> SizeTable = SizeTable::size_column;
    let _: fn(SizeTable, &str) -> SizeTable = SizeTable::weight_column;
    let _: fn(SizeTable, usize) -> SizeTable = SizeTable::record;
    let _: fn(SizeTable, RangeInclusive<f64>) -> SizeTable = SizeTable::cutoffs;
    let _: fn(SizeTable) -> SizeTable = SizeTable::in_file_units;
    let _: fn(&SizeTable) -> Result<(Parent, Vec<String>)> = SizeTable::read;
    let _ = |it: SlurmMode| matches!(it, SlurmMode::DryRun | SlurmMode::Submit | SlurmMode::Wait);
    let _: fn(&Snapshot) -> &Phase = |it| &it.phase;
    let _: fn(&Snapshot) -> &f64 = |it| &it.side;
    let _: fn(&Snapshot) -> &Vec<Sphere> = |it| &it.spheres;
    let _: fn(&Snapshot) -> String = Snapshot::to_xyz;
    let _: fn(&Species) -> &[f64] = Species::sigma;
    let _: fn(&Species) -> &[f64] = Species::fractions;
    let _: fn(&Species) -> (f64, f64) = Species::range;
    let _: fn(&Species) -> f64 = Species::mean;
    let _: fn(&Species) -> f64 = Species::polydispersity;
    let _: fn(&Sphere) -> &[f64; 3] = |it| &it.position;
    let _: fn(&Sphere) -> &f64 = |it| &it.sigma;
    let _: fn(&Sphere) -> f64 = Sphere::radius;
    let _: fn(f64) -> Result<SquareWell, BadArgument> = SquareWell::with_range;
    let _ = |it: Status| {
        matches!(
            it,
            Status::Ok
                | Status::ShallowValley
                | Status::TargetMissed
                | Status::ShortBlocks
                | Status::Unfinished
                | Status::NoCoexistence
                | Status::NearCritical
                | Status::NoPeak
                | Status::BadThreshold
                | Status::BadArgument
                | Status::ValleyTooDeep
                | Status::PhaseUnvisited
                | Status::PoorOverlap
                | Status::PeakCutOff
                | Status::NotConverged
                | Status::Unstable
                | Status::DependsOnThreshold
                | Status::Demixed
                | Status::ThirdPhase
                | Status::Metastable
                | Status::Unconfirmed
                | Status::PhaseEscaped
                | Status::Frozen
                | Status::Arrested
        )
    };
    let _: fn(&Unsolved) -> Status = Status::of;
    let _: fn(Status) -> bool = Status::is_finding;
    let _: fn(&TableView) = TableView::evcxr_display;
    let _: fn(&TextView) = TextView::evcxr_display;
    let _ = |it: Truncation| {
        matches!(
            it,
            Truncation::Cut | Truncation::Shifted | Truncation::ForceShifted | Truncation::TailCorrected
        )
    };
    let _ = |it: Unsolved| {
        matches!(
            it,
            Unsolved::NoPhaseSplit
                | Unsolved::AboveCloudCurve
                | Unsolved::MergesAtCriticalPoint
                | Unsolved::OutsideCoexistence
                | Unsolved::PhaseUnvisited
                | Unsolved::ValleyTooDeep { easy_size: _ }
                | Unsolved::PoorOverlap { ln_activities: _ }
                | Unsolved::PeakCutOff { ln_activities: _ }
                | Unsolved::NotConverged
                | Unsolved::ThresholdOutsideValley { peaks: _, volume: _ }
                | Unsolved::Unfinished
                | Unsolved::LineUnfinished
                | Unsolved::Frozen
                | Unsolved::Arrested
                | Unsolved::NoPeak(_)
                | Unsolved::Unstable
                | Unsolved::NotSampled { what: _, remedy: _ }
                | Unsolved::Argument(_)
                | Unsolved::Demixed { mean_sigma: _ }
                | Unsolved::ThirdPhase { density: _, mean_sigma: _ }
                | Unsolved::PhaseEscaped
                | Unsolved::Unconfirmed { density: _ }
                | Unsolved::TooAlike { density: _ }
                | Unsolved::LineLost
        )
    };
    let _: fn(&Verification) -> &Vec<String> = |it| &it.checked;
    let _: fn(&Verification) -> &Vec<String> = |it| &it.unchecked;
    let _: fn(&Verification) -> &Vec<String> = |it| &it.differences;
    let _: fn(usize) -> Visit = Visit::at;
    let _: fn(Visit, f64, f64) -> Visit = Visit::with_control_variate;
    let _ = |it: Warning| {
        matches!(
            it,
            Warning::BudgetSpent
                | Warning::ShallowValley
                | Warning::DependsOnThreshold
                | Warning::PilesUpAtCutoff
                | Warning::ThirdPeak
                | Warning::ShortBlocks
                | Warning::Drift
                | Warning::PoorFit { p_value: _ }
                | Warning::UndeterminedDecay
                | Warning::LimitDependsOnThreshold
                | Warning::ThresholdOutweighsError
                | Warning::CompetingPhase { mean_sigma: _, density: _, cloud_density: _ }
                | Warning::Metastable { mean_sigma: _ }
                | Warning::NearMiss { mean_sigma: _, cloud_density: _ }
                | Warning::Demixes
                | Warning::MayDemix
                | Warning::TooFewSpecies
                | Warning::Caveat(_)
                | Warning::ShortRuns
                | Warning::OnePhase
                | Warning::UnsampledValley
                | Warning::LargestSize { side: _ }
        )
    };
    let _ = |it: Weighting| {
        matches!(it, Weighting::Number | Weighting::Volume | Weighting::Mass | Weighting::Area)
    };
};

/// The same for those that are generic.
const _: fn() = || {
    type Points = [(f64, Estimate); 1];
    let _: fn(&'static str, String, String) -> BadArgument = BadArgument::new;
    let _: fn(&Basis, Vec<f64>) -> Vec<f64> = Basis::project;
    let _: (fn(PathBuf) -> DataFile, fn(&str, String) -> DataFile) = (DataFile::new, DataFile::from_text);
    let _: (fn(PathBuf) -> SizeTable, fn(&str, String) -> SizeTable) = (SizeTable::new, SizeTable::from_text);
    let _: [fn(Graph, Size, Points) -> Graph; 2] = [Graph::points, Graph::line];
    let _: fn(Graph, &str, Points) -> Graph = Graph::guide;
    let _: fn(Vec<(usize, f64)>, f64) -> Mobility = Mobility::new;
    let _: fn(&SquareWell, f64, [f64; 2]) -> Pair = Pair::new;
    let _: fn(&Samples, fn(&Samples) -> Result<u8, ()>) -> Result<Jackknife<u8>, ()> = Samples::jackknife;
    let _: fn(Simulation<LatticeGas>, fn(&Progress)) -> Simulation<LatticeGas> = Simulation::on_progress;
    let _: fn(Simulation<LatticeGas>, PathBuf) -> Simulation<LatticeGas> = Simulation::stored_in;
    let _: fn(&Species, fn(f64) -> f64) -> f64 = Species::average;
    let _: fn(&Species) -> Vec<(f64, f64)> = |it| it.points().collect();
};
