//! What the nominal cut does: its ridges, its forces, its bending and its time.

use std::f64::consts::{FRAC_PI_2, TAU};

use serde_json::json;

use super::keys::*;
use super::orbit::{Orbit, side_forces_n};
use super::setup::Setup;
use crate::process::{Indicator, Nominal};
use crate::words::figure;

pub(super) fn describe(setup: &Setup, orbit: &Orbit) -> Nominal {
    // Each pass starts at a spindle angle of its own, so trials always differ.
    let mut nominal = Nominal { noisy: true, ..Nominal::default() };
    describe_geometry(setup, &mut nominal);
    describe_forces(setup, &mut nominal);
    describe_bending(setup, orbit, &mut nominal);

    let turns = 1e10 / (setup.stepping.step_um * setup.feed_per_turn_um());
    let (duration, unit) = match setup.rpm {
        Some(rpm) => (turns / rpm, "min per 100 cm²"),
        None => (turns, "revolutions per 100 cm²"),
    };
    nominal.duration = Some((duration, unit));
    nominal.facts.push(("Machining time", format!("{} {unit}", figure(duration))));
    nominal.derived.push(((&STEPOVER).into(), setup.stepping.step_um / 1e3));
    nominal
}

fn describe_geometry(setup: &Setup, nominal: &mut Nominal) {
    let [across_um, along_um] =
        [setup.stepping.step_um, setup.feed_um].map(|step| setup.ridge_um(step));
    let cusp_um = (across_um + along_um).min(setup.depth_um);
    let (on_tip, critical_um) = (cuts_on_tip(setup), critical_runout_um(setup));
    let speed_m_min =
        setup.rpm.map(|rpm| 1e-6 * TAU * rpm * setup.radius_um * setup.tilt_rad().sin());
    let block = json!({
        "cusp_height_um": cusp_um, "across": { "cusp_height_um": across_um }, "along": { "cusp_height_um": along_um },
        "cuts_on_tip": on_tip, "contact_speed_m_min": speed_m_min, "critical_runout_um": critical_um,
    });
    nominal.blocks.insert("kinematic".to_owned(), block);
    let [cusp, across, along] = [cusp_um, across_um, along_um].map(figure);
    nominal
        .facts
        .push(("Cusp", format!("{cusp} µm: {across} across the feed and {along} along it")));
    nominal.facts.extend(
        speed_m_min
            .map(|speed| ("Speed at the finished surface", format!("{} m/min", figure(speed)))),
    );
    nominal.facts.extend(critical_um.map(|um| ("Critical runout", format!("{} µm", figure(um)))));

    if critical_um.is_some_and(|critical_um| 2.0 * setup.eccentricity_um > critical_um) {
        nominal.notes.push(
            "The runout is past its critical value: one tooth finishes the surface, and leaves one mark per revolution.".to_owned(),
        );
    }
    if setup.tilt_rad() == 0.0 {
        nominal.notes.push("The cutter is upright, so the trace along the feed follows the level line that its tip draws.".to_owned());
    }
    if on_tip {
        nominal.warnings.push(format!(
            "the cut runs on the tip, where the cutting speed is zero, so the real surface will be smeared and rougher; raise `{}`",
            TILT_ALONG.name
        ));
    }
    if across_um == setup.depth_um {
        nominal.warnings.push(format!(
            "`{}` is wider than the groove at `{}`, so uncut surface remains between the passes",
            STEPOVER.name, DEPTH.name
        ));
    }
    if setup.tilt_rad() + setup.wrap_rad() > FRAC_PI_2 + 1e-9 {
        nominal.warnings.push(format!(
            "at this tilt `{}` reaches past the ball's equator; the edges are taken to go on round the ball",
            DEPTH.name
        ));
    }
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

fn describe_forces(setup: &Setup, nominal: &mut Nominal) {
    let peak = setup.peak_forces();
    let side_n = side_forces_n(setup).iter().map(|force| force.norm()).fold(0.0, f64::max);
    let block = json!({
        "model": setup.chip.model.name(), "area_max_mm2": peak.area_mm2, "shear_max_n": peak.shear_n,
        "normal_max_n": peak.normal_n, "friction_max_n": peak.friction_n, "side_max_n": side_n,
    });
    nominal.blocks.insert("forces".to_owned(), block);
    let [shear, normal, friction] = [peak.shear_n, peak.normal_n, peak.friction_n].map(figure);
    nominal.facts.extend([
        (
            "Peak forces in a full slot",
            format!("shear {shear} N, normal {normal} N, friction {friction} N"),
        ),
        ("Peak side force in this cut", format!("{} N", figure(side_n))),
    ]);
    nominal.indicators.push(Indicator {
        column: "side_max_n",
        name: "Peak side force",
        unit: "N",
        value: side_n,
    });
}

fn describe_bending(setup: &Setup, orbit: &Orbit, nominal: &mut Nominal) {
    let Some(structure) = setup.structure() else {
        nominal.blocks.insert("dynamics".to_owned(), serde_json::Value::Null);
        return nominal.facts.push(("Cutter", "rigid".to_owned()));
    };
    let frequencies_hz: Vec<f64> =
        structure.modes.iter().map(|mode| mode.omega_rad_s / TAU).collect();
    let block = json!({
        "natural_frequencies_hz": frequencies_hz, "compliance_um_n": structure.compliance_um_n,
        "deflection_max_um": orbit.deflection_um(),
    });
    nominal.blocks.insert("dynamics".to_owned(), block);
    let [compliance, first, bend] =
        [structure.compliance_um_n, frequencies_hz[0], orbit.deflection_um()].map(figure);
    nominal.facts.push((
        "Cutter",
        format!("{compliance} µm/N, first mode at {first} Hz; it bends by up to {bend} µm"),
    ));
    nominal.notes.push(
        "The cutter's bending is its steady, forced motion. Chatter in milling is not predicted."
            .to_owned(),
    );
    nominal.cost_us += Orbit::bending_cost_us(setup.teeth);
}
