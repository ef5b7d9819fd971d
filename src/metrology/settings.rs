//! The standards, and the lengths that they prescribe.

use crate::words::plain;

/// The rules by which parameters are computed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standard {
    /// ISO 4287: the mean of each section's value.
    #[default]
    Iso4287,
    /// ISO 21920-2: over the whole evaluation length.
    Iso21920,
    /// GOST 2789-73: per base length, unfiltered, with the ten-point Rz.
    Gost2789,
}

impl Standard {
    const ALL: [Self; 3] = [Self::Iso4287, Self::Iso21920, Self::Gost2789];
    /// The names in configs and flags.
    pub(crate) const NAMES: [&str; 3] = ["iso4287", "iso21920", "gost2789"];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|standard| standard.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub(crate) fn title(self) -> &'static str {
        ["ISO 4287", "ISO 21920-2", "GOST 2789-73"][self as usize]
    }
}

/// How a profile is evaluated.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The rules for the parameters.
    pub standard: Standard,
    /// The cut-off λc, which is also the length of a section.
    pub cutoff_mm: f64,
    /// The cut-off λs; 0 for none.
    pub short_cutoff_um: f64,
    /// The number of sections in the evaluation length.
    pub sections: usize,
    /// Whether the profile is a roughness profile already, to be neither levelled nor filtered.
    pub prefiltered: bool,
    /// The depth below the highest peak at which Rmr is read; half of Rt if `None`.
    pub rmr_depth_um: Option<f64>,
    /// The depth at which tp is read, in per cent of Rmax.
    pub tp_depth_percent: f64,
}

impl Default for Settings {
    /// ISO 4287, with five sections of 0.8 mm and λs = 2.5 µm.
    fn default() -> Self {
        Self {
            standard: Standard::default(),
            cutoff_mm: 0.8,
            short_cutoff_um: 2.5,
            sections: 5,
            prefiltered: false,
            rmr_depth_um: None,
            tp_depth_percent: 50.0,
        }
    }
}

impl Settings {
    /// Whether the Gaussian filters make the roughness profile.
    pub(crate) fn is_filtering(&self) -> bool {
        !self.prefiltered && self.standard != Standard::Gost2789
    }

    /// The standard, filter and lengths in one line.
    pub(crate) fn describe(&self) -> String {
        let short = plain(self.short_cutoff_um);
        let filter = match (self.prefiltered, self.standard) {
            (true, _) if self.short_cutoff_um > 0.0 => {
                format!("already filtered, λs {short} µm")
            }
            (true, _) => "already filtered".to_owned(),
            (_, Standard::Gost2789) => "unfiltered".to_owned(),
            _ if self.short_cutoff_um > 0.0 => format!("Gaussian, λs {short} µm"),
            _ => "Gaussian, no λs".to_owned(),
        };
        format!(
            "{}, {} × {} mm, {filter}",
            self.standard.title(),
            self.sections,
            plain(self.cutoff_mm)
        )
    }
}

/// A row of the standards' table of measuring conditions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Customary {
    pub cutoff_mm: f64,
    /// The largest RSm of a periodic profile that takes this row.
    pub up_to_period_mm: f64,
    /// The largest Ra of any other profile that takes this row.
    pub up_to_ra_um: f64,
    pub short_cutoff_um: f64,
    pub stylus_radius_um: f64,
    pub spacing_um: f64,
}

impl Customary {
    pub(crate) const TABLE: [Self; 5] = [
        Self::row([0.08, 0.04, 0.02, 2.5, 2.0, 0.5]),
        Self::row([0.25, 0.13, 0.1, 2.5, 2.0, 0.5]),
        Self::row([0.8, 0.4, 2.0, 2.5, 2.0, 0.5]),
        Self::row([2.5, 1.3, 10.0, 8.0, 5.0, 1.5]),
        Self::row([8.0, 4.0, 80.0, 25.0, 10.0, 5.0]),
    ];

    const fn row(values: [f64; 6]) -> Self {
        Self {
            cutoff_mm: values[0],
            up_to_period_mm: values[1],
            up_to_ra_um: values[2],
            short_cutoff_um: values[3],
            stylus_radius_um: values[4],
            spacing_um: values[5],
        }
    }

    /// The first row that `fits`, or else the last.
    pub(crate) fn first(fits: impl Fn(&Self) -> bool) -> Self {
        Self::TABLE.into_iter().find(fits).unwrap_or(Self::TABLE[4])
    }

    /// The row for marks that repeat every `period_mm`.
    pub(crate) fn for_period(period_mm: f64, standard: Standard) -> Self {
        match standard {
            // The ten-point Rz needs five whole peaks, which six marks ensure.
            Standard::Gost2789 => Self::first(|row| 6.0 * period_mm <= row.cutoff_mm),
            _ => Self::first(|row| period_mm <= row.up_to_period_mm),
        }
    }

    /// The row whose cut-off is nearest in ratio.
    pub(crate) fn for_cutoff(cutoff_mm: f64) -> Self {
        Self::first(|row| cutoff_mm <= row.cutoff_mm * 10f64.powf(0.25))
    }
}
