//! The tool's outline, from numbers or from the codes on an insert's box and on its holder.

use super::keys::{HOLDER, INSERT, MAJOR_ANGLE, MINOR_ANGLE, NOSE_RADIUS, WIPER};
use super::operation::Operation;
use crate::mechanics::outline::Outline;
use crate::process::{Inputs, Invalid};
use crate::words::plain;

/// What the two codes say. A round insert has neither angle.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct Coded {
    shape: Option<u8>,
    radius_mm: Option<f64>,
    major_deg: Option<f64>,
}

/// Numbers that are given take precedence over the codes.
pub(super) fn outline(operation: Operation, inputs: Inputs) -> Result<Outline, Invalid> {
    let mut coded = inputs.text(&INSERT).map(insert).transpose()?.unwrap_or_default();
    if let Some(code) = inputs.text(&HOLDER) {
        let (shape, style) = holder(code)?;
        if coded.shape.is_some_and(|insert| insert != shape) {
            let message = format!(
                "`{}` takes inserts of shape {}, and `{}` is not one",
                HOLDER.name,
                char::from(shape),
                INSERT.name
            );
            return Err(Invalid::new(&HOLDER, message));
        }
        coded = Coded {
            shape: Some(shape),
            major_deg: approach_deg(style, operation).filter(|_| shape != b'R'),
            ..coded
        };
        if coded.major_deg.is_none() && shape != b'R' && !inputs.has(&MAJOR_ANGLE) {
            let message = format!(
                "the edge angle of holder style {} is not known for this process; give `{}`",
                char::from(style),
                MAJOR_ANGLE.name
            );
            return Err(Invalid::new(&HOLDER, message));
        }
    }
    let radius_mm = inputs
        .number(&NOSE_RADIUS)
        .or(coded.radius_mm)
        .ok_or_else(|| Invalid::missing(&NOSE_RADIUS))?;
    let major = inputs.number(&MAJOR_ANGLE).or(coded.major_deg);
    let nose_deg = coded.shape.and_then(nose_angle_deg);
    let minor = inputs.number(&MINOR_ANGLE).or_else(|| Some(180.0 - major? - nose_deg?));

    let angles = || format!("`{}` and `{}`", MAJOR_ANGLE.name, MINOR_ANGLE.name);
    if let (Some(major), Some(minor)) = (major, minor)
        && (minor <= 0.0 || major + minor > 180.0)
    {
        let message = format!(
            "{} are {}° and {}°; both must be above 0, and their sum at most 180°",
            angles(),
            plain(major),
            plain(minor)
        );
        return Err(Invalid::new(
            if inputs.has(&MINOR_ANGLE) { &MINOR_ANGLE } else { &MAJOR_ANGLE },
            message,
        ));
    }
    if radius_mm == 0.0 && major.zip(minor).is_none_or(|(major, minor)| major.min(minor) >= 90.0) {
        return Err(Invalid::new(
            &NOSE_RADIUS,
            format!(
                "a sharp tool (`{}` = 0) needs {}, one of them under 90°",
                NOSE_RADIUS.name,
                angles()
            ),
        ));
    }
    let outline = Outline::new(radius_mm, major.unwrap_or(90.0), minor.unwrap_or(90.0));
    Ok(Outline { wiper_mm: inputs.need(&WIPER)?, ..outline })
}

/// A warning if the given radius is not the insert's, to within its likely tolerance.
pub(super) fn radius_conflict(inputs: Inputs) -> Option<String> {
    let (given_mm, coded_mm) =
        (inputs.number(&NOSE_RADIUS)?, insert(inputs.text(&INSERT)?).ok()?.radius_mm?);
    let warning = format!(
        "`{}` is not the radius that `{}` stands for, and takes precedence over it",
        NOSE_RADIUS.name, INSERT.name
    );
    ((given_mm - coded_mm).abs() > 0.15 * coded_mm).then_some(warning)
}

/// The code in capitals, without spaces.
fn tidy(code: &str) -> Vec<u8> {
    code.bytes()
        .filter(|byte| !byte.is_ascii_whitespace())
        .map(|byte| byte.to_ascii_uppercase())
        .collect()
}

/// ISO 1832: four letters, then two characters each for the size, the thickness and the corner.
fn insert(code: &str) -> Result<Coded, Invalid> {
    let number = |digits: &[u8]| {
        digits
            .iter()
            .all(u8::is_ascii_digit)
            .then(|| f64::from(10 * (digits[0] - b'0') + digits[1] - b'0'))
    };
    let decode = |code: &[u8]| {
        let (letters, size, corner) = (code.get(..4)?, code.get(4..6)?, code.get(8..10)?);
        let radius_mm = match (letters[0], corner) {
            (b'R', b"M0" | b"MO") => 0.5 * number(size)?,
            (shape, _) => nose_angle_deg(shape).and(number(corner))? / 10.0,
        };
        let well_formed = letters.iter().all(u8::is_ascii_alphabetic)
            && !code.get(10).is_some_and(u8::is_ascii_digit);
        well_formed.then_some(Coded {
            shape: Some(letters[0]),
            radius_mm: Some(radius_mm),
            major_deg: None,
        })
    };
    decode(&tidy(code)).ok_or_else(|| {
        let message = format!(
            "`{}` must be a metric ISO 1832 code such as DNMG150608 or RCMT1204M0, found {code:?}; or leave it out and give `{}`",
            INSERT.name, NOSE_RADIUS.name
        );
        Invalid::new(&INSERT, message)
    })
}

/// ISO 5608: letters for the clamp, the insert's shape, the style, the clearance and the hand.
///
/// A boring bar's code starts with its shank, as in `S25T-PCLNR12`.
fn holder(code: &str) -> Result<(u8, u8), Invalid> {
    let fits = |letters: &&[u8]| {
        letters.iter().all(u8::is_ascii_alphabetic)
            && b"RLN".contains(&letters[4])
            && (letters[1] == b'R' || nose_angle_deg(letters[1]).is_some())
    };
    let tidied = tidy(code);
    let has_shank = tidied.get(1).is_some_and(u8::is_ascii_digit);
    let rest = tidied.get(if has_shank { 4 } else { 0 }..).unwrap_or_default();
    let letters = rest.strip_prefix(b"-").unwrap_or(rest).get(..5).filter(fits);
    letters.map(|letters| (letters[1], letters[2])).ok_or_else(|| {
        let message = format!("`{}` must be an ISO 5608 code such as PDJNL, found {code:?}; or leave it out and give the edge angles", HOLDER.name);
        Invalid::new(&HOLDER, message)
    })
}

fn nose_angle_deg(shape: u8) -> Option<f64> {
    Some(match shape {
        b'V' => 35.0,
        b'D' | b'K' => 55.0,
        b'T' => 60.0,
        b'E' => 75.0,
        b'C' | b'W' => 80.0,
        b'S' => 90.0,
        _ => return None,
    })
}

/// The major edge's angle when feeding along the axis. Outside a bore F, K and U are for facing.
fn approach_deg(style: u8, operation: Operation) -> Option<f64> {
    use Operation::{Boring, Turning};
    Some(match (style, operation) {
        (b'D' | b'S', Turning) => 45.0,
        (b'E' | b'T', Turning) => 60.0,
        (b'V', Turning) => 72.5,
        (b'B' | b'R', Turning) | (b'K', Boring) => 75.0,
        (b'A' | b'G', Turning) | (b'F', Boring) => 90.0,
        (b'J', Turning) | (b'U', Boring) => 93.0,
        (b'L', _) => 95.0,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::Value;

    fn coded(operation: Operation, insert: &str, holder: &str) -> Result<Outline, String> {
        let values = [(&INSERT, insert), (&HOLDER, holder)]
            .map(|(key, code)| (key.into(), Value::Text(code.into())));
        outline(operation, Inputs::new(&values, &[])).map_err(|invalid| invalid.message)
    }

    /// The three angles at a corner add up to 180°.
    #[test]
    fn codes_give_the_outline() {
        for (operation, insert, holder, radius, major, minor) in [
            (Operation::Turning, "DNMG150608", "PDJNL", 0.8, 93.0, 32.0),
            (Operation::Turning, "cnmg 12 04 12-pm", "dclnr 2525m12", 1.2, 95.0, 5.0),
            (Operation::Turning, "VBMT160404", "SVVBN", 0.4, 72.5, 72.5),
            (Operation::Turning, "RCMT1204M0", "SRDCN", 6.0, 90.0, 90.0),
            (Operation::Boring, "DCMT11T304", "S20S-SDUCR11", 0.4, 93.0, 32.0),
        ] {
            assert_eq!(coded(operation, insert, holder), Ok(Outline::new(radius, major, minor)));
        }
    }

    #[test]
    fn doubtful_codes_ask_for_numbers() {
        for (insert, holder, wanted) in [
            ("CNMG432", "PCLNR", "tool.nose_radius_mm"),
            ("RNMG120400", "PRGNR", "tool.nose_radius_mm"),
            ("ДНМГ150608", "PDJNL", "ISO 1832"),
            ("TNMG160408", "PTFNR", "tool.major_angle_deg"),
            ("CNMG120408", "PDJNL", "shape D"),
            ("CNMG120408", "", "ISO 5608"),
        ] {
            assert!(
                coded(Operation::Turning, insert, holder).unwrap_err().contains(wanted),
                "{insert} {holder}"
            );
        }
    }
}
