//! Samples of species counts, with optional energy and bias: CSV, Parquet, and the logs of Cassandra and LAMMPS.

use cloudpoint_core::{Error, Result};

use super::{SampleRun, cassandra, lammps};
use crate::{
    ColumnName, DataOptions, EnergyUnit, FileOptions, InputFile,
    containers::parquet,
    simulations::{
        header::{Header, PREAMBLE, is_named, is_row_label, species_number},
        options::MAX_DATA_BYTES,
    },
    text::{Block, is_comment, is_numeric, numbered, usual_width},
};

/// Columns that are certain to be neither a count nor a bias.
const BYSTANDERS: [&str; 12] = [
    "time",
    "cycle",
    "trial",
    "iteration",
    "frame",
    "temp",
    "temperature",
    "press",
    "pressure",
    "density",
    "volume",
    "vol",
];
/// Volumes are printed to a few digits.
const VOLUME_TOLERANCE: f64 = 1e-4;

fn is_count(name: &str) -> bool {
    name == "n" || name.starts_with("n_") || species_number(name).is_some()
}

/// As Cassandra and LAMMPS name it.
fn is_program_count(name: &str) -> bool {
    name.starts_with("nmols") || name == "atoms"
}

enum Program {
    /// Any other; its columns follow our names.
    Unknown,
    Cassandra,
    Lammps(lammps::Log),
}

pub(crate) struct SamplesReader<'a> {
    pub file: &'a InputFile,
    pub ln_activities: &'a [f64],
    pub temperature: f64,
    pub options: &'a DataOptions,
    pub own: &'a FileOptions,
}

impl<'a> SamplesReader<'a> {
    fn table(&self, notes: &mut Vec<String>) -> Result<(Header, Block<'a>, Program)> {
        let file = self.file;
        if file.is_parquet() {
            return parquet::read(file, MAX_DATA_BYTES)
                .map(|(header, block)| (header, block, Program::Unknown));
        }
        let text = file.text()?;
        if lammps::is_log(&text) {
            let (header, block, log) =
                lammps::read(file, &text, self.own.table, &self.options.harmless, notes)?;
            return Ok((header, block, Program::Lammps(log)));
        }
        if text
            .lines()
            .next()
            .is_some_and(|line| is_comment(line) && line.to_lowercase().contains("block averages"))
        {
            let remedy = "run Cassandra without `block_averages`, so that it writes single samples";
            return Err(file.error(1, "these are averages over blocks", remedy));
        }
        let below = |line: usize| numbered(&text).skip(line);
        let is_wanted = |name: &str| match self.options.counts.first() {
            Some(heading @ ColumnName::Heading(_)) => is_named(Some(heading), name),
            _ => is_count(name) || is_program_count(name),
        };
        // A remark that mentions a count has more words than the table has columns.
        let fits = |header: &Header| header.names.len() == usual_width(below(header.line.unwrap_or(0)));
        let named = Header::candidates(&text, is_wanted).min_by_key(|header| !fits(header));
        let header = named.clone().filter(fits).or(named.filter(|header| {
            below(header.line.unwrap_or(1) - 1).next().is_some_and(|line| !is_comment(line.1))
        }));
        let (header, first) = match header {
            Some(header) => (header.clone(), header.line.unwrap_or(0)),
            None => {
                let first = numbered(&text).take(PREAMBLE).position(|line| is_numeric(line.1)).unwrap_or(0);
                let above = numbered(&text)
                    .take(first)
                    .map(|line| Header::on(line, below(first)))
                    .filter(fits)
                    .last();
                (above.unwrap_or_else(|| Header::blank(usual_width(below(first)))), first)
            }
        };
        // A restarted run repeats its header.
        let heading = header.line.and_then(|line| below(line - 1).next()).map(|line| line.1.trim());
        let block = Block::read(
            file,
            below(first).filter(|line| Some(line.1.trim()) != heading),
            header.names.len(),
            notes,
        )?;
        let is_cassandra =
            header.names.first().is_some_and(|name| ["mc_step", "mc_sweep"].contains(&name.as_str()));
        Ok((header, block, if is_cassandra { Program::Cassandra } else { Program::Unknown }))
    }

    /// With the key that settles it.
    fn unclear(&self, header: &Header, cause: impl Into<String>) -> Error {
        let remedy = "name the count of each species under `data` by heading or position, as in `columns: {counts: [1]}`, and any `energy` and `bias` beside it";
        self.file.error(
            header.line.or((!self.file.is_parquet()).then_some(1)),
            cause,
            format!("{remedy}; the columns are {}", header.list()),
        )
    }

    fn counts(&self, header: &Header, program: &Program) -> Result<Vec<usize>> {
        let counts = if !self.options.counts.is_empty() {
            self.options.counts.iter().map(|column| header.named(self.file, column)).collect::<Result<_>>()?
        } else if let Program::Lammps(log) = program
            && let Some(reason) = &log.exchange.not_atoms
        {
            let cause = format!(
                "{reason}, so `Atoms` is not the number of particles; a variable such as `count(group)` can print that"
            );
            return Err(self.unclear(header, cause));
        } else {
            let own = header.columns(is_count);
            header.in_species_order(
                self.file,
                if own.is_empty() { header.columns(is_program_count) } else { own },
            )?
        };
        if counts.len() != self.ln_activities.len() {
            let cause = format!(
                "there are {} columns of counts, and {} values in `ln_activity`",
                counts.len(),
                self.ln_activities.len()
            );
            return Err(self.unclear(header, cause));
        }
        Ok(counts)
    }

    /// The column that the manifest names, or else the one with this heading.
    fn optional(&self, header: &Header, declared: Option<&ColumnName>, name: &str) -> Result<Option<usize>> {
        match (declared, &header.columns(|known| known == name)[..]) {
            (Some(column), _) if column.is_none() => Ok(None),
            (Some(column), _) => header.named(self.file, column).map(Some),
            (None, []) => Ok(None),
            (None, [column]) => Ok(Some(*column)),
            _ => Err(self.unclear(header, format!("several columns are named `{name}`"))),
        }
    }

    fn energy(
        &self,
        header: &Header,
        program: &Program,
        notes: &mut Vec<String>,
    ) -> Result<Option<(usize, EnergyUnit)>> {
        const UNITS: &str = "`energy_unit` under `data` to `temperature`, `per_particle`, `kj_per_mol`, `kcal_per_mol` or `ev`";
        let (name, unit) = match program {
            Program::Unknown => ("energy", Some(EnergyUnit::Temperature)),
            Program::Cassandra => ("energy_total", Some(EnergyUnit::KjPerMol)),
            Program::Lammps(log) => ("poteng", log.energy_unit),
        };
        let Some(column) = self.optional(header, self.options.energy.as_ref(), name)? else {
            return Ok(None);
        };
        let (unit, place) = (self.options.energy_unit.or(unit), header.describe(&[column]));
        if unit.is_none() && self.options.energy.is_some() {
            return Err(self.file.error(
                header.line,
                format!("the log does not give the unit of {place}"),
                format!("set {UNITS}"),
            ));
        }
        notes.push(match unit {
            Some(unit) => format!("energies from {place}, {}", unit.describe()),
            None => format!("the log does not give the unit of {place}, so it is left out; for other temperatures, set {UNITS}"),
        });
        Ok(unit.map(|unit| (column, unit)))
    }

    /// That of a program's own column.
    fn volume(&self, header: &Header, block: &Block) -> Result<Option<f64>> {
        let Some(&column) = header.columns(|name| name == "volume").first() else { return Ok(None) };
        let volumes = block.column(column)?;
        match volumes
            .iter()
            .position(|volume| (volume - volumes[0]).abs() > VOLUME_TOLERANCE * volumes[0].abs())
        {
            Some(row) => Err(self.file.error(
                block.lines[row] as usize,
                "the volume changes",
                "use a grand-canonical run, whose box is fixed",
            )),
            None => Ok(Some(volumes[0])),
        }
    }

    pub fn read(&self, notes: &mut Vec<String>) -> Result<SampleRun> {
        let (header, block, program) = self.table(notes)?;
        let is_unknown_program = matches!(program, Program::Unknown);
        let columns = self.counts(&header, &program)?;
        notes.push(format!(
            "{}: {} samples; counts from {}",
            block.span(),
            block.rows(),
            header.describe(&columns)
        ));
        let (energy, bias) = (
            self.energy(&header, &program, notes)?,
            self.optional(&header, self.options.bias.as_ref(), "bias")?,
        );
        notes.extend(bias.map(|column| format!("ln of the bias from {}", header.describe(&[column]))));
        let is_used = |column: &usize| {
            columns.contains(column)
                || energy.is_some_and(|energy| energy.0 == *column)
                || bias == Some(*column)
        };
        let others: Vec<usize> = (0..header.names.len()).filter(|column| !is_used(column)).collect();
        // A misspelt `bias` would otherwise be ignored, and give a wrong answer.
        let is_unknown = |&column: &usize| {
            let name = header.names[column].as_str();
            !is_row_label(name) && ![&BYSTANDERS[..], &["energy", "bias"]].concat().contains(&name)
        };
        let unknown: Vec<usize> = others.iter().copied().filter(is_unknown).collect();
        if is_unknown_program && self.options.counts.is_empty() && !unknown.is_empty() {
            return Err(
                self.unclear(&header, format!("it is not known what {} holds", header.describe(&unknown)))
            );
        }
        notes.extend(
            (!others.is_empty()).then(|| format!("not used as samples: {}", header.describe(&others))),
        );

        let mut run = SampleRun {
            path: self.file.path.clone(),
            temperature: self.temperature,
            volume: if is_unknown_program { None } else { self.volume(&header, &block)? },
            ln_activities: self.ln_activities.to_vec(),
            ln_biases: bias.map(|column| block.column(column)).transpose()?,
            counts: block.counts(&columns)?,
            ..SampleRun::default()
        };
        let mut totals: Vec<f64> = run.samples().map(|sample| sample.0.iter().sum()).collect();
        let mut is_per_atom = false;
        if let Program::Lammps(log) = &program {
            // A variable is not divided, and whoever gives its unit knows what it holds.
            let is_variable =
                |column: usize| header.names[column].starts_with("v_") && self.options.energy_unit.is_some();
            is_per_atom = log.is_per_atom && energy.is_some_and(|energy| !is_variable(energy.0));
            let atoms = header
                .columns(|name| name == "atoms")
                .pop()
                .map(|column| block.column(column))
                .transpose()?;
            run.window = log.exchange.window(self.file, &totals, atoms.as_deref())?;
            run.caveat = log.exchange.caveat(self.temperature, is_per_atom && atoms.is_none(), notes);
            totals = atoms.filter(|_| is_per_atom).unwrap_or(totals);
        }
        if let Some((column, unit)) = energy {
            notes.extend(
                is_per_atom.then(|| "the energies are per atom, and are multiplied by the atoms".to_owned()),
            );
            let is_divided = is_per_atom && unit != EnergyUnit::PerParticle;
            let total = |(energy, count): (f64, f64)| {
                unit.convert(if is_divided { energy * count } else { energy }, count)
            };
            run.energies = Some(block.column(column)?.into_iter().zip(totals).map(total).collect());
            if matches!(program, Program::Cassandra) && self.options.energy.is_none() {
                run.caveat = cassandra::internal_energy(&header, &block, &run, column);
            }
        }
        Ok(SampleRun { lines: block.lines, ..run })
    }
}
