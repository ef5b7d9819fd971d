//! A profile as users hold it, and its evaluation.

use super::{Gauge, Layout, Parameter, Settings};
use crate::error::{Error, Result};
use crate::numeric::mean;

/// Evenly spaced heights, positive out of the material.
#[derive(Debug, Clone, PartialEq)]
pub struct Profile {
    pub(crate) spacing_um: f64,
    pub(crate) heights_um: Vec<f64>,
}

impl Profile {
    /// A profile of finite heights at a positive spacing.
    pub fn new(spacing_um: f64, heights_um: Vec<f64>) -> Result<Self> {
        if !(spacing_um > 0.0 && spacing_um.is_finite()) {
            return Err(Error::Request(format!("the spacing must be above 0, found {spacing_um}")));
        }
        match heights_um.iter().position(|height| !height.is_finite()) {
            Some(index) => Err(Error::Request(format!("height {index} is {}", heights_um[index]))),
            None => Ok(Self { spacing_um, heights_um }),
        }
    }

    /// The distance between samples.
    pub fn spacing_um(&self) -> f64 {
        self.spacing_um
    }

    /// The heights.
    pub fn heights_um(&self) -> &[f64] {
        &self.heights_um
    }

    /// Levels and filters the profile, and computes every parameter.
    ///
    /// ```
    /// use profilogram::{Profile, Settings};
    ///
    /// // A sine of amplitude 1 µm has Ra = 2/π.
    /// let sine = (0..9600).map(|i| (f64::from(i) * std::f64::consts::PI / 100.0).cos());
    /// let evaluation = Profile::new(0.5, sine.collect())?.evaluate(&Settings::default())?;
    /// assert!((evaluation.get("Ra").unwrap() - 0.6366).abs() < 0.001);
    /// # Ok::<(), profilogram::Error>(())
    /// ```
    pub fn evaluate(&self, settings: &Settings) -> Result<Evaluation> {
        let mut gauge = self.gauge(settings).map_err(Error::Request)?;
        let mut reading = gauge.read();
        Ok(Evaluation { values: Parameter::ALL.iter().map(|&p| reading.value(p)).collect() })
    }

    /// A gauge that holds this profile, ready to be read.
    pub(crate) fn gauge(&self, settings: &Settings) -> Result<Gauge, String> {
        let short_fits = (0.0..1e3 * settings.cutoff_mm).contains(&settings.short_cutoff_um);
        if !(short_fits && settings.cutoff_mm.is_finite() && settings.sections > 0) {
            return Err("the settings need 0 ≤ λs < λc, and at least one section".to_owned());
        }
        let z = &self.heights_um;
        let mut gauge = Gauge::new(settings, Layout::measured(settings, self.spacing_um, z.len())?);
        // The gauge works in f32, so a large offset or tilt comes off first.
        let (offset, tilt) = match settings.prefiltered {
            true => (0.0, 0.0),
            false => (mean(z.iter().copied()), (z[z.len() - 1] - z[0]) / z.len() as f64),
        };
        for (i, (sample, height)) in gauge.trace_mut().iter_mut().zip(z).enumerate() {
            *sample = (height - offset - tilt * (i as f64 - 0.5 * z.len() as f64)) as f32;
        }
        Ok(gauge)
    }
}

/// The parameters of one profile. Lengths are in µm, and material ratios in per cent.
#[derive(Debug, Clone)]
pub struct Evaluation {
    values: Vec<f64>,
}

impl Evaluation {
    /// The parameter of this name, such as `"Ra"`, unless it is unknown or undefined here.
    pub fn get(&self, name: &str) -> Option<f64> {
        Some(self.values[Parameter::named(name)? as usize]).filter(|value| value.is_finite())
    }
}
