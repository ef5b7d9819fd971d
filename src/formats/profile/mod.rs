//! Measured profiles, from whatever an instrument or a person saved.

mod columns;
mod dektak;
mod digital_surf;
mod headings;
mod mahr;
mod mitutoyo;
mod points;
mod roles;
mod smd;
#[cfg(test)]
mod tests;
mod unit;
mod x3p;

use std::path::Path;

pub(crate) use unit::Unit;

use super::archive::{Archive, is_zip};
use super::grid::{self, Sheet};
use super::{Fault, Input};
use crate::error::Result;
use crate::metrology::{Profile, Standard};

/// The limit on a file, and again on what it unpacks to.
const LIMIT_BYTES: u64 = 512 << 20;
const MOST_POINTS: usize = 20_000_000;

/// What the user knows about a file. Units, spacing and column serve where a format lacks them.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hints {
    pub x_unit: Option<Unit>,
    pub z_unit: Option<Unit>,
    pub spacing_um: Option<f64>,
    /// The column of the heights, counted from 0.
    pub z_column: Option<usize>,
    /// The line of an areal map, counted from 0.
    #[allow(dead_code)]
    pub row: Option<usize>,
    /// The heights still need the filter, whatever the file says.
    #[allow(dead_code)]
    pub unfiltered: bool,
}

/// A profile with all else that its file tells.
#[derive(Debug, Clone)]
pub(crate) struct Trace {
    pub profile: Profile,
    pub format: &'static str,
    pub stored: Stored,
    /// How the file was understood.
    pub notes: Vec<String>,
    /// What was assumed or mended.
    pub warnings: Vec<String>,
}

/// The instrument's settings, as far as the file has them.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Stored {
    pub standard: Option<Standard>,
    pub cutoff_mm: Option<f64>,
    pub short_cutoff_um: Option<f64>,
    pub sections: Option<usize>,
    /// Whether the heights are the roughness profile already.
    pub filtered: bool,
}

impl Profile {
    /// Reads a measured profile in any format that `profilogram measure` takes.
    ///
    /// The command reports what it assumes and mends; this function cannot, so it refuses a file
    /// that states no units, has invalid points or is unevenly spaced. It returns only the
    /// heights: for a file that is filtered already, set [`Settings::prefiltered`].
    ///
    /// [`Settings::prefiltered`]: crate::Settings::prefiltered
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("trace.csv");
    /// std::fs::write(&path, "x (mm);z (nm)\n0;250\n0,002;-125\n0,004;500\n")?;
    /// let profile = profilogram::Profile::read(&path)?;
    /// assert_eq!(profile.spacing_um(), 2.0);
    /// assert_eq!(profile.heights_um(), [0.25, -0.125, 0.5]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let trace = read(&path.as_ref().into(), &Hints::default())?;
        match trace.warnings.first() {
            None => Ok(trace.profile),
            Some(warning) => {
                let problem = format!("`profilogram measure` reads it with a warning: {warning}");
                Err(Fault::new(problem).in_file(path.as_ref()))
            }
        }
    }
}

pub(crate) fn read(input: &Input, hints: &Hints) -> Result<Trace> {
    if let Some(profile) = input.profile().cloned() {
        let (stored, notes, warnings) = Default::default();
        return Ok(Trace { profile, format: "heights", stored, notes, warnings });
    }
    parse(&input.read(LIMIT_BYTES)?, hints).map_err(|fault| fault.in_file(input.name()))
}

/// Chooses the format by the content, whatever the file is called.
fn parse(bytes: &[u8], hints: &Hints) -> Result<Trace, Fault> {
    if digital_surf::recognises(bytes) {
        return digital_surf::read(bytes);
    }
    if smd::recognises(bytes) {
        return smd::read(bytes);
    }
    if is_zip(bytes) {
        let archive = Archive::open(bytes, LIMIT_BYTES)?;
        if archive.contains(x3p::MAIN) {
            return x3p::read(archive);
        }
    }
    let sheets = grid::sheets(bytes, LIMIT_BYTES)?;
    match &sheets[..] {
        _ if let Some(data) = sheets.iter().find(|sheet| mitutoyo::recognises(sheet)) => {
            mitutoyo::read(data, &sheets)
        }
        [sheet] if mahr::recognises(sheet) => mahr::read(sheet),
        [sheet] if dektak::recognises(sheet) => dektak::read(sheet, hints),
        [sheet] => columns::read(sheet, hints),
        _ => read_longest(&sheets, hints),
    }
}

/// A workbook may have a cover or notes, so its longest sheet is taken for the profile.
fn read_longest(sheets: &[Sheet], hints: &Hints) -> Result<Trace, Fault> {
    let lengths: Vec<usize> = sheets.iter().map(|sheet| sheet.owned_rows().count()).collect();
    let longest = (0..sheets.len()).rev().max_by_key(|&i| lengths[i]).unwrap_or_default();
    let mut trace = columns::read(&sheets[longest], hints)?;
    let name = super::excerpt(sheets[longest].name.as_deref().unwrap_or_default());
    let has_rival = lengths.iter().filter(|&&length| 10 * length > lengths[longest]).count() > 1;
    if has_rival {
        trace
            .warnings
            .push(format!("of {} sheets only the longest, {name}, was read", sheets.len()));
    } else {
        trace.notes.push(format!("The profile is on the sheet {name}."));
    }
    Ok(trace)
}

fn areal(size: impl std::fmt::Display) -> Fault {
    Fault::new(format!("is an areal map of {size}, not a profile; export one line of it"))
}

fn truncated(declared: usize, found: usize) -> Fault {
    let verdict = if found < declared { "is truncated" } else { "is damaged" };
    Fault::new(format!("{verdict}: it declares {declared} points and holds {found}"))
}

fn too_many_points() -> Fault {
    Fault::new(format!("has more than the limit of {MOST_POINTS} points"))
}
