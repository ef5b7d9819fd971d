//! The standards, and the settings of an evaluation.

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
    /// GOST 2789-73 before 2017: per base length, unfiltered, with the ten-point Rz.
    Gost2789,
    /// GOST 2789-73 as amended in 2017: Rz is Rp + Rv, and Rmax spans the evaluation length.
    Gost2789Amended,
}

impl Standard {
    const ALL: [Self; 4] = [Self::Iso4287, Self::Iso21920, Self::Gost2789, Self::Gost2789Amended];
    /// The names in configs and flags.
    pub(crate) const NAMES: [&str; 4] = ["iso4287", "iso21920", "gost2789", "gost2789_2017"];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|standard| standard.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Iso4287 => "ISO 4287",
            Self::Iso21920 => "ISO 21920-2",
            Self::Gost2789 => "GOST 2789-73 (before 2017: ten-point Rz)",
            Self::Gost2789Amended => "GOST 2789-73 (as amended in 2017: Rz = Rp + Rv)",
        }
    }

    /// Either edition levels each base length, and filters nothing.
    pub(crate) fn is_gost(self) -> bool {
        matches!(self, Self::Gost2789 | Self::Gost2789Amended)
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
        !self.prefiltered && !self.standard.is_gost()
    }

    /// The standard, filter and lengths in one line.
    pub(crate) fn describe(&self) -> String {
        let short = plain(self.short_cutoff_um);
        let filter = match (self.prefiltered, self.standard.is_gost()) {
            (true, _) if self.short_cutoff_um > 0.0 => {
                format!("already filtered, λs {short} µm")
            }
            (true, _) => "already filtered".to_owned(),
            (_, true) => "unfiltered".to_owned(),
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
