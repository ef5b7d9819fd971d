//! A flexible lathe: its structure, the cutting force and what shakes it.

use std::f64::consts::TAU;

use super::force::{cutting, damping_n_s_um};
use super::keys::*;
use super::materials::Material;
use super::part::{Part, position_mm};
use super::supports::Supports;
use crate::mechanics::beam::{Beam, CLAMPED};
use crate::mechanics::direction::{Vector, direction};
use crate::mechanics::force::Cutting;
use crate::mechanics::outline::Outline;
use crate::mechanics::shaft::Shaft;
use crate::mechanics::stability::Loop;
use crate::mechanics::stepper::Excitation;
use crate::mechanics::structure::{Mode, Structure};
use crate::process::{Inputs, Invalid, Key};

/// Everything that the modes depend on.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Frame {
    /// The workpiece, and the cut's distance from the chuck in metres.
    pub workpiece: Option<(Shaft, f64)>,
    /// Each with its direction.
    pub tapped: Vec<(Mode, Vector)>,
    pub bar: Option<Beam>,
    /// The holder's stiffness in N/µm, and its mass in kg.
    holder: Option<(f64, f64)>,
    pub damping_ratio: f64,
    /// The imbalance's frequency, or 0 without one.
    shaken_rad_s: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Lathe {
    pub frame: Frame,
    pub cutting: Cutting,
    /// Whether the force or its stiffness is a fixed number, which does not follow feed and depth.
    pub force_is_given: bool,
    pub excitation: Excitation,
    pub period_s: f64,
    pub speed_m_min: Option<f64>,
    pub imbalance_g_mm: f64,
    pub step_refinement: f64,
    pub always_steps: bool,
}

impl Lathe {
    /// `diameter_mm` is the one that is cut.
    pub(super) fn read(
        inputs: Inputs,
        outline: &Outline,
        part: &Part,
        period_s: f64,
        diameter_mm: Option<f64>,
        speed_m_min: Option<f64>,
    ) -> Result<Self, Invalid> {
        let material = inputs.text(&MATERIAL).and_then(Material::named);
        let supports = Supports::read(inputs)?;
        let imbalance_g_mm = imbalance_g_mm(inputs, supports.chuck_mass_kg(), period_s)?;
        let imbalance_rad_s = inputs.need(&IMBALANCE_ORDER)? * TAU / period_s;
        let excitation = Excitation {
            force_cv: inputs.need(&FORCE_CV)?,
            correlation_s: inputs.need(&FORCE_CORRELATION)? / 1e3,
            imbalance_n: 1e-6 * imbalance_g_mm * imbalance_rad_s.powi(2),
            imbalance_rad_s,
        };
        let damping_ratio = inputs.need(&DAMPING)?;
        let tapped = tapped_modes(inputs, damping_ratio)?;
        let holder_mass_kg = inputs.need(&HOLDER_MASS)?;
        let frame = Frame {
            workpiece: if tapped.is_empty() {
                workpiece(inputs, part, supports, material)?
            } else {
                None
            },
            tapped,
            bar: inputs.first_in("bar").map(|_| bar(inputs, diameter_mm)).transpose()?,
            holder: supports.spring(&HOLDER_STIFFNESS).map(|stiffness| (stiffness, holder_mass_kg)),
            damping_ratio,
            shaken_rad_s: if imbalance_g_mm > 0.0 { imbalance_rad_s } else { 0.0 },
        };
        let mut cutting = cutting(outline, inputs, inputs.need(&DEPTH)?, material)?;
        cutting.damping_n_s_um = damping_n_s_um(outline, inputs, speed_m_min)?;
        Ok(Self {
            frame,
            cutting,
            force_is_given: inputs.has(&RADIAL_FORCE) || inputs.has(&REGENERATIVE_STIFFNESS),
            excitation,
            period_s,
            speed_m_min,
            imbalance_g_mm,
            step_refinement: inputs.need(&STEP_REFINEMENT)?,
            always_steps: inputs.text(&METHOD) == Some("stepping"),
        })
    }

    /// Solves for the modes: the workpiece's first, then the bar's, then the holder's.
    pub(super) fn structure(&self) -> Structure {
        let (frame, mut structure) = (&self.frame, Structure::default());
        if let Some((shaft, position_m)) = &frame.workpiece {
            structure.add_beam(shaft, *position_m, frame.damping_ratio, Some(frame.shaken_rad_s));
        }
        frame.tapped.iter().for_each(|&(mode, along)| structure.add_mode_along(mode, along));
        if let Some(bar) = &frame.bar {
            structure.add_beam(bar, bar.length_m, frame.damping_ratio, None);
        }
        match frame.holder {
            Some((stiffness_n_um, mass_kg)) if mass_kg > 0.0 => structure.add_mode(Mode {
                omega_rad_s: (1e6 * stiffness_n_um / mass_kg).sqrt(),
                damping_ratio: frame.damping_ratio,
                compliance_um_n: stiffness_n_um.recip(),
                cross_um_n: 0.0,
            }),
            Some((stiffness_n_um, _)) => structure.compliance_um_n += stiffness_n_um.recip(),
            None => {}
        }
        structure
    }

    pub(super) fn cutting_on<'a>(&self, structure: &'a Structure) -> Loop<'a> {
        Loop { structure, cutting: self.cutting, period_s: self.period_s }
    }
}

fn workpiece(
    inputs: Inputs,
    part: &Part,
    supports: Supports,
    material: Option<Material>,
) -> Result<Option<(Shaft, f64)>, Invalid> {
    let Some(length_mm) = part.length_mm else {
        let Some(key) = supports.holding_key() else { return Ok(None) };
        let message = format!(
            "`{}` needs a workpiece to hold: give `{}` and `{}`",
            key.name, LENGTH.name, DIAMETER.name
        );
        return Err(Invalid::new(key, message));
    };
    let shaft = Shaft {
        root_mass_kg: supports.chuck_mass_kg(),
        root_spring_n_m: supports.spring(&HEADSTOCK).map_or(CLAMPED, |n_um| 1e6 * n_um),
        root_tilt_n_m_rad: supports.spring(&HEADSTOCK_TILT).unwrap_or(CLAMPED),
        tip_spring_n_m: supports.tailstock_n_m(),
        ..part.clamped(inputs, length_mm, material)?
    };
    Ok(Some((shaft, position_mm(supports, inputs, length_mm) / 1e3)))
}

fn bar(inputs: Inputs, bore_mm: Option<f64>) -> Result<Beam, Invalid> {
    let diameter_mm = inputs.need(&BAR_DIAMETER)?;
    if bore_mm.is_some_and(|bore_mm| diameter_mm >= bore_mm) {
        let message = format!(
            "`{}` must be under `{}`, or the bar does not fit the hole",
            BAR_DIAMETER.name, BORE.name
        );
        return Err(Invalid::new(&BAR_DIAMETER, message));
    }
    let (length_m, modulus_pa) =
        (inputs.need(&BAR_OVERHANG)? / 1e3, 1e9 * inputs.need(&BAR_MODULUS)?);
    Ok(Beam::cantilever(length_m, [diameter_mm / 1e3, 0.0], modulus_pa, inputs.need(&BAR_DENSITY)?))
}

fn tapped_modes(inputs: Inputs, usual_damping: f64) -> Result<Vec<(Mode, Vector)>, Invalid> {
    let mode = |row| {
        let compliance_um_n = inputs.need(MODE_STIFFNESS.row(row))?.recip();
        let mode = Mode {
            omega_rad_s: TAU * inputs.need(MODE_FREQUENCY.row(row))?,
            damping_ratio: inputs.number(MODE_DAMPING.row(row)).unwrap_or(usual_damping),
            compliance_um_n,
            // A tap at the cut says nothing of the chuck, so an imbalance acts at the cut.
            cross_um_n: compliance_um_n,
        };
        let angle = |key: &'static Key| inputs.number(key.row(row)).unwrap_or(0.0);
        Ok((mode, direction(angle(&MODE_ANGLE), angle(&MODE_AXIAL_ANGLE))))
    };
    let keys = [&MODE_FREQUENCY, &MODE_STIFFNESS, &MODE_DAMPING, &MODE_ANGLE, &MODE_AXIAL_ANGLE];
    (0..inputs.rows(&keys)).map(mode).collect()
}

fn imbalance_g_mm(inputs: Inputs, chuck_mass_kg: f64, period_s: f64) -> Result<f64, Invalid> {
    if let Some(grade_mm_s) = inputs.number(&BALANCE_GRADE) {
        // The grade is the speed of the centre of mass about the axis.
        return match chuck_mass_kg {
            0.0 => Err(Invalid::new(
                &BALANCE_GRADE,
                format!("`{}` needs `{}`", BALANCE_GRADE.name, CHUCK_MASS.name),
            )),
            mass_kg => Ok(1e3 * mass_kg * grade_mm_s * period_s / TAU),
        };
    }
    match inputs.has(&IMBALANCE_MASS) || inputs.has(&IMBALANCE_RADIUS) {
        true => Ok(inputs.need(&IMBALANCE_MASS)? * inputs.need(&IMBALANCE_RADIUS)?),
        false => Ok(0.0),
    }
}
