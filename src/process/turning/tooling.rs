//! The tool's outline, from numbers or from the codes on an insert's box and on its holder.

use super::holder::Holder;
use super::insert::{Insert, Shape};
use super::keys::{DEPTH, HOLDER, INSERT, MAJOR_ANGLE, MINOR_ANGLE, NOSE_RADIUS, WIPER};
use super::operation::Operation;
use crate::mechanics::outline::Outline;
use crate::process::{Doubt, Inputs, Invalid};
use crate::words::plain;

/// What the two codes say, as far as they are given.
#[derive(Debug, Clone)]
pub(super) struct Codes {
    pub insert: Option<Insert>,
    pub holder: Option<Holder>,
}

impl Codes {
    pub(super) fn read(inputs: Inputs) -> Result<Self, Invalid> {
        let insert = inputs.text(&INSERT).map(Insert::read).transpose()?;
        let holder = inputs.text(&HOLDER).map(Holder::read).transpose()?;
        if let (Some(insert), Some(holder)) = (&insert, &holder)
            && insert.shape != holder.shape
        {
            let message = format!(
                "`{}` takes inserts of shape {}, and `{}` is not one",
                HOLDER.name, holder.shape.0, INSERT.name
            );
            return Err(Invalid::new(&HOLDER, message));
        }
        Ok(Self { insert, holder })
    }

    /// The angle of the corner that cuts. A round insert has none.
    pub(super) fn corner_deg(&self) -> Option<f64> {
        match &self.holder {
            Some(holder) => holder.corner_deg(),
            None => self.insert.as_ref()?.shape.corner_deg(),
        }
    }

    fn major_deg(&self, operation: Operation) -> Result<Option<f64>, Invalid> {
        let holder = self.holder.as_ref().filter(|holder| holder.shape != Shape::ROUND);
        let of_style = |holder: &Holder| {
            holder.major_deg(operation).ok_or_else(|| {
                let message = format!(
                    "the edge angle of holder style {} is not known for this process; give `{}`",
                    holder.style, MAJOR_ANGLE.name
                );
                Invalid::new(&HOLDER, message)
            })
        };
        holder.map(of_style).transpose()
    }

    fn radius_mm(&self) -> Result<f64, Invalid> {
        let insert = self.insert.as_ref().ok_or_else(|| Invalid::missing(&NOSE_RADIUS))?;
        insert.radius_mm.ok_or_else(|| {
            let message = format!(
                "the corner 0 of {} may be anything from sharp to 0.2 mm, by its maker; give `{}`",
                insert.code, NOSE_RADIUS.name
            );
            Invalid::new(&INSERT, message)
        })
    }

    /// A warning if the given radius is not the insert's, to within its likely tolerance.
    pub(super) fn radius_conflict(&self, inputs: Inputs) -> Option<String> {
        let (given_mm, coded_mm) = (inputs.number(&NOSE_RADIUS)?, self.insert.as_ref()?.radius_mm?);
        let warning = format!(
            "`{}` is not the radius that `{}` stands for, and takes precedence over it",
            NOSE_RADIUS.name, INSERT.name
        );
        ((given_mm - coded_mm).abs() > 0.15 * coded_mm).then_some(warning)
    }

    pub(super) fn wiper_doubt(&self, outline: &Outline) -> Option<Doubt> {
        let suffix = self.insert.as_ref().filter(|_| outline.wiper_mm == 0.0)?.wiper_suffix()?;
        Some(Doubt::Wiper(format!(
            "The insert's suffix {suffix} marks a wiper, but it is simulated with a plain nose. Give \
             `{}` from the maker's drawing, or measure a part of this cut.",
            WIPER.name
        )))
    }

    /// `depth_mm` is infinite if it is not given.
    pub(super) fn depth_doubt(&self, outline: &Outline, depth_mm: f64) -> Option<Doubt> {
        let insert = self.insert.as_ref()?;
        let deepest_mm = match insert.shape {
            Shape::ROUND => insert.radius_mm?,
            _ => insert.edge_mm? * outline.major.sin,
        };
        (depth_mm.is_finite() && depth_mm > deepest_mm).then(|| {
            Doubt::Depth(format!(
                "The depth of cut needs more edge than {} has, which reaches {} mm deep at most. \
                 Lower `{}`, or take a larger insert.",
                insert.code,
                plain(crate::numeric::round_significant(deepest_mm, 3)),
                DEPTH.name
            ))
        })
    }
}

/// Numbers that are given take precedence over the codes.
pub(super) fn outline(operation: Operation, inputs: Inputs) -> Result<Outline, Invalid> {
    let codes = Codes::read(inputs)?;
    let major = inputs
        .number(&MAJOR_ANGLE)
        .map_or_else(|| codes.major_deg(operation), |deg| Ok(Some(deg)))?;
    let radius_mm = inputs.number(&NOSE_RADIUS).map_or_else(|| codes.radius_mm(), Ok)?;
    let minor = inputs.number(&MINOR_ANGLE).or_else(|| Some(180.0 - major? - codes.corner_deg()?));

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
            (Operation::Turning, "CNMG 432-23 H13A", "C4-PCLNR-27050-12", 0.8, 95.0, 5.0),
            (Operation::Turning, "CNMG120408", "PCBNR", 0.8, 75.0, 5.0),
            (Operation::Turning, "CNMG120408", "PCKNR", 0.8, 75.0, 5.0),
            (Operation::Turning, "CNMG120408", "MCMNN", 0.8, 50.0, 50.0),
            (Operation::Turning, "DNMG 441", "PDNNN", 0.4, 62.5, 62.5),
            (Operation::Turning, "VBMT 331", "SVHBR", 0.4, 107.5, 37.5),
            (Operation::Turning, "TNMG160408", "PTFNR", 0.8, 90.0, 30.0),
            (Operation::Boring, "DCMT 32.51", "A20S-SDQCR11", 0.4, 107.5, 17.5),
            (Operation::Boring, "DCMT11T304", "S20S-SDUCR11", 0.4, 93.0, 32.0),
        ] {
            assert_eq!(coded(operation, insert, holder), Ok(Outline::new(radius, major, minor)));
        }
    }

    #[test]
    fn doubtful_codes_ask_for_numbers() {
        for (insert, holder, wanted) in [
            ("CNMG430", "PCLNR", "tool.nose_radius_mm"),
            ("RNMG120400", "PRGNR", "tool.nose_radius_mm"),
            ("ДНМГ150608", "PDJNL", "ISO 1832"),
            ("TNMG160408", "PTXNR", "tool.major_angle_deg"),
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
