//! A profile as users hold it, and its evaluation.

use std::ops::Range;

use super::filter::Gaussian;
use super::{Gauge, Layout, Parameter, Settings};
use crate::error::{Error, Result};
use crate::numeric::kernels::{add_scaled, level};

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
        if settings.prefiltered {
            gauge
                .trace_mut()
                .iter_mut()
                .zip(z)
                .for_each(|(sample, &height)| *sample = height as f32);
        } else {
            self.copy_roughly_level(gauge.trace_mut());
        }
        Ok(gauge)
    }

    /// Single precision would lose the roughness under a large offset or tilt, so they come off.
    fn copy_roughly_level(&self, samples: &mut [f32]) {
        let [first, .., last] = self.heights_um[..] else { return };
        let tilt = (last - first) / (self.heights_um.len() - 1) as f64;
        for (i, (sample, height)) in samples.iter_mut().zip(&self.heights_um).enumerate() {
            *sample = (height - first - tilt * i as f64) as f32;
        }
    }

    pub(crate) fn length_mm(&self) -> f64 {
        self.heights_um.len() as f64 * self.spacing_um / 1e3
    }

    /// The profile's start, up to this length.
    pub(crate) fn head(&self, length_mm: f64) -> Self {
        let points = self.heights_um.len().min((1e3 * length_mm / self.spacing_um).ceil() as usize);
        self.stretch(0..points)
    }

    pub(crate) fn stretch(&self, samples: Range<usize>) -> Self {
        Self { spacing_um: self.spacing_um, heights_um: self.heights_um[samples].to_vec() }
    }

    /// The heights about the Gaussian mean line, to the very ends.
    pub(crate) fn without_waviness(&self, cutoff_mm: f64) -> Vec<f32> {
        let points = self.heights_um.len();
        let (mut heights, mut waviness) = (vec![0.0; points], vec![0.0; points]);
        self.copy_roughly_level(&mut heights);
        level(&mut heights);
        // A longer cut-off takes off next to nothing, and only costs more.
        let cutoff_samples = (1e3 * cutoff_mm / self.spacing_um).min(10.0 * points as f64);
        Gaussian::new(cutoff_samples, points).smooth(&heights, &mut waviness);
        add_scaled(&mut heights, -1.0, &waviness);
        heights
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
