//! What version 0.1.0 computed otherwise, and whether that makes the trials of a stored run wrong.

use serde_json::Value;

use super::journal::Journal;
use super::record::{CUTOFF_BY, FIRST_VERSION};
use crate::batch::case::Case;
use crate::batch::chunk::{Chunk, Job};
use crate::batch::ledger::Ledger;
use crate::batch::sweep::Sweep;
use crate::config::Config;
use crate::error::Result;
use crate::metrology::FLAT_UM;
use crate::words::plain;

const INSERT: &str = "tool.insert";
const RADIUS: &str = "tool.nose_radius_mm";
const MINOR_ANGLE: &str = "tool.minor_angle_deg";
/// How many trials of a run are simulated again, where the stored ones cannot tell.
const PROBES: usize = 128;

/// One way in which that version read a config otherwise.
struct Reading {
    /// The key and the value that give today's version the same reading.
    key: &'static str,
    value: String,
    /// What was wrong with it, if it shows in the trials.
    fault: Option<String>,
}

/// The cases of a config as that version read it, so that its trials are labelled as they were run.
pub(super) fn first_version_s_sweep(config: &Config) -> Result<Sweep> {
    // It dropped the spaces of an insert's code, which today may give that code two readings.
    let mut sweep = Sweep::prepare(config).or_else(|error| {
        Sweep::prepare(&with_bare_insert(config).ok_or(error)?)
            .map(|sweep| Sweep { config: config.clone(), ..sweep })
    })?;
    for index in 0..sweep.points.len() {
        let Some((mut config, readings)) = readings(&sweep.config_at(index)) else { continue };
        readings.iter().try_for_each(|reading| config.set(reading.key, &reading.value))?;
        if let Ok(case) = Case::prepare_with_pilot(&config, 0) {
            sweep.points[index].case = Ok(case);
        }
    }
    if is_iso_21920(config) {
        sweep.config.set(CUTOFF_BY, "marks")?;
    }
    Ok(sweep)
}

/// Why that version's trials in the journal are not those of the `config`, if they are not.
pub(super) fn correction(
    config: &Config,
    sweep: &Sweep,
    journal: &Journal,
) -> Result<Option<String>> {
    for (index, case) in sweep.cases() {
        let jobs: Vec<Job> = journal.jobs_by(FIRST_VERSION, index).collect();
        if jobs.is_empty() {
            continue;
        }
        let point = config.sweep.iter().zip(&sweep.points[index].settings);
        let config = config.at(point).without_studies();
        let mut readings = readings(&config).into_iter().flat_map(|(_, readings)| readings);
        let mut fault = readings.find_map(|reading| reading.fault);
        let mut probes = if case.is_random() { (PROBES / sweep.points.len()).max(2) } else { 1 };
        let mut chatters = false;
        for job in jobs {
            if fault.is_none() {
                let chunk = journal.get(job)?;
                chatters |= chunk.statuses.iter().any(|status| status.chatters);
                fault = of_one_direction(case, job, &chunk, &mut probes)
                    .or_else(|| beyond_cut(&config, case, &chunk));
            }
        }
        // The marks' own range was not stored, so today's trials show whether it passes the depth.
        if let Some(fault) = fault.or_else(|| (chatters && runs_away(case)).then(runaway)) {
            return Ok(Some(format!("version {FIRST_VERSION} {fault}")));
        }
    }
    Ok(None)
}

fn text(config: &Config, key: &str) -> Option<String> {
    Some(config.entry(config.slot(key)?)?.setting.label())
}

fn is_iso_21920(config: &Config) -> bool {
    config.slot(CUTOFF_BY).is_some()
        && config.lines().iter().any(|line| line.value.contains("iso21920"))
}

/// The ten characters of the insert's code that it read.
fn bare_insert(config: &Config) -> Option<String> {
    let code: String = text(config, INSERT)?.split_ascii_whitespace().collect();
    Some(code.get(..10)?.to_ascii_uppercase())
}

fn with_bare_insert(config: &Config) -> Option<Config> {
    let (mut bare, code) = (config.clone(), bare_insert(config)?);
    bare.set(INSERT, &code).ok().map(|()| bare)
}

/// The config of one case in a form that today's version reads, and how that one read it otherwise.
fn readings(config: &Config) -> Option<(Config, Vec<Reading>)> {
    if !is_iso_21920(config)
        && [INSERT, "tool.holder"].iter().all(|key| text(config, key).is_none())
    {
        return None;
    }
    let prepared = |config: Config| Some((Case::prepare_with_pilot(&config, 0).ok()?, config));
    let (case, config) =
        prepared(config.clone()).or_else(|| prepared(with_bare_insert(config)?))?;
    let blocks = Value::Object(case.model.blocks());
    let readings = [
        nose_radius(&config, &blocks),
        minor_angle(&config, &case, &blocks),
        cutoff(&config, &blocks),
    ];
    Some((config, readings.into_iter().flatten().collect()))
}

/// It took every code for a metric one, whose last two digits are the radius.
fn nose_radius(config: &Config, blocks: &Value) -> Option<Reading> {
    let code = bare_insert(config).filter(|_| text(config, RADIUS).is_none())?;
    let radius_mm = f64::from(code.get(8..)?.parse::<u8>().ok()?) / 10.0;
    let now_mm = blocks["insert"]["nose_radius_mm"].as_f64()?;
    ((radius_mm - now_mm).abs() > 1e-9).then(|| Reading {
        key: RADIUS,
        value: plain(radius_mm),
        fault: Some(format!(
            "read `{INSERT}` as a nose radius of {} mm, and it is {} mm",
            plain(radius_mm),
            plain(now_mm)
        )),
    })
}

/// It let an 80° rhombus cut with its sharp corner in a 75° holder too.
fn minor_angle(config: &Config, case: &Case, blocks: &Value) -> Option<Reading> {
    let letters = blocks["holder"]["code"].as_str()?.get(1..3)?;
    if !["CB", "CK", "CR"].contains(&letters) || text(config, MINOR_ANGLE).is_some() {
        return None;
    }
    let given = text(config, "tool.major_angle_deg").and_then(|deg| deg.parse().ok());
    let minor_deg = 100.0 - given.unwrap_or(75.0);
    let is_nose_alone = blocks["kinematic"]["variant"] == "V" && blocks["dynamics"].is_null();
    let fault = format!(
        "gave the insert in this `tool.holder` a minor edge of {}°, and it is {}°",
        plain(minor_deg),
        plain(minor_deg - 20.0)
    );
    let fault = (case.is_random() || !is_nose_alone).then_some(fault);
    Some(Reading { key: MINOR_ANGLE, value: plain(minor_deg), fault })
}

/// It took ISO 21920's cut-off from the marks.
fn cutoff(config: &Config, blocks: &Value) -> Option<Reading> {
    let mut by_marks = Some(config).filter(|config| is_iso_21920(config))?.clone();
    by_marks.set(CUTOFF_BY, "marks").ok()?;
    let then = Value::Object(Case::prepare_with_pilot(&by_marks, 0).ok()?.model.blocks());
    let fault = ["measurement", "measurement_along"].into_iter().find_map(|block| {
        let (then_mm, now_mm) =
            (then[block]["cutoff_mm"].as_f64()?, blocks[block]["cutoff_mm"].as_f64()?);
        (then_mm != now_mm).then(|| {
            format!(
                "took a cut-off of {then_mm} mm from the marks, and ISO 21920 asks for {now_mm} mm \
                 (`{CUTOFF_BY} = \"marks\"` keeps the former)"
            )
        })
    });
    Some(Reading { key: CUTOFF_BY, value: "marks".to_owned(), fault })
}

fn is_any_over(case: &Case, chunk: &Chunk, output: &str, bound_um: f64) -> bool {
    let column = case.output(output).filter(|&column| column < chunk.values.ncols());
    column.is_some_and(|column| {
        chunk.values.column(column).iter().any(|&um| f64::from(um) > bound_um)
    })
}

/// Whether two outputs differ by no more than rounding makes them. Other draws move them further.
pub(crate) fn is_same(then: f32, now: f32) -> bool {
    (then - now).abs() <= 1e-3 * then.abs().max(0.01) || then.is_nan() && now.is_nan()
}

/// The other direction's parameters were not stored, so only a match with today's clears a trial.
fn of_one_direction(case: &Case, job: Job, chunk: &Chunk, probes: &mut usize) -> Option<String> {
    let has_marks = |output| is_any_over(case, chunk, output, FLAT_UM);
    if !(has_marks("Ra_across") && has_marks("Ra_along")) {
        return None;
    }
    let [rz, across, along] = ["Rz", "Rz_across", "Rz_along"].map(|name| case.output(name));
    let (rz, across, along) = (rz?, across?, along?);
    let has_lower_rz =
        chunk.values.rows().into_iter().any(|row| {
            row.get(across.max(along)).is_some() && row[rz] < row[across].max(row[along])
        });
    let count = job.count.min(*probes);
    *probes -= count;
    let differs = || {
        let now = case.run(Job { count, ..job }.numbers()).values;
        chunk.values.iter().zip(&now).any(|(&then, &now)| !is_same(then, now))
    };
    (has_lower_rz || count > 0 && differs()).then(|| {
        "took Rz, Rsk and the other parameters from the direction with the larger Ra, where each \
         must be the worse direction's"
            .to_owned()
    })
}

fn beyond_cut(config: &Config, case: &Case, chunk: &Chunk) -> Option<String> {
    let depth_mm = config.slot("cut.depth_mm").and_then(|slot| case.inputs().number(slot));
    let mut failures = chunk.statuses.iter().filter_map(|status| status.failure.as_ref());
    (depth_mm.is_some_and(|mm| is_any_over(case, chunk, "runout", 1e3 * mm))
        || failures.any(|reason| reason.contains("vibration grew past")))
    .then(runaway)
}

fn runs_away(case: &Case) -> bool {
    let chunk = case.run(0..case.batch.trials.min(32));
    let mut trials = chunk.statuses.iter().zip(chunk.values.column(0));
    trials.any(|(status, ra_um)| status.chatters && status.failure.is_none() && ra_um.is_nan())
}

fn runaway() -> String {
    "did not count trials that vibrate by more than the depth of cut as over every limit".to_owned()
}
