//! Every export of the first release, with the signature and the traits that it had. Add to this
//! file for each release; never edit what is there.

use std::{
    fmt::{Debug, Display},
    panic::{RefUnwindSafe, UnwindSafe},
    path::{Path, PathBuf},
    sync::{Arc, atomic::AtomicBool},
    time::Duration,
};

use cloudpoint::{
    CurvePoint, Depth, Disconnected, Error, Estimate, Experiment, Extrapolation, Figure, FitError, Goodness,
    InputError, Jackknife, Kernel, Manifest, MasterCurve, MasterFit, Method, MultipleHistogram, Outcome,
    Progress, Resources, Result, Results, Scaling, SlurmMode, TableView, Verification, benchmark,
    plotly::Plot, polars::prelude::DataFrame, show, verify,
};

type BySize<T> = Vec<(usize, Jackknife<T>)>;
type Fitted<T> = Result<T, FitError>;

fn is_plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
fn is_value<T: Copy + PartialEq + Debug + Send + Sync>() {}
fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
fn is_report<T: Display + Debug + Send + Sync>() {}

/// It need only compile.
const _: fn() = || {
    let _ = [is_plain::<Manifest>, is_plain::<Resources>, is_plain::<Progress>, is_plain::<Verification>];
    let _ = [
        is_plain::<Extrapolation>,
        is_plain::<MasterFit>,
        is_plain::<MultipleHistogram>,
        is_plain::<TableView>,
    ];
    let _ = [
        is_value::<Method>,
        is_value::<Kernel>,
        is_value::<Depth>,
        is_value::<SlurmMode>,
        is_value::<Scaling>,
    ];
    let _ = [is_value::<Estimate>, is_value::<CurvePoint>, is_value::<MasterCurve>, is_value::<Goodness>];
    let _ = [is_error::<Error>, is_error::<InputError>, is_error::<FitError>, is_error::<Disconnected>];
    let _ = [is_report::<Outcome>, is_report::<Verification>, is_report::<Estimate>];

    let _: fn(PathBuf) -> Result<Manifest> = Manifest::load;
    let _: fn(&str, PathBuf) -> Result<Manifest> = Manifest::parse;
    let _: fn(&Manifest) -> &str = Manifest::name;
    let _: fn() -> String = Manifest::json_schema;
    let _ = |manifest: Manifest, stop: Arc<AtomicBool>| -> Experiment {
        let experiment = Experiment::new(manifest).out("results").threads(2).kernel(Kernel::Portable);
        experiment.time_limit(Duration::ZERO).stop_when(stop).on_progress(|progress: &Progress| {
            let _: (u64, u64, Option<Duration>, &String) =
                (progress.updates_done, progress.updates_left, progress.time_left, &progress.message);
        })
    };
    let _: [fn(&Experiment) -> Result<Outcome>; 2] = [Experiment::run, Experiment::analyze];
    let _: [fn(&Experiment) -> Result<String>; 2] = [Experiment::check, Experiment::status];
    let _ = |experiment: &Experiment, resources: Resources| -> Result<Option<Outcome>> {
        let _: [&Option<String>; 4] =
            [&resources.partition, &resources.account, &resources.time, &resources.memory];
        let _: [Option<usize>; 2] = [resources.cpus, resources.jobs];
        let _ = [SlurmMode::DryRun, SlurmMode::Submit];
        experiment.run_on_slurm(&resources, SlurmMode::Wait, |_: &str| {})
    };
    let _ = |o: Outcome| -> (bool, Results, u64, Vec<String>) {
        (o.is_complete(), o.results, o.updates, o.notes)
    };
    let _ = || -> Result<[Vec<String>; 3]> {
        verify("results", Depth::Hashes)
            .and(verify(Path::new("."), Depth::Replay))
            .map(|v| [v.checked, v.unchecked, v.differences])
    };

    let _: fn(PathBuf) -> Result<Results> = Results::open;
    let _: fn(&Results) -> &Path = Results::folder;
    let _: fn(&Results, &str) -> Result<DataFrame> = Results::table;
    let _ = |results: &Results| -> Result<Vec<Option<Estimate>>> { results.estimates("table", "column") };
    let _: fn(&Results) -> Vec<Figure> = Results::figures;
    let _: fn(&Results, &str) -> Result<Figure> = Results::figure;
    let _: fn(&Results, Method, f64) -> BySize<f64> = Results::cloud_densities;
    let _: fn(&Results, f64) -> BySize<Vec<CurvePoint>> = Results::curvatures;
    let _: [fn(&Figure) -> &str; 2] = [Figure::name, Figure::caption];
    let _: fn(&Figure) -> &Plot = Figure::plot;
    let _: fn(&Figure) = Figure::evcxr_display;
    let _: fn(&TableView) = TableView::evcxr_display;
    let _: fn(&DataFrame) -> TableView = show;

    let _ = |points: BySize<f64>| -> Fitted<Extrapolation> { Scaling::Power(-3.0).fit(&points) };
    let _ = [Scaling::Logarithmic, Scaling::TwoTerm, Scaling::Exponential];
    let _ = |fit: Extrapolation| {
        let _: (Estimate, f64, Scaling, Option<Estimate>) =
            (fit.limit(), fit.value_at(1.0), fit.scaling, fit.decay);
        let _: (f64, usize, Option<f64>) =
            (fit.goodness.chi_squared, fit.goodness.degrees_of_freedom, fit.goodness.p_value());
        let _: (Vec<Estimate>, Vec<usize>) = (fit.coefficients, fit.sizes);
    };
    let _ = || -> Fitted<(Goodness, (f64, f64), [f64; 7])> {
        let full = vec![CurvePoint { density: 0.0, ln_ratio: 0.0, curvature: 0.0 }];
        let fit = MasterFit::new(&Jackknife { full, replicas: Vec::new() })?;
        let c: MasterCurve = fit.curve.full;
        Ok((
            fit.goodness,
            fit.range,
            [c.position, c.height, c.width, c.peak_ratio, c.value_at(0.0), c.a(1.0), c.b(1.0)],
        ))
    };
    let _ = || -> Option<f64> {
        Jackknife::of_mean(&[])
            .map(|x| *x)
            .estimate(|x| *x)
            .deviation_from(Estimate { error: None, ..Estimate::new(0.0, 1.0) })
    };
    let _ = || -> Result<usize, Vec<usize>> {
        let solved = MultipleHistogram::solve(&[1], |_, _| 0.0).map_err(|split| split.unreached)?;
        Ok(solved.free_energies().len() + solved.ln_denominators().len())
    };
    let _: fn(Kernel, usize, Duration) -> f64 = benchmark::nanoseconds_per_update;
    let _: fn(Kernel, usize, usize, Duration) -> f64 = benchmark::nanoseconds_with_species;

    let _ = |method: Method| match method {
        Method::A | Method::B => [Kernel::Simd, Kernel::Scalar],
    };
    let _ = [
        FitError::TooFewPoints { needed: 1, found: 0 },
        FitError::MissingErrors,
        FitError::NoPeak,
        FitError::Degenerate,
    ];
    let _ = |error: Error| -> (u8, Option<PathBuf>) {
        let code = error.exit_code();
        match error {
            Error::Input(input) => {
                let _: (Option<usize>, String, String) = (input.line, input.cause, input.remedy);
                (code, Some(input.file))
            }
            Error::Io { path, source: _ } | Error::Busy(path) | Error::ForeignFile(path) => {
                (code, Some(path))
            }
            Error::Unfinished(path) | Error::AlreadyExists(path) => (code, Some(path)),
            Error::Slurm(message) => (code, Some(message.into())),
            _ => (code, None),
        }
    };
};
