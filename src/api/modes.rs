//! Which modes does my tap test show?

use std::ops::RangeInclusive;

use serde::Serialize;

use super::Monitor;
use super::answer::{Answer, Content};
use crate::error::{Error, Result};
use crate::formats::Input;
use crate::formats::response::{self, Hints};
use crate::mechanics::modal_fit::MOST_MODES;
use crate::report::Page;
use crate::report::pages::modes::{page, receptance_csv, toml};
use crate::study::document::Preamble;
pub use crate::study::modes::FittedMode;
use crate::study::modes::TapTest;

/// The options of [`modes`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ModesOptions {
    /// How many modes to list. Without it, as many as the response shows.
    pub modes: Option<usize>,
    /// The unit of the response, such as `"um/N"` or `"g/N"`. Without it, the file's.
    pub unit: Option<String>,
    /// `"Hz"`, `"kHz"` or `"rad/s"`. Without it, the file's.
    pub frequency_unit: Option<String>,
    /// Which of a file's several responses to read, counted from 1.
    pub record: Option<usize>,
    /// Leave out the lines below this frequency.
    pub from_hz: Option<f64>,
    /// Leave out the lines above this frequency.
    pub to_hz: Option<f64>,
    /// Change the sign of the response, because the sensor pointed against the blow.
    pub negate: bool,
    /// Hears of the progress, and can stop the work.
    pub monitor: Monitor,
}

/// Fits the modes of a measured frequency response: a table, or a Universal File.
///
/// ```
/// use profilogram::{Answer, Config, Input, ModesOptions};
///
/// // One mode of 600 Hz, 12 N/µm and a damping ratio of 0.03.
/// let mut table = "Frequency (Hz),Real (µm/N),Imaginary (µm/N)\n".to_owned();
/// for hz in (300..900).step_by(4).map(f64::from) {
///     let (a, b) = (12.0 * (1.0 - (hz / 600.0).powi(2)), 12.0 * 2.0 * 0.03 * hz / 600.0);
///     table += &format!("{hz},{},{}\n", a / (a * a + b * b), -b / (a * a + b * b));
/// }
/// let fitted = profilogram::modes(Input::bytes("tap.csv", table), &ModesOptions::default())?;
/// assert_eq!(fitted.modes().len(), 1);
/// assert!((fitted.modes()[0].stiffness_n_um - 12.0).abs() < 0.01);
///
/// let cut = "cut = { feed_mm = 0.2, depth_mm = 1, spindle_rpm = 1500 }
///            tool.nose_radius_mm = 0.8
///            force.radial_n = 150";
/// Config::parse(&format!("{cut}\n{}", fitted.to_text()))?;
/// # Ok::<(), profilogram::Error>(())
/// ```
pub fn modes(file: impl Into<Input>, options: &ModesOptions) -> Result<Modes> {
    let (file, count, band_hz) = (file.into(), options.count()?, options.band_hz()?);
    let hints = Hints {
        unit: options.unit.as_deref(),
        frequency_unit: options.frequency_unit.as_deref(),
        record: options.record,
    };
    let mut reading = response::read(&file, hints)?;
    if options.negate {
        reading.response.negate();
    }
    let progress = options.monitor.stage(MOST_MODES as u64, "modes tried");
    let document = TapTest::of(file.name(), reading, band_hz, count, &|| progress(1))?;
    Ok(Modes { document })
}

impl ModesOptions {
    fn count(&self) -> Result<Option<usize>> {
        match self.modes {
            Some(count) if !(1..=MOST_MODES).contains(&count) => Err(Error::Request(format!(
                "--modes must be from 1 to {MOST_MODES}, found {count}"
            ))),
            count => Ok(count),
        }
    }

    fn band_hz(&self) -> Result<RangeInclusive<f64>> {
        match (self.from_hz.unwrap_or(0.0), self.to_hz.unwrap_or(f64::INFINITY)) {
            (from, to) if 0.0 <= from && from < to => Ok(from..=to),
            (from, to) => Err(Error::Request(format!(
                "--from-hz must be 0 or more, and under --to-hz; found {from} and {to}"
            ))),
        }
    }
}

/// The modes of a tap test. Its text is TOML for a config.
#[derive(Debug, Serialize)]
#[serde(transparent)]
pub struct Modes {
    document: TapTest,
}

impl Modes {
    /// By rising frequency.
    pub fn modes(&self) -> &[FittedMode] {
        &self.document.modes
    }

    /// The share of the response that the fit misses, apart from noise. Over 0.1 is poor.
    pub fn misfit(&self) -> f64 {
        self.document.misfit
    }

    /// The static compliance of the modes above the band, which [`Self::modes`] leaves out.
    pub fn compliance_above_band_um_n(&self) -> f64 {
        self.document.compliance_um_n.above_band
    }
}

impl Answer for Modes {
    fn to_text(&self) -> String {
        toml(&self.document)
    }
}

impl Content for Modes {
    fn preamble(&self) -> &Preamble {
        &self.document.preamble
    }

    fn name(&self) -> String {
        "modes".to_owned()
    }

    fn files(&self) -> Result<Vec<(&'static str, String)>> {
        Ok(vec![("modes.toml", self.to_text()), ("receptance.csv", receptance_csv(&self.document))])
    }

    fn page(&self) -> Page {
        page(&self.document)
    }
}
