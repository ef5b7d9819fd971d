//! Configs that are read, changed and written back.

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
