//! Expected values are the tables' own numbers, converted by hand.

use proptest::prelude::*;

use std::path::Path;

use super::*;
use crate::numeric::assert_close;

fn read_as(text: &str, mapping: &Mapping) -> Result<CutTable, String> {
    let keys = [
        FEED,
        SPEED,
        SPINDLE,
        DEPTH,
        RADIUS,
        "cut.position_mm",
        "tool.edge_um",
        "workpiece.material",
    ];
    let request = Request { mapping, keys: &keys.map(String::from), readings: Readings::Required };
    CutTable::of_sheets(&[Sheet::of_text(text.into())], request)
        .map_err(|fault| fault.in_file(Path::new("t.csv")).to_string())
}

fn read_with(text: &str, columns: &[(&str, &str)], factors: &[&str]) -> Result<CutTable, String> {
    let mapping = Mapping {
        columns: columns.iter().map(|&(name, header)| (name.into(), header.into())).collect(),
        factors: factors.iter().map(|&header| header.into()).collect(),
        ..Mapping::default()
    };
    read_as(text, &mapping)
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
        ("Rz (µ\")", "100", "Rz", 2.54),
        ("Rz (in)", "0.0002", "Rz", 5.08),
        ("Rz (?m)", "6", "Rz", 6.0),
        ("Mean roughness depth Rz", "6", "Rz", 6.0),
        ("Spindle speed (m/min)", "150", SPEED, 150.0),
        ("n in U/min", "400", SPINDLE, 400.0),
        ("Vс, м/мин", "150", SPEED, 150.0),
        ("Feed (B)", "0.2", FEED, 0.2),
        ("A: Nose radius (mm)", "0.8", RADIUS, 0.8),
        ("Posuv", "0.2 mm/rev", FEED, 0.2),
        ("feed_ipr", "0.01", FEED, 0.254),
        ("cut.feed_in", "0.01", FEED, 0.254),
        ("speed_sfm", "1000", SPEED, 304.8),
        ("depth_in", "0.04", DEPTH, 1.016),
        ("nose_radius_in", "0.03125", RADIUS, 0.79375),
        ("position_in", "2", "cut.position_mm", 50.8),
        ("tool.edge_uin", "1000", "tool.edge_um", 25.4),
        ("Rz_uin", "250", "Rz", 6.35),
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
    assert_eq!(read("Part,Ra\n[-],-\n1,1.4\n").unwrap().entries.len(), 1);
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
    let table = read("Part no.,Serial,Ra\nX7,a,1.4\n,,1.5\nX7,b,1.3\n").unwrap();
    assert_eq!(table.entries[1].values[..2], table.entries[0].values[..2]);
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
        ("feed_mm,feed_ipr,Ra\n0.254,0.01,1\n", "both read as cut.feed_mm"),
        ("position_mm,position_in,Ra\n1,1,1\n", "both read as cut.position_mm"),
        ("f,Ra_um,Ra_uin\n0.1,1,39\n", "both read as Ra"),
        ("Feed (mm/min),Ra\n100,1\n", "no column gives the spindle speed"),
        ("f;Ra\nmm/min;µm\n100;1\n", "no column gives the spindle speed"),
        ("Feed (m/min),Ra\n10,1\n", "is not in mm/rev, µm/rev or in/rev"),
        ("Feed (mm/tooth),Ra\n0.1,1\n", "is not in mm/rev, µm/rev or in/rev"),
        ("f,ap_thou,Ra\n0.1,5,1\n", "is not in mm, µm or in"),
        ("f,ap (0.1 mm),Ra\n0.1,5,1\n", "is not in mm, µm or in"),
        ("f,Ra (0.1 µm)\n0.1,15\n", "is not in µm, nm"),
        ("f,Ra predicted\n0.1,1\n", "none of the columns"),
        ("f,Rautiefe (µm)\n0.1,5\n", "none of the columns"),
        ("f,Ra\n0.1,1\n0.2,2\n0.3,4\n,3\n", "row 5, column `f`: the cell is empty"),
        ("cut.postion_in,Ra\n10,1\n", "did you mean `cut.position_in`?"),
        ("cut.postion_mm,Ra\n10,1\n", "did you mean `cut.position_mm`?"),
    ] {
        let message = read(text).unwrap_err();
        assert!(message.contains(expected), "{text:?} gave {message}");
    }
    let message = read_with("f,Wear,Ra\n0.1,0,1\n", &[], &["waer"]).unwrap_err();
    assert!(message.ends_with("no column is headed `waer`; did you mean `Wear`?"), "{message}");
}

/// Two cuts under a header of four columns: speed, feed, depth and Ra.
#[track_caller]
fn assert_reads_as_cuts(header: &str) {
    let table = read(&format!("{header}\n120;0,1;0,5;0,66\n200;0,3;1,5;4,1\n"));
    let table = table.unwrap_or_else(|message| panic!("{header}: {message}"));
    assert_eq!(roles(&table), [SPEED, FEED, DEPTH, "Ra"], "{header}");
    assert_eq!([0, 1, 2, 3].map(|column| first_number(&table, column)), [120.0, 0.1, 0.5, 0.66]);
    assert!(table.warnings.is_empty(), "{header}: {:?}", table.warnings);
}

/// The headers are model-labelled, as the words are.
#[test]
fn each_language_reads_by_its_words_and_its_units() {
    for header in [
        "Schnittgeschwindigkeit (m/min);Vorschub (mm/U);Schnitttiefe (mm);Mittenrauwert (µm)",
        "Velocidad de corte (m/min);Avance (mm/vuelta);Profundidad de pasada (mm);Rugosidad (µm)",
        "Velocidade de corte (m/min);Avanço (mm/rot);Profundidade de corte (mm);Rugosidade média (µm)",
        "Vitesse de coupe (m/mn);Avance (mm/tr);Profondeur de passe (mm);Rugosité (µm)",
        "Velocità di taglio (m/min);Avanzamento (mm/giro);Profondità di passata (mm);Rugosità (µm)",
        "Prędkość skrawania (m/min);Posuw (mm/obr.);Głębokość skrawania (mm);Chropowatość (µm)",
        "KESME HIZI (m/dak);İlerleme (mm/dev);Talaş derinliği (mm);Yüzey pürüzlülüğü (µm)",
        "Швидкість різання (м/хв);Подача (мм/об);Глибина різання (мм);Шорсткість (мкм)",
        "Скорость резания (м/мин);Подача (мм/об);Глубина резания (мм);Шероховатость (мкм)",
        "切削速度（米/分）;进给量（毫米/转）;背吃刀量（毫米）;表面粗糙度（微米）",
        "切削速度（m/min）;送り量（mm/回転）;切込み（㎜）;算術平均粗さ（μm）",
        "Kecepatan potong (m/menit);Gerak makan (mm/put);Kedalaman potong (mm);Kekasaran (µm)",
    ] {
        assert_reads_as_cuts(header);
        let names: Vec<&str> = header.split(';').map(header::unbracketed).collect();
        assert_reads_as_cuts(&names.join(";"));
    }
}

#[test]
fn a_language_without_words_reads_by_units_and_symbols() {
    for header in [
        "Řezná rychlost (m/min);Posuv (mm/ot);Hloubka řezu ap (mm);Drsnost Ra (µm)",
        "Vận tốc cắt V (m/phút);Lượng chạy dao S (mm/vòng);Chiều sâu cắt t (mm);Độ nhám Ra (µm)",
        "절삭속도 (m/min);이송 (mm/rev);절삭깊이 ap (mm);표면거칠기 Ra",
        "Nopeus;Syöttö;Syvyys ap;Karheus Ra\nm/min;mm/r;mm;µm",
        "切削速度vc/(m·min-1);进给量f/(mm·r-1);背吃刀量ap/mm;粗糙度Ra/μm",
    ] {
        assert_reads_as_cuts(header);
    }
}

#[test]
fn the_words_have_only_known_meanings() {
    let languages = lexicon::languages();
    let is_known = |meaning: &String| {
        ["symbols", "english"].iter().any(|name| languages[*name].contains_key(meaning))
    };
    for (language, words) in languages.iter().filter(|(name, _)| *name != "symbols") {
        assert!(words.keys().all(is_known), "{language}");
        for meaning in [
            "feed",
            "cutting_speed",
            "spindle",
            "depth",
            "nose_radius",
            "roughness",
            "part",
            "mean",
        ] {
            assert!(words.contains_key(meaning), "{language} lacks {meaning}");
        }
        assert!(
            words
                .values()
                .flat_map(|list| list.split(','))
                .all(|word| !lexicon::spelling(word).is_empty())
        );
    }
}

#[test]
fn values_and_units_decide_between_rivals() {
    for (text, expected) in [
        ("F,f,Ra\n75,0.1,1\n", ["-", FEED, "Ra"]),
        ("Nr.,f,Ra\n1,0.1,1\n2,0.2,2\n", ["-", FEED, "Ra"]),
        ("F,s,Ra\n75,0.1,1\n", ["-", FEED, "Ra"]),
        ("F,Posuv (mm/ot),Ra\n0.3,0.1,1\n", ["-", FEED, "Ra"]),
        ("Feed (mm/min),f,Ra\n80,0.1,1\n", ["-", FEED, "Ra"]),
        ("S_um,Sm_um,Ra_um\n20,200,1\n", ["-", "-", "Ra"]),
        ("Workpiece radius (mm),Usure d'outil (mm),Ra\n6,0.2,1\n", ["-", "-", "Ra"]),
    ] {
        assert_eq!(roles(&read(text).unwrap()), expected, "{text}");
    }
}

#[test]
fn a_feed_per_minute_is_divided_by_the_spindle_speed() {
    for (text, feed_mm) in [
        ("vf,n (rpm),Ra\n100,500,1\n", 0.2),
        ("Feed (ipm),rpm,vc,Ra\n5,500,80,1\n", 0.254),
        ("Feed (mm/s),n,vc,Ra\n2,600,80,1\n", 0.2),
    ] {
        assert_eq!(first_number(&read(text).unwrap(), 0), feed_mm, "{text}");
    }
}

#[test]
fn flags_take_inch_names_and_yield_to_a_stated_unit() {
    for (name, header, expected) in [
        ("feed_ipr", "A1", 0.254),
        ("speed_sfm", "A1", 0.003048),
        ("position_in", "A1", 0.254),
        ("position_mm", "Where (in)", 0.254),
        ("position_in", "Where (mm)", 0.01),
        ("Rz_uin", "A1", 0.000254),
    ] {
        let table = read_with(&format!("{header},Ra\n0.01,1\n"), &[(name, header)], &[]).unwrap();
        assert_eq!(first_number(&table, 0), expected, "{name}");
    }
}

#[test]
fn a_hint_never_crosses_units() {
    for (typed, hint) in [
        ("fed_ipr", "feed_ipr`?"),
        ("Rmaxx_uin", "`Rmax_uin`?"),
        ("Raa_uin", "`Raa_uin`"),
        ("dept_in", "depth_in`?"),
        ("Ra_uim", "`Ra_uim`"),
        ("depth_cm", "`depth_cm`"),
    ] {
        let message = read_with("A1,Ra\n1,1\n", &[(typed, "A1")], &[]).unwrap_err();
        assert!(message.ends_with(hint), "{message}");
    }
}

#[test]
fn rows_that_sum_up_are_passed_over_and_no_others() {
    let cuts = "No,f,Ra\n1,0.1,1.0\n2,0.2,2.0\n3,0.3,4.0\n";
    for (text, kept, passed_over) in [
        (format!("{cuts}Mean,,2.33\nStd. dev.,,1.53\n"), 3, 2),
        (format!("{cuts}Średnia,0.2,2.33\n"), 3, 1),
        (format!("{cuts}Průměr,0.2,2.33\nOdchylka,0.1,1.53\n"), 3, 2),
        (format!("{cuts},,7\n"), 3, 1),
        (format!("{cuts}Mean,,2.33\n4,0.4,6\n"), 4, 1),
        (format!("{cuts}extra,0.2,2.1\n"), 4, 0),
        ("Part,Ra\nA,1\nB,2\nC,4\nMax,4\n".to_owned(), 3, 1),
        ("Coolant,f,Ra\nMin,0.1,1\nMedia,0.2,2\nMax,0.3,4\n".to_owned(), 3, 0),
        ("Part,Ra\nA,1\n,3\nB,2\n,2\n".to_owned(), 4, 0),
    ] {
        let table = read(&text).unwrap();
        assert_eq!((table.entries.len(), table.warnings.len()), (kept, passed_over), "{text}");
    }
}

/// Two feeds with three readings each, and a further column.
fn with_column(header: &str, cells: [&str; 6]) -> Result<CutTable, String> {
    let rows = ["0.1;0.71", "0.1;0.66", "0.1;0.69", "0.2;1.9", "0.2;2.1", "0.2;2.0"];
    let rows: String =
        rows.iter().zip(cells).map(|(row, cell)| format!("{row};{cell}\n")).collect();
    read(&format!("f;Ra;{header}\n{rows}"))
}

#[test]
fn a_setting_that_goes_unused_stops_the_reading() {
    for (header, cells) in [
        ("Coolant", ["1", "2", "3", "1", "2", "3"]),
        ("Material", ["1045", "4140", "4340", "8620", "1018", "1215"]),
        ("Chlazení", ["ano", "ne", "ano", "ne", "ano", "ne"]),
        ("Hloubka (mm)", ["1", "2", "3", "1", "2", "3"]),
        ("Otáčky", ["764", "1019", "1273", "764", "1019", "1273"]),
        ("Wear VB", ["0", "0.1", "0.2", "0", "0.1", "0.2"]),
    ] {
        let message = with_column(header, cells).unwrap_err();
        assert!(message.contains(&format!("the unused column `{header}`")), "{message}");
    }
    let message = read("Posuv,Ra\n0.071,0.5\n0.112,0.8\n0.224,2.3\n").unwrap_err();
    assert!(message.contains("`--column cut.feed_mm=Posuv`"), "{message}");
    // Coded levels count as a replicate does, and only their effect tells them apart.
    let coded = "X,Ra\n1,0.66\n2,2.0\n3,4.3\n1,0.64\n2,1.96\n3,4.2\n1,0.63\n2,1.92\n3,4.1\n";
    assert!(read(coded).unwrap_err().contains("the unused column `X`"));
}

#[test]
fn counters_dates_and_other_results_do_not() {
    for (header, cells) in [
        ("Replicate", ["a", "b", "c", "a", "b", "c"]),
        ("Opakování", ["1", "2", "3", "1", "2", "3"]),
        ("Pořadí", ["14", "11", "16", "12", "15", "13"]),
        ("Vzorek", ["V1", "V2", "V3", "V4", "V5", "V6"]),
        ("Päivä", ["8.5.2025", "9.5.2025", "9.5.2025", "8.5.2025", "9.5.2025", "9.5.2025"]),
        ("Rq", ["0.9", "0.8", "0.9", "2.4", "2.4", "2.5"]),
        ("Fc", ["120", "130", "120", "240", "250", "240"]),
        ("Teplota (°C)", ["21", "22", "21", "22", "21", "22"]),
        ("Síla řezu", ["121.4", "130.9", "118.2", "243.3", "251.0", "239.8"]),
        ("Flank wear (mm)", ["0.08", "0.11", "0.09", "0.15", "0.13", "0.17"]),
        ("Poznámka", ["", "chvění", "", "", "", ""]),
        ("Material", ["C45", "C45", "C45", "4140", "4140", "4140"]),
    ] {
        let table = with_column(header, cells).unwrap_or_else(|message| panic!("{message}"));
        assert!(table.warnings.is_empty(), "{header}: {:?}", table.warnings);
    }
}

#[test]
fn values_that_suggest_another_unit_get_a_warning() {
    for (text, flag) in [
        ("Cutting speed,Ra\n764,1\n", "`--column cut.spindle_rpm='Cutting speed'`"),
        ("Feed,Ra\n0.008,1\n", "`--column cut.feed_ipr=Feed`"),
        ("f,Ra\n0.2,63\n", "`--column Ra_uin=Ra`"),
        ("feed_ipr,DOC,Ra_uin\n0.008,0.05,63\n", "`--column cut.depth_in=DOC`"),
        ("f,Wiper nose radius (in),Ra\n0.2,0.031,1\n", "`--column tool.nose_radius_in="),
    ] {
        let warnings = read(text).unwrap().warnings.concat();
        assert!(warnings.contains(flag) || cfg!(windows), "{text:?} gave {warnings}");
    }
}

proptest! {
    #![proptest_config(crate::numeric::seeded(256))]

    #[test]
    fn any_text_gives_positive_readings_or_a_message(
        text in "((f|F|vf|n|Ra|Rz2|d|Mean|Part|/|mm|µm|#|0|0\\.2|1,5|-1|1e999|\"| |x)[,;\n]{1,2}){0,14}",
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
