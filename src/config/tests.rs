//! Configs that are read, changed and written back.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::*;

#[test]
fn units_and_report_fields_are_kept_but_are_no_part_of_the_run() {
    let plain = Config::parse("cut.feed_mm = 0.2").unwrap();
    let text = "units = 'inch'\ncut.feed_mm = 0.2\n[report]\ndate = 2024-03-01\ndrawing = 12.10";
    let mut shown = Config::parse(text).unwrap();
    shown.set("report.part", "<Shaft> 007").unwrap();
    let shown = Config::parse(&shown.to_toml()).unwrap();

    let fields = [("Part", "<Shaft> 007"), ("Drawing", "12.10"), ("Date", "2024-03-01")];
    assert_eq!(shown.report(), fields.map(|(label, text)| (label, text.to_owned())));
    assert_eq!([plain.units(), shown.units()], [Units::Metric, Units::Inch]);
    assert!(!plain.to_toml().contains("units") && !plain.to_toml().contains("report"));
    let names =
        |config: &Config| config.lines().into_iter().map(|line| line.name).collect::<Vec<_>>();
    assert_eq!(names(&shown), names(&plain));
}

#[test]
fn a_report_field_that_is_set_stays_the_text_that_was_typed() {
    for typed in ["007", "12 #3", "[A] shaft", "true", "\"A\" side", "1e3"] {
        let mut config = Config::parse("").unwrap();
        config.set("report.part", typed).unwrap();
        assert_eq!(Config::parse(&config.to_toml()).unwrap().report()[0].1, typed);
    }
}

#[test]
fn setting_a_key_replaces_its_twin_and_its_rivals() {
    let resolved = |text: &str, assignment: Option<(&str, &str)>| {
        let mut config = Config::parse(text).unwrap();
        assignment.inspect(|(key, value)| config.set(key, value).unwrap());
        config.to_toml()
    };
    for (before, key, value, after) in [
        ("cut.feed_mm = 0.1", "cut.feed_ipr", "0.01", "cut.feed_mm = 0.254"),
        ("cut.spindle_rpm = 900", "cut.speed_sfm", "500", "cut.speed_m_min = 152.4"),
        ("sweep.cut.spindle_rpm = [900]", "cut.speed_m_min", "150", "cut.speed_m_min = 150"),
        (
            "sweep.cut.spindle_rpm = [900]",
            "sweep.cut.speed_sfm",
            "[500]",
            "sweep.cut.speed_m_min = [152.4]",
        ),
        ("force = { kc11_n_mm2 = 1500, mc = 0.2 }", "force.radial_n", "60", "force.radial_n = 60"),
        ("limits.Ra_uin = 32", "limits.grade", "N7", "limits.Ra_um = 1.6"),
        ("limits.grade = 'N7'", "limits.Ra_uin", "32", "limits.Ra_um = 0.8128"),
    ] {
        assert_eq!(resolved(before, Some((key, value))), resolved(after, None));
    }
}

/// Each other spelling of a key, and what one of its units is by the inch's definition: digits
/// and a power of ten.
fn inch_spellings(name: &str) -> Vec<(String, (u64, i32))> {
    let renamed = |from, to| name.strip_suffix(from).map(|stem| format!("{stem}{to}"));
    let spellings = [
        (renamed("_mm", "_in"), (254, -1)),
        (renamed("_um", "_uin").filter(|_| !name.ends_with("_n_um")), (254, -4)),
        (renamed("cut.feed_mm", "cut.feed_ipr"), (254, -1)),
        (renamed("cut.speed_m_min", "cut.speed_sfm"), (3048, -4)),
    ];
    spellings.into_iter().filter_map(|(name, factor)| Some((name?, factor))).collect()
}

/// Every place for a key's numbers: K is the key, and A, B and C are numbers in rising order.
const FORMS: [&str; 13] = [
    "K = A",
    "K = [A, B]",
    "K = { normal = { mean = B, sd = A, min = A, max = C } }",
    "K = { lognormal = { mean = B, sd = A }, min = A, max = C }",
    "K = { weibull = { scale = B, shape = 40 } }",
    "K = { uniform = { min = A, max = C } }",
    "K = { loguniform = { min = A, max = C } }",
    "K = { triangular = { min = A, mode = B, max = C } }",
    "K = { choice = [A, C] }",
    "sweep.K = [A, { uniform = { min = B, max = C } }]",
    "sweep.K = { from = A, to = C, steps = 4 }",
    "optimize.K = { from = A, to = C }",
    "stability.K = { from = A, to = B, steps = 9 }",
];

proptest! {
    #![proptest_config(crate::numeric::seeded(3))]

    /// Results follow from the resolved config, which holds every bit of every number. The metric
    /// twin's numbers are exact decimals, from whole-number arithmetic.
    #[test]
    fn every_key_in_inches_resolves_as_its_metric_twin(digits in 100u64..1000) {
        let keys = PROCESSES.iter().flat_map(|process| process.keys().map(move |key| (process.name, key)));
        for (process, key) in keys {
            let metric = key.row(0).to_string();
            for (inch, factor) in inch_spellings(&metric) {
                let resolved = |form: &str, name: &str, (times, shift): (u64, i32), power: i32| {
                    let number = |step: u64| format!("{}e{}", (digits + 50 * step) * times, power + shift);
                    let line = form.replace('A', &number(0)).replace('B', &number(1)).replace('C', &number(2));
                    let text = format!("process = '{process}'\n{}", line.replace('K', name));
                    Config::parse(&text).ok().map(|config| config.to_toml())
                };
                let mut accepted = 0;
                for (form, power) in FORMS.iter().flat_map(|form| [-5, -3, -1].map(|power| (form, power))) {
                    let twin = resolved(form, &metric, factor, power);
                    accepted += usize::from(twin.is_some());
                    prop_assert_eq!(resolved(form, &inch, (1, 0), power), twin, "{} as {}", inch, form);
                }
                prop_assert!(accepted > 0, "no value suits {}", inch);
            }
        }
    }
}

/// The `toml` crate's own conversion is the independent method.
#[test]
fn json_says_what_its_toml_says() {
    for template in PROCESSES.iter().flat_map(|process| process.templates) {
        let text = template.text.replace("= inf", "= \"inf\"");
        let json = serde_json::to_string(&toml::from_str::<toml::Table>(&text).unwrap()).unwrap();
        let [from_json, from_toml] = [Config::from_json(&json), Config::parse(template.text)]
            .map(|config| config.unwrap().values().into_iter().collect::<BTreeSet<_>>());
        assert_eq!(from_json, from_toml, "{}", template.name);
    }
    let title = Config::from_json(r#"{"title": "a\n\"b\" \u007f"}"#).unwrap().title;
    assert_eq!(title, "a\n\"b\" \u{7f}");
    for (json, words) in [
        (r#"{"cut": {"fed_mm": 1}}"#, "did you mean `cut.feed_mm`"),
        (r#"{"a\nb": 1}"#, "unknown key"),
        (r#"{"sweep": {"cut.feed_mm": [0.1, null]}}"#, "must be a number"),
        ("[]", "must be a table"),
    ] {
        let message = Config::from_json(json).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
