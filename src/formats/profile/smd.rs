//! The softgauge format of ISO 5436-2.
//!
//! Four records, each ended by ETX: the axes, remarks, a height on each line, and a checksum.

use super::points::{Along, Points};
use super::roles::marks_invalid;
use super::{Trace, Unit, areal, truncated};
use crate::formats::delimited::{Rows, Separator};
use crate::formats::number::parse;
use crate::formats::{Fault, excerpt, text};

const END_OF_RECORD: char = '\x03';

pub(super) fn recognises(bytes: &[u8]) -> bool {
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

pub(super) fn read(bytes: &[u8]) -> Result<Trace, Fault> {
    let text = text::decode(bytes).replace('\0', " ");
    let (mut x, mut z, mut record, mut checksum) = (None, None, 1, None);
    let mut points = Points::default();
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
    if z.count != points.len() {
        return Err(truncated(z.count, points.len()).on(points.last_line()));
    }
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
    Ok(trace)
}

/// The sum of the bytes of three records. Writers disagree on its modulus.
fn checksum_holds(bytes: &[u8], stated: u64) -> bool {
    let third_end = memchr::memchr_iter(END_OF_RECORD as u8, bytes).nth(2).unwrap_or_default();
    let sum: u64 =
        bytes.iter().take(third_end + "\x03\r\n".len()).map(|&byte| u64::from(byte)).sum();
    [sum % 65_535, sum % 65_536, sum].contains(&stated)
}
