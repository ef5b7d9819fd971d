//! What is said of the nominal cut: its geometry, its dynamics and its machining time.

use serde_json::json;

use super::Turning;
use super::keys::*;
use super::operation::Operation;
use super::setup::Setup;
use super::slender::RigidPart;
use crate::process::{
    Blocks, Description, Doubt, Fact, Indicator, Inputs, Key, Slot, Stretch, blocks,
};
use crate::words::{figure, plain};

const FORCE_OF_ONE_CUT: &str =
    "the force fixed; give `workpiece.material` in its place, so that the force follows the cut";

const STIFFNESS_OF_ONE_CUT: &str = "the chatter margin fixed; leave that out";

/// A key, another that keeps it from having its whole effect, and what that one holds.
static PRECEDENCE: [(&Key, &Key, &str); 8] = [
    (&FEED, &RADIAL_FORCE, FORCE_OF_ONE_CUT),
    (&DEPTH, &RADIAL_FORCE, FORCE_OF_ONE_CUT),
    (&DEPTH, &REGENERATIVE_STIFFNESS, STIFFNESS_OF_ONE_CUT),
    (&MATERIAL, &REGENERATIVE_STIFFNESS, STIFFNESS_OF_ONE_CUT),
    (&MATERIAL, &RADIAL_FORCE, "the force fixed; leave that out"),
    (&MATERIAL, &KC11, "the force fixed; leave that out"),
    (&INSERT, &NOSE_RADIUS, "the radius fixed; leave that out"),
    (&HOLDER, &MAJOR_ANGLE, "the edge angle fixed; leave that out"),
];

/// Those keys of [`PRECEDENCE`] that are given and take effect.
pub(super) fn overriding_keys(inputs: Inputs, setup: &Setup) -> Vec<Slot> {
    // A rigid lathe has no use for a force.
    let takes_effect = |key: &&'static Key| {
        inputs.has(*key) && (setup.lathe.is_some() || key.parts().0 != "force")
    };
    PRECEDENCE.iter().map(|&(_, fixed, _)| fixed).filter(takes_effect).map(Slot::from).collect()
}

impl Turning {
    /// The cusp's height and Ra that the outline alone leaves.
    fn rigid_um(&self) -> [f64; 2] {
        let Setup { outline, feed_mm, depth_mm, .. } = &self.setup;
        [outline.cusp_mm(*feed_mm).1.min(*depth_mm), outline.rigid_ra_mm(*feed_mm, *depth_mm)]
            .map(|mm| 1e3 * mm)
    }

    /// Says why a 90° edge makes no difference to a lathe that has no oriented mode.
    pub(super) fn levelling_note(&self) -> Option<String> {
        let major = self.setup.outline.major;
        let follows_edge = !self.overriding.contains(&(&REGENERATIVE_STIFFNESS).into());
        (major.cos == 0.0 && self.structure.oriented.is_empty() && follows_edge).then(|| {
            format!(
                "Past a depth of {} mm the chatter margin stops falling. The edge there is square to \
                 the axis, so more depth adds only tangential and axial force. A round bar or shaft \
                 bends along the force and is rigid along its axis, so neither changes the chip. \
                 Watch the tangential deflection and the power, and give a tap test's modes with \
                 their angles if deep cuts chatter.",
                plain(major.radius)
            )
        })
    }
}

impl Description for Turning {
    fn blocks(&self) -> Blocks {
        let (variant, _) = self.setup.outline.cusp_mm(self.setup.feed_mm);
        let [cusp_um, ra_um] = self.rigid_um();
        let kinematic =
            json!({ "variant": variant.numeral(), "cusp_height_um": cusp_um, "Ra_um": ra_um });
        let always = [
            ("kinematic", kinematic),
            ("dynamics", json!(self.dynamics)),
            ("measurement", self.measurement.block()),
        ];
        blocks(always.into_iter().chain(self.named.blocks(self.setup.operation)))
    }

    fn facts(&self) -> Vec<Fact> {
        let (variant, _) = self.setup.outline.cusp_mm(self.setup.feed_mm);
        let [cusp, ra] = self.rigid_um().map(figure);
        let mut facts = self.named.facts(self.setup.operation);
        facts.extend([
            (
                "Cusp",
                format!("{cusp} µm between {} (variant {})", variant.meaning(), variant.numeral()),
            ),
            ("Ra from geometry alone", format!("{ra} µm")),
        ]);
        match &self.dynamics {
            Some(dynamics) => facts.extend(dynamics.facts()),
            None => facts.push(("Lathe", "rigid".to_owned())),
        }
        if let Some(rpm) = self.setup.rpm {
            let minutes = figure(self.pass_length_mm / (self.setup.feed_mm * rpm));
            let (length, rpm) = (plain(self.pass_length_mm), figure(rpm));
            facts.push(("Machining time", format!("{minutes} min for {length} mm at {rpm} rpm")));
        }
        facts.push(("Evaluation", self.measurement.in_words()));
        facts
    }

    fn warnings(&self, inputs: Inputs) -> Vec<String> {
        let (setup, mut warnings) = (&self.setup, Vec::new());
        if setup.outline.cusp_mm(setup.feed_mm).1 > setup.depth_mm {
            warnings.push(format!(
                "the marks are deeper than `{}`, so uncut surface remains between them",
                DEPTH.name
            ));
        }
        warnings.extend(self.named.warnings(inputs, setup));
        if setup.part.is_stepped() && !inputs.has(&POSITION) {
            warnings.push(format!(
                "the shaft has steps, and only one place on a diameter of {} mm is judged; give or \
                 sweep `{}`",
                plain(setup.part.diameter_mm().unwrap_or_default()),
                POSITION.name
            ));
        }
        if let Some(dynamics) = &self.dynamics {
            if dynamics.static_deflection_um.abs() > 250.0 * setup.depth_mm {
                warnings.push(format!(
                    "the deflection is over a quarter of `{}`, where the linear force law is only \
                     a rough guide",
                    DEPTH.name
                ));
            }
            if dynamics.chatter_margin < 1.0 {
                let warning = "the cut chatters, so its roughness is only a rough guide, and a \
                    trial that swings by more than the depth has none; `profilogram stability` \
                    shows where it is steady";
                warnings.push(warning.to_owned());
            }
        } else if inputs.number(&FORCE_CV).is_some_and(|cv| cv > 0.0) {
            warnings.push(format!(
                "`{}` has no effect on a rigid lathe; add a [machine] table",
                FORCE_CV.name
            ));
        }
        [warnings, self.measurement.warnings()].concat()
    }

    fn cautions(&self, varied: &[Slot]) -> Vec<String> {
        let varies = |key: &'static Key| varied.contains(&key.into());
        let is_set = |key: &'static Key| self.overriding.contains(&key.into()) || varies(key);
        let holding = PRECEDENCE.iter().filter(|(key, fixed, _)| varies(key) && is_set(fixed));
        holding
            .map(|(key, fixed, what)| {
                format!("`{}` varies while `{}` holds {what}", key.name, fixed.name)
            })
            .collect()
    }

    fn doubts(&self, _: Inputs) -> Vec<Doubt> {
        let (codes, Setup { outline, depth_mm, .. }) = (&self.named.codes, &self.setup);
        let slender = self.rigid_part.as_ref().and_then(RigidPart::doubt).map(Doubt::Slender);
        let doubts = [slender, codes.wiper_doubt(outline), codes.depth_doubt(outline, *depth_mm)];
        doubts.into_iter().flatten().collect()
    }

    fn notes(&self) -> Vec<String> {
        let is_whole = |order: f64| (order - order.round()).abs() < 1e-9;
        let in_step = |subject: &str| {
            format!(
                "{subject} is in step with the spindle, so a trace along the axis always meets it \
                 at the same angle: it causes runout, and does not move Ra."
            )
        };
        let (setup, mut notes) = (&self.setup, self.named.notes());
        notes.extend(self.rigid_part.as_ref().and_then(RigidPart::note));
        let is_past_nose = setup.depth_mm >= setup.outline.major.radius;
        if setup.operation == Operation::Boring && setup.lathe.is_some() && is_past_nose {
            notes.extend(self.levelling_note());
        }
        if setup.outline.wiper_mm >= setup.feed_mm {
            let note = "The wiper is longer than the feed and leaves no cusp. A real one sits \
                slightly askew, and leaves some.";
            notes.push(note.to_owned());
        }
        if setup.harmonics.iter().any(|harmonic| is_whole(harmonic.cycles_per_revolution)) {
            notes.push(in_step("A vibration"));
        }
        if self.dynamics.as_ref().and_then(|lathe| lathe.imbalance_order).is_some_and(is_whole) {
            notes.push(in_step("The imbalance"));
        }
        notes
    }

    fn indicators(&self) -> Vec<Indicator> {
        let Some(dynamics) = &self.dynamics else { return Vec::new() };
        let of = |column, name, unit, value| Indicator { column, name, unit, value };
        vec![
            of("diameter_error_um", "Diameter error", "µm", dynamics.diameter_error_um),
            of("chatter_margin", "Chatter margin", "", dynamics.chatter_margin),
        ]
    }

    fn outline(&self, along: Slot) -> &[Stretch] {
        if along == (&POSITION).into() { &self.setup.part.steps } else { &[] }
    }

    fn regime(&self) -> Option<String> {
        Some(format!("variant {}", self.setup.outline.cusp_mm(self.setup.feed_mm).0.numeral()))
    }
}
