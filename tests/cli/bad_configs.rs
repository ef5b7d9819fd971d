//! A wrong config is refused before any work, with its cause and its place.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::support::*;

/// Each row replaces the start of a line of the reference lathe, and says what the message holds.
#[rustfmt::skip]
const FAULTS: &[(&str, &str, &[&str])] = &[
    ("feed_mm = 0.1", "feed_mm = -0.2", &["`cut.feed_mm` must be above 0", "found -0.2", "cut.toml:5:11", "5 │ feed_mm = -0.2"]),
    ("feed_mm = 0.1", "fed_mm = 0.1", &["unknown key `cut.fed_mm`", "did you mean `cut.feed_mm`", "cut.toml:5:1"]),
    ("feed_mm = 0.1", "feed_mm = nan", &["`cut.feed_mm` must be a number", ":5:"]),
    ("feed_mm = 0.1", "feed_mm = inf", &["`cut.feed_mm` must be above 0 and at most 10"]),
    ("feed_mm = 0.1", "feed_mm = 0,1", &["`cut.feed_mm` has a comma", "0.1", ":5:"]),
    ("feed_mm = 0.1", "feed_mm = \"0,1\"", &["`cut.feed_mm` has a comma"]),
    ("feed_mm = 0.1", "feed_mm = [0.1, 0.2]", &["[sweep]"]),
    ("feed_mm = 0.1", "feed_mm = 0.1 mm", &["`cut.feed_mm` is not valid TOML", ":5:"]),
    ("feed_mm = 0.1", "feed_mm =\u{a0}0.1", &["`cut.feed_mm` has a no-break"]),
    ("\"iso4287\"", "“iso4287”", &["`measurement.standard` has typographic quotes"]),
    ("[batch]", "[sweep]\nprocess = ['boring']\n[batch]", &["`process` cannot be varied"]),
    ("feed_mm = 0.1", "", &["`cut.feed_mm` is missing", "cut.toml"]),
    ("feed_mm = 0.1", "feed_mm = 0.00001", &["passes", "limit"]),
    ("feed_mm = 0.1", "feed_mm = { normal = { mean = 0.1, sd = 0.05 } }", &["2.3 % of its draws", "truncate"]),
    ("feed_mm = 0.1", "feed_mm = { normal = { mean = 0.1, sigma = 0.05 } }", &["no field `sigma`"]),
    ("feed_mm = 0.1", "feed_mm = { normal = { mean = 0.1, sd = -1 } }", &["`sd` above 0"]),
    ("feed_mm = 0.1", "feed_mm = { normel = { mean = 0.1, sd = 0.01 } }", &["did you mean `normal`"]),
    ("feed_mm = 0.1", "feed_mm = { uniform = { min = 0.2, max = 0.1 } }", &["`min` under `max`"]),
    ("feed_mm = 0.1", "feed_mm = { choice = [] }", &["not empty"]),
    ("depth_mm = 0.5", "depth_mm = { choice = [1,5, 2,5] }", &["comma in 1,5"]),
    ("depth_mm = 0.5", "depth_mm = 30", &["`cut.depth_mm` must be under the 25 mm of material"]),
    ("position_mm = 200", "position_mm = 301", &["`cut.position_mm` must be at most `workpiece.length_mm` = 300", ":8:"]),
    ("length_mm = 300", "length_mm = { uniform = { min = 190, max = 300 } }", &["draws are impossible", "cut.position_mm"]),
    ("spindle_rpm = 1200", "spindle_rpm = 1200\nspeed_m_min = 150", &["`cut.spindle_rpm` and `cut.speed_m_min` cannot both", ":8:"]),
    ("spindle_rpm = 1200", "", &["vibration needs `cut.spindle_rpm`"]),
    ("minor_angle_deg = 32", "minor_angle_deg = 100", &["sum at most 180°"]),
    ("radial_n = 60", "", &["needs a force"]),
    ("imbalance_radius_mm = 90", "", &["`machine.imbalance_radius_mm` is missing"]),
    ("force_correlation_ms = 1.0", "force_correlation_ms = 1.0\n[solver]\nstep_refinement = 0", &["from 1 to 100"]),
    ("[machine]", "[machien]", &["did you mean `machine`"]),
    ("[batch]", "[bar]\ndiameter_mm = 20\n[batch]", &["`bar.diameter_mm` belongs to `process` = \"boring\""]),
    ("[batch]", "[vibration]\nfrequency_hz = 20\n[batch]", &["[[vibration]]"]),
    ("[batch]", "[limits]\nRa = 1\n[batch]", &["did you mean `Ra_um`"]),
    ("[batch]", "[limits]\nRk_um = 1\n[batch]", &["add \"Rk\" to `measurement.parameters`"]),
    ("[batch]", "[sweep]\n\"cut.fed_mm\" = [0.1]\n[batch]", &["did you mean `cut.feed_mm`"]),
    ("[batch]", "[sweep]\n\"cut.feed_mm\" = []\n[batch]", &["not empty"]),
    ("[batch]", "[sweep]\n\"cut.feed_mm\" = { from = 0.2, to = 0.1, steps = 3 }\n[batch]", &["empty range"]),
    ("[batch]", "[sweep]\ncut.feed_mm = { from = 0.1, to = 0.2, steps = 999 }\ncut.depth_mm = { from = 1, to = 2, steps = 99 }\n[batch]", &["98901 cases; the limit is 10000"]),
    ("[batch]", "[[correlation]]\nfirst = 'cut.feed_mm'\n[batch]", &["an input that has a distribution"]),
    ("standard = \"iso4287\"", "standard = \"iso4288\"", &["did you mean `iso4287`"]),
    ("spacing_um = 0.5", "spacing_um = 0.001", &["points per profile; the limit is 2000000"]),
    ("trials = 10000", "trials = 1e12", &["whole number from 1 to 2000000000"]),
    ("trials = 10000", "trials = 0", &["whole number from 1"]),
    ("feed_mm = 0.1", "feed_ipr = 0.5", &["`cut.feed_ipr` must be above 0 and at most 0.3937, found 0.5"]),
    ("feed_mm = 0.1", "feed_ipr = { normal = { mean = 0.3, sd = 0.1 } }", &["`cut.feed_ipr` must be above 0 and at most 0.3937, and"]),
    ("feed_mm = 0.1", "feed_mm = 0.1\nfeed_ipr = 0.004", &["`cut.feed_mm` and `cut.feed_ipr` cannot both", ":6:"]),
    ("feed_mm = 0.1", "feed_in = 0.004\nfeed_ipr = 0.004", &["cannot both"]),
    ("feed_mm = 0.1", "fed_ipr = 0.004", &["did you mean `cut.feed_ipr`"]),
    ("feed_mm = 0.1", "feed_ipm = 4", &["unknown key `cut.feed_ipm`\n", "in inches, feed_ipr, depth_in"]),
    ("length_mm = 300", "length_in = 0.01", &["from 0.03938 to 1968, found 0.01"]),
    ("position_mm = 200", "position_in = 12", &["`cut.position_in` = 12 is `cut.position_mm` = 304.8"]),
    ("spindle_rpm = 1200", "spindle_rpm = 1200\nspeed_sfm = 500", &["`cut.spindle_rpm` and `cut.speed_sfm` cannot both"]),
    ("[batch]", "[sweep]\ncut.depth_in = [0.01]\ncut.depth_mm = [1]\n[batch]", &["cannot both"]),
    ("[batch]", "[sweep]\ncut.depth_in = { from = 0.02, to = 0.01, steps = 3 }\n[batch]", &["`from` = 0.02 must be under `to` = 0.01"]),
    ("[batch]", "[sweep]\nreport.part = ['a']\n[batch]", &["`report` cannot be varied"]),
    ("[batch]", "[limits]\ngrade = 'N7'\nRa_uin = 63\n[batch]", &["`limits.grade` and `limits.Ra_uin` cannot both"]),
    ("[batch]", "[limits]\ngrade = 7\n[batch]", &["a grade from \"N1\" to \"N12\", found 7"]),
    ("[batch]", "[limits]\nRa_in = 0.0001\n[batch]", &["`limits.Ra_in` names no output\n", "Ra_uin"]),
    ("[batch]", "[limits]\nRa_uin = -63\n[batch]", &["`limits.Ra_uin` must be above 0, found -63"]),
    ("format = 1", "units = 'inch'\nlimits.Ra = 63", &["did you mean `Ra_uin`"]),
    ("format = 1", "units = 'feet'", &["`units` must be `metric` or `inch`"]),
    ("[workpiece]", "[workpiece]\nmaterial = 4145", &["`workpiece.material` must be", "a common grade", "found 4145\n"]),
    ("[machine]", "[machine]\nsupport = 'chuck'", &["leaves the end free", "`machine.tailstock_stiffness_n_um`"]),
    ("format = 1", "format = 2", &["newer", "upgrade"]),
    ("format = 1", "process = 'milling'", &["`process` must be `turning`"]),
];

#[test]
fn each_fault_is_named_and_nothing_is_written() {
    for (old, new, words) in FAULTS {
        assert!(SHAFT.contains(old), "{old}");
        let desk = Desk::with(SHAFT.replace(old, new));
        desk.refuses("run cut.toml", words);
        desk.refuses("check cut.toml", words);
        assert!(!desk.path("output").exists());
    }
}

#[test]
fn bad_flags_and_files_are_named() {
    let desk = Desk::with(SHAFT);
    desk.refuses("run absent.toml", &["absent.toml", "cannot be read"]);
    desk.refuses("run .", &["cannot be read"]);
    desk.refuses("run cut.toml --set cut.feed_mm", &["KEY=VALUE"]);
    desk.refuses("run cut.toml --set cut.feed_mm=0,2", &["comma", "--set cut.feed_mm=0,2"]);
    desk.refuses("run cut.toml --trials -5", &["whole number", "--trials -5"]);
    desk.refuses(
        "run cut.toml --set cut.spindle_rpm=1 --set cut.feed_mm=0.005",
        &["time steps", "limits"],
    );
    Desk::with(RIGID).refuses("run cut.toml --set cut.feed_mm=0.0001 --set scatter.spindle_sd_um=100 --set measurement.spacing_um=0.05", &["passes overlap", "limit"]);
    desk.refuses("run cut.toml --shard 3/2 --out a", &["1 ≤ I ≤ N"]);
    desk.refuses("run cut.toml --out cut.toml", &["not a folder"]);
    desk.refuses("init shaf", &["did you mean `shaft`"]);
    Desk::with("#".repeat(2 << 20)).refuses("run cut.toml", &["limit of 1 MiB"]);
    Desk::with(format!("a = {}", "[".repeat(100_000))).refuses("run cut.toml", &["not valid TOML"]);
}

#[test]
fn a_config_reads_the_same_however_it_was_saved() {
    let text = format!("# Чистовое точение вала, подача и глубина\n{SHAFT}");
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = Desk::with(SHAFT).case("--trials 20");
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        utf16,
        encoding_rs::WINDOWS_1251.encode(&text).0.into_owned(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace("= 1.0", "= 1")
            .replace("sections = 5", "sections = 5.0")
            .replace("iso4287", "ISO 4287")
            .into_bytes(),
    ] {
        assert_eq!(Desk::with(bytes).case("--trials 20"), expected);
    }
}

/// Extreme values for any keys give an error or a result, and never a panic or a NaN.
#[test]
fn no_values_make_a_run_panic() {
    const VALUES: [&str; 12] =
        ["0", "1e-6", "0.001", "0.1", "0.9", "1", "10", "89.99", "170", "1000", "1e5", "1e12"];
    let reference = include_str!("../../docs/keys.md")
        .split("\n## ")
        .find(|section| section.contains("\"turning\""))
        .unwrap();
    let keys: Vec<&str> =
        reference.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    let (mut random, mut ran) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
    let rounds = std::env::var("ROUNDS").map_or(400, |rounds| rounds.parse().unwrap());
    for _ in 0..rounds {
        let mut config =
            profilogram::Config::parse(if random.random_bool(0.7) { SHAFT } else { MINIMAL })
                .unwrap();
        config.set("batch.trials", "2").unwrap();
        for _ in 0..6 {
            // A value out of its key's range is refused, and leaves the config as it was.
            let _ =
                config.set(keys.choose(&mut random).unwrap(), VALUES.choose(&mut random).unwrap());
        }
        match std::panic::catch_unwind(|| profilogram::run(&config))
            .unwrap_or_else(|_| panic!("{}", config.to_toml()))
        {
            Err(error) => assert!(error.is_bad_input(), "{error}"),
            Ok(summary) if summary.cases()[0].failed_trials() == 0 => {
                let case = &summary.cases()[0];
                let ra = case.output("Ra").unwrap().mean;
                assert!(
                    ra.map_or(case.chatter_share() == 1.0, |ra| (0.0..1e6).contains(&ra)),
                    "Ra {ra:?} from\n{}",
                    config.to_toml()
                );
                ran += 1;
            }
            Ok(summary) => assert!(summary.warnings().concat().contains("failed")),
        }
    }
    assert!(ran > rounds / 4, "{ran}");
}
