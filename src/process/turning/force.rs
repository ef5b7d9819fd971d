//! The cutting force of one trial: from a material or as given, and the flank's damping.

use super::keys::*;
use super::materials::Material;
use crate::mechanics::direction::RADIAL;
use crate::mechanics::force::{Cutting, Engagement};
use crate::mechanics::outline::Outline;
use crate::process::{Inputs, Invalid};
use crate::words::plain;

/// The force, without process damping.
pub(super) fn cutting(
    outline: &Outline,
    inputs: Inputs,
    depth_mm: f64,
    material: Option<Material>,
) -> Result<Cutting, Invalid> {
    let engagement = Engagement::new(outline, inputs.need(&FEED)?, depth_mm);
    if engagement.radial_area_mm2 <= 0.0 {
        let message = format!(
            "a sharp tool with `{}` of 90° or more has no radial force; give it a `{}`",
            MAJOR_ANGLE.name, NOSE_RADIUS.name
        );
        return Err(Invalid::new(&NOSE_RADIUS, message));
    }
    let thrust_ratio = inputs.need(&THRUST_RATIO)?;
    let kc11 = inputs.number(&KC11).or(material.map(|material| material.kc11_n_mm2));
    let pressure_n_mm2 = match (inputs.number(&RADIAL_FORCE), kc11) {
        (Some(force_n), _) => force_n / engagement.radial_area_mm2,
        (None, Some(kc11)) => {
            let mc = inputs.number(&MC).or(material.map(|material| material.mc)).unwrap_or(0.25);
            thrust_ratio * kc11 * engagement.mean_chip_mm.powf(-mc)
        }
        (None, None) => {
            let message = format!(
                "a flexible lathe needs a force: give `{}`, `{}` or `{}`",
                MATERIAL.name, KC11.name, RADIAL_FORCE.name
            );
            return Err(Invalid::new(&RADIAL_FORCE, message));
        }
    };
    let mut cutting = engagement.under_pressure(pressure_n_mm2, thrust_ratio);
    let steady_n_um = inputs.number(&CUT_STIFFNESS);
    if let Some(direct_n_um) = inputs.number(&REGENERATIVE_STIFFNESS) {
        let steady_n_um = steady_n_um.unwrap_or(0.0);
        if steady_n_um > direct_n_um {
            let (most, found) = (plain(direct_n_um), plain(steady_n_um));
            let message = format!(
                "`{}` must be at most `{}` = {most}, found {found}",
                CUT_STIFFNESS.name, REGENERATIVE_STIFFNESS.name
            );
            return Err(Invalid::new(&CUT_STIFFNESS, message));
        }
        // A straight edge that plunges.
        let plunging = |n_um: f64| [n_um, n_um / thrust_ratio, 0.0];
        (cutting.direct_n_um, cutting.steady_n_um) = (plunging(direct_n_um), plunging(steady_n_um));
        cutting.axial_n_um = [0.0; 3];
    } else if let Some(steady_n_um) = steady_n_um {
        cutting.steady_n_um[RADIAL] = steady_n_um;
        cutting.direct_n_um[RADIAL] = cutting.direct_n_um[RADIAL].max(steady_n_um);
    }
    Ok(cutting)
}

/// D = c·b/v, with the engaged edge's width b along the feed and the cutting speed v.
pub(super) fn damping_n_s_um(
    outline: &Outline,
    inputs: Inputs,
    speed_m_min: Option<f64>,
) -> Result<f64, Invalid> {
    let Some(rubbing_n_m) = inputs.number(&PROCESS_DAMPING).filter(|&n_m| n_m > 0.0) else {
        return Ok(0.0);
    };
    let Some(speed_m_min) = speed_m_min else {
        let message = format!(
            "`{}` needs the cutting speed: give `{}`, or `{}` in boring",
            PROCESS_DAMPING.name, DIAMETER.name, BORE.name
        );
        return Err(Invalid::new(&PROCESS_DAMPING, message));
    };
    let width_mm = Engagement::new(outline, inputs.need(&FEED)?, inputs.need(&DEPTH)?).width_mm;
    Ok(1e-6 * rubbing_n_m * (width_mm / 1e3) / (speed_m_min / 60.0))
}
