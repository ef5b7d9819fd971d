//! `measure`: evaluates measured profiles.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::Exit;
use super::console::{self, Progress};
use super::flags::{ConfigFlags, OutputFlags, json};
use crate::error::{Error, Result};
use crate::formats::number;
use crate::formats::profile::{Hints, Unit};
use crate::metrology::Standard;
use crate::report::pages::measure::{page, profiles_csv};
use crate::stats::bounds::Assurance;
use crate::study::inspection::comparison::Reference;
use crate::study::inspection::{Choices, Inspection, Limit, Request, Rule};
use crate::words::{listed, plain};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Profiles: text or CSV columns, xlsx, Dektak, HFM, Mahr, X3P, .pro or .smd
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
    /// iso4287, iso21920 or gost2789 [default: the file's, else iso4287]
    #[arg(long, value_name = "NAME", value_parser = standard)]
    standard: Option<Standard>,

    /// The cut-off λc, or GOST's base length [default: the file's, else the standard's table]
    #[arg(long, value_name = "MM", value_parser = within(1e-5..=1e3), allow_negative_numbers = true)]
    cutoff_mm: Option<f64>,

    /// The cut-off λs; 0 turns it off [default: the standard's table]
    #[arg(long, value_name = "UM", value_parser = within(0.0..=1e3), allow_negative_numbers = true)]
    short_cutoff_um: Option<f64>,

    /// Sections in the evaluation length [default: the file's, else 5 or as many as fit]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    sections: Option<u32>,

    /// The heights are a roughness profile already: no levelling, filter or trimming
    #[arg(long)]
    prefiltered: bool,

    /// The depth below the highest peak at which Rmr is read [default: half of Rt]
    #[arg(long, value_name = "UM", value_parser = within(0.0..=1e4))]
    rmr_depth_um: Option<f64>,

    /// The depth at which tp is read, as a share of Rmax [default: 50]
    #[arg(long, value_name = "PERCENT", value_parser = within(0.0..=100.0))]
    tp_depth_percent: Option<f64>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Files of plain columns")]
struct ColumnFlags {
    /// The unit of x, such as mm, um or in [default: the file's, else mm]
    #[arg(long, value_name = "UNIT")]
    x_unit: Option<Unit>,

    /// The unit of the heights, such as um, nm or uin [default: the file's, else um]
    #[arg(long, value_name = "UNIT")]
    z_unit: Option<Unit>,

    /// The distance between points, for heights without x
    #[arg(long, value_name = "UM", value_parser = within(1e-6..=1e6), allow_negative_numbers = true)]
    spacing_um: Option<f64>,

    /// The column of the heights, counted from 1, where several could be
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    z_column: Option<u16>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Limits and bounds")]
struct SeriesFlags {
    /// An upper limit, as in Ra=1.6; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    limit: Vec<Limit>,

    /// 16 lets 16 % of the values pass a limit, and max none [default: 16 under iso4287, else max]
    #[arg(long)]
    rule: Option<Rule>,

    /// Exit with status 3 unless every limit is met
    #[arg(long)]
    fail_on_limit: bool,

    /// How sure the bounds on the measured series are
    #[arg(long, value_name = "SHARE", value_parser = within(0.5..=0.9999), default_value = "0.95")]
    confidence: f64,

    /// The share of parts that its Wilks bounds take in
    #[arg(long, value_name = "SHARE", value_parser = within(0.5..=0.9999), default_value = "0.95")]
    coverage: f64,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Comparison")]
struct ComparisonFlags {
    /// Simulate this config, and set the measured values beside it
    #[arg(long, value_name = "CONFIG")]
    compare: Option<PathBuf>,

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
    let show = args.output.show;
    let reference = args.comparison.reference()?;
    let request = Request {
        hints: args.columns.hints(),
        choices: args.evaluation.choices()?,
        limits: args.series.limits(reference.as_ref())?,
        rule: args.series.rule,
        assurance: Assurance { confidence: args.series.confidence, coverage: args.series.coverage },
        reference: reference.as_ref(),
        with_figures: !show.no_report,
    };
    let mut inspection = Inspection::of(&args.files, &request);
    for refusal in &inspection.refused {
        console::tell(format_args!("error: {}", refusal.error));
    }
    let Some(first) = inspection.profiles.first() else {
        if show.json {
            console::print(json(&inspection)?)?;
        }
        return Ok(Exit::BadInput);
    };

    let batch = reference.as_ref().map(|config| config.batch_like(&first.settings)).transpose()?;
    let folder = args.output.folder("measure")?;
    if let Some((reference, batch)) = reference.zip(batch) {
        let progress = Progress::new(batch.trials(), "trials", show.quiet);
        inspection.compare(&reference, &batch, &|done| progress.advance(done))?;
    }
    folder.write("profiles.csv", profiles_csv(&inspection))?;
    show.deliver(&folder, &inspection, &page(&inspection))?;
    Ok(if !inspection.refused.is_empty() {
        Exit::BadInput
    } else if args.series.fail_on_limit && !inspection.meets_limits() {
        Exit::LimitNotMet
    } else {
        Exit::Done
    })
}

impl EvaluationFlags {
    fn choices(&self) -> Result<Choices> {
        if self.short_cutoff_um.zip(self.cutoff_mm).is_some_and(|(um, mm)| um >= 1e3 * mm) {
            return Err(Error::Request(
                "--short-cutoff-um must be shorter than --cutoff-mm".to_owned(),
            ));
        }
        Ok(Choices {
            standard: self.standard,
            cutoff_mm: self.cutoff_mm,
            short_cutoff_um: self.short_cutoff_um,
            sections: self.sections.map(|count| count as usize),
            prefiltered: self.prefiltered,
            rmr_depth_um: self.rmr_depth_um,
            tp_depth_percent: self.tp_depth_percent,
        })
    }
}

impl ColumnFlags {
    fn hints(&self) -> Hints {
        let Self { x_unit, z_unit, spacing_um, z_column } = *self;
        Hints {
            x_unit,
            z_unit,
            spacing_um,
            z_column: z_column.map(|number| usize::from(number) - 1),
        }
    }
}

impl SeriesFlags {
    /// The flags' limits, and those of the compared config on other parameters.
    fn limits(&self, reference: Option<&Reference>) -> Result<Vec<Limit>> {
        let has = |limits: &[Limit], limit: &Limit| {
            limits.iter().any(|other| other.parameter == limit.parameter)
        };
        if let Some(twice) =
            (0..self.limit.len()).find(|&at| has(&self.limit[..at], &self.limit[at]))
        {
            return Err(Error::Request(format!(
                "--limit names {} twice",
                self.limit[twice].parameter.name()
            )));
        }
        let of_config = reference
            .iter()
            .flat_map(|config| &config.limits)
            .filter(|limit| !has(&self.limit, limit));
        let limits: Vec<Limit> = self.limit.iter().chain(of_config).copied().collect();
        if limits.is_empty() && (self.fail_on_limit || self.rule.is_some()) {
            return Err(Error::Request(
                "--fail-on-limit and --rule need a limit, such as --limit Ra=1.6".to_owned(),
            ));
        }
        Ok(limits)
    }
}

impl ComparisonFlags {
    fn reference(self) -> Result<Option<Reference>> {
        let Self { compare, set, trials, seed } = self;
        compare
            .map(|config| Reference::new(ConfigFlags { config, set, trials, seed }.load()?))
            .transpose()
    }
}

fn standard(name: &str) -> Result<Standard, String> {
    Standard::named(name)
        .ok_or_else(|| format!("the standards are {}", listed(Standard::NAMES, "and")))
}

/// A parser of numbers in a range, with either decimal mark.
fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let expected = || {
            format!("expected a number from {} to {}", plain(*range.start()), plain(*range.end()))
        };
        number::parse(text).filter(|value| range.contains(value)).ok_or_else(expected)
    }
}
