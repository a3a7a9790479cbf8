//! What the fuzz targets share. Each reader may refuse its input, but only as bad input.

use cloudpoint_core::Result;
use cloudpoint_import::{
    DataFile, Format, Import, InputFile, Labels, PotentialFile, Quantity, SizeTable, Weighting,
    parse_potential,
};

fn require_verdict<T>(outcome: Result<T>) {
    assert!(outcome.err().is_none_or(|error| error.exit_code() == 2));
}

/// As sizes and as a potential. `choice` picks the keys.
pub fn read_tables(choice: u8, bytes: &[u8]) {
    let table = SizeTable::from_text("input", bytes);
    let table = match choice % 8 {
        0 => table.weighting(Weighting::Volume),
        1 => table.weighting(Weighting::Number).quantity(Quantity::Cumulative),
        2 => table.labels(Labels::UpperEdges).quantity(Quantity::LogDensity),
        3 => table.size_column("2").weight_column("1").record(1),
        4 => table.size_cells("A2:B").weight_cells("C2:D").weighting(Weighting::Number),
        5 => table.size_cells("B1:1 every 2").weight_cells("B2:3 every 2"),
        6 => table.size_cells("A1:C"),
        _ => table,
    };
    require_verdict(table.read().inspect(|(parent, _)| assert!(parent.mean().is_finite())));
    let mut keys = PotentialFile::default();
    match choice / 8 % 4 {
        0 => (keys.diameter, keys.cutoff) = (Some(0.5), Some(2.5)),
        1 => (keys.distance_cells, keys.energy_cells) = (Some("A2:A".into()), Some("B2:B".into())),
        _ => {}
    }
    require_verdict(parse_potential(InputFile::new("input", bytes.to_vec()), &keys));
}

/// As another program's simulation. `choice` picks the format and the keys.
pub fn read_data(choice: u8, bytes: &[u8]) {
    let file = DataFile::from_text("input", bytes);
    let of = |format, ln_z: &[f64]| {
        Import::new(format).temperature(1.0).volume(100.0).file(file.clone().ln_activities(ln_z))
    };
    let import = match choice % 6 {
        0 => Import::new(Format::His).file(file),
        1 => of(Format::LnPi, &[-1.0]),
        2 => of(Format::LnPi, &[-1.0, -2.0]).fractions(&[0.5, 0.5]),
        3 => of(Format::Samples, &[-1.0]).count_columns(&["2"]),
        _ => of(Format::Samples, &[-1.0]),
    };
    require_verdict(import.read().map(|data| data.outline()));
}
