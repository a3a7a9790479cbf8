//! What a workbook's user sees is what counts.

use super::{
    containers::{ODS, XLSX, repacked, reworded},
    readings::warnings,
    sizes::assert_reads,
    *,
};

/// The fixture, with these rows in the place of its sheet `batch 1`. Style 1 is a percentage, and 2 has a unit.
fn xlsx(above: &str, rows: &[&str]) -> SizeTable {
    let heading =
        r#"<row><c t="inlineStr"><is><t>Size</t></is></c><c t="inlineStr"><is><t>Count</t></is></c></row>"#;
    let styles = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0 &quot;µm&quot;"/></numFmts>
        <cellXfs><xf numFmtId="0"/><xf numFmtId="9"/><xf numFmtId="164"/></cellXfs></styleSheet>"#;
    let sheet = format!("<worksheet>{above}<sheetData>{heading}{}</sheetData></worksheet>", rows.concat());
    let part = |name: &str, part| match name.rsplit('/').next() {
        Some("sheet2.xml") => sheet.clone().into(),
        Some("styles.xml") => styles.into(),
        _ => part,
    };
    size_table(repacked(XLSX, part)).sheet("2")
}

fn ods(rows: &[&str]) -> SizeTable {
    let text = |text: &str| format!("<table:table-cell><text:p>{text}</text:p></table:table-cell>");
    let heading = format!("<table:table-row>{}{}</table:table-row>", text("Size"), text("Count"));
    let rows = rows
        .concat()
        .replace("<row", "<table:table-row")
        .replace("/row", "/table:table-row")
        .replace("cell", "table:table-cell");
    let content = format!(r#"<table:table table:name="a">{heading}{rows}</table:table>"#);
    size_table(repacked(ODS, |name, part| if name == "content.xml" { content.clone().into() } else { part }))
}

const FIRST: &str = "<row><c><v>1</v></c><c><v>3</v></c></row>";
const SECOND: &str = "<row><c><v>2</v></c><c><v>1</v></c></row>";
const ODS_ROWS: &str = r#"<row table:number-rows-repeated="3"><cell office:value="1" table:number-columns-repeated="2"/></row>
    <row><cell office:value="2"/><cell office:value="1"/></row>"#;

#[test]
fn hidden_rows_columns_and_sheets_are_left_out() {
    let filtered =
        r#"<row table:visibility="filter"><cell office:value="90"/><cell office:value="9"/></row>"#;
    for table in [
        xlsx("", &[FIRST, r#"<row hidden="1"><c><v>90</v></c><c><v>9</v></c></row>"#, SECOND]),
        ods(&[ODS_ROWS, filtered]),
    ] {
        assert!(warnings(table.clone()).contains("are hidden"));
        assert_reads(table, &[(1.0, 3.0), (2.0, 1.0)]);
    }
    let with_third = FIRST.replace("</row>", "<c><v>7</v></c></row>");
    let narrowed = xlsx(r#"<cols><col min="3" max="5" width="0"/></cols>"#, &[&with_third, SECOND]);
    assert!(warnings(narrowed).contains("column 3 are hidden"));
    let one_visible = reworded(XLSX, r#"sheetId="2" state="visible""#, r#"sheetId="2" state="hidden""#);
    assert_eq!(table(one_visible).unwrap().mean(), 4.0);
    let style =
        r#"<style:style style:name="ta2"><style:table-properties table:display="false"/></style:style>"#;
    let styled = reworded(
        ODS,
        "<office:automatic-styles/>",
        &format!("<office:automatic-styles>{style}</office:automatic-styles>"),
    );
    let one_visible = reworded(&styled, r#""batch 1""#, r#""batch 1" table:style-name="ta2""#);
    assert_eq!(table(one_visible).unwrap().mean(), 4.0);
}

#[test]
fn a_formula_needs_its_value() {
    let with = |cell: &str| xlsx("", &[FIRST, SECOND, &format!("<row><c><v>3</v></c>{cell}</row>")]);
    let pending = r#"<row><cell office:value="3"/><cell table:formula="of:=2"/></row>"#;
    for table in [with("<c><f>2*2</f><v/></c>"), with("<c><f>2*2</f><v>0</v></c>"), ods(&[ODS_ROWS, pending])]
    {
        assert!(fault(species(table)).1.contains("open and save the workbook"));
    }
    assert_reads(with("<c><f>2*2</f><v>4</v></c>"), &[(1.0, 3.0), (2.0, 1.0), (3.0, 4.0)]);
    assert_reads(with(r#"<c t="str"><f>""</f><v></v></c>"#), &[(1.0, 3.0), (2.0, 1.0)]);
}

#[test]
fn numbers_in_one_column_need_one_format() {
    let percent = SECOND.replace("<c><v>1<", r#"<c s="1"><v>0.01<"#);
    let shown = r#"<row><cell office:value="3"/><cell office:value="0.01"><text:p>1 %</text:p></cell></row>"#;
    let in_ods = ods(&[ODS_ROWS, shown]);
    for table in
        [xlsx("", &[FIRST, &percent]), xlsx("", &[FIRST, &SECOND.replacen("<c>", r#"<c s="2">"#, 1)]), in_ods]
    {
        let refusal = fault(species(table)).1;
        assert!(refusal.contains("another unit or percent sign"), "{refusal}");
    }
    assert_reads(
        xlsx("", &[&FIRST.replace("<c><v>3<", r#"<c s="1"><v>0.03<"#), &percent]),
        &[(1.0, 3.0), (2.0, 1.0)],
    );
    let unordered = xlsx("", &[r#"<row><c r="A9"><v>1</v></c><c r="A3"><v>1</v></c></row>"#]);
    assert!(fault(species(unordered)).1.contains("out of order"));
}
