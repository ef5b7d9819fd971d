//! What people read: the report for a customer, in their units.

use crate::support::*;

const DRAWING: &str = include_str!("../../configs/drawing.toml");

#[test]
fn the_first_page_has_all_that_a_customer_needs_and_its_fields_stay_text() {
    let desk =
        Desk::with(format!("{DRAWING}[report]\npart = '<b>Axle</b> `7 mm`'\ncustomer = 'A & B'"));
    desk.exits(0, "run cut.toml --measured Ra=1.1,1.15,1.08,1.12 --out a");
    let report = desk.read("a/report.html");
    let front = report.split("<section>").next().unwrap();
    for words in [
        "Axle",
        "`7 mm`",
        "Met: ",
        "0.18 mm/rev",
        "CNMG120408",
        "ISO 4287, 5 × 0.8 mm",
        env!("CARGO_PKG_VERSION"),
    ] {
        assert!(front.contains(words), "{words}");
    }
    assert!(!report.contains("<b>Axle") && !report.contains("A & B") && !report.contains("[cut]"));
    assert!(desk.read("a/plots/real_Ra.svg").contains("measured part"));
}

/// 1.6 µm is 63 µin, and 0.18 mm is 0.00709 in.
#[test]
fn in_inches_no_metric_length_is_left_to_read_and_the_files_stay_metric() {
    let desk = Desk::with(DRAWING);
    std::fs::write(desk.path("cuts.csv"), "feed_mm,Ra_um\n0.1,0.6\n0.15,1.1\n0.2,1.9\n").unwrap();
    let commands = [
        "run cut.toml --measured cuts.csv --set scatter.feed_sd_um=3",
        "run cut.toml --set sweep.cut.feed_mm=[0.1,0.18]",
        "optimize cut.toml",
        "predict cut.toml cuts.csv",
        "calibrate cut.toml cuts.csv",
    ];
    for (folder, command) in commands.into_iter().enumerate() {
        let printed =
            desk.exits(0, &format!("{command} --set units=inch --trials 100 --out {folder}")).0;
        assert!(folder > 2 || printed.contains("Ra 63 µin"), "{printed}");
        let report = desk.read(&format!("{folder}/report.html"));
        assert!(report.contains("µin"));
        // The table's own columns are described as they are.
        let metric = report.lines().filter(|line| line.contains(" µm") || line.contains(" mm"));
        assert_eq!(
            metric.filter(|line| !line.contains(", in ")).collect::<Vec<_>>(),
            [""; 0],
            "{command}"
        );
    }
    assert!(desk.read("0/report.html").contains("0.00709 in/rev"));
    assert_eq!(desk.case("--set units=inch")["outputs"], desk.case("")["outputs"]);
}
