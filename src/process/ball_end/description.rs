//! What the nominal cut does: its ridges, its forces, its bending and its time.

use std::f64::consts::{FRAC_PI_2, TAU};

use serde_json::json;

use super::BallEnd;
use super::keys::*;
use super::orbit::side_forces_n;
use super::setup::Setup;
use crate::mechanics::structure::Structure;
use crate::process::{Blocks, Description, Fact, Indicator, Inputs, MachiningTime, blocks};
use crate::words::figure;

impl Description for BallEnd {
    fn blocks(&self) -> Blocks {
        let (setup, peak) = (&self.setup, self.setup.peak_forces());
        let [cusp_um, across_um, along_um] = ridges_um(setup);
        let kinematic = json!({
            "cusp_height_um": cusp_um,
            "across": { "cusp_height_um": across_um },
            "along": { "cusp_height_um": along_um },
            "cuts_on_tip": cuts_on_tip(setup),
            "contact_speed_m_min": contact_speed_m_min(setup),
            "critical_runout_um": critical_runout_um(setup),
        });
        let forces = json!({
            "model": setup.chip.model.name(),
            "area_max_mm2": peak.area_mm2,
            "shear_max_n": peak.shear_n,
            "normal_max_n": peak.normal_n,
            "friction_max_n": peak.friction_n,
            "side_max_n": peak_side_force_n(setup),
        });
        let dynamics = setup.structure().map(|structure| {
            json!({
                "natural_frequencies_hz": frequencies_hz(&structure),
                "compliance_um_n": structure.compliance_um_n,
                "deflection_max_um": self.deflection_um,
            })
        });
        let own = [("kinematic", kinematic), ("forces", forces), ("dynamics", dynamics.into())];
        blocks(own.into_iter().chain(self.traces.blocks()))
    }

    fn facts(&self) -> Vec<Fact> {
        let (setup, peak, time) =
            (&self.setup, self.setup.peak_forces(), machining_time(&self.setup));
        let [cusp, across, along] = ridges_um(setup).map(figure);
        let [shear, normal, friction] = [peak.shear_n, peak.normal_n, peak.friction_n].map(figure);
        let cutter = setup.structure().map_or("rigid".to_owned(), |structure| {
            let [compliance, first, bend] =
                [structure.compliance_um_n, frequencies_hz(&structure)[0], self.deflection_um]
                    .map(figure);
            format!("{compliance} µm/N, first mode at {first} Hz; it bends by up to {bend} µm")
        });
        let speed = contact_speed_m_min(setup).map(|speed| format!("{} m/min", figure(speed)));
        let mut facts =
            vec![("Cusp", format!("{cusp} µm: {across} across the feed and {along} along it"))];
        facts.extend(speed.map(|speed| ("Speed at the finished surface", speed)));
        facts.extend(
            critical_runout_um(setup).map(|um| ("Critical runout", format!("{} µm", figure(um)))),
        );
        facts.extend([
            (
                "Peak forces in a full slot",
                format!("shear {shear} N, normal {normal} N, friction {friction} N"),
            ),
            ("Peak side force in this cut", format!("{} N", figure(peak_side_force_n(setup)))),
            ("Cutter", cutter),
            ("Machining time", format!("{} {}", figure(time.value), time.unit)),
        ]);
        facts.into_iter().chain(self.traces.facts()).collect()
    }

    fn warnings(&self, inputs: Inputs) -> Vec<String> {
        let (setup, mut warnings) = (&self.setup, Vec::new());
        if cuts_on_tip(setup) {
            warnings.push(format!(
                "the cut runs on the tip, where the cutting speed is zero, so the real surface \
                 will be smeared and rougher; raise `{}`",
                TILT_ALONG.name
            ));
        }
        if setup.ridge_um(setup.stepping.step_um) == setup.depth_um {
            warnings.push(format!(
                "`{}` is wider than the groove at `{}`, so uncut surface remains between the passes",
                STEPOVER.name, DEPTH.name
            ));
        }
        if setup.tilt_rad() + setup.wrap_rad() > FRAC_PI_2 + 1e-9 {
            warnings.push(format!(
                "at this tilt `{}` reaches past the ball's equator; the edges are taken to go on \
                 round the ball",
                DEPTH.name
            ));
        }
        warnings.extend(self.traces.warnings());
        for key in [&SHANK, &MODULUS, &DENSITY, &DAMPING] {
            if inputs.has(key) && !inputs.has(&OVERHANG) {
                warnings.push(format!("`{}` has no effect without `{}`", key.name, OVERHANG.name));
            }
        }
        warnings
    }

    fn notes(&self) -> Vec<String> {
        let setup = &self.setup;
        let notes = [
            (
                critical_runout_um(setup).is_some_and(|um| 2.0 * setup.eccentricity_um > um),
                "The runout is past its critical value: one tooth finishes the surface, and leaves \
                 one mark per revolution.",
            ),
            (
                setup.tilt_rad() == 0.0,
                "The cutter is upright, so the trace along the feed follows the level line that \
                 its tip draws.",
            ),
            (
                setup.structure().is_some(),
                "The cutter's bending is its steady, forced motion. Chatter in milling is not \
                 predicted.",
            ),
        ];
        notes.into_iter().filter(|(holds, _)| *holds).map(|(_, note)| note.to_owned()).collect()
    }

    fn indicators(&self) -> Vec<Indicator> {
        let value = peak_side_force_n(&self.setup);
        vec![Indicator { column: "side_max_n", name: "Peak side force", unit: "N", value }]
    }
}

pub(super) fn machining_time(setup: &Setup) -> MachiningTime {
    let turns = 1e10 / (setup.stepping.step_um * setup.feed_per_turn_um());
    match setup.rpm {
        Some(rpm) => MachiningTime { value: turns / rpm, unit: "min per 100 cm²" },
        None => MachiningTime { value: turns, unit: "revolutions per 100 cm²" },
    }
}

/// The whole cusp, and its parts across the feed and along it.
fn ridges_um(setup: &Setup) -> [f64; 3] {
    let [across_um, along_um] =
        [setup.stepping.step_um, setup.feed_um].map(|step| setup.ridge_um(step));
    [(across_um + along_um).min(setup.depth_um), across_um, along_um]
}

fn contact_speed_m_min(setup: &Setup) -> Option<f64> {
    setup.rpm.map(|rpm| 1e-6 * TAU * rpm * setup.radius_um * setup.tilt_rad().sin())
}

fn peak_side_force_n(setup: &Setup) -> f64 {
    side_forces_n(setup).iter().map(|force| force.norm()).fold(0.0, f64::max)
}

fn frequencies_hz(structure: &Structure) -> Vec<f64> {
    structure.modes.iter().map(|mode| mode.omega_rad_s / TAU).collect()
}

/// Whether the tip meets stock, or trails the ball's lowest point by less than one mark.
fn cuts_on_tip(setup: &Setup) -> bool {
    let tip = -setup.axis;
    let in_stock = setup.margins(&tip).iter().all(|&margin| margin > 0.0);
    in_stock && setup.radius_um * tip.x > -0.5 * setup.feed_per_turn_um()
}

/// The runout past which the proudest tooth wipes out the marks of all others, in mid-groove.
///
/// A tooth that runs D nearer the axis cuts `D·sin(tilt)` higher, and `D·s` short of its place,
/// where s is the feed's share of the way from the axis to the contact. Its mark is gone once
/// `D·sin(tilt) ≥ a·b/2R`, with a and b its distances to the proudest tooth's two nearest marks.
/// `None` for one tooth, for a cut on the tip, and where two teeth are equally proud.
fn critical_runout_um(setup: &Setup) -> Option<f64> {
    let (teeth, sin_tilt) = (setup.teeth, setup.tilt_rad().sin());
    let share = setup.axis.x * setup.axis.z / sin_tilt;
    let throw = |tooth: usize| (setup.eccentricity_rad + setup.lag_rad(tooth)).cos();
    let proudest = (0..teeth).max_by(|&a, &b| throw(a).total_cmp(&throw(b)))?;
    let needed_um = |k: usize| {
        let [a, b] = [k, teeth - k].map(|marks| marks as f64 * setup.feed_um);
        let linear = 2.0 * setup.radius_um * sin_tilt - share * (a - b);
        let nearer_um =
            2.0 * a * b / (linear + (linear * linear + 4.0 * share * share * a * b).sqrt());
        2.0 * nearer_um / (throw(proudest) - throw(proudest + k)).abs()
    };
    let critical_um = (1..teeth).map(needed_um).reduce(f64::max)?;
    (critical_um < setup.radius_um && !cuts_on_tip(setup)).then_some(critical_um)
}
