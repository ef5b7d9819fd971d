//! The commands of the manual, run as a reader would run them.

use crate::support::Desk;

#[test]
fn the_walk_through_ends_in_a_proven_feed() {
    let page = include_str!("../../docs/from-drawing-to-feed.md").replace('\r', "");
    let blocks = page.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
    let desk = Desk::with("");
    let run = |block: &str| {
        let output = desk.shell(block);
        assert!(output.status.success(), "{block}{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let printed: Vec<String> = blocks.map(run).collect();
    let answers =
        ["", "A first trial", "Not met", "Met", "The fastest proven cut", "The cut is steady"];
    assert_eq!(printed.len(), answers.len());
    for (text, start) in printed.iter().zip(answers) {
        assert!(text.starts_with(start), "wanted {start:?} in:\n{text}");
    }
    assert!(printed[2].contains("Next, try feed"), "{}", printed[2]);
}

/// The lathe is invented: 1.3 times the textbook's Ra over a floor of 0.4 µm, give or take 4 %.
#[test]
fn following_the_printed_commands_leads_to_a_cut_that_really_passes() {
    let real_um = |feed_mm: f64| (1.3 * 32.1 * feed_mm * feed_mm / 0.8).hypot(0.4);
    for start in ["run", "optimize"] {
        let desk = Desk::with(include_str!("../../configs/drawing.toml"));
        let mut command = format!("profilogram {start} cut.toml");
        let proven_mm = (0..8).find_map(|part| {
            let output = desk.shell(&format!("{command} --out {part} --no-report --fail-unless-proven"));
            let feed_in = |file: &str| desk.read(&format!("{part}/{file}")).parse::<toml::Table>().unwrap()["cut"]["feed_mm"].as_float().unwrap();
            if output.status.success() {
                return Some(feed_in(if start == "run" { "config.toml" } else { "best.toml" }));
            }
            let told = String::from_utf8(output.stderr).unwrap();
            let next = told.split("With the next part: ").nth(1).expect(&told).trim();
            let feed_mm = match next.split("cut.feed_mm=").nth(1) {
                Some(rest) => rest.split(' ').next().unwrap().parse().unwrap(),
                None => feed_in(if start == "run" { "config.toml" } else { "next.toml" }),
            };
            let reading_um = real_um(feed_mm) * (1.0 + 0.04 * f64::from(part % 3 - 1));
            command = next.replace("VALUE", &format!("{reading_um:.3}"));
            None
        });
        let proven_mm = proven_mm.unwrap_or_else(|| panic!("{start} proves nothing: {command}"));
        assert!(1.04 * real_um(proven_mm) < 1.6, "{start} proves {proven_mm} mm");
    }
}
