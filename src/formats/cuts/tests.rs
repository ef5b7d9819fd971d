//! Expected values are the tables' own numbers, converted by hand.

use proptest::prelude::*;

use std::path::Path;

use super::*;
use crate::numeric::assert_close;

fn read_with(text: &str, columns: &[(&str, &str)], factors: &[&str]) -> Result<CutTable, String> {
    let keys = [FEED, SPEED, SPINDLE, DEPTH, RADIUS, "cut.position_mm", "workpiece.material"];
    let mapping = Mapping {
        columns: columns.iter().map(|&(name, header)| (name.into(), header.into())).collect(),
        factors: factors.iter().map(|&header| header.into()).collect(),
        wanted: Vec::new(),
    };
    let sheets = [Sheet::of_text(text.into())];
    CutTable::of_sheets(&sheets, &mapping, &keys.map(String::from), Readings::Required)
        .map_err(|fault| fault.in_file(Path::new("t.csv")).to_string())
}

fn read(text: &str) -> Result<CutTable, String> {
    read_with(text, &[], &[])
}

fn roles(table: &CutTable) -> Vec<&str> {
    fn name(column: &Column) -> &str {
        match &column.role {
            Role::Key(name) | Role::Factor(name) => name,
            Role::Output(name) => name,
            Role::Cut => "cut",
            Role::Part => "part",
            Role::Unused => "-",
        }
    }
    table.columns.iter().map(name).collect()
}

fn first_number(table: &CutTable, column: usize) -> f64 {
    table.entries[0].values[column].as_ref().and_then(Level::number).unwrap()
}

#[test]
fn usual_headers_are_understood_with_their_units() {
    for (header, cell, role, expected) in [
        ("F", "0.2", FEED, 0.2),
        ("Feed_Rate_f", "0.2", FEED, 0.2),
        ("FEED [mm/rev]", "0.2", FEED, 0.2),
        ("feed (in/rev)", "0.01", FEED, 0.254),
        ("Подача S, мм/об", "0.2", FEED, 0.2),
        ("f in mm", "0.2", FEED, 0.2),
        ("feed", "0.2 mm", FEED, 0.2),
        ("cut.feed_mm", "0.2", FEED, 0.2),
        ("v_c / m·min⁻¹", "150", SPEED, 150.0),
        ("Speed (SFM)", "1000", SPEED, 304.8),
        ("speed", "150", SPEED, 150.0),
        ("speed", "1200", SPINDLE, 1200.0),
        ("speed_rpm", "400", SPINDLE, 400.0),
        ("Cutting speed (rpm)", "400", SPINDLE, 400.0),
        ("n [1/min]", "400", SPINDLE, 400.0),
        ("Depth of cut, ap (mm)", "0.5", DEPTH, 0.5),
        ("DOC", "0.5", DEPTH, 0.5),
        ("d", "0.5", DEPTH, 0.5),
        ("rε (mm)", "0.8", RADIUS, 0.8),
        ("position_mm", "40", "cut.position_mm", 40.0),
        ("Surface roughness Rz (μm)", "6", "Rz", 6.0),
        ("Rz (Âµm), µm", "6", "Rz", 6.0),
        ("Rmax, µin", "100", "Rmax", 2.54),
    ] {
        let table = read(&format!("{header};Ra\n{cell};1.5\n")).unwrap();
        assert_eq!(roles(&table), [role, "Ra"], "{header}");
        assert_close(first_number(&table, 0), expected, 1e-12);
    }
}

#[test]
fn lookalikes_are_not_used() {
    let text = "N,f,F (N),Feed force,D (mm),TiN,Material,Ra,Ra predicted,SD Ra,rpm,vc\n\
                1,0.2,300,90,50,1,C45,1.5,1.4,0.1,900,140\n";
    assert_eq!(
        roles(&read(text).unwrap()),
        ["-", FEED, "-", "-", "-", "-", "-", "Ra", "-", "-", "-", SPEED]
    );
}

#[test]
fn a_header_may_span_rows_below_a_title() {
    let text = "Feed trial;May\nNose radius;0,8\n\nPart;Cutting speed;Feed;Roughness;Roughness\n\
                ;v_c;f;Ra;Rz\n;m/s;mm;nm;µm\nA;2;0,05;147;0,961\n# dressed\nB;2;0,1;200;1,2\nEnd of test\n";
    let table = read(text).unwrap();
    assert_eq!(roles(&table), ["part", SPEED, FEED, "Ra", "Rz"]);
    assert_eq!(table.entries.iter().map(|entry| entry.line).collect::<Vec<_>>(), [7, 9]);
    assert_eq!((first_number(&table, 1), first_number(&table, 3)), (120.0, 0.147));
    assert_eq!(table.warnings, ["row 10 was taken as a note: `End of test`"]);
}

#[test]
fn numbered_columns_are_readings_unless_their_mean_is_given() {
    let table = read("f,Ra1,Ra 2,Ra_3 (µm)\n0.2,1.4,1.5,1.6\n").unwrap();
    assert_eq!(table.readings(&table.entries[0], "Ra"), [1.4, 1.5, 1.6]);
    let table = read("f,Ra1,Ra2,Mean Ra\n0.2,1.4,1.6,1.5\n").unwrap();
    assert_eq!(table.readings(&table.entries[0], "Ra"), [1.5]);
}

#[test]
fn a_column_may_tell_parts_apart() {
    assert_eq!(roles(&read("Part,Ra\n1,1.42\n2,1.31\n").unwrap()), ["part", "Ra"]);
    let table = read_with("Tag,Ra\nA,1.42\nB,1.31\n", &[("part", "tag")], &[]).unwrap();
    assert_eq!(roles(&table), ["part", "Ra"]);
}

#[test]
fn flags_map_other_headers() {
    let text = "Nr,Avance (in/rev),Rugosité,Usure [mm],??,Rz\n1,0.01,1.5,0,D50,\n";
    let columns = [("feed_mm", "avance"), ("Ra", "Rugosité"), ("cut", "#1"), ("ignore", "rz")];
    let table = read_with(text, &columns, &["usure", "#5"]).unwrap();
    assert_eq!(roles(&table), ["cut", FEED, "Ra", "Usure [mm]", "??", "-"]);
    assert_close(first_number(&table, 1), 0.254, 1e-12);
}

#[test]
fn a_fault_names_its_row_and_its_cause() {
    for (text, expected) in [
        ("f,Ra\n0.1,1\n0.2,\n", "t.csv:3: row 3, column `Ra`: the cell is empty"),
        ("f,Ra\n0.1,0\n", "t.csv:2: row 2, column `Ra`: must be above 0, found `0`"),
        ("f,Ra\nfine,n/a\n0.1,1\n", "t.csv:2: row 2, column `f`: `fine` is not a number"),
        ("f,Ra\n0.1,NaN\n", "`NaN` is not a number"),
        ("f,Ra\n0.1,99999\n", "99999 µm is no roughness"),
        ("f,Ra\n0.1,1\n0.2,1,5\n", "row 3 has 3 cells under 2 headers"),
        ("f,Ra\n", "has a header, but no cuts"),
        ("0.1,1\n0.2,2\n", "has no header"),
        ("f,height\n0.1,1\n", "none of the columns `f`, `height` is Ra, Rz or Rmax"),
        ("f,feed,Ra\n0.1,0.1,1\n", "`f` and `feed` both read as cut.feed_mm"),
        ("Feed (mm/min),Ra\n100,1\n", "is not in mm/rev, µm/rev or in/rev"),
        ("f;Ra\nmm/min;µm\n100;1\n", "is not in mm/rev, µm/rev or in/rev"),
        ("cut.postion_mm,Ra\n10,1\n", "did you mean `cut.position_mm`?"),
    ] {
        let message = read(text).unwrap_err();
        assert!(message.contains(expected), "{text:?} gave {message}");
    }
    let message = read_with("f,Wear,Ra\n0.1,0,1\n", &[], &["waer"]).unwrap_err();
    assert!(message.ends_with("no column is headed `waer`; did you mean `Wear`?"), "{message}");
}

proptest! {
    #![proptest_config(crate::numeric::seeded(256))]

    #[test]
    fn any_text_gives_positive_readings_or_a_message(
        text in "((f|Ra|Rz2|d|mm|µm|#|0|0\\.2|1,5|-1|1e999|\"| |x)[,;\n]{1,2}){0,14}",
    ) {
        match read(&text) {
            Ok(table) => for entry in &table.entries {
                let readings = ["Ra", "Rz"].map(|output| table.readings(entry, output)).concat();
                prop_assert!(!readings.is_empty());
                prop_assert!(readings.iter().all(|reading| READINGS_UM.contains(reading)));
            },
            Err(message) => prop_assert!(message.starts_with("t.csv")),
        }
    }
}
