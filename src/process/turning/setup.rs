//! One trial's inputs, checked against each other and turned into mechanics.

use std::f64::consts::PI;

use super::keys::*;
use super::lathe::Lathe;
use super::operation::Operation;
use super::part::Part;
use super::tooling;
use crate::mechanics::outline::Outline;
use crate::process::{Inputs, Invalid};
use crate::words::plain;

/// A displacement that is forced on the cut.
#[derive(Debug, Clone, Copy)]
pub(super) struct Harmonic {
    pub cycles_per_revolution: f64,
    pub amplitude_um: f64,
}

/// A Gaussian roughness.
#[derive(Debug, Clone, Copy)]
pub(super) struct Roughness {
    pub rq_um: f64,
    pub correlation_um: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Setup {
    pub operation: Operation,
    pub feed_mm: f64,
    /// Infinite if not given.
    pub depth_mm: f64,
    pub outline: Outline,
    pub part: Part,
    /// The diameter that is cut.
    pub diameter_mm: Option<f64>,
    pub rpm: Option<f64>,
    pub speed_m_min: Option<f64>,
    /// `None` if it is rigid.
    pub lathe: Option<Lathe>,
    pub feed_sd_um: f64,
    pub spindle_sd_um: f64,
    pub harmonics: Vec<Harmonic>,
    pub edge: Roughness,
    pub micro: Roughness,
    pub min_chip_um: f64,
}

impl Setup {
    pub(super) fn read(operation: Operation, inputs: Inputs) -> Result<Self, Invalid> {
        let feed_mm = inputs.need(&FEED)?;
        let part = Part::read(inputs)?;
        let diameter_mm = match operation {
            Operation::Turning => part.diameter_mm(),
            Operation::Boring => inputs.number(&BORE).filter(|&bore| bore > 0.0),
        };
        let speed_m_min = speed_m_min(inputs, feed_mm)?;
        let rpm = inputs.number(&RPM).or_else(|| Some(1e3 * speed_m_min? / (PI * diameter_mm?)));
        let mut setup = Self {
            operation,
            feed_mm,
            depth_mm: inputs.number(&DEPTH).unwrap_or(f64::INFINITY),
            outline: tooling::outline(operation, inputs)?,
            part,
            diameter_mm,
            rpm,
            speed_m_min: speed_m_min.or_else(|| Some(PI * diameter_mm? * rpm? / 1e3)),
            lathe: None,
            feed_sd_um: inputs.need(&FEED_SD)?,
            spindle_sd_um: inputs.need(&SPINDLE_SD)?,
            harmonics: Vec::new(),
            edge: Roughness {
                rq_um: inputs.need(&EDGE_ROUGHNESS)?,
                correlation_um: inputs.need(&EDGE_CORRELATION)?,
            },
            micro: Roughness {
                rq_um: inputs.need(&MICRO_ROUGHNESS)?,
                correlation_um: inputs.need(&MICRO_CORRELATION)?,
            },
            min_chip_um: inputs.need(&MIN_CHIP)?,
        };
        setup.check_geometry(inputs)?;
        for row in 0..inputs.rows(&[&HARMONIC_FREQUENCY, &HARMONIC_AMPLITUDE]) {
            setup.harmonics.push(Harmonic {
                cycles_per_revolution: inputs.need(HARMONIC_FREQUENCY.row(row))?
                    * setup.period_s()?,
                amplitude_um: inputs.need(HARMONIC_AMPLITUDE.row(row))?,
            });
        }
        if inputs.first_in("machine").or(inputs.first_in("bar")).is_some() {
            let (Self { outline, part, speed_m_min, .. }, period_s) = (&setup, setup.period_s()?);
            let lathe = Lathe::read(inputs, outline, part, period_s, diameter_mm, *speed_m_min)?;
            setup.lathe = Some(lathe);
        }
        Ok(setup)
    }

    fn check_geometry(&self, inputs: Inputs) -> Result<(), Invalid> {
        self.check_gap(self.feed_mm)?;
        if self.min_chip_um >= 1e3 * self.depth_mm {
            return Err(Invalid::new(
                &MIN_CHIP,
                format!("`{}` must be under `{}`, or nothing is cut", MIN_CHIP.name, DEPTH.name),
            ));
        }
        if let (Some(depth_mm), Some((diameter_mm, slot))) =
            (inputs.number(&DEPTH), self.part.diameter)
        {
            let wall_mm = 0.5 * (diameter_mm - inputs.need(&BORE)?);
            if depth_mm >= wall_mm {
                let message = format!(
                    "`{}` must be under the {} mm of material that `{slot}` and `{}` leave, found {}",
                    DEPTH.name,
                    plain(wall_mm),
                    BORE.name,
                    plain(depth_mm)
                );
                return Err(Invalid::new(&DEPTH, message));
            }
        }
        Ok(())
    }

    /// Two passes `gap_mm` apart must meet, unless there is an uncut surface to leave between them.
    pub(super) fn check_gap(&self, gap_mm: f64) -> Result<(), Invalid> {
        if self.depth_mm.is_finite() || self.outline.cusp_mm(gap_mm).1.is_finite() {
            return Ok(());
        }
        let message = format!(
            "`{}` sets the passes {} mm apart, wider than the tool; give the edge angles or `{}`",
            FEED.name,
            plain(gap_mm),
            DEPTH.name
        );
        Err(Invalid::new(&FEED, message))
    }

    /// The time of one revolution, which any vibration needs.
    pub(super) fn period_s(&self) -> Result<f64, Invalid> {
        let diameter = if self.operation == Operation::Boring { &BORE } else { &DIAMETER };
        self.rpm.map(|rpm| 60.0 / rpm).ok_or_else(|| match self.speed_m_min {
            Some(_) => Invalid::new(
                &SPEED,
                format!("a cutting speed needs `{}` to give the spindle speed", diameter.name),
            ),
            None => {
                Invalid::new(&RPM, format!("vibration needs `{}` or `{}`", RPM.name, SPEED.name))
            }
        })
    }

    pub(super) fn is_noisy(&self) -> bool {
        let force_cv = self.lathe.as_ref().map_or(0.0, |lathe| lathe.excitation.force_cv);
        let amplitudes = self.harmonics.iter().map(|harmonic| harmonic.amplitude_um);
        let sizes =
            [force_cv, self.feed_sd_um, self.spindle_sd_um, self.edge.rq_um, self.micro.rq_um];
        amplitudes.chain(sizes).any(|size| size > 0.0)
    }
}

/// The cutting speed as given, or the one that keeps the tool's life: `C_v·K_v/(T^m·t^x·s^y)`.
fn speed_m_min(inputs: Inputs, feed_mm: f64) -> Result<Option<f64>, Invalid> {
    if inputs.first_in("tool_life").is_none() || inputs.has(&RPM) || inputs.has(&SPEED) {
        return Ok(inputs.number(&SPEED));
    }
    let wear = inputs.need(&LIFE)?.powf(inputs.need(&LIFE_EXPONENT)?)
        * inputs.need(&DEPTH)?.powf(inputs.need(&DEPTH_EXPONENT)?)
        * feed_mm.powf(inputs.need(&FEED_EXPONENT)?);
    Ok(Some(inputs.need(&LIFE_CONSTANT)? * inputs.need(&LIFE_CORRECTION)? / wear))
}
