//! The uncalibrated model against published cuts. It prints the table of `docs/validation.md`.

use std::collections::BTreeMap;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}

#[test]
#[ignore = "needs PROFILOGRAM_TEST_DATA"]
fn with_no_fitting_it_is_as_near_as_the_textbook_formula() {
    let folder = std::env::var("PROFILOGRAM_TEST_DATA").unwrap();
    let mut cuts: BTreeMap<String, Vec<[f64; 4]>> = BTreeMap::new();
    for record in csv::Reader::from_path(format!("{folder}/cuts/hannover.csv")).unwrap().records() {
        let record = record.unwrap();
        let mut config =
            profilogram::Config::parse("batch.trials = 1\nmeasurement.cutoff_mm = 0.8").unwrap();
        for (key, column) in [("cut.depth_mm", 3), ("cut.feed_mm", 4), ("tool.insert", 7)] {
            config.set(key, &record[column]).unwrap();
        }
        let predicted =
            profilogram::run(&config).unwrap().cases()[0].output("Ra").unwrap().mean.unwrap();
        let [measured, feed]: [f64; 2] = [2, 4].map(|column| record[column].parse().unwrap());
        cuts.entry(record[6].to_owned()).or_default().push([
            feed,
            measured,
            predicted,
            32.1 * feed * feed / 0.8,
        ]);
    }
    assert_eq!(cuts.len(), 3);
    for (material, cuts) in cuts {
        let mut feeds: Vec<f64> = cuts.iter().map(|cut| cut[0]).collect();
        feeds.sort_by(f64::total_cmp);
        for same in feeds.chunk_by(|a, b| a == b) {
            let at = |column: usize| {
                median(cuts.iter().filter(|cut| cut[0] == same[0]).map(|cut| cut[column]).collect())
            };
            println!(
                "{material}, feed {}: {} cuts, measured {:.3}, predicted {:.3}",
                same[0],
                same.len(),
                at(1),
                at(2)
            );
        }
        let [ours, textbook] = [2, 3].map(|column| {
            median(cuts.iter().map(|cut| 100.0 * (cut[column] / cut[1] - 1.0).abs()).collect())
        });
        println!(
            "{material}: {} cuts, median error {ours:.1} %, textbook {textbook:.1} %",
            cuts.len()
        );
        // Both describe the same arcs, and differ only by the filter and the stylus.
        assert!((ours - textbook).abs() < 2.0);
    }
}
