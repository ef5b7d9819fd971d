//! The standard and lengths for one trace: the user's, else the file's, else the standard's table.

use super::marks;
use crate::formats::profile::Trace;
use crate::metrology::{Customary, Layout, Parameter, Profile, Settings, Standard};
use crate::numeric::round_significant;
use crate::words::{counted, figure, plain, with_digits};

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

/// Settles the settings, and adds the reasons to the trace's remarks.
///
/// A `simulated` case to compare with takes the place of the standard's table.
pub(super) fn settle(
    trace: &mut Trace,
    asked: &Choices,
    simulated: Option<&Settings>,
) -> Result<Settings, String> {
    let Trace { profile, stored, notes, warnings, .. } = trace;
    let usual = simulated.cloned().unwrap_or_default();
    let mut settings = Settings {
        standard: asked.standard.or(stored.standard).unwrap_or(usual.standard),
        prefiltered: asked.prefiltered || stored.filtered,
        rmr_depth_um: asked.rmr_depth_um.or(usual.rmr_depth_um),
        tp_depth_percent: asked.tp_depth_percent.unwrap_or(usual.tp_depth_percent),
        ..usual
    };
    let cutoff_mm = asked.cutoff_mm.or(stored.cutoff_mm).or(simulated.map(|case| case.cutoff_mm));
    let sections = asked.sections.or(stored.sections.filter(|_| cutoff_mm == stored.cutoff_mm));
    if stored.cutoff_mm.is_some() && asked.cutoff_mm.is_none() {
        notes.push("The settings are the instrument's, from the file.".to_owned());
    }
    let refilters =
        asked.short_cutoff_um.is_some() || (stored.filtered && cutoff_mm != stored.cutoff_mm);
    if settings.prefiltered && refilters {
        warnings.push("the profile is filtered already and is not filtered again; a cut-off only sets the sections".to_owned());
    }

    settings.cutoff_mm = match cutoff_mm {
        Some(cutoff_mm) => cutoff_mm,
        None if settings.prefiltered => {
            notes.push(
                "The cut-off is not known, so the sections share the whole trace.".to_owned(),
            );
            let points = profile.heights_um.len() / sections.unwrap_or(settings.sections);
            round_significant(points.max(1) as f64 * profile.spacing_um / 1e3, 10)
        }
        None => automatic_cutoff_mm(profile, settings.standard, notes, warnings)?,
    };
    let customary_um = match simulated {
        _ if settings.prefiltered || settings.standard.is_gost() => 0.0,
        Some(case) if case.cutoff_mm == settings.cutoff_mm => case.short_cutoff_um,
        // Below the table, λs keeps the ratio of its first row.
        _ => Customary::for_cutoff(settings.cutoff_mm)
            .short_cutoff_um
            .min(1e3 * settings.cutoff_mm / 32.0),
    };
    if asked.short_cutoff_um.is_some_and(|um| um >= 1e3 * settings.cutoff_mm) {
        return Err(format!(
            "--short-cutoff-um must be shorter than λc, which is {} mm",
            plain(settings.cutoff_mm)
        ));
    }
    let asked_um = asked.short_cutoff_um.filter(|_| settings.is_filtering());
    settings.short_cutoff_um = asked_um.or(stored.short_cutoff_um).unwrap_or(customary_um);

    let room = Layout::room(&settings, profile.spacing_um, profile.heights_um.len());
    settings.sections = match sections {
        Some(sections) => sections,
        None if settings.prefiltered && cutoff_mm.is_some() => room.max(1),
        None if room < settings.sections => {
            warnings.push(format!(
                "the trace holds only {}, not {}",
                counted(room as u64, "section"),
                settings.sections
            ));
            room.max(1)
        }
        None => settings.sections,
    };
    if room > settings.sections {
        notes.push(format!(
            "The trace holds {room} sections, and the first {} are evaluated; --sections sets how many.",
            settings.sections
        ));
    }
    let coarsest_um = Customary::for_cutoff(settings.cutoff_mm).spacing_um;
    if !settings.prefiltered && profile.spacing_um > 2.0 * coarsest_um {
        notes.push(format!("The standard's table has a spacing of {coarsest_um} µm at this λc; a coarser one misses fine detail."));
    }
    Ok(settings)
}

/// The table's cut-off for the period of the marks, or for Ra if there are none.
fn automatic_cutoff_mm(
    profile: &Profile,
    standard: Standard,
    notes: &mut Vec<String>,
    warnings: &mut Vec<String>,
) -> Result<f64, String> {
    let (points, spacing_um) = (profile.heights_um.len(), profile.spacing_um);
    let holds =
        |row: &Customary| Layout::measured(&one_section(row, standard), spacing_um, points).is_ok();
    let possible: Vec<Customary> = Customary::TABLE.into_iter().filter(holds).collect();
    let (Some(shortest), Some(longest)) = (possible.first(), possible.last()) else {
        return Err(format!(
            "too few points for the filter: {points} points over {} mm hold no section of any standard \
             cut-off; give another with --cutoff-mm, or check the unit of x",
            with_digits(profile.length_mm(), 3)
        ));
    };
    let nearest_possible = |cutoff_mm: f64| {
        Customary::for_cutoff(cutoff_mm.clamp(shortest.cutoff_mm, longest.cutoff_mm))
    };

    let (wanted, reason) = match marks::period_mm(profile) {
        Some(period_mm) => {
            // Rounding keeps a feed on the edge of a row, such as 0.4 mm, in that row.
            let period_mm = round_significant(period_mm, 3);
            (
                Customary::for_period(period_mm, standard),
                format!("marks every {} mm", plain(period_mm)),
            )
        }
        None => {
            // Ra grows with the cut-off, so each step leads on in the same direction.
            let mut row = nearest_possible(Settings::default().cutoff_mm);
            let mut steps = Customary::TABLE.iter();
            loop {
                let ra_um = ra_um(profile, &row, standard)?;
                let wanted = Customary::for_ra(ra_um);
                if nearest_possible(wanted.cutoff_mm) == row || steps.next().is_none() {
                    break (
                        wanted,
                        format!("an irregular profile with Ra near {} µm", with_digits(ra_um, 2)),
                    );
                }
                row = nearest_possible(wanted.cutoff_mm);
            }
        }
    };
    let (wanted_mm, used_mm) = (wanted.cutoff_mm, nearest_possible(wanted.cutoff_mm).cutoff_mm);
    let choice = format!("the standard's table gives λc = {wanted_mm} mm for {reason}");
    if used_mm < wanted_mm {
        let length = figure(profile.length_mm());
        warnings.push(format!("{choice}, but a trace of {length} mm is too short for it; at {used_mm} mm the heights may read low"));
    } else if used_mm > wanted_mm {
        warnings.push(format!(
            "{choice}, but the points are too far apart for it; {used_mm} mm is used"
        ));
    } else {
        notes.push(format!("The cut-off follows the standard's table for {reason}."));
    }
    Ok(used_mm)
}

/// One λs serves every row, so that Ra cannot fall as the cut-off grows.
fn one_section(row: &Customary, standard: Standard) -> Settings {
    Settings { standard, cutoff_mm: row.cutoff_mm, sections: 1, ..Settings::default() }
}

fn ra_um(profile: &Profile, row: &Customary, standard: Standard) -> Result<f64, String> {
    let usual = Settings::default().sections;
    let stretch = profile.head((usual + 2) as f64 * row.cutoff_mm);
    let mut settings = one_section(row, standard);
    settings.sections =
        Layout::room(&settings, stretch.spacing_um, stretch.heights_um.len()).clamp(1, usual);
    Ok(stretch.gauge(&settings)?.read().value(Parameter::Ra))
}
