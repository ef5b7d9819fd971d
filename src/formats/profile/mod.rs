//! Measured profiles, from whatever an instrument or a person saved.

mod binary;
mod columns;
mod dektak;
mod digital_surf;
mod kla;
mod mahr;
mod memory;
mod mitutoyo;
mod nist;
mod points;
mod ptb;
mod scan;
mod screening;
mod sdf;
mod smd;
mod source;
mod surfcom;
mod taylor_hobson;
#[cfg(test)]
mod tests;
mod unit;
mod x3p;
mod xml;

use std::path::Path;

use ndarray::Array2;
pub(crate) use unit::Unit;

use self::scan::{Extent, Scan};
use self::source::Source;
use super::{Fault, Input};
use crate::error::Result;
use crate::metrology::{Profile, Standard};

/// The limit on a file, and again on what it unpacks to.
const LIMIT_BYTES: u64 = 512 << 20;
/// The limit on the points of a profile or a whole map, and on the lines of a text.
const MOST_POINTS: usize = 20_000_000;

/// The first of these that recognises a file reads it. Any other file is taken for plain columns.
const FORMATS: [Format; 13] = [
    digital_surf::FORMAT,
    sdf::BINARY,
    x3p::FORMAT,
    smd::FORMAT,
    sdf::TEXT,
    nist::FORMAT,
    taylor_hobson::FORMAT,
    ptb::FORMAT,
    surfcom::FORMAT,
    mahr::FORMAT,
    kla::FORMAT,
    dektak::FORMAT,
    mitutoyo::FORMAT,
];

struct Format {
    recognises: fn(&Source) -> bool,
    read: Reader,
}

#[derive(Clone, Copy)]
enum Reader {
    Profile(fn(&Source) -> Result<Trace, Fault>),
    /// Of a format that may hold an areal map.
    Scan(fn(&Source) -> Result<Scan, Fault>),
}

/// What the user knows about a file. Units, spacing and column serve where a format lacks them.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hints {
    pub x_unit: Option<Unit>,
    pub z_unit: Option<Unit>,
    pub spacing_um: Option<f64>,
    /// The column of the heights, counted from 0.
    pub z_column: Option<usize>,
    /// The line of an areal map, counted from 0.
    pub row: Option<usize>,
    /// The heights still need the filter, whatever the file says.
    pub unfiltered: bool,
    /// Read every row of a map. Only [`read_map`] sets it.
    pub whole_map: bool,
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

/// An areal map, row by row. Its heights are about their mean, and an invalid one is NaN.
#[derive(Debug, Clone)]
pub(crate) struct Map {
    pub heights_um: Array2<f32>,
    /// Along a row.
    pub x_spacing_um: f64,
    pub y_spacing_um: f64,
    pub format: &'static str,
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
    let trace = match input.as_heights() {
        Some(heights) => memory::trace(heights, hints),
        None => parse(&Source::new(input, &input.read(LIMIT_BYTES)?, hints)),
    };
    trace.map_err(|fault| fault.in_file(input.name()))
}

/// Reads the whole of an areal map. A file that holds one profile gives `None`.
pub(crate) fn read_map(input: &Input, hints: &Hints) -> Result<Option<Map>> {
    let hints = Hints { row: None, whole_map: true, ..*hints };
    let scan = match input.as_heights() {
        Some(heights) => memory::scan(heights, &hints),
        None => {
            let bytes = input.read(LIMIT_BYTES)?;
            let source = Source::new(input, &bytes, &hints);
            let Reader::Scan(read) = reader_of(&source) else { return Ok(None) };
            read(&source)
        }
    };
    scan.and_then(Scan::into_map).map_err(|fault| fault.in_file(input.name()))
}

fn reader_of(source: &Source) -> Reader {
    let format = FORMATS.iter().find(|format| (format.recognises)(source));
    format.map_or(Reader::Scan(columns::read), |format| format.read)
}

fn parse(source: &Source) -> Result<Trace, Fault> {
    let mut trace = match reader_of(source) {
        Reader::Scan(read) => read(source)?.into_trace()?,
        Reader::Profile(read) => {
            let trace = read(source)?;
            Extent::chosen(source.hints, trace.profile.heights_um.len(), 1)?;
            trace
        }
    };
    if source.hints.unfiltered && std::mem::take(&mut trace.stored.filtered) {
        trace.notes.push("The heights are filtered here, as --unfiltered asks.".to_owned());
    }
    Ok(trace)
}

/// For a map whose points form no rows that are read here.
fn areal(of: &str) -> Fault {
    Fault::new(format!("is an areal map of {of}, not a profile; export one line of it"))
}

fn truncated(declared: usize, found: usize) -> Fault {
    let verdict = if found < declared { "is truncated" } else { "is damaged" };
    Fault::new(format!("{verdict}: it declares {declared} points and holds {found}"))
}

fn too_many_points() -> Fault {
    Fault::new(format!("has more than the limit of {MOST_POINTS} points or lines"))
}
