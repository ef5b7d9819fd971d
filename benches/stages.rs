//! Times each stage of a trial, and a batch of each example, on one thread.

use std::time::Duration;

use criterion::{Criterion, Throughput};
use profilogram::Config;
use profilogram::internal::{stages, templates};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    let mut criterion = brief.configure_from_args();

    let mut group = criterion.benchmark_group("stage");
    for mut stage in stages() {
        group
            .throughput(Throughput::Elements(stage.trials))
            .bench_function(stage.name, |bencher| bencher.iter(&mut stage.work));
    }
    group.finish();

    let mut group = criterion.benchmark_group("batch");
    let single_batches = templates().filter(|(_, text)| !text.contains("\n[sweep]"));
    for (name, text) in
        [("reference", include_str!("shaft.toml"))].into_iter().chain(single_batches)
    {
        let mut config = Config::parse(text)?;
        config.set("batch.trials", "1000")?;
        profilogram::run(&config)?;
        group
            .throughput(Throughput::Elements(1000))
            .bench_function(name, |bencher| bencher.iter(|| profilogram::run(&config)));
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
