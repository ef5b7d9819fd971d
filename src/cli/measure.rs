//! `measure`: evaluates measured profiles.

use std::path::PathBuf;

use super::Exit;
use super::console::{self, ProgressLine};
use super::flags::{ConfigFlags, OutputFlags};
use crate::api::parse_number;
use crate::{MeasureOptions, Result, Rule, Standard, measure, parse_limit};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Profiles or areal maps: columns of text or Excel, X3P, SDF, Digital Surf, .smd, or an
    /// instrument's export. A folder or a wildcard stands for those in it
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    evaluation: EvaluationFlags,

    #[command(flatten)]
    columns: ColumnFlags,

    #[command(flatten)]
    series: SeriesFlags,

    #[command(flatten)]
    comparison: ComparisonFlags,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Evaluation")]
struct EvaluationFlags {
    /// iso4287, iso21920, gost2789 or gost2789_2017 [default: the file's, else iso4287]
    #[arg(long, value_name = "NAME")]
    standard: Option<Standard>,

    /// The cut-off λc, or GOST's base length [default: the file's, else the standard's table]
    #[arg(long, value_name = "MM", value_parser = number, allow_negative_numbers = true)]
    cutoff_mm: Option<f64>,

    /// The cut-off λs; 0 turns it off [default: the standard's table]
    #[arg(long, value_name = "UM", value_parser = number, allow_negative_numbers = true)]
    short_cutoff_um: Option<f64>,

    /// Sections in the evaluation length [default: the file's, else 5 or as many as fit]
    #[arg(long, value_name = "N")]
    sections: Option<usize>,

    /// The heights are a roughness profile already: no levelling, filter or trimming
    #[arg(long)]
    prefiltered: bool,

    /// The heights still need the filter, whatever the file says
    #[arg(long)]
    unfiltered: bool,

    /// The depth below the highest peak at which Rmr is read [default: half of Rt]
    #[arg(long, value_name = "UM", value_parser = number)]
    rmr_depth_um: Option<f64>,

    /// The depth at which tp is read, as a share of Rmax [default: 50]
    #[arg(long, value_name = "PERCENT", value_parser = number)]
    tp_depth_percent: Option<f64>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading the files")]
struct ColumnFlags {
    /// The unit of x, such as mm, um or in [default: the file's, else mm]
    #[arg(long, value_name = "UNIT")]
    x_unit: Option<String>,

    /// The unit of the heights, such as um, nm or uin [default: the file's, else um]
    #[arg(long, value_name = "UNIT")]
    z_unit: Option<String>,

    /// The distance between points, for heights without x
    #[arg(long, value_name = "UM", value_parser = number, allow_negative_numbers = true)]
    spacing_um: Option<f64>,

    /// The column of the heights, counted from 1, where several could be
    #[arg(long, value_name = "N")]
    z_column: Option<usize>,

    /// The line of an areal map, counted from 1
    #[arg(long, value_name = "N")]
    row: Option<usize>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Limits and bounds")]
struct SeriesFlags {
    /// An upper limit, as in Ra=1.6, Ra_uin=63 or N7; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_limit)]
    limit: Vec<(String, f64)>,

    /// 16 lets 16 % of the values pass a limit, and max none [default: 16 under iso4287, else max; Rmax always goes by max]
    #[arg(long)]
    rule: Option<Rule>,

    /// Exit with status 3 unless every limit is met
    #[arg(long)]
    fail_on_limit: bool,

    /// How sure the bounds on the measured series are
    #[arg(long, value_name = "SHARE", value_parser = number, default_value = "0.95")]
    confidence: f64,

    /// The share of parts that its Wilks bounds take in
    #[arg(long, value_name = "SHARE", value_parser = number, default_value = "0.95")]
    coverage: f64,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Comparison")]
struct ComparisonFlags {
    /// Simulate this config, and set the measured values beside it
    #[arg(long, value_name = "CONFIG")]
    compare: Option<PathBuf>,

    /// Also place them against a measured part's band, with this file from `calibrate`
    #[arg(long, value_name = "FILE", requires = "compare")]
    calibration: Option<PathBuf>,

    /// Set a key of that config, as in cut.feed_mm=0.2; may be repeated
    #[arg(long, value_name = "KEY=VALUE", requires = "compare")]
    set: Vec<String>,

    /// The number of trials, in place of batch.trials
    #[arg(long, value_name = "N", requires = "compare")]
    trials: Option<String>,

    /// The seed, in place of batch.seed
    #[arg(long, value_name = "N", requires = "compare")]
    seed: Option<String>,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let Args { files, output, evaluation, columns, series, comparison } = args;
    let ComparisonFlags { compare, calibration, set, trials, seed } = comparison;
    let progress = ProgressLine::new(output.show.quiet);
    let options = MeasureOptions {
        standard: evaluation.standard,
        cutoff_mm: evaluation.cutoff_mm,
        short_cutoff_um: evaluation.short_cutoff_um,
        sections: evaluation.sections,
        prefiltered: evaluation.prefiltered,
        unfiltered: evaluation.unfiltered,
        rmr_depth_um: evaluation.rmr_depth_um,
        tp_depth_percent: evaluation.tp_depth_percent,
        x_unit: columns.x_unit,
        z_unit: columns.z_unit,
        spacing_um: columns.spacing_um,
        z_column: columns.z_column,
        row: columns.row,
        limits: series.limit,
        rule: series.rule,
        require_limit: series.fail_on_limit,
        confidence: Some(series.confidence),
        coverage: Some(series.coverage),
        compare: compare
            .map(|config| ConfigFlags { config, set, trials, seed }.load())
            .transpose()?,
        calibration: output.destination().calibration(calibration.as_deref())?,
        no_plots: output.show.no_report,
        monitor: progress.monitor(),
    };
    output.destination().check()?;
    let measured = measure(files, &options)?;
    drop(progress);
    measured.refusals().for_each(|error| console::tell(format_args!("error: {error}")));
    if measured.names().next().is_some() {
        output.deliver(&measured)?;
    } else if output.show.json {
        console::print_json(&measured)?;
    }
    Ok(if measured.refusals().next().is_some() {
        Exit::BadInput
    } else if series.fail_on_limit && !measured.meets_limits() {
        Exit::LimitNotMet
    } else {
        Exit::Done
    })
}

/// With either decimal mark.
pub(super) fn number(text: &str) -> Result<f64, &'static str> {
    parse_number(text).ok_or("expected a number")
}
