//! The standard and lengths for one trace: the user's, else the file's, else the standard's table.

use super::Limit;
use super::cutoff::{Prescribed, Rows};
use crate::formats::profile::Trace;
use crate::metrology::{Customary, Layout, Settings, Standard};
use crate::numeric::round_significant;
use crate::words::{counted, figure, plain};

/// Settings, any of which may be left open.
#[derive(Debug, Clone, Default)]
pub(crate) struct Choices {
    pub standard: Option<Standard>,
    pub cutoff_mm: Option<f64>,
    pub short_cutoff_um: Option<f64>,
    pub sections: Option<usize>,
    pub prefiltered: bool,
    pub rmr_depth_um: Option<f64>,
    pub tp_depth_percent: Option<f64>,
}

/// How a config that is compared evaluates its own profiles.
#[derive(Debug, Clone, Default)]
pub(super) struct Simulated {
    pub given: Choices,
    /// What it takes from the table, unless it has two directions with a cut-off each.
    pub chosen_cutoff_mm: Option<f64>,
}

/// Settles the settings, and adds the reasons to the trace's remarks.
///
/// It also tells whether the cut-off is shorter than the standard's, so that heights may read low.
pub(super) fn settle(
    trace: &mut Trace,
    asked: &Choices,
    simulated: &Simulated,
    limits: &[Limit],
) -> Result<(Settings, bool), String> {
    let (stored, config, usual) = (trace.stored.clone(), &simulated.given, Settings::default());
    let mut settings = Settings {
        standard: asked.standard.or(stored.standard).or(config.standard).unwrap_or_default(),
        prefiltered: asked.prefiltered || stored.filtered,
        sections: config.sections.unwrap_or(usual.sections),
        rmr_depth_um: asked.rmr_depth_um.or(config.rmr_depth_um),
        tp_depth_percent: (asked.tp_depth_percent.or(config.tp_depth_percent))
            .unwrap_or(usual.tp_depth_percent),
        ..usual
    };
    let by_limit = Prescribed::by_limit(settings.standard, limits);
    let suits_config = config.standard == Some(settings.standard) && by_limit.is_none();
    let chosen_mm = simulated.chosen_cutoff_mm.filter(|_| suits_config || settings.prefiltered);
    let cutoff_mm = asked.cutoff_mm.or(stored.cutoff_mm).or(config.cutoff_mm).or(chosen_mm);
    let sections = asked.sections.or(stored.sections.filter(|_| cutoff_mm == stored.cutoff_mm));
    if stored.cutoff_mm.is_some() && asked.cutoff_mm.is_none() {
        trace.notes.push("The settings are the instrument's, from the file.".to_owned());
    }
    let refilters =
        asked.short_cutoff_um.is_some() || (stored.filtered && cutoff_mm != stored.cutoff_mm);
    if settings.prefiltered && refilters {
        trace.warnings.push("the profile is filtered already and is not filtered again; a cut-off only sets the sections".to_owned());
    }

    let reads_low;
    (settings.cutoff_mm, reads_low) = match cutoff_mm {
        // What the user states is the drawing's. What a file or a simulation chose may not be.
        Some(cutoff_mm) => {
            let prescribed = match (asked.cutoff_mm, stored.cutoff_mm, config.cutoff_mm) {
                (None, Some(_), _) => by_limit,
                (None, None, None) if !limits.is_empty() && !settings.prefiltered => {
                    Some(Prescribed::of(&Rows::of(&trace.profile, settings.standard)?, limits)?)
                }
                _ => None,
            };
            let longer = prescribed.filter(|prescribed| prescribed.cutoff_mm > cutoff_mm);
            trace.warnings.extend(longer.iter().map(|longer| format!(
                "{}; at the {} mm of the {} the heights may read low. Give the drawing's with --cutoff-mm",
                longer.describe(),
                plain(cutoff_mm),
                if stored.cutoff_mm.is_some() { "file" } else { "simulation" }
            )));
            (cutoff_mm, longer.is_some())
        }
        None if settings.prefiltered => {
            let note = "The cut-off is not known, so the sections share the whole trace.";
            trace.notes.push(note.to_owned());
            let points = trace.profile.heights_um.len() / sections.unwrap_or(settings.sections);
            (round_significant(points.max(1) as f64 * trace.profile.spacing_um / 1e3, 10), false)
        }
        None => from_table(trace, settings.standard, limits)?,
    };
    if asked.short_cutoff_um.is_some_and(|um| um >= 1e3 * settings.cutoff_mm) {
        return Err(format!(
            "--short-cutoff-um must be shorter than λc, which is {} mm",
            plain(settings.cutoff_mm)
        ));
    }
    let asked_um = asked.short_cutoff_um.filter(|_| settings.is_filtering());
    settings.short_cutoff_um =
        asked_um.or(stored.short_cutoff_um).unwrap_or(usual_short_cutoff_um(&settings, simulated));
    settings.sections = sections_for(trace, &settings, sections, cutoff_mm.is_some());

    let coarsest_um = Customary::for_cutoff(settings.cutoff_mm).spacing_um;
    if !settings.prefiltered && trace.profile.spacing_um > 2.0 * coarsest_um {
        trace.notes.push(format!("The standard's table has a spacing of {coarsest_um} µm at this λc; a coarser one misses fine detail."));
    }
    Ok((settings, reads_low))
}

/// The nearest cut-off to the table's that the trace holds, and whether that is shorter.
fn from_table(
    trace: &mut Trace,
    standard: Standard,
    limits: &[Limit],
) -> Result<(f64, bool), String> {
    let Trace { profile, notes, warnings, .. } = trace;
    let rows = Rows::of(profile, standard)?;
    let wanted = Prescribed::of(&rows, limits)?;
    let (used_mm, choice) = (rows.nearest_mm(wanted.cutoff_mm), wanted.describe());
    if used_mm < wanted.cutoff_mm {
        let length = figure(profile.length_mm());
        warnings.push(format!("{choice}, but a trace of {length} mm is too short for it; at {used_mm} mm the heights may read low"));
    } else if used_mm > wanted.cutoff_mm {
        warnings.push(format!(
            "{choice}, but the points are too far apart for it; {used_mm} mm is used"
        ));
    } else {
        notes.push(format!("The cut-off follows the standard's table for {}.", wanted.reason));
        warnings.extend(wanted.warning);
    }
    Ok((used_mm, used_mm < wanted.cutoff_mm))
}

fn usual_short_cutoff_um(settings: &Settings, simulated: &Simulated) -> f64 {
    let config_mm = simulated.given.cutoff_mm.or(simulated.chosen_cutoff_mm);
    match simulated.given.short_cutoff_um {
        _ if !settings.is_filtering() => 0.0,
        Some(given_um) if config_mm.is_none_or(|mm| mm == settings.cutoff_mm) => given_um,
        // Below the table, λs keeps the ratio of its first row.
        _ => Customary::for_cutoff(settings.cutoff_mm)
            .short_cutoff_um
            .min(1e3 * settings.cutoff_mm / 32.0),
    }
}

/// Those that are `stated`, else those of the `usual` settings, as far as the trace holds them.
fn sections_for(
    trace: &mut Trace,
    usual: &Settings,
    stated: Option<usize>,
    knows_cutoff: bool,
) -> usize {
    let room = Layout::room(usual, trace.profile.spacing_um, trace.profile.heights_um.len());
    let sections = match stated {
        Some(sections) => sections,
        None if usual.prefiltered && knows_cutoff => room.max(1),
        None if room < usual.sections => {
            let held = counted(room as u64, "section");
            trace.warnings.push(format!("the trace holds only {held}, not {}", usual.sections));
            room.max(1)
        }
        None => usual.sections,
    };
    if room > sections {
        trace.notes.push(format!(
            "The trace holds {room} sections, and the first {sections} are evaluated; --sections sets how many."
        ));
    }
    sections
}
