//! Reading a results folder.

use std::{
    collections::BTreeMap,
    fs::File,
    path::{Path, PathBuf},
};

use cloudpoint_core::{CurvePoint, Error, Estimate, Jackknife, Method, Result};
use polars::prelude::{DataFrame, ParquetReader, SerReader};
use strum::IntoEnumIterator;

use crate::{
    Figure, Tables,
    figures::figures,
    tables::{Column, FORMAT_VERSION, Record, STAMP_COLUMNS, Table, from_frame, grouped},
};

/// What the lists by size give for imported data, which have none.
const IMPORTED_SIZE: usize = 0;

/// The stored tables of one experiment. They suffice to redo every fit and figure.
///
/// ```
/// # let text = "{temperature: 1.0, lattice_sizes: 4, target_error: 5e-3, parent: {distribution: discrete, sigma: 1}}";
/// # let folder = tempfile::tempdir()?;
/// # let experiment = cloudpoint::Experiment::new(cloudpoint::Manifest::parse(text, "pure.yaml")?).out(folder.path());
/// experiment.run()?;
/// let results = cloudpoint::Results::open(folder.path())?;
/// assert_eq!(results.table("cloud_points")?.height(), 1);
/// assert_eq!(results.figure("histograms-cloud")?.name(), "histograms-cloud");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Results {
    folder: PathBuf,
    frames: BTreeMap<String, DataFrame>,
    #[doc(hidden)]
    pub tables: Tables,
}

impl Results {
    /// Reads the Parquet tables in `folder`.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let mut results =
            Self { folder: folder.as_ref().to_owned(), frames: BTreeMap::new(), tables: Tables::default() };
        if !results.folder.is_dir() {
            return Err(Error::input(
                &results.folder,
                None,
                "there is no such results folder",
                "run the experiment first",
            ));
        }
        for name in Table::iter() {
            let path = results.path_of(name);
            if !path.exists() {
                continue;
            }
            let frame = ParquetReader::new(File::open(&path).map_err(Error::io(&path))?).finish();
            let frame = frame.map_err(|error| {
                Error::input(
                    &path,
                    None,
                    format!("the table cannot be read: {error}"),
                    "delete it and run the experiment again",
                )
            })?;
            let version =
                from_frame(&frame.head(Some(1))).first().and_then(|row| row.number(Column::FormatVersion));
            if version > Some(f64::from(FORMAT_VERSION)) {
                return Err(Error::input(&path, None, "the table has a newer format", "upgrade cloudpoint"));
            }
            results
                .tables
                .records
                .insert(name, from_frame(&frame.drop_many(STAMP_COLUMNS.map(Column::name))));
            results.frames.insert(name.to_string(), frame);
        }
        Ok(results)
    }

    fn path_of(&self, table: Table) -> PathBuf {
        self.folder.join("tables").join(format!("{table}.parquet"))
    }

    fn absent(&self, what: &str, names: impl Iterator<Item = String>) -> Error {
        Error::input(
            &self.folder,
            None,
            format!("there is no {what}"),
            format!("these results have: {}", names.collect::<Vec<_>>().join(", ")),
        )
    }

    /// The folder that was opened.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Those of its tables, in alphabetical order.
    pub fn table_names(&self) -> impl Iterator<Item = &str> {
        self.frames.keys().map(String::as_str)
    }

    /// A table by its name, such as `cloud_points`.
    pub fn table(&self, name: &str) -> Result<DataFrame> {
        self.frames
            .get(name)
            .cloned()
            .ok_or_else(|| self.absent(&format!("table `{name}`"), self.frames.keys().cloned()))
    }

    /// A column together with its `_error` column, row by row.
    pub fn estimates(&self, table: &str, column: &str) -> Result<Vec<Option<Estimate>>> {
        let frame = self.table(table)?;
        frame.column(column).map_err(|_| {
            self.absent(
                &format!("column `{column}`"),
                frame.columns().iter().map(|column| column.name().to_string()),
            )
        })?;
        Ok(from_frame(&frame).iter().map(|row| row.estimate_named(column)).collect())
    }

    /// All figures, drawn afresh from the tables.
    pub fn figures(&self) -> Vec<Figure> {
        figures(&self.tables)
    }

    /// One figure by its name, such as `master-curve`.
    pub fn figure(&self, name: &str) -> Result<Figure> {
        let all = self.figures();
        let missing =
            self.absent(&format!("figure `{name}`"), all.iter().map(|figure| figure.name().to_owned()));
        all.into_iter().find(|figure| figure.name() == name).ok_or(missing)
    }

    /// The rows of a table of replicas on the first branch that it has at `temperature`, by size.
    fn replicas<T>(
        &self,
        table: Table,
        method: Method,
        temperature: f64,
        value: impl Fn(&[&Record]) -> Option<T>,
    ) -> Vec<(usize, Jackknife<T>)> {
        let study = self.tables.studies().first().copied();
        let rows = self.tables.rows(table).iter().filter(|row| {
            row.sweep() == study
                && row.method() == Some(method)
                && row.number(Column::Temperature) == Some(temperature)
        });
        let branch =
            grouped(rows, |row| row.branch()).into_iter().next().map(|branch| branch.1).unwrap_or_default();
        let jackknife = |(size, rows): (Option<f64>, Vec<&Record>)| {
            let mut values = grouped(rows, |row| row.number(Column::OmittedBlock))
                .into_iter()
                .map(|replica| value(&replica.1));
            Some((
                size.map_or(IMPORTED_SIZE, |side| side.round() as usize),
                Jackknife { full: values.next()??, replicas: values.collect::<Option<_>>()? },
            ))
        };
        grouped(branch, Record::size).into_iter().filter_map(jackknife).collect()
    }

    /// Each size's cloud density with its jackknife replicas, ready for [`Scaling::fit`](cloudpoint_core::Scaling::fit).
    ///
    /// With both branches it is the gas branch, and in a sweep the first study. Imported data have the size 0.
    pub fn cloud_densities(&self, method: Method, temperature: f64) -> Vec<(usize, Jackknife<f64>)> {
        self.replicas(Table::CloudReplicas, method, temperature, |rows| rows[0].number(Column::NCloud))
    }

    /// Each size's method A curve in the same way, ready for [`MasterFit::new`](cloudpoint_core::MasterFit::new).
    pub fn curvatures(&self, temperature: f64) -> Vec<(usize, Jackknife<Vec<CurvePoint>>)> {
        let point = |row: &&Record| {
            Some(CurvePoint {
                density: row.number(Column::ParentDensity)?,
                ln_ratio: row.number(Column::LnRatio)?,
                curvature: row.number(Column::Curvature)?,
            })
        };
        self.replicas(Table::CurvatureReplicas, Method::A, temperature, |rows| {
            rows.iter().map(point).collect()
        })
    }
}
