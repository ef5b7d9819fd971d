//! The examples, the result folder and the report.

use crate::support::*;

#[test]
fn every_example_is_a_template_and_runs_to_a_report() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs")).unwrap() {
        let path = entry.unwrap().path();
        let Some(name) = path.file_name().unwrap().to_str().unwrap().strip_suffix(".toml") else {
            continue;
        };
        let desk = Desk::with(std::fs::read(&path).unwrap());
        assert_eq!(desk.exits(0, &format!("init {name}")).0, desk.read("cut.toml"));
        assert!(desk.exits(0, "check cut.toml").0.contains("Expected time"));
        let command = if ["sensitivity", "stability"].contains(&name) { name } else { "run" };
        desk.exits(0, &format!("{command} cut.toml --trials 32 --out a"));
        let (summary, report) = (desk.read("a/summary.json"), desk.read("a/report.html"));
        assert!(report.contains("<svg") && !summary.contains("NaN"), "{name}");
        assert_eq!(summary.contains("the cut chatters"), name == "slender", "{name}");
    }
}

#[test]
fn a_run_writes_its_folder_and_a_report_that_needs_nothing_else() {
    let desk = Desk::with(include_str!("../../configs/shaft.toml"));
    let printed = desk.exits(0, "run cut.toml --trials 200 --json").0;
    assert_eq!(printed, desk.read("output/cut/001/summary.json"));
    for plot in [
        "profile",
        "histogram_Ra",
        "histogram_Rmax",
        "convergence",
        "displacement",
        "runout",
        "height_map",
    ] {
        assert!(
            std::fs::read(desk.path(&format!("output/cut/001/plots/{plot}.png")))
                .unwrap()
                .starts_with(b"\x89PNG")
        );
        assert_is_xml(&desk.read(&format!("output/cut/001/plots/{plot}.svg")));
    }
    let report = desk.read("output/cut/001/report.html");
    assert!(
        !report.contains("<script")
            && !report.contains("src=")
            && report.split("href=\"").skip(1).all(|link| link.starts_with("data:"))
    );

    // The saved profile is the median trial's.
    let z = desk.numbers("output/cut/001/profile.csv", "z_um");
    let evaluation =
        profilogram::Profile::new(0.5, z).unwrap().evaluate(&Default::default()).unwrap();
    let summary: serde_json::Value = serde_json::from_str(&printed).unwrap();
    let trial = number(&summary["cases"][0]["median_trial"]) as usize;
    assert_close(
        evaluation.get("Rz").unwrap(),
        desk.numbers("output/cut/001/trials.csv", "Rz_um")[trial],
        1e-3,
    );
    assert_close(
        evaluation.get("Ra").unwrap(),
        number(&summary["cases"][0]["outputs"]["Ra"]["median"]),
        2e-3,
    );

    desk.exits(0, "run cut.toml --trials 2 --no-report");
    assert!(
        desk.path("output/cut/002/trials.csv").exists()
            && !desk.path("output/cut/002/plots").exists()
    );
}

#[test]
fn exported_profiles_measure_as_they_were_simulated() {
    let desk = Desk::with(include_str!("../../configs/shaft.toml"));
    let simulated = mean(&desk.case("--trials 1 --out a --export x3p,smd,areal"), "Rz");
    let measured = desk.json(
        "measure a/profile.csv a/profile.x3p a/profile.smd --cutoff-mm 0.8 --short-cutoff-um 2.5",
    );
    for file in 0..3 {
        assert_close(number(&measured["profiles"][file]["parameters"]["Rz"]), simulated, 1e-3);
    }
    assert_eq!(desk.json("measure a/surface.x3p")["profiles"][0]["rows"], 720);
}

fn assert_is_xml(text: &str) {
    let mut reader = quick_xml::Reader::from_str(text);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    assert!(
        text.trim_end().ends_with("</svg>")
            && !text.contains(|c: char| c.is_control() && c != '\n')
    );
}

#[test]
fn force_replaces_only_what_the_product_wrote() {
    let desk = Desk::with(MINIMAL);
    desk.exits(0, "run cut.toml --trials 20 --out a");
    for own in ["a/notes.txt", "a/plots/mine.png"] {
        std::fs::write(desk.path(own), "mine").unwrap();
    }
    desk.refuses("run cut.toml --out a", &["not empty", "--force"]);
    desk.refuses("run cut.toml --out a --force --set cut.feed_mm=0", &["feed_mm"]);
    assert!(desk.path("a/report.html").exists());
    desk.case("--trials 5 --out a --force");
    assert_eq!(desk.read("a/notes.txt") + &desk.read("a/plots/mine.png"), "minemine");
    assert!(!desk.path("a/report.html").exists() && !desk.path("a/plots/profile.png").exists());
    assert_eq!(desk.column("a/trials.csv", "trial").len(), 5);
}

#[test]
fn force_spares_the_config_that_is_being_run() {
    let desk = Desk::with(MINIMAL);
    std::fs::write(desk.path("config.toml"), SHAFT).unwrap();
    desk.refuses("run config.toml --out . --force", &["would replace config.toml"]);
    desk.refuses("stability config.toml --out . --force", &["would replace config.toml"]);
    assert_eq!(desk.read("config.toml"), SHAFT);
    assert_eq!(desk.case("--trials 5 --out . --force")["trials"], 5);
}

#[test]
fn users_text_stays_text() {
    let desk = Desk::with(
        "title = '<script>a</script>'\ncut.feed_mm = 0.1\nsweep.'tool.insert' = ['DNMG150608-<b>&\"', \"=1+1<script>\\u0007\"]",
    );
    desk.exits(0, "run cut.toml --trials 5 --out a");
    let report = desk.read("a/report.html");
    assert!(!report.contains("<script") && !report.contains("-<b>"));
    assert_is_xml(&desk.read("a/plots/sweep_Ra.svg"));
    assert_eq!(
        desk.column("a/cases.csv", "tool.insert"),
        ["DNMG150608-<b>&\"", "'=1+1<script>\u{7}"]
    );
}

const SWEEP: &str = "[sweep]
    'cut.feed_mm' = [0.1, 9, 0.2]
    'measurement.standard' = ['iso4287']
    'tool.nose_radius_mm' = [{ normal = { mean = 0.8, sd = 0.01 } }]";

/// The second case cannot run, and so has no rows.
#[test]
fn a_sweep_s_trials_end_in_the_swept_values() {
    let desk = Desk::with(SWEEP);
    desk.case("--trials 2 --out a");
    let last = ",cut.feed_mm,measurement.standard,sweep.tool.nose_radius_mm";
    assert!(desk.read("a/trials.csv").lines().next().unwrap().ends_with(last));
    assert_eq!(desk.column("a/trials.csv", "case"), ["0", "0", "2", "2"]);
    assert_eq!(desk.numbers("a/trials.csv", "cut.feed_mm"), [0.1, 0.1, 0.2, 0.2]);
    assert_eq!(desk.column("a/trials.csv", "measurement.standard"), ["iso4287"; 4]);
    assert_eq!(
        desk.column("a/trials.csv", "sweep.tool.nose_radius_mm")[0],
        desk.column("a/cases.csv", "tool.nose_radius_mm")[0]
    );
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_gives_a_message_and_keeps_the_results() {
    let desk = Desk::with(MINIMAL);
    for line in ["run cut.toml --trials 5 --no-report --out a", "init", "check cut.toml"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk.command(line).stdout(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(
            String::from_utf8_lossy(&output.stderr).contains("cannot write to standard output")
        );
    }
    assert!(desk.path("a/summary.json").exists());
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_holds_the_rows_of_the_csv() {
    use parquet::file::reader::SerializedFileReader;
    use parquet::record::RowAccessor;

    let desk = Desk::with(SWEEP);
    desk.case("--trials 1000 --out a --export parquet");
    let file = std::fs::File::open(desk.path("a/trials.parquet")).unwrap();
    let rows = SerializedFileReader::new(file).unwrap().into_iter();
    let rows: Vec<_> = rows.map(Result::unwrap).collect();
    let (ra, feeds) =
        (desk.column("a/trials.csv", "Ra_um"), desk.numbers("a/trials.csv", "cut.feed_mm"));
    assert_eq!(rows.len(), 2000);
    for ((row, ra), feed) in rows.iter().zip(ra).zip(feeds) {
        assert_eq!(row.get_float(4).unwrap(), ra.parse::<f32>().unwrap());
        assert_eq!(row.get_double(row.len() - 3).unwrap(), feed);
        assert_eq!(row.get_string(row.len() - 2).unwrap(), "iso4287");
    }
}
