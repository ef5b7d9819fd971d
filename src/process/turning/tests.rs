//! The doubts about a nominal cut.

use crate::config::Config;
use crate::process::{Doubt, Inputs, Model};

const TOOL: &str = "cut.feed_mm = 0.2\ntool.insert = 'CNMG120408'\n";

/// The cut with these further settings, each as `--set` takes it, and its doubts.
fn prepared(settings: &str) -> (Box<dyn Model>, Vec<Doubt>) {
    let mut config = Config::parse(TOOL).unwrap();
    for (key, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
        config.set(key, value).unwrap();
    }
    let nominal = config.nominal();
    let model = (config.process.prepare)(Inputs::new(&nominal, &[])).unwrap();
    let doubts = model.doubts(Inputs::new(&nominal, &[]));
    (model, doubts)
}

fn slender(settings: &str) -> Option<String> {
    prepared(settings).1.into_iter().find_map(|doubt| match doubt {
        Doubt::Slender(text) => Some(text),
        _ => None,
    })
}

#[test]
fn a_slender_part_is_doubted_wherever_it_is_simulated_as_rigid() {
    let thin = "workpiece.diameter_mm=10";
    let text = slender(&format!("{thin} workpiece.length_mm=300")).unwrap();
    assert!(text.contains("(assuming carbon steel and a depth of 0.5 mm)"), "{text}");

    let cut = format!("{thin} workpiece.material=C45 cut.depth_mm=1 cut.speed_m_min=100");
    assert!(!slender(&format!("{cut} workpiece.length_mm=300")).unwrap().contains("assuming"));
    let holder_only = format!("{cut} cut.length_mm=300 machine.holder_stiffness_n_um=50");
    assert!(slender(&holder_only).unwrap().contains("as long as `cut.length_mm`"));
    assert!(
        slender(
            "process=boring workpiece.diameter_mm=30 workpiece.bore_mm=26 workpiece.length_mm=200"
        )
        .is_some()
    );

    // The trials have the bending of these, and chatter themselves.
    for machine in ["support=tailstock", "modes=[{frequency_hz=300,stiffness_n_um=0.4}]"] {
        let (model, doubts) = prepared(&format!("{cut} workpiece.length_mm=300 machine.{machine}"));
        assert!(doubts.is_empty() && model.chatter().unwrap().onset().margin < 1.0, "{machine}");
    }
}

/// The expected verdicts are those of the flexible lathe on rigid supports, at a slow speed.
#[test]
fn the_doubt_and_the_note_start_where_a_lathe_with_rigid_supports_chatters() {
    let mut seen = std::collections::BTreeSet::new();
    for length_mm in (40..700).step_by(20) {
        let part = format!(
            "workpiece.diameter_mm=25 workpiece.length_mm={length_mm} workpiece.material=4140 \
             cut.depth_mm=0.5 cut.spindle_rpm=100"
        );
        let chatters = |support: &str, share: f64| {
            let position_mm = share * f64::from(length_mm);
            let held = format!("{part} machine.support={support} cut.position_mm={position_mm}");
            prepared(&held).0.chatter().unwrap().onset().margin < 1.0
        };
        let (alone, propped) = (chatters("chuck", 1.0), chatters("tailstock", 0.586));
        let (model, doubts) = prepared(&part);
        let is_noted = model.notes().concat().contains("needs a tailstock");
        assert_eq!((is_noted, doubts.len() == 1), (alone && !propped, propped), "{length_mm}");
        seen.insert((alone, propped));
    }
    assert_eq!(seen.len(), 3);
}

#[test]
fn a_wiper_is_doubted_until_its_length_is_given() {
    let doubts = |settings| prepared(&format!("tool.insert=CNMG432-WMX {settings}")).1;
    assert!(matches!(&doubts("")[..], [Doubt::Wiper(_)]));
    // A resolved config has this line.
    assert!(matches!(&doubts("tool.wiper_length_mm=0")[..], [Doubt::Wiper(_)]));
    assert!(doubts("tool.wiper_length_mm=0.1").is_empty());
}

/// A 12 mm edge at 45° reaches 12/√2 = 8.49 mm deep, and a round insert as deep as its radius.
#[test]
fn a_depth_is_doubted_past_the_end_of_the_edge() {
    for (tool, deepest_mm) in [
        ("tool.holder=PCLNR", 12.0),
        ("tool.insert=SNMG432 tool.holder=PSSNR", 8.485),
        ("tool.insert=RCMT1204M0", 6.0),
    ] {
        let doubts = |depth_mm: f64| prepared(&format!("{tool} cut.depth_mm={depth_mm}")).1;
        assert!(doubts(deepest_mm - 0.01).is_empty(), "{tool}");
        assert!(matches!(&doubts(deepest_mm + 0.01)[..], [Doubt::Depth(_)]), "{tool}");
    }
}
