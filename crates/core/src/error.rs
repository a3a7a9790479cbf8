//! What can go wrong outside the physics.

use std::{
    fmt, io,
    path::{Path, PathBuf},
};

use crate::{BadArgument, FitError, Unsolved};

/// The crate's result type.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure that stops a command or a program. To the command, findings such as "no coexistence"
/// are rows of the tables.
///
/// ```
/// use cloudpoint::{Error, Manifest};
///
/// let error = Manifest::load("no-such-file.yaml").unwrap_err();
/// assert!(matches!(error, Error::Input(_)) && error.exit_code() == 2);
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A manifest or data file cannot be used as it is.
    #[error(transparent)]
    Input(Box<InputError>),
    /// A file could not be read or written.
    #[error("{}: {source}\n  help: check free space and permissions, then rerun; finished work is kept", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        source: io::Error,
    },
    /// Another run holds the results folder.
    #[error("{}: another run is using this folder\n  help: wait for it, or choose another folder with --out", .0.display())]
    Busy(PathBuf),
    /// A result would replace a file that this program did not write, or that was changed since.
    #[error("{}: this file was changed, or was not written by cloudpoint, so it is not overwritten\n  help: move or delete it, or choose another folder with --out; the samples are kept", .0.display())]
    ForeignFile(PathBuf),
    /// Sampling is unfinished, and what is stored would give less than the tables already hold.
    #[error("{}: sampling is unfinished, so the earlier tables were left alone\n  help: `cloudpoint run` continues the sampling", .0.display())]
    Unfinished(PathBuf),
    /// A new file was to be created, and its name is taken.
    #[error("{}: this file exists already\n  help: give another name", .0.display())]
    AlreadyExists(PathBuf),
    /// Slurm refused or lost a job.
    #[error("slurm: {0}")]
    Slurm(String),
    /// A value given to the library cannot be used.
    #[error(transparent)]
    Argument(#[from] BadArgument),
    /// The samples give no result. The command never stops for this; it is here for `?`.
    #[error(transparent)]
    Unsolved(#[from] Unsolved),
    /// A fit gives no result. The same holds for it.
    #[error(transparent)]
    Fit(#[from] FitError),
}

impl Error {
    /// 2 for bad input, 1 for anything else.
    pub fn exit_code(&self) -> u8 {
        if matches!(self, Self::Input(_) | Self::AlreadyExists(_) | Self::Argument(_)) { 2 } else { 1 }
    }

    #[doc(hidden)]
    pub fn input(
        file: &Path,
        line: Option<usize>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self::Input(Box::new(InputError {
            file: file.to_owned(),
            line,
            cause: cause.into(),
            remedy: remedy.into(),
        }))
    }

    /// For `map_err` on an operation on `path`.
    #[doc(hidden)]
    pub fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { path: path.to_owned(), source }
    }
}

/// Where the input is wrong, why, and what to do.
///
/// ```
/// use cloudpoint::{Error, Manifest};
///
/// let Err(Error::Input(error)) = Manifest::parse("name: demo\ntemprature: 1.1", "demo.yaml") else { panic!() };
/// assert_eq!((error.line, error.remedy.as_str()), (Some(2), "did you mean `temperature`?"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct InputError {
    /// The file at fault.
    pub file: PathBuf,
    /// Counted from 1.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        write!(f, "{}{line}: {}\n  help: {}", self.file.display(), self.cause, self.remedy)
    }
}
