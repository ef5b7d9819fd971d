//! Whether a workpiece that is simulated as rigid could stay steady on the stiffest of lathes.

use super::force::cutting;
use super::keys::*;
use super::materials::Material;
use super::operation::Operation;
use super::setup::Setup;
use crate::mechanics::beam::{Bending, CLAMPED};
use crate::mechanics::force::Cutting;
use crate::mechanics::shaft::Shaft;
use crate::mechanics::stability::Loop;
use crate::mechanics::structure::Structure;
use crate::numeric::linspace;
use crate::process::{Inputs, Key};
use crate::words::{listed, plain};

const ASSUMED_MATERIAL: &str = "carbon_steel";
/// A finishing cut.
const ASSUMED_DEPTH_MM: f64 = 0.5;
/// A beam that is clamped at one end and pinned at the other is softest at this share of its length.
const SOFTEST_SHARE: f64 = 2.0 - std::f64::consts::SQRT_2;
/// At so slow a turn the lobes lie so close that the margin is the least of any speed.
const SLOW_PERIOD_S: f64 = 60.0;

/// A part whose size is known, in a rigid chuck.
#[derive(Debug, Clone)]
pub(super) struct RigidPart {
    operation: Operation,
    shaft: Shaft,
    /// The cut's distance from the chuck, if it is given.
    position_m: Option<f64>,
    damping_ratio: f64,
    cutting: Cutting,
    length_key: &'static Key,
    assumes_material: bool,
    assumed_depth_mm: Option<f64>,
}

/// Where a shaft yields most, to a hundredth of its length.
fn softest_m(shaft: &Shaft) -> f64 {
    let places = linspace(0.0, shaft.length_m(), 101).map(|x_m| (x_m, shaft.compliance(x_m, x_m)));
    places.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(x_m, _)| x_m)
}

impl RigidPart {
    /// `None` if the trials have its bending already, or if its size is not given.
    pub(super) fn read(inputs: Inputs, setup: &Setup) -> Option<Self> {
        let frame = setup.lathe.as_ref().map(|lathe| &lathe.frame);
        if frame.is_some_and(|frame| frame.workpiece.is_some() || !frame.tapped.is_empty()) {
            return None;
        }
        // A part is at least as long as the pass along it, and reaches as far as the cut.
        let given = |key: &'static Key| Some((key, inputs.number(key).filter(|&mm| mm >= 1.0)?));
        let at_least = [&CUT_LENGTH, &POSITION].into_iter().filter_map(given);
        let own_length = setup.part.length_mm.map(|mm| (&LENGTH, mm));
        let (length_key, length_mm) = own_length.or(at_least.max_by(|a, b| a.1.total_cmp(&b.1)))?;

        let assumes_material =
            ![&MATERIAL, &KC11, &RADIAL_FORCE].iter().any(|&key| inputs.has(key));
        let material = inputs.text(&MATERIAL).or(assumes_material.then_some(ASSUMED_MATERIAL));
        let material = material.and_then(Material::named);
        let wall_mm = 0.5 * (setup.part.diameter_mm()? - inputs.number(&BORE)?);
        let assumed_depth_mm =
            (!inputs.has(&DEPTH)).then_some(ASSUMED_DEPTH_MM.min(0.25 * wall_mm));
        let depth_mm = assumed_depth_mm.unwrap_or(setup.depth_mm);
        Some(Self {
            operation: setup.operation,
            shaft: setup.part.clamped(inputs, length_mm, material).ok()?,
            position_m: inputs
                .number(&POSITION)
                .filter(|_| own_length.is_some())
                .map(|mm| mm / 1e3),
            damping_ratio: inputs.number(&DAMPING)?,
            cutting: cutting(&setup.outline, inputs, depth_mm, material).ok()?,
            length_key,
            assumes_material,
            assumed_depth_mm,
        })
    }

    /// Whether it chatters at some speed. Where the lobes lie is unknown, so none is relied on.
    fn chatters(&self, with_tailstock: bool) -> bool {
        let (tip_spring_n_m, share) =
            if with_tailstock { (CLAMPED, SOFTEST_SHARE) } else { (0.0, 1.0) };
        let shaft = Shaft { tip_spring_n_m, ..self.shaft.clone() };
        let position_m = self.position_m.unwrap_or_else(|| match shaft.segments.len() {
            1 => share * shaft.length_m(),
            _ => softest_m(&shaft),
        });
        let mut structure = Structure::default();
        structure.add_beam(&shaft, position_m, self.damping_ratio, None);
        let cut = Loop { structure: &structure, cutting: self.cutting, period_s: SLOW_PERIOD_S };
        cut.least_margin() < 1.0 && cut.margin() < 1.0
    }

    /// Whether no support can keep it steady. A bore leaves no place for a tailstock.
    fn is_slender(&self) -> bool {
        self.chatters(self.operation == Operation::Turning)
    }

    pub(super) fn doubt(&self) -> Option<String> {
        let (held, remedy) = match self.operation {
            Operation::Turning => ("between a rigid chuck and a rigid tailstock", "\"tailstock\""),
            Operation::Boring => ("in a rigid chuck", "\"chuck\""),
        };
        self.is_slender().then(|| {
            format!(
                "The part is simulated as rigid, but it is so slender that it can chatter even \
                 {held}{}. Shorten it or use a steady rest, or simulate its bending with {}`{}` and \
                 `{}` = {remedy}.",
                self.assumptions(),
                self.missing_length(),
                PRESET.name,
                SUPPORT.name,
            )
        })
    }

    pub(super) fn note(&self) -> Option<String> {
        (self.operation == Operation::Turning && self.chatters(false) && !self.is_slender()).then(|| {
            format!(
                "The part is simulated as rigid, and needs a tailstock: in the chuck alone it can \
                 chatter{}.",
                self.assumptions()
            )
        })
    }

    fn missing_length(&self) -> String {
        if self.length_key.name == LENGTH.name {
            String::new()
        } else {
            format!("`{}`, ", LENGTH.name)
        }
    }

    /// What stands in for the keys that are left out, in brackets.
    fn assumptions(&self) -> String {
        let is_at_least = self.length_key.name != LENGTH.name;
        let assumed = [
            self.assumes_material.then(|| ASSUMED_MATERIAL.replace('_', " ")),
            self.assumed_depth_mm.map(|mm| format!("a depth of {} mm", plain(mm))),
            is_at_least.then(|| format!("a part as long as `{}`", self.length_key.name)),
        ];
        match listed(assumed.into_iter().flatten(), "and") {
            nothing if nothing.is_empty() => nothing,
            assumed => format!(" (assuming {assumed})"),
        }
    }
}
