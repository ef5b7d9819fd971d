//! Files of a run for other software.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::formats::excerpt;
use crate::formats::export::{smd_profile, x3p_areal, x3p_profile};
use crate::process::Exhibit;
use crate::words::listed;

/// A further file to save with a run. It parses from its name, such as `x3p`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// The median trial's profile, as X3P (ISO 25178-72)
    X3p,
    /// The same, as ISO 5436-2 .smd
    Smd,
    /// Its height map, as areal X3P
    Areal,
    /// All trials, as Parquet
    Parquet,
}

impl FromStr for Export {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|export| export.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            let names = listed(Self::ALL.map(Self::name), "or");
            Error::Request(format!("--export takes {names}, found {}", excerpt(name)))
        })
    }
}

impl Export {
    pub(crate) const ALL: [Self; 4] = [Self::X3p, Self::Smd, Self::Areal, Self::Parquet];

    pub(crate) fn name(self) -> &'static str {
        ["x3p", "smd", "areal", "parquet"][self as usize]
    }

    /// The file's name and bytes, if they come from the exhibit and it has what they need.
    pub(super) fn file(self, exhibit: Option<&Exhibit>) -> Option<(&'static str, Vec<u8>)> {
        let of_profile = |encode: fn(f64, &[f32]) -> Vec<u8>| {
            let profile = exhibit?.profile.as_ref()?;
            Some(encode(
                profile.spacing_um,
                &profile.heights_um.iter().map(|&z| z as f32).collect::<Vec<_>>(),
            ))
        };
        match self {
            Self::X3p => Some(("profile.x3p", of_profile(x3p_profile)?)),
            Self::Smd => Some(("profile.smd", of_profile(smd_profile)?)),
            Self::Areal => exhibit?.map.as_ref().map(|map| {
                (
                    "surface.x3p",
                    x3p_areal(map.x_spacing_um, map.y_spacing_um, map.heights_um.view()),
                )
            }),
            Self::Parquet => None,
        }
    }
}
