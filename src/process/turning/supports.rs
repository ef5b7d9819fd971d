//! The springs that hold the part and the tool: as given, or as a preset assumes them.
//!
//! A preset's ranges are assumptions of the order of magnitude, not measurements.

use super::keys::*;
use crate::mechanics::beam::CLAMPED;
use crate::process::{Inputs, Invalid, Key};

/// The keys that a preset draws, in the order of its ranges.
static SPRINGS: [&Key; 4] = [&HEADSTOCK, &HEADSTOCK_TILT, &TAILSTOCK, &HOLDER_STIFFNESS];

#[derive(Debug)]
struct Preset {
    springs: [[f64; 2]; 4],
    chuck_mass_kg: f64,
}

/// In the order of [`PRESET_NAMES`].
#[rustfmt::skip]
static PRESETS: [Preset; 3] = [
    //                headstock, N/µm  tilt, N·m/rad  tailstock      holder
    Preset { springs: [[ 10.0,  40.0], [3e4, 2e5], [ 5.0,  20.0], [ 5.0,  20.0]], chuck_mass_kg:  4.0 },
    Preset { springs: [[ 50.0, 250.0], [2e5, 2e6], [20.0,  60.0], [20.0,  80.0]], chuck_mass_kg: 20.0 },
    Preset { springs: [[200.0, 800.0], [1e6, 1e7], [50.0, 200.0], [50.0, 200.0]], chuck_mass_kg: 80.0 },
];

/// The `[machine]` table of one trial.
#[derive(Debug, Clone, Copy)]
pub(super) struct Supports<'a> {
    inputs: Inputs<'a>,
    preset: Option<&'static Preset>,
    has_tailstock: bool,
}

impl<'a> Supports<'a> {
    pub(super) fn read(inputs: Inputs<'a>) -> Result<Self, Invalid> {
        let support = inputs.text(&SUPPORT);
        if support == Some("chuck") && inputs.given(&TAILSTOCK).is_some_and(|n_um| n_um > 0.0) {
            let message = format!(
                "`{}` = \"chuck\" leaves the end free, and `{}` holds it; keep one",
                SUPPORT.name, TAILSTOCK.name
            );
            return Err(Invalid::new(&SUPPORT, message));
        }
        let preset = PRESET_NAMES.iter().position(|&name| inputs.text(&PRESET) == Some(name));
        let has_tailstock = support == Some("tailstock");
        Ok(Self { inputs, preset: preset.map(|index| &PRESETS[index]), has_tailstock })
    }

    /// A tap test has the supports in it already, and a rigid part feels none of them.
    pub(super) fn holds_beam(self) -> bool {
        let has_length = self.inputs.has(&LENGTH) || self.inputs.has(&STEP_LENGTH);
        has_length && self.inputs.first_in("machine.modes").is_none()
    }

    /// The springs that the preset stands in for, each with the range of its log-uniform draws.
    pub(super) fn assumed(self) -> impl Iterator<Item = (&'static Key, [f64; 2])> + use<'a> {
        let holds_beam = self.preset.is_some() && self.holds_beam();
        let acts = [holds_beam, holds_beam, holds_beam && self.has_tailstock, true];
        let ranges =
            self.preset.into_iter().flat_map(|preset| SPRINGS.into_iter().zip(preset.springs));
        let acting = ranges.zip(acts).filter_map(|(range, acts)| acts.then_some(range));
        acting.filter(move |(key, _)| !self.inputs.has(*key))
    }

    /// A spring as given or drawn, else the median of its preset. `None` if it is left out.
    pub(super) fn spring(self, key: &'static Key) -> Option<f64> {
        self.inputs.given(key).or_else(|| {
            let (_, [low, high]) =
                self.assumed().find(|(assumed, _)| std::ptr::eq(*assumed, key))?;
            Some((low * high).sqrt())
        })
    }

    /// Zero for a free end.
    pub(super) fn tailstock_n_m(self) -> f64 {
        let unknown = if self.has_tailstock { CLAMPED } else { 0.0 };
        self.spring(&TAILSTOCK).map_or(unknown, |n_um| 1e6 * n_um)
    }

    pub(super) fn chuck_mass_kg(self) -> f64 {
        let assumed = self.preset.map(|preset| preset.chuck_mass_kg);
        self.inputs.given(&CHUCK_MASS).or(assumed).unwrap_or(0.0)
    }

    /// A key that is given for holding a workpiece, if there is one.
    pub(super) fn holding_key(self) -> Option<&'static Key> {
        let holds = |key: &&'static Key| self.inputs.given(*key).is_some_and(|spring| spring > 0.0);
        SPRINGS[..3].iter().copied().find(holds).or(self.has_tailstock.then_some(&SUPPORT))
    }
}
