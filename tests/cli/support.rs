use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use cloudpoint::{Estimate, Results};

/// A binary mixture that takes a fraction of a second.
pub const SMALL: &str = "name: run
temperature: 1.0
parent: {distribution: discrete, sigma: [0.9, 1.1], fractions: [0.5, 0.5]}
lattice_sizes: [6]
target_error: 5e-4
";

/// A fluid that takes a second or two.
pub const WELL: &str = "name: run
model: {type: square_well, range: 1.5}
temperature: 1.0
parent: {distribution: schulz, z: 100, min: 0.8, max: 1.2}
box_sizes: [4.5]
relative_error: 0.01
";

pub const PAPER_PARENT: &str = "{distribution: schulz, z: 50, min: 0.5, max: 1.4, shift: 0.01}";

pub const COLD: &str = "temperature: 0.7, parent: {distribution: schulz, z: 50, max: 1.4}";
pub const RARE_SPECIES: &str =
    "temperature: 2.0, parent: {distribution: discrete, sigma: [1, 2.5], fractions: [0.995, 0.005]}";

/// An empty working folder with `run.yaml` in it.
pub struct Lab(tempfile::TempDir);

pub struct Reply {
    pub code: i32,
    /// Standard output, then standard error.
    pub text: String,
}

impl Reply {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            code: output.status.code().unwrap(),
            text: String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        }
    }

    #[track_caller]
    pub fn lacks(self, words: &str) -> Self {
        assert!(!self.text.contains(words), "did not expect {words:?}:\n{}", self.text);
        self
    }

    #[track_caller]
    pub fn expect(self, code: i32, words: &str) -> Self {
        assert!(
            self.code == code && self.text.contains(words),
            "expected {code} and {words:?}, got {}:\n{}",
            self.code,
            self.text
        );
        self
    }
}

impl Lab {
    pub fn new(manifest: &str) -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        lab.write("run.yaml", manifest);
        lab
    }

    /// With the manifest already run.
    #[track_caller]
    pub fn finished(manifest: &str) -> Self {
        let lab = Self::new(manifest);
        lab.run().expect(0, "");
        lab
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// With no browser, so that tests neither need one nor wait for one.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cloudpoint"));
        command
            .current_dir(self.0.path())
            .env("BROWSER_PATH", "none")
            .args(arguments.split(' '))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn call(&self, arguments: &str) -> Reply {
        Reply::of(&mut self.command(arguments))
    }

    pub fn run(&self) -> Reply {
        self.call("run run.yaml")
    }

    pub fn results(&self) -> Results {
        Results::open(self.path("results/run")).unwrap()
    }

    /// The rows of a column that have values.
    pub fn column(&self, table: &str, column: &str) -> Vec<Estimate> {
        self.results().estimates(table, column).unwrap().into_iter().flatten().collect()
    }

    /// The cells of a column of `cloud_points`, as text.
    pub fn words(&self, column: &str) -> Vec<String> {
        self.words_in("cloud_points", column)
    }

    pub fn words_in(&self, table: &str, column: &str) -> Vec<String> {
        let mut reader =
            csv::Reader::from_path(self.path(format!("results/run/tables/{table}.csv"))).unwrap();
        let place = reader.headers().unwrap().iter().position(|name| name == column).unwrap();
        reader.records().map(|row| row.unwrap()[place].to_owned()).collect()
    }

    /// Of the one p(n) that the results have: its last bin, over its height at the liquid's density.
    pub fn rim_of_liquid(&self) -> f64 {
        self.rim_at("n")
    }

    /// The same where that density is this `quantity` of the cloud point.
    pub fn rim_at(&self, quantity: &str) -> f64 {
        let [densities, heights] = ["density", "probability"].map(|column| self.column("histograms", column));
        let [cloud, shadow] = ["cloud", "shadow"]
            .map(|phase| self.column("cloud_points", &format!("{quantity}_{phase}"))[0].value);
        let peak = densities.partition_point(|density| density.value < cloud.max(shadow));
        heights[heights.len() - 1].value / heights[peak].value
    }

    /// The bytes of every file below a folder of the results.
    pub fn files(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        files_below(&self.path("results/run").join(folder), &self.path("results/run"))
    }

    pub fn sample_files(&self) -> Vec<PathBuf> {
        self.files("samples")
            .into_keys()
            .filter(|path| path.extension().is_some_and(|extension| extension == "bin"))
            .collect()
    }

    pub fn flip_a_byte(&self, name: impl AsRef<Path>) {
        let path = self.path("results/run").join(name);
        let mut bytes = fs::read(&path).unwrap();
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        fs::write(path, bytes).unwrap();
    }
}

/// The bytes of every file below `folder`, by its path from `root`.
pub fn files_below(folder: &Path, root: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut pending, mut files) = (vec![folder.to_owned()], BTreeMap::new());
    while let Some(path) = pending.pop() {
        if let Ok(entries) = fs::read_dir(&path) {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
        } else if let Ok(bytes) = fs::read(&path) {
            files.insert(path.strip_prefix(root).unwrap().to_owned(), bytes);
        }
    }
    files
}

/// The number that follows the first `words` in `text`.
#[track_caller]
pub fn number_after(text: &str, words: &str) -> f64 {
    let rest = text.split_once(words).unwrap_or_else(|| panic!("no {words:?} in {text}")).1;
    rest.split(|c: char| !c.is_ascii_digit() && !".e-".contains(c)).next().unwrap().parse().unwrap()
}

/// The distance from a reference, in combined standard errors.
pub fn sigmas(measured: Estimate, value: f64, error: f64) -> f64 {
    assert!(measured.error.is_some(), "{measured} has no error");
    measured.deviation_from(Estimate::new(value, error)).unwrap().abs()
}

/// Whether `measured` is within three combined standard errors of a (value, error). It prints both.
pub fn agrees(name: &str, measured: Estimate, (value, error): (f64, f64)) -> bool {
    let deviation = sigmas(measured, value, error).copysign(measured.value - value);
    println!("{name}: {measured} against {}, {deviation:+.1}", Estimate::new(value, error));
    deviation.abs() < 3.0
}

/// The Ising gas density of Talapov and Blöte, cond-mat/9603013.
pub fn ising_gas_density(temperature: f64) -> f64 {
    let t = 1.0 - 0.221_654_4 * 4.0 * temperature;
    (1.0 - libm::pow(t, 0.326_941_09)
        * (1.691_904_5 - 0.343_577_31 * libm::pow(t, 0.508_420_26) - 0.425_723_66 * t))
        / 2.0
}

/// The temperature at which that curve has this density, on either side.
pub fn ising_temperature(density: f64) -> f64 {
    let (mut cold, mut warm) = (0.8, 0.25 / 0.221_654_4);
    for _ in 0..40 {
        let middle = (cold + warm) / 2.0;
        *if ising_gas_density(middle) < density.min(1.0 - density) { &mut cold } else { &mut warm } = middle;
    }
    cold
}
