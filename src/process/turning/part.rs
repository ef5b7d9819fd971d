//! The workpiece's shape: one diameter, or steps from the chuck on.

use super::keys::*;
use super::materials::Material;
use super::supports::Supports;
use crate::mechanics::beam::{Beam, CLAMPED};
use crate::mechanics::shaft::Shaft;
use crate::numeric::round_significant;
use crate::process::{Inputs, Invalid, Slot, Stretch};
use crate::words::plain;

#[derive(Debug, Clone)]
pub(super) struct Part {
    /// Neighbours of one diameter are joined. Empty unless length and diameter are both known.
    pub steps: Vec<Stretch>,
    pub length_mm: Option<f64>,
    /// The outer diameter at the cut, and where it is given.
    pub diameter: Option<(f64, Slot)>,
}

impl Part {
    pub(super) fn read(inputs: Inputs) -> Result<Self, Invalid> {
        let rows = inputs.rows(&[&STEP_LENGTH, &STEP_DIAMETER]);
        if rows > 0 {
            return Self::stepped(inputs, rows);
        }
        let (length_mm, diameter_mm) = (inputs.number(&LENGTH), inputs.number(&DIAMETER));
        if let (Some(position_mm), Some(length_mm)) = (inputs.number(&POSITION), length_mm)
            && position_mm > length_mm
        {
            let (most, found) = (plain(length_mm), plain(position_mm));
            let message = format!(
                "`{}` must be at most `{}` = {most}, found {found}",
                POSITION.name, LENGTH.name
            );
            return Err(Invalid::new(&POSITION, message));
        }
        let diameter = inputs.has(&DIAMETER).then(|| outer_diameter(inputs, Slot::from(&DIAMETER)));
        let whole = |(to_mm, diameter_mm)| Stretch { from_mm: 0.0, to_mm, diameter_mm };
        Ok(Self {
            steps: length_mm.zip(diameter_mm).map(whole).into_iter().collect(),
            length_mm,
            diameter: diameter.transpose()?,
        })
    }

    fn stepped(inputs: Inputs, rows: usize) -> Result<Self, Invalid> {
        if let Some(key) = [&LENGTH, &DIAMETER].into_iter().find(|&key| inputs.has(key)) {
            let message =
                format!("`{}` and [[workpiece.steps]] cannot both be given; keep one", key.name);
            return Err(Invalid::new(key, message));
        }
        let (mut steps, mut length_mm) = (Vec::with_capacity(rows), 0.0);
        for row in 0..rows {
            let (from_mm, diameter_mm) =
                (length_mm, outer_diameter(inputs, STEP_DIAMETER.row(row))?.0);
            // Rounded, so that a position that is typed as the sum lies on the shoulder.
            length_mm = round_significant(from_mm + inputs.need(STEP_LENGTH.row(row))?, 12);
            steps.push(Stretch { from_mm, to_mm: length_mm, diameter_mm });
        }
        let position_mm = position_mm(Supports::read(inputs)?, inputs, length_mm);
        // On a shoulder the cut is on the thinner step.
        let under_cut = steps.iter().enumerate().filter(|(_, step)| step.holds(position_mm));
        let Some((row, step)) =
            under_cut.min_by(|a, b| a.1.diameter_mm.total_cmp(&b.1.diameter_mm))
        else {
            let message = format!(
                "[[workpiece.steps]] end at {} mm, and do not reach the cut at `{}` = {}",
                plain(length_mm),
                POSITION.name,
                plain(position_mm)
            );
            return Err(Invalid::new(&POSITION, message));
        };
        let diameter = Some((step.diameter_mm, STEP_DIAMETER.row(row)));
        let joined =
            |alike: &[Stretch]| Stretch { to_mm: alike[alike.len() - 1].to_mm, ..alike[0] };
        let steps = steps.chunk_by(|a, b| a.diameter_mm == b.diameter_mm).map(joined).collect();
        Ok(Self { steps, length_mm: Some(length_mm), diameter })
    }

    pub(super) fn diameter_mm(&self) -> Option<f64> {
        self.diameter.map(|(diameter_mm, _)| diameter_mm)
    }

    pub(super) fn is_stepped(&self) -> bool {
        self.steps.len() > 1
    }

    /// The workpiece in a rigid chuck, with its end free. One without steps is `length_mm` long.
    pub(super) fn clamped(
        &self,
        inputs: Inputs,
        length_mm: f64,
        material: Option<Material>,
    ) -> Result<Shaft, Invalid> {
        let modulus_gpa =
            inputs.number(&MODULUS).or(material.map(|m| m.modulus_gpa)).unwrap_or(210.0);
        let density =
            inputs.number(&DENSITY).or(material.map(|m| m.density_kg_m3)).unwrap_or(7850.0);
        let bore_m = inputs.need(&BORE)? / 1e3;
        let segment = |step: &Stretch| {
            let (length_m, outer_m) = ((step.to_mm - step.from_mm) / 1e3, step.diameter_mm / 1e3);
            Beam::cantilever(length_m, [outer_m, bore_m], 1e9 * modulus_gpa, density).into()
        };
        let segments = if self.steps.is_empty() {
            let diameter_mm = inputs.need(&DIAMETER)?;
            vec![segment(&Stretch { from_mm: 0.0, to_mm: length_mm, diameter_mm })]
        } else {
            self.steps.iter().map(segment).collect()
        };
        Ok(Shaft {
            segments,
            root_mass_kg: 0.0,
            root_spring_n_m: CLAMPED,
            root_tilt_n_m_rad: CLAMPED,
            tip_spring_n_m: 0.0,
        })
    }
}

/// The cut's distance from the chuck: as given, else the middle or the free end.
pub(super) fn position_mm(supports: Supports, inputs: Inputs, length_mm: f64) -> f64 {
    let usual_mm = || if supports.tailstock_n_m() > 0.0 { 0.5 * length_mm } else { length_mm };
    inputs.number(&POSITION).unwrap_or_else(usual_mm)
}

/// A diameter, which must leave a wall around the bore.
fn outer_diameter(inputs: Inputs, slot: Slot) -> Result<(f64, Slot), Invalid> {
    let (diameter_mm, bore_mm) = (inputs.need(slot)?, inputs.need(&BORE)?);
    if bore_mm >= diameter_mm {
        let (most, found) = (plain(diameter_mm), plain(bore_mm));
        let message = format!("`{}` must be under `{slot}` = {most}, found {found}", BORE.name);
        return Err(Invalid::new(&BORE, message));
    }
    Ok((diameter_mm, slot))
}
