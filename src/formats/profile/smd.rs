//! The softgauge format of ISO 5436-2.
//!
//! Four records, each ended by ETX: the axes, remarks, a height on each line, and a checksum.

use super::points::{Along, Points, marks_invalid};
use super::{Format, Reader, Source, Stored, Trace, Unit, areal};
use crate::formats::delimited::{Rows, Separator};
use crate::formats::number::{parse, with_suffix};
use crate::formats::{Fault, excerpt, text};
use crate::metrology::Profile;
use crate::numeric::{mean, round_significant};

pub(super) const FORMAT: Format = Format { recognises, read: Reader::Profile(read) };

const END_OF_RECORD: char = '\x03';

fn recognises(Source { bytes, .. }: &Source) -> bool {
    let head = &bytes[..bytes.len().min(1024)];
    let has = |part: &[u8]| memchr::memmem::find(head, part).is_some();
    has(b"5436") && (has(b"\nCX") || has(b"\rCX"))
}

/// A line such as `CX I 8000 mm 1.0e0 D 0.0005`.
struct Axis {
    count: usize,
    unit_um: f64,
    /// The step of an incremental axis.
    increment: Option<f64>,
}

impl Axis {
    fn parse(fields: &[&str]) -> Option<Self> {
        let [_, kind, count, unit, scale, _, rest @ ..] = fields else { return None };
        Some(Self {
            count: count.parse().ok()?,
            unit_um: Unit::named(unit)?.um * parse(scale)?,
            increment: if *kind == "I" { Some(parse(rest.first()?)?) } else { None },
        })
    }
}

fn read(Source { bytes, hints, .. }: &Source) -> Result<Trace, Fault> {
    super::source::limit_lines(bytes)?;
    let text = text::decode(bytes).replace('\0', " ");
    let (mut x, mut z, mut record, mut checksum) = (None, None, 1, None);
    let (mut points, mut filter, mut states_results) = (Points::default(), None, false);
    let mut rows = Rows::new(&text, Separator::Blanks);
    while let Some((line, fields)) = rows.next_row() {
        let unreadable = |what: &str| {
            Fault::on_line(line, format!("{} is not {what}", excerpt(&fields.join(" "))))
        };
        let axis =
            || Axis::parse(fields).ok_or_else(|| unreadable("an axis with a unit of length"));
        let height = |field: &str| {
            let lost = || marks_invalid(field).then_some(f64::NAN);
            parse(field).or_else(lost).ok_or_else(|| unreadable("a height"))
        };
        let lists_x = matches!(x, Some(Axis { increment: None, .. }));
        match (record, fields) {
            (_, [.., last]) if last.ends_with(END_OF_RECORD) => record += 1,
            (1, ["SUR", ..]) => return Err(areal("heights")),
            (1, ["CX", ..]) => x = Some(axis()?),
            (1, ["CZ", ..]) => z = Some(axis()?),
            (2, ["PROFILE_FILTER", words @ ..]) => filter = Some(words.join(" ")),
            (2, ["PARAMETER_VALUE", ..]) => states_results = true,
            (3, [z]) if !lists_x => points.push(Some(line), None, height(z)?)?,
            (3, [x, z]) if lists_x && parse(x).is_some() => {
                points.push(Some(line), parse(x), height(z)?)?
            }
            (3, _) => {
                return Err(unreadable(if lists_x { "an x and a height" } else { "a height" }));
            }
            (4, [sum]) => checksum = sum.parse().ok(),
            _ => {}
        }
    }
    let (Some(x), Some(z)) = (x, z) else {
        return Err(Fault::new("is truncated or damaged: it lacks the axis CX or CZ"));
    };
    points.expect(z.count)?;
    if record < 4 {
        return Err(Fault::new("is truncated: its heights have no end mark").on(points.last_line()));
    }
    let along = match x.increment {
        Some(step) => Along::Every { spacing_um: step * x.unit_um },
        None => Along::Listed { unit_um: x.unit_um },
    };
    let mut trace = points.into_trace("ISO 5436-2 SMD", along, z.unit_um)?;
    if !checksum.is_some_and(|stated| checksum_holds(bytes, stated)) {
        trace.warnings.push("the checksum is missing or does not match".to_owned());
    }
    if let Some(filter) = filter.filter(|filter| !names_no_filter(filter)) {
        take_filter(&mut trace, &filter, states_results || hints.unfiltered);
    }
    Ok(trace)
}

fn names_no_filter(filter: &str) -> bool {
    let filter = filter.to_lowercase();
    ["none", "no", "no_filter", "no filter", "unfiltered", ""].contains(&filter.as_str())
        || cutoff_um(&filter, "lc", Unit::MILLIMETRE) == Some(0.0)
}

/// The length after `name` in text such as `gaussian ls 2.5 lc0.8`.
fn cutoff_um(filter: &str, name: &str, usual: Unit) -> Option<f64> {
    let (value, rest) =
        with_suffix(filter.split_once(name)?.1.trim_start_matches([' ', '=', ':']))?;
    let unit = rest.split(' ').next().and_then(Unit::named).unwrap_or(usual);
    Some(round_significant(value * unit.um, 7))
}

/// Some writers name the filter that the heights have passed. A softgauge, which states its
/// results, names the one that they must pass to give those.
fn take_filter(trace: &mut Trace, filter: &str, is_still_to_apply: bool) {
    let (named, filter) = (excerpt(filter), filter.to_lowercase());
    let Some(long_um) =
        cutoff_um(&filter, "lc", Unit::MILLIMETRE).filter(|um| (1.0..=1e5).contains(um))
    else {
        return trace.warnings.push(format!(
            "the filter {named} gives no λc, so the heights are taken as unfiltered; if they are not, give --prefiltered"
        ));
    };
    if !filter.contains("gauss") {
        trace
            .warnings
            .push(format!("the filter {named} is not the Gaussian one that is used here"));
    }
    // Writers give λs in µm or, like λc, in mm. No instrument has one under 0.1 µm.
    let short_um = cutoff_um(&filter, "ls", Unit::MICROMETRE)
        .map(|um| if um < 0.1 { round_significant(1e3 * um, 7) } else { um });
    let filtered = !is_still_to_apply && !has_waviness(&trace.profile, long_um);
    trace.stored = Stored {
        cutoff_mm: Some(long_um / 1e3),
        short_cutoff_um: short_um.filter(|um| (0.0..long_um).contains(um)),
        filtered,
        ..Stored::default()
    };
    trace.notes.push(match filtered {
        true => format!("The heights are taken to have passed the file's filter, {named}, and are not filtered again; --unfiltered filters them."),
        false => format!("The heights are taken as yet to pass the file's filter, {named}; with --prefiltered they are not filtered again."),
    });
}

/// Whether the means over each cut-off stray from zero as those of a filtered profile cannot.
fn has_waviness(profile: &Profile, cutoff_um: f64) -> bool {
    let sections =
        profile.heights_um.chunks_exact(((cutoff_um / profile.spacing_um) as usize).max(1));
    let of_means = mean(sections.map(|section| mean(section.iter().copied()).powi(2)));
    of_means > 0.1 * mean(profile.heights_um.iter().map(|z| z * z))
}

/// The sum of the bytes of three records. Writers disagree on its modulus and on whether the last
/// line end counts, and a copy to another system may have changed the line ends since.
fn checksum_holds(bytes: &[u8], stated: u64) -> bool {
    let third_end = memchr::memchr_iter(END_OF_RECORD as u8, bytes).nth(2).unwrap_or_default();
    let records = &bytes[..=third_end];
    let in_text: u64 =
        records.iter().filter(|byte| !b"\r\n".contains(byte)).map(|&byte| u64::from(byte)).sum();
    let line_ends = memchr::memchr_iter(b'\n', records)
        .count()
        .max(memchr::memchr_iter(b'\r', records).count()) as u64;
    let sums = [b'\r' + b'\n', b'\n', b'\r']
        .into_iter()
        .flat_map(|end| [line_ends, line_ends + 1].map(|count| in_text + count * u64::from(end)));
    sums.into_iter().any(|sum| [sum % 65_535, sum % 65_536, sum].contains(&stated))
}
