//! Known distributions and potentials, in random layouts, units and grids. Each is read right or refused.

use cloudpoint_core::math::{exp, ln, pow, square};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{
    potentials::{energy, force, is_right},
    *,
};

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len())]
    }

    fn chance(&mut self, chance: f64) -> bool {
        self.0.random::<f64>() < chance
    }

    /// `cells`, whose first row and column become line 1 and column A, as some program would save them.
    fn saved(&mut self, cells: &[Vec<String>]) -> String {
        let (separator, mark) = self.pick(&[(",", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", ".")]);
        let ending = self.pick(&["\n", "\r\n"]);
        cells
            .iter()
            .map(|row| {
                Vec::from_iter(row.iter().map(|cell| cell.replace('.', mark))).join(separator) + ending
            })
            .collect()
    }
}

fn column(heading: &str, values: impl IntoIterator<Item = f64>) -> Vec<String> {
    [heading.to_owned()].into_iter().chain(values.into_iter().map(|value| format!("{value:.5e}"))).collect()
}

fn transposed(columns: &[Vec<String>]) -> Vec<Vec<String>> {
    (0..columns[0].len()).map(|row| columns.iter().map(|column| column[row].clone()).collect()).collect()
}

/// A lognormal in a file, and how to read that with no guessing.
struct SizeCase {
    text: String,
    table: SizeTable,
    by_cells: SizeTable,
    /// Mean and δ.
    truth: [f64; 2],
    /// Whether no heading tells what its weights are.
    is_mute: bool,
}

fn edges(dice: &mut Dice, median: f64, width: f64) -> Vec<f64> {
    let (count, from, to) =
        (dice.0.random_range(70..140), median * exp(-4.5 * width), median * exp(5.5 * width));
    let (kind, knee) = (dice.pick(&["even", "log", "warped", "kinked"]), dice.0.random_range(0.3..0.7));
    let edge = |t: f64| match kind {
        "even" => from + (to - from) * t,
        "log" => from * pow(to / from, t),
        "warped" => from * pow(to / from, 0.6 * t + 0.4 * t * t * t),
        _ => from * pow(to / from, (t + (t - knee).max(0.0)) / (2.0 - knee)),
    };
    (0..=count).map(|index| edge(f64::from(index) / f64::from(count))).collect()
}

fn size_case(dice: &mut Dice) -> SizeCase {
    let is_polymer = dice.chance(0.2);
    let (name, unit) = match is_polymer {
        true => dice.pick(&[("Molar mass (g/mol)", 1e5), ("M (kDa)", 100.0)]),
        false => dice.pick(&[
            ("Diameter (nm)", 200.0),
            ("Size [µm]", 0.2),
            ("x / µm", 30.0),
            ("Radius (nm)", 50.0),
        ]),
    };
    let (median, width) = (unit * dice.0.random_range(0.5..2.0), dice.0.random_range(0.08..0.3));
    let (weighting, power, [word, symbol, digit]) = match (dice.chance(0.5), is_polymer) {
        (true, _) => (Weighting::Number, 0.0, ["Number", "dN", "0"]),
        (false, true) => (Weighting::Mass, 1.0, ["Weight", "dw", "3"]),
        (false, false) => (Weighting::Volume, 3.0, ["Volume", "dV", "₃"]),
    };
    let edges = edges(dice, median, width);
    let bins = || edges.windows(2).map(|pair| (pair[0], pair[1]));
    let below =
        |size: f64| libm::erfc(-(ln(size / median) - power * width * width) / width / 2_f64.sqrt()) / 2.0;
    let share = |(from, to)| below(to) - below(from);
    let (quantity, values, headings): (_, Vec<f64>, _) = match dice.0.random_range(0..5) {
        0 => {
            (Quantity::Share, bins().map(share).collect(), [format!("{word} fraction"), format!("p{digit}")])
        }
        1 => (
            Quantity::Density,
            bins().map(|bin| share(bin) / (bin.1 - bin.0)).collect(),
            [format!("{symbol}/dx"), format!("q{digit} (nm⁻¹)")],
        ),
        2 => (
            Quantity::LogDensity,
            bins().map(|bin| share(bin) / ln(bin.1 / bin.0)).collect(),
            [format!("{symbol}/d(ln x)"), format!("q{digit}*")],
        ),
        3 => (
            Quantity::Cumulative,
            bins().map(|bin| below(bin.1)).collect(),
            [format!("{word} under"), format!("Q{digit}")],
        ),
        _ => (
            Quantity::Cumulative,
            bins().map(|bin| 1.0 - below(bin.0)).collect(),
            [format!("{word} above"), format!("Cumulative {word}")],
        ),
    };
    let (is_named, scale) = (dice.chance(0.7), dice.pick(&[1.0, 100.0, 3700.0]));
    let heading = if is_named { &headings[usize::from(dice.chance(0.5))] } else { "sample A" };
    let (lower, upper) = (|| bins().map(|bin| bin.0), || bins().map(|bin| bin.1));
    let (mut columns, labels) = match (quantity, dice.0.random_range(0..5)) {
        (Quantity::Cumulative, _) if values[0] < 0.5 => (vec![column(name, upper())], Labels::UpperEdges),
        (Quantity::Cumulative, _) => (vec![column(name, lower())], Labels::LowerEdges),
        (_, 0) => (vec![column(name, bins().map(|bin| (bin.0 * bin.1).sqrt()))], Labels::Centres),
        (_, 1) => (vec![column(&format!("Lower {name}"), lower())], Labels::LowerEdges),
        (_, 2) => (vec![column(&format!("Upper {name}"), upper())], Labels::UpperEdges),
        (_, 3) => (vec![column(&format!("{name} from"), lower()), column("to", upper())], Labels::LowerEdges),
        _ => (vec![column(name, lower()), column("", upper())], Labels::LowerEdges),
    };
    columns.push(column(heading, values.iter().map(|value| scale * value)));
    if dice.chance(0.3) {
        columns.iter_mut().for_each(|column| column[1..].reverse());
    }
    let (is_across, pairs) = (dice.chance(0.25), columns.len() - 1);
    let mut cells = if is_across { columns } else { transposed(&columns) };
    let titles = dice.pick(&[&[][..], &["Batch 7"], &["Operator: night shift", ""]]);
    cells.splice(..0, titles.iter().map(|title| vec![title.to_string()]));
    let (text, line) = (dice.saved(&cells), titles.len() + 1);
    let ranges = match is_across {
        true => [format!("B{line}:{}", line + pairs - 1), format!("B{0}:{0}", line + pairs)],
        false => [
            format!("A{}:{}", line + 1, ["A", "B"][pairs - 1]),
            format!("{0}{1}:{0}", ["B", "C"][pairs - 1], line + 1),
        ],
    };
    let (table, is_radius) = (size_table(text.clone()), name.starts_with("Radius"));
    let measure = if is_polymer {
        Measure::MolarMass
    } else if is_radius {
        Measure::Radius
    } else {
        Measure::Length
    };
    let by_cells = table.clone().size_cells(&ranges[0]).weight_cells(&ranges[1]);
    SizeCase {
        by_cells: by_cells.weighting(weighting).quantity(quantity).labels(labels).measure(measure),
        table: if is_named || dice.chance(0.2) { table } else { table.weighting(weighting) },
        truth: [
            median * exp(width * width / 2.0) * if is_radius { 2.0 } else { 1.0 },
            (exp(square(width)) - 1.0).sqrt(),
        ],
        is_mute: !is_named,
        text,
    }
}

fn try_sizes(cases: u64) {
    let (mut read, mut guessed) = (0, 0);
    for seed in 0..cases {
        let case = size_case(&mut Dice(Xoshiro256PlusPlus::seed_from_u64(seed)));
        let moments = |found: Species| [found.mean(), found.polydispersity()];
        let agree = |a: [f64; 2], b: [f64; 2]| (0..2).all(|i| (a[i] - b[i]).abs() <= 0.01 * a[i].max(b[i]));
        let start = &case.text[..case.text.floor_char_boundary(200)];
        // What the bins hold. It differs a little from the curve that they were cut from.
        let held = moments(species(case.by_cells).unwrap());
        assert!(agree(held, case.truth), "seed {seed}: {held:?} {:?}\n{start}", case.truth);
        let Ok((parent, notes)) = case.table.read() else { continue };
        let is_right = agree(moments(parent.measure()), held);
        // Such a file cannot be told from one that earlier releases read right, so it gets their reading and a warning.
        let is_warned = case.is_mute
            && notes.iter().any(|note| note.starts_with("warning") && note.contains("`quantity: "));
        assert!(is_right || is_warned, "seed {seed}: {notes:#?} {held:?}\n{start}");
        *if is_right { &mut read } else { &mut guessed } += 1;
    }
    println!("of {cases} tables {read} are read right, {guessed} wrong with a warning, and the rest refused");
    assert!(3 * read > cases && 50 * guessed < cases);
}

fn try_potentials(cases: u64) {
    let mut read = 0;
    for seed in 0..cases {
        let dice = &mut Dice(Xoshiro256PlusPlus::seed_from_u64(seed));
        let (distance_name, diameter) = dice.pick(&[
            ("r/σ", 1.0),
            ("r", 1.0),
            ("r (nm)", 0.34),
            ("r [Å]", 3.4),
            ("r", 0.28),
            ("x", 250.0),
        ]);
        let (name, depth) = dice.pick(&[("u", 1.0), ("E (kJ/mol)", 0.996), ("V [eV]", 0.0103), ("", 4e-21)]);
        let (count, from, power) =
            (dice.0.random_range(150..400), dice.0.random_range(0.5..0.85), dice.pick(&[1.0, 2.0]));
        let grid = |index: u32| {
            pow(
                pow(from, power) + (pow(2.0, power) - pow(from, power)) * f64::from(index) / f64::from(count),
                1.0 / power,
            )
        };
        let of = |name: &str, value: &dyn Fn(f64) -> f64| column(name, (0..=count).map(grid).map(value));
        let (r, u) = (
            of(distance_name, &|r| r * diameter),
            of(name, &|r| if r > 1.999_999 { 0.0 } else { depth * energy(r) }),
        );
        let (f, zero) = (of("force", &|r| depth * force(r) / diameter), of("", &|_| 0.0));
        let index: Vec<String> =
            ["i".to_owned()].into_iter().chain((1..=count + 1).map(|index| index.to_string())).collect();
        let flags = vec!["i".to_owned(); index.len()];
        let layouts: [&[&Vec<String>]; 8] = [
            &[&index, &r, &u, &f],
            &[&r, &zero, &zero, &zero, &zero, &u, &f],
            &[&r, &u, &flags],
            &[&r, &u],
            &[&r, &u, &f],
            &[&r, &f, &u],
            &[&index, &r, &u],
            &[&r, &f],
        ];
        let layout = dice.0.random_range(0..layouts.len());
        let rows = transposed(&Vec::from_iter(layouts[layout].iter().map(|column| column.to_vec())));
        let spaced: String = rows[1..].iter().map(|row| row.join("  ") + "\n").collect();
        let text = match layout {
            0 => format!("# a pair\n\nPAIR\nN {}\n\n{spaced}", count + 1),
            1 | 2 => spaced,
            _ => {
                let first = usize::from(dice.chance(0.4) && layout < 7);
                dice.saved(&rows[first..])
            }
        };
        let mut keys = PotentialFile::default();
        for is_told in [false, true] {
            keys.diameter = is_told.then_some(diameter);
            let outcome = parse_potential(file(&*text), &keys);
            let start = &text[..text.floor_char_boundary(200)];
            assert!(
                outcome.as_ref().map_or(!is_told || layout == 7, |found| is_right(&found.0, depth)),
                "seed {seed}: {:?}\n{start}",
                outcome.map(|found| found.1)
            );
            read += u64::from(!is_told && outcome.is_ok());
        }
    }
    println!("of {cases} potentials {read} are read right, and the rest refused");
    assert!(5 * read > cases);
}

#[test]
fn no_size_table_is_silently_read_wrong() {
    try_sizes(2000);
}

#[test]
fn no_potential_is_read_wrong() {
    try_potentials(600);
}

mod validation {
    #[test]
    #[ignore = "takes a minute"]
    fn many_random_layouts_are_read_right_or_refused() {
        super::try_sizes(50_000);
        super::try_potentials(10_000);
    }
}
