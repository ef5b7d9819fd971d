//! What studies ask of a calibration: further parts, and how far its measurements reach.

use super::*;
use crate::config::Config;
use crate::formats::Input;
use crate::formats::cuts::{CutTable, Mapping, Readings};

const RIGID: &str = "cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8\nmeasurement.cutoff_mm = 0.8\n";

/// The config of a rigid lathe, with the `changes` that `--set` would make.
fn config(changes: &[(&str, &str)]) -> Config {
    let mut config = Config::parse(RIGID).unwrap();
    changes.iter().for_each(|(key, value)| config.set(key, value).unwrap());
    config
}

fn fit(config: &Config, table: &str, earlier: Option<&Calibration>) -> Result<Calibration> {
    let mapping = Mapping { wanted: vec!["Wear".to_owned()], ..Mapping::default() };
    let input = Input::bytes("parts.csv", table);
    let table = CutTable::read(&input, &mapping, &key_names(config), Readings::Optional)?;
    Ok(Calibration::fit(config, &table, earlier, &|_| Ok(()))?.0)
}

fn forecast(calibration: &Calibration, changes: &[(&str, &str)]) -> Forecast {
    let Outcome { settings, outputs, .. } = Outcome::of(&config(changes), &[]).unwrap();
    calibration.forecast_at(&settings, |_| None, |output| outputs.get(output).copied())
}

#[test]
fn parts_added_later_give_the_fit_of_one_table() {
    let lathe = config(&[]);
    let first = fit(&lathe, "Part,f,Ra\n1,0.2,1.8\n2,0.1,0.7\n", None).unwrap();
    let joined = fit(&lathe, "Part,f,Ra,Rz\n1,0.2,1.9,8\n2,0.2,1.7,\n", Some(&first)).unwrap();
    let whole = "Part,f,Ra,Rz\n1,0.2,1.8,\n2,0.1,0.7,\n3,0.2,1.9,8\n4,0.2,1.7,\n";
    let whole = fit(&lathe, whole, None).unwrap();
    assert_eq!(joined.size(), "4 parts at 2 cuts");
    assert_eq!((joined.parts("Ra").len(), joined.parts("Rz").len()), (4, 1));

    let [joined, whole, published] =
        [&joined, &whole, Calibration::published()].map(|of| forecast(of, &[]));
    assert_eq!((joined.measured.as_slice(), joined.parts_here), (&["Ra", "Rz"][..], 3));
    assert_eq!(joined.outputs["Ra"].estimate(0.95), whole.outputs["Ra"].estimate(0.95));
    assert_eq!(joined.outputs["Rmax"].estimate(0.95), published.outputs["Rmax"].estimate(0.95));
    assert!(published.measured.is_empty() && published.foreign.is_none());
}

#[test]
fn parts_speak_only_for_their_own_cut_and_set_up() {
    let calibration = fit(&config(&[]), "Part,f,Ra\n1,0.2,1.8\n2,0.2,1.9\n", None).unwrap();
    for (change, parts_here, is_foreign) in [
        (("batch.trials", "7"), 2, false),
        (("measurement.sections", "5"), 2, false),
        (("limits.Ra_um", "3.2"), 2, false),
        (("cut.feed_mm", "0.21"), 0, false),
        (("cut.depth_mm", "3"), 0, true),
        (("measurement.cutoff_mm", "2.5"), 0, true),
        (("tool.nose_radius_mm", "1.2"), 0, true),
    ] {
        let found = forecast(&calibration, &[change]);
        assert_eq!(
            (found.parts_here, found.foreign.is_some()),
            (parts_here, is_foreign),
            "{change:?}"
        );
    }
    let other =
        fit(&config(&[("measurement.cutoff_mm", "2.5")]), "f,Ra\n0.2,2\n", Some(&calibration));
    assert!(other.unwrap_err().to_string().contains("which had `measurement.cutoff_mm` = 0.8"));
}

#[test]
fn parts_far_under_their_feed_marks_prove_nothing() {
    let calibration = fit(&config(&[]), "f,Ra\n0.2,0.07\n", None).unwrap();
    assert!(forecast(&calibration, &[]).foreign.unwrap().contains("check the units"));
}

#[test]
fn a_further_factor_can_be_fixed_for_forecasts_and_for_further_parts() {
    let lathe = config(&[]);
    let open = fit(&lathe, "f,Wear,Ra\n0.2,0,1.5\n0.2,0.2,2.5\n", None).unwrap();
    let worn = open.fixing("WEAR", "0.2").unwrap();
    assert_eq!([&open, &worn].map(|of| forecast(of, &[]).parts_here), [0, 1]);
    assert!(forecast(&worn, &[]).outputs["Ra"].quantile(0.5) > 2.2);

    let error = |result: Result<Calibration>| result.unwrap_err().to_string();
    assert!(error(open.fixing("wear", "some")).contains("`some` is not a number"));
    assert!(error(open.fixing("hardness", "3")).contains("only `Wear`"));
    assert!(error(fit(&lathe, "f,Ra\n0.2,2.4\n", Some(&open))).contains("do not give `Wear`"));
    assert_eq!(forecast(&fit(&lathe, "f,Ra\n0.2,2.4\n", Some(&worn)).unwrap(), &[]).parts_here, 2);
}

/// The independent method is to fit the further parts, which scatter by the prior's 7 %.
#[test]
fn the_parts_that_are_asked_for_prove_the_cut() {
    let of_parts = |count: u32| {
        let row = |part: u32| {
            format!("{part},0.2,{}\n", 1.6 * [1.0, 1.07, 1.0 / 1.07][part as usize % 3])
        };
        let table = format!("Part,f,Ra\n{}", (0..count).map(row).collect::<String>());
        forecast(&fit(&config(&[]), &table, None).unwrap(), &[])
    };
    let first = of_parts(1);
    for limit_um in [1.87, 2.0] {
        let more = first.parts_to_prove("Ra", limit_um, 0.95).unwrap();
        let over = of_parts(1 + more).outputs["Ra"].probability_over(limit_um);
        assert!(more > 0 && (0.02..0.065).contains(&over), "{more} more parts leave {over}");
    }
    assert_eq!(first.parts_to_prove("Ra", 1.65, 0.95), None);
}
