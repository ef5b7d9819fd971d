//! The parameters, with their names and units.

use std::ops::RangeInclusive;

macro_rules! parameters {
    ($($variant:ident $name:literal $unit:literal $meaning:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Parameter {
            $($variant,)*
        }

        impl Parameter {
            /// Those of a profile, and then those of a whole surface.
            pub(crate) const EVERY: &[Self] = &[$(Self::$variant,)*];
            pub(crate) const NAMES: &[&str] = &[$($name,)*];

            /// Empty for a pure number.
            pub(crate) fn unit(self) -> &'static str {
                [$($unit,)*][self as usize]
            }

            pub(crate) fn meaning(self) -> &'static str {
                [$($meaning,)*][self as usize]
            }
        }
    };
}

parameters! {
    Ra "Ra" "µm" "mean distance from the mean line",
    Rq "Rq" "µm" "root-mean-square height",
    Rz "Rz" "µm" "mean peak-to-valley height",
    Rmax "Rmax" "µm" "largest peak-to-valley height of a section",
    Rt "Rt" "µm" "range over the evaluation length",
    Rsk "Rsk" "" "skewness",
    Rku "Rku" "" "kurtosis",
    RSm "RSm" "µm" "mean width of the elements",
    Wt "Wt" "µm" "range of the waviness",
    Rp "Rp" "µm" "mean peak height",
    Rv "Rv" "µm" "mean valley depth",
    Rzx "Rzx" "µm" "largest peak-to-valley height in a sliding section",
    Rc "Rc" "µm" "mean height of the elements",
    Rdq "Rdq" "" "root-mean-square slope",
    Rmr "Rmr" "%" "material ratio at a depth below the highest peak",
    Sm "Sm" "µm" "GOST mean spacing of irregularities",
    S "S" "µm" "GOST mean spacing of local peaks",
    Tp "tp" "%" "GOST bearing ratio at a share of Rmax",
    Rk "Rk" "µm" "core height",
    Rpk "Rpk" "µm" "reduced peak height",
    Rvk "Rvk" "µm" "reduced valley depth",
    Mr1 "Mr1" "%" "material ratio at the top of the core",
    Mr2 "Mr2" "%" "material ratio at the bottom of the core",
    Wa "Wa" "µm" "mean distance of the waviness from the levelled line",
    Pa "Pa" "µm" "mean distance of the unfiltered profile from the levelled line",
    Pq "Pq" "µm" "root-mean-square height of the unfiltered profile",
    Pt "Pt" "µm" "range of the unfiltered profile",
    Sa "Sa" "µm" "mean distance of the surface from its mean surface",
    Sq "Sq" "µm" "root-mean-square height of the surface",
    Sz "Sz" "µm" "range of the surface's heights",
    Roundness "roundness" "µm" "range of one revolution about its least-squares circle",
}

impl Parameter {
    /// All that a profile has.
    pub(crate) const ALL: &[Self] = Self::EVERY.split_at(Self::Sa as usize).0;
    /// All that a height map has.
    pub(crate) const AREAL: [Self; 3] = [Self::Sa, Self::Sq, Self::Sz];
    /// What a simulation reports unless more is asked for.
    pub(crate) const USUAL: &[Self] = Self::ALL.split_at(Self::Wt as usize + 1).0;

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// The values that a profile can give.
    pub(crate) fn range(self) -> RangeInclusive<f64> {
        match self {
            Self::Rsk => f64::NEG_INFINITY..=f64::INFINITY,
            Self::Rku => 1.0..=f64::INFINITY,
            _ if self.unit() == "%" => 0.0..=100.0,
            _ => 0.0..=f64::INFINITY,
        }
    }

    /// The parameter of a profile or of a surface, in any letter case.
    pub(crate) fn of_any_kind(name: &str) -> Option<Self> {
        Self::EVERY.iter().copied().find(|parameter| parameter.name().eq_ignore_ascii_case(name))
    }

    /// The profile's parameter of this name, in any letter case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::of_any_kind(name).filter(|parameter| Self::ALL.contains(parameter))
    }
}
