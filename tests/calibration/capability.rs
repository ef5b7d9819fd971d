//! `capability`, as a quality engineer runs it.

use profilogram::{Answer, CapabilityOptions, Input};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::*;

const EIGHT_PARTS: &str = include_str!("../data/tables/eight_parts.csv");
const WEARING_INSERT: &str = include_str!("../data/tables/wearing_insert.csv");
/// Twelve steady parts, with a mean of 1 µm and an SD of 0.03.
const STEADY: [f64; 12] = [1.0, 1.04, 0.97, 0.95, 1.02, 1.01, 0.98, 1.05, 0.99, 0.97, 1.03, 0.99];
const FEW: &str = "4 parts are too few to show the shape of the scatter, on which the bounds rest";
const LIMIT: [&str; 2] = ["--limit", "Ra=1.6"];

fn run(shop: &Shop, table: &str, flags: &[&str]) -> Output {
    let mut line = std::process::Command::new(env!("CARGO_BIN_EXE_profilogram"));
    line.current_dir(&shop.0).arg("capability").arg(shop.write("parts.csv", table));
    line.args(["--out", "a", "--force"]).args(flags).output().unwrap()
}

fn json(table: &str, flags: &[&str]) -> Value {
    let output = run(&Shop::new(""), table, &[flags, &["--json", "--no-report"]].concat());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn ra(table: &str, flags: &[&str]) -> Value {
    json(table, flags)["outputs"]["Ra"].take()
}

/// A header, and the rows that each of the steady parts gives with its number.
fn steady(header: &str, rows: impl Fn(usize, f64) -> String) -> String {
    (1..)
        .zip(STEADY)
        .fold(format!("{header}\n"), |table, (part, ra)| table + &rows(part, ra) + "\n")
}

/// The status, and the codes of its reasons.
fn verdict(output: &Value) -> String {
    let reasons =
        output["verdict"]["reasons"].as_array().unwrap().iter().map(|reason| &reason["code"]);
    let words = std::iter::once(&output["verdict"]["status"]).chain(reasons);
    words.map(|word| word.as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

/// Expected values are from an independent calculation with SciPy, to three decimals.
#[test]
fn the_indices_of_two_records() {
    for (table, expected, change, outcome) in [
        (EIGHT_PARTS, [0.542, 0.687, 0.320, 0.639], Value::Null, "not_met low_ppk"),
        (WEARING_INSERT, [3.286, 1.691, 1.361, 1.497], 63.into(), "unproven drift"),
    ] {
        let output = ra(table, &LIMIT);
        for (name, expected) in
            ["Cpk", "Ppk", "Ppk_lower", "Ppk_lognormal"].into_iter().zip(expected)
        {
            assert!((number(&output[name]) - expected).abs() <= 5e-4, "{name} is {}", output[name]);
        }
        assert_eq!((&output["change_after_parts"], &*verdict(&output)), (&change, outcome));
    }
}

#[test]
fn a_limit_may_be_in_microinches_or_a_grade() {
    let upper = |limit| number(&ra(EIGHT_PARTS, &["--limit", limit])["upper"]);
    assert_eq!(["Ra_uin=63", "N7", "grade=N8"].map(upper), [1.6002, 1.6, 3.2]);
    let printed = run(&Shop::new(""), EIGHT_PARTS, &["--limit", "Ra_uin=63", "--no-report"]).stdout;
    assert_says(String::from_utf8_lossy(&printed), "Not capable of Ra ≤ 63 µin.");
    let unlimited = json(EIGHT_PARTS, &[]);
    assert!(unlimited["status"].is_null() && unlimited["outputs"]["Ra"]["Ppk"].is_null());
    assert_near(number(&unlimited["outputs"]["Ra"]["mean"]), 11.45 / 8.0, 1e-12);
}

#[test]
fn repeated_readings_of_a_part_count_once() {
    let once = ra(&steady("Ra", |_, ra| format!("{ra}")), &LIMIT);
    for table in [
        steady("Part,Ra", |part, ra| format!("{part},{}\n{part},{}", ra - 0.01, ra + 0.01)),
        steady("Serial,Reading,Ra", |part, ra| {
            format!("SN{part},1,{}\n,2,{}", ra - 0.01, ra + 0.01)
        }),
        steady("Ra1,Ra2", |_, ra| format!("{},{}", ra - 0.01, ra + 0.01)),
    ] {
        let twice = ra(&table, &LIMIT);
        assert_eq!((&twice["count"], &*verdict(&twice)), (&12.into(), "met"));
        assert_near(number(&twice["Ppk_lower"]), number(&once["Ppk_lower"]), 1e-6);
    }
}

#[test]
fn the_parts_numbers_give_their_order_and_spacing() {
    let (header, rows) = WEARING_INSERT.split_once('\n').unwrap();
    let newest_first: Vec<&str> = [header].into_iter().chain(rows.lines().rev()).collect();
    assert_eq!(ra(&newest_first.join("\n"), &LIMIT)["change_after_parts"], 63);
    // Part k becomes 10k, which is the (10k − 9)th, and the bound passes the limit between 63 and 64.
    let every_tenth = format!("{header}\n{}", rows.replace(',', "0,"));
    assert!((621.0..631.0).contains(&number(&ra(&every_tenth, &LIMIT)["change_after_parts"])));
}

/// Each table has a lower bound of Ppk over 1.33, or would with one slip.
#[test]
fn only_a_steady_process_with_enough_parts_is_called_capable() {
    let plain = steady("Ra", |_, ra| format!("{ra}"));
    let skewed: String =
        (0..400).map(|part| format!("{}\n", (0.3 * (1.7 * f64::from(part)).sin()).exp())).collect();
    for (table, limit, expected) in [
        (plain.clone(), "Ra=1.6", "met"),
        (plain.clone(), "Ra=1.15", "unproven too_few_parts"),
        ("Ra\n1.0\n1.01\n0.99\n1.0\n".to_owned(), "Ra=1.6", "unproven too_few_parts"),
        (plain.replace("1.01", "1.4"), "Ra=3.2", "unproven out_of_control"),
        (format!("Ra\n{skewed}"), "Ra=2", "unproven skewed"),
        (
            steady("Ra1,Ra2", |_, ra| format!("{},{}", ra - 0.3, ra + 0.3)),
            "Ra=1.6",
            "unproven readings_scatter",
        ),
        (
            steady("Ra1,Ra2", |_, ra| format!("{},{}", ra - 0.6, ra + 0.6)),
            "Ra=1.6",
            "unproven readings_scatter over_limit",
        ),
        (
            steady("f,Ra", |part, ra| format!("0.{},{ra}", 1 + part % 2)),
            "Ra=1.6",
            "unproven mixed_cuts",
        ),
        (
            steady("Cut,Lathe,Ra", |part, ra| format!("{part},L{},{ra}", part % 2)),
            "Ra=1.6",
            "unproven mixed_cuts",
        ),
        (
            steady("Lathe,Ra", |part, ra| format!("L{},{ra}", part % 2)),
            "Ra=1.6",
            "unproven mixed_cuts",
        ),
        (
            steady("Sample,Ra", |part, ra| format!("{},{ra}", part.div_ceil(4))),
            "Ra=1.6",
            "unproven unnamed_parts",
        ),
        (steady("Ra_uin", |_, ra| format!("{}", 200.0 * ra)), "Ra=63", "unproven mixed_units"),
        (steady("Ra", |_, ra| format!("{}", 0.002 * ra)), "N7", "unproven mixed_units"),
    ] {
        assert_eq!(verdict(&ra(&table, &["--limit", limit])), expected, "{table}");
        let gate =
            run(&Shop::new(""), &table, &["--limit", limit, "--fail-unless-proven", "--no-report"]);
        assert_eq!(gate.status.code(), Some(if expected == "met" { 0 } else { 3 }));
    }
}

#[cfg(unix)]
#[test]
fn every_hint_works_when_followed() {
    for (table, offered) in [
        (
            steady("Feed (in/rev);Lathe;Ra (µm)", |part, ra| {
                format!(
                    "0,00{};No. {};{}",
                    4 + part % 2,
                    part % 2,
                    ra.to_string().replace('.', ",")
                )
            }),
            2,
        ),
        (steady("Sample,Ra", |part, ra| format!("{},{ra}", part.div_ceil(4))), 2),
        (steady("Part no.,Ra", |_, ra| format!("X-17,{ra}")), 1),
    ] {
        let told = |flags: &[&str]| {
            let output = run(&Shop::new(""), &table, &[&LIMIT, flags, &["--no-report"]].concat());
            (output.status.success(), tables::hints(&String::from_utf8(output.stderr).unwrap()))
        };
        let (_, hints) = told(&[]);
        assert_eq!(hints.len(), offered, "{table}");
        for flags in hints {
            let words: Vec<&str> = flags.iter().map(String::as_str).collect();
            assert_eq!(told(&words), (true, Vec::new()), "{flags:?}");
        }
    }
}

#[test]
fn a_change_of_insert_is_seldom_named_for_steady_readings() {
    let (mut random, mut options) =
        (Xoshiro256PlusPlus::seed_from_u64(1), CapabilityOptions::default());
    options.limits.push(("Ra".to_owned(), 1.6));
    let mut is_named = |_: &u32| {
        let mut reading = || (0.1 * random.sample::<f64, _>(StandardNormal)).exp();
        let rows: String = (0..25).map(|_| format!("{:.2}\n", reading())).collect();
        let table = Input::bytes("parts.csv", format!("Ra\n{rows}"));
        profilogram::capability(table, &options).unwrap().change_after_parts("Ra").is_some()
    };
    let named = (0..1000).filter(&mut is_named).count();
    println!("named in {named} of 1000");
    assert!(named <= 50, "named in {named} of 1000");
}

/// A sine of amplitude A has Ra = 2A/π and Rq = A/√2.
#[test]
fn the_profiles_of_measure_are_parts() {
    let (shop, amplitudes) = (Shop::new(""), [2.0, 2.1, 1.9, 2.0]);
    let mut measure = std::process::Command::new(env!("CARGO_BIN_EXE_profilogram"));
    for (name, amplitude) in ["left", "right", "spare", "last"].into_iter().zip(amplitudes) {
        let height =
            |point: i32| amplitude * (std::f64::consts::TAU * f64::from(point) / 100.0).sin();
        let points: String = (0..2800)
            .map(|point| format!("{},{}\n", 0.002 * f64::from(point), height(point)))
            .collect();
        shop.write(name, &format!("x_mm,z_um\n{points}"));
    }
    let line = "measure left right spare last --out m --no-report";
    assert!(measure.current_dir(&shop.0).args(line.split(' ')).output().unwrap().status.success());
    let summary = json(&shop.read("m/profiles.csv"), &["--limit", "Ra=1.6", "--limit", "Rq=2"]);
    assert_eq!(
        (&summary["outputs"]["Ra"]["count"], &summary["warnings"]),
        (&4.into(), &serde_json::json!([FEW]))
    );
    assert_near(number(&summary["outputs"]["Ra"]["mean"]), 4.0 / std::f64::consts::PI, 5e-3);
    assert_near(number(&summary["outputs"]["Rq"]["mean"]), 2f64.sqrt(), 5e-3);
}

#[test]
fn bad_input_gets_a_message_with_its_row() {
    let cases: [(&str, &[&str], &str); 10] = [
        ("Ra\n1.4\n1.5\n", &LIMIT, "parts.csv:3: rows 2 and 3: too few parts"),
        ("Part,Ra\n1,1.4\n1,1.5\n2,1.3\n", &LIMIT, "readings of 2 parts"),
        ("Ra\n1.4\n1.4\n1.4\n", &LIMIT, "rows 2, 3 and 4: the parts are all equal"),
        ("Part,Ra\n1,1.4\n2,n/a\n3,1.5\n", &LIMIT, "row 3, column `Ra`: `n/a` is not a number"),
        ("Ra\n1.4\n1.3\n1.5\nrough\n", &LIMIT, "row 5, column `Ra`: `rough` is not a number"),
        (EIGHT_PARTS, &["--limit", "Rz=6"], "is Rz"),
        (EIGHT_PARTS, &["--limit", "Ra=1.6", "--limit", "N7"], "Ra is given twice"),
        (EIGHT_PARTS, &["--limit", "Rsk=1"], "and not Rsk"),
        (EIGHT_PARTS, &["--only", "Part=9"], "no row has `9` under `Part`"),
        (EIGHT_PARTS, &["--confidence", "95"], "must be from 0.5"),
    ];
    for (table, flags, cause) in cases {
        let output = run(&Shop::new(""), table, flags);
        assert_eq!(output.status.code(), Some(2), "{cause}");
        assert_says(String::from_utf8_lossy(&output.stderr), cause);
    }
}

#[test]
fn the_report_has_its_charts_and_keeps_text_as_text() {
    let mut options = CapabilityOptions::default();
    options.limits.push(("Ra".to_owned(), 1.6));
    let table = WEARING_INSERT.lines().enumerate().map(|(row, line)| match row {
        0 => format!("{line},<script>\n"),
        _ => format!("=<b>{line}\n"),
    });
    let capability =
        profilogram::capability(Input::bytes("<i>.csv", table.collect::<String>()), &options)
            .unwrap();
    let (shop, report) = (Shop::new(""), capability.report().unwrap());
    let names: Vec<&str> = report.plots().iter().map(|plot| plot.name.as_str()).collect();
    assert_eq!(
        names,
        ["individuals_Ra", "moving_range_Ra", "histogram_Ra", "probability_Ra", "drift_Ra"]
    );
    assert_says(capability.to_text(), "Change the insert after 63 parts");
    assert!(!["<script", "=<b>", "<i>"].iter().any(|tag| report.html().contains(tag)));
    let mut folder = profilogram::Destination::at(shop.0.path().join("a"));
    folder.no_report = true;
    capability.save(&folder).unwrap();
    assert_says(shop.read("a/capability.csv"), "1,'=<b>1,2,0.91");
}
