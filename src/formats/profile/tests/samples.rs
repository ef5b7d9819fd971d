//! The known trace in each format.

use super::*;
use crate::formats::archive::pack;
use crate::formats::export::{smd_profile, x3p_profile};
use crate::formats::profile::Stored;
use crate::metrology::Standard;

/// Each format's name, with a valid file.
pub(super) fn all() -> Vec<(&'static str, Vec<u8>)> {
    let heights: Vec<f32> = (0..POINTS).map(|i| height_um(i) as f32).collect();
    let listed = lines(|_, x, z| format!("<Datum>{:e};{:e}</Datum>", x / 1e3, z / 1e6));
    let others = vec![
        ("HFM", hfm(|_| true).into()),
        ("Dektak CSV", dektak().into()),
        ("ISO 5436-2 SMD", smd_profile(SPACING_UM, &heights)),
        ("X3P", x3p_profile(SPACING_UM, &heights)),
        ("X3P", zipped(&x3p_parts("A", "D", &format!("<DataList>{listed}</DataList>")))),
        (
            "xlsx columns",
            zipped(&xlsx_parts(&format!("\nx, mm|z, µm\n{}", clean().replace(',', "|")))),
        ),
        ("Mitutoyo Surftest", zipped(&xlsx_parts(&mitutoyo("R")))),
    ];
    [known().in_each_layout(), others].concat()
}

/// A zip's checksum stops most damage, so these are damaged before they are packed.
pub(super) fn zips() -> Vec<Parts> {
    let listed = known().x3p_listed("", |_, x, z| format!("{x:e};0;{z:e}"));
    vec![x3p_with_validity(), listed, xlsx_parts(&mitutoyo("R"))]
}

pub(super) type Parts = Vec<(&'static str, Vec<u8>)>;

pub(super) fn zipped(parts: &Parts) -> Vec<u8> {
    pack(&parts.iter().map(|(path, content)| (*path, &content[..])).collect::<Vec<_>>())
}

pub(super) fn hfm(is_valid: impl Fn(usize) -> bool) -> String {
    let row =
        |i, x: f64, z: f64| format!("{:.4};{:.7};{}\r\n", x + 8.0, z / 1e3, u8::from(is_valid(i)));
    format!("X;Y;valid\r\n[mm];[mm];[1/0]\r\n{}", lines(row))
}

fn dektak() -> String {
    let rows = lines(|_, x, z| format!("{:.1},{:.0},,\r\n", 1e3 * x, 1e4 * z));
    format!(
        "Scan Parameters\r\r\nID,0\r\nLength,200.0 um\r\nResolution,0.500 um/sample\r\n\r\r\n\
         Scan Data\r\r\nLateral um,Raw Angstrom,\r\n{rows}"
    )
}

pub(super) fn x3p_parts(x_kind: &str, z_type: &str, data: &str) -> Parts {
    let x_step = if x_kind == "I" { 5e-7 } else { 1.0 };
    let z_step = if z_type == "D" { 1.0 } else { 1e-10 };
    let main = format!(
        "<p:ISO5436_2><Record1><FeatureType>PRF</FeatureType><Axes>\
         <CX><AxisType>{x_kind}</AxisType><DataType>D</DataType><Increment>{x_step}</Increment></CX>\
         <CZ><AxisType>A</AxisType><DataType>{z_type}</DataType><Increment>{z_step}</Increment></CZ>\
         </Axes></Record1><Record3><MatrixDimension><SizeX>{POINTS}</SizeX><SizeY>1</SizeY>\
         </MatrixDimension>{data}</Record3></p:ISO5436_2>"
    );
    vec![("main.xml", main.into())]
}

/// Whole-number heights with a file of validity bits, in which point 10 is lost.
pub(super) fn x3p_with_validity() -> Parts {
    let links = "<DataLink><PointDataLink>z.bin</PointDataLink><ValidPointsLink>valid.bin</ValidPointsLink></DataLink>";
    let levels = (0..POINTS).flat_map(|i| ((1e4 * height_um(i)).round() as i32).to_le_bytes());
    let mut bits = vec![0xFF; POINTS / 8];
    bits[1] = !(1 << 2);
    [x3p_parts("I", "L", links), vec![("z.bin", levels.collect()), ("valid.bin", bits)]].concat()
}

pub(super) fn mitutoyo(curve: &str) -> String {
    let curve = format!("CUV {curve}");
    let settings = ["CUT 0.08mm", "N 2", &curve, "STD ISO 1997", "LS  2.5µm"];
    lines(|i, x, z| {
        let result = if i == 0 { "Ra   1.273  µm " } else { "" };
        format!("{result}|{}|||{:.4}|{z}\n", settings.get(i).unwrap_or(&""), x + 0.0005)
    })
}

/// A workbook of one sheet, from rows whose cells are split by `|`.
pub(super) fn xlsx_parts(rows: &str) -> Parts {
    let mut sheet = String::new();
    for (row, cells) in (1..).zip(rows.lines()) {
        sheet += &format!("<row r=\"{row}\">");
        for (column, cell) in ('A'..).zip(cells.split('|')).filter(|(_, cell)| !cell.is_empty()) {
            sheet += &match cell.parse::<f64>() {
                Ok(_) => format!("<c r=\"{column}{row}\"><v>{cell}</v></c>"),
                Err(_) => {
                    format!("<c r=\"{column}{row}\" t=\"inlineStr\"><is><t>{cell}</t></is></c>")
                }
            };
        }
        sheet += "</row>";
    }
    let link = |kind: &str, target: &str| {
        let base = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        format!(
            r#"<Relationships><Relationship Id="rId1" Type="{base}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let workbook =
        r#"<workbook><sheets><sheet name="Trace" sheetId="1" r:id="rId1"/></sheets></workbook>"#;
    vec![
        ("xl/sheet.xml", format!("<worksheet><sheetData>{sheet}</sheetData></worksheet>").into()),
        ("xl/workbook.xml", workbook.into()),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "sheet.xml").into()),
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml").into()),
    ]
}

#[test]
fn each_format_is_known_by_its_content_and_read_without_a_warning() {
    for (format, bytes) in all() {
        let trace = assert_reads_known_trace(bytes, &Hints::default());
        assert_eq!((trace.format, trace.warnings), (format, Vec::new()));
    }
}

#[test]
fn mitutoyo_settings_are_kept() {
    let stored = |curve| {
        assert_reads_known_trace(zipped(&xlsx_parts(&mitutoyo(curve))), &Hints::default()).stored
    };
    let roughness = Stored {
        standard: Some(Standard::Iso4287),
        cutoff_mm: Some(0.08),
        short_cutoff_um: Some(2.5),
        sections: Some(2),
        filtered: true,
    };
    assert_eq!(stored("R"), roughness);
    assert_eq!(stored("P"), Stored { short_cutoff_um: Some(0.0), filtered: false, ..roughness });
}
