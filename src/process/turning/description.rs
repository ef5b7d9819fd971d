//! What the nominal cut does, in closed form: geometry, dynamics and machining time.

use std::f64::consts::TAU;

use serde_json::json;

use super::Turning;
use super::keys::*;
use super::lathe::Lathe;
use super::setup::Operation;
use crate::process::{Indicator, Inputs, Nominal};
use crate::words::{figure, listed, plain, with_digits};

fn is_whole(order: f64) -> bool {
    (order - order.round()).abs() < 1e-9
}

fn in_step(subject: &str) -> String {
    format!(
        "{subject} is in step with the spindle, so a trace along the axis always meets it at the same angle: it causes runout, and does not move Ra."
    )
}

impl Turning {
    pub(super) fn describe(&self, inputs: Inputs) -> Nominal {
        let mut nominal = Nominal { noisy: self.setup.is_noisy(), ..Nominal::default() };
        self.describe_geometry(&mut nominal);
        nominal.warnings.extend(super::tooling::radius_conflict(inputs));
        if self.setup.harmonics.iter().any(|harmonic| is_whole(harmonic.cycles_per_revolution)) {
            nominal.notes.push(in_step("A vibration"));
        }
        match &self.setup.lathe {
            Some(lathe) => self.describe_dynamics(lathe, &mut nominal),
            None => {
                nominal.blocks.insert("dynamics".to_owned(), serde_json::Value::Null);
                nominal.facts.push(("Lathe", "rigid".to_owned()));
                if inputs.number(&FORCE_CV).is_some_and(|cv| cv > 0.0) {
                    nominal.warnings.push(format!(
                        "`{}` has no effect on a rigid lathe; add a [machine] table",
                        FORCE_CV.name
                    ));
                }
            }
        }
        self.describe_time(inputs, &mut nominal);
        self.measurement.describe(&mut nominal);
        let revolutions = self.course.passes;
        nominal.cost_us += 0.03 * revolutions as f64 + 2e-4 * self.course.outline_points;
        nominal.cost_us += self
            .course
            .plan
            .map_or(0.0, |plan| 5e-4 * (plan.steps * (plan.settling + revolutions)) as f64);
        nominal
    }

    fn describe_geometry(&self, nominal: &mut Nominal) {
        let (setup, outline) = (&self.setup, &self.setup.outline);
        let (variant, full_cusp_mm) = outline.cusp_mm(setup.feed_mm);
        let cusp_um = 1e3 * full_cusp_mm.min(setup.depth_mm);
        let ra_um = 1e3 * outline.rigid_ra_mm(setup.feed_mm, setup.depth_mm);
        let block =
            json!({ "variant": variant.numeral(), "cusp_height_um": cusp_um, "Ra_um": ra_um });
        nominal.blocks.insert("kinematic".to_owned(), block);
        nominal.regime = Some(format!("variant {}", variant.numeral()));
        nominal.facts.extend([
            (
                "Cusp",
                format!(
                    "{} µm between {} (variant {})",
                    figure(cusp_um),
                    variant.meaning(),
                    variant.numeral()
                ),
            ),
            ("Ra from geometry alone", format!("{} µm", figure(ra_um))),
        ]);
        nominal.derived.push(((&NOSE_RADIUS).into(), outline.major.radius));
        if full_cusp_mm > setup.depth_mm {
            nominal.warnings.push(format!(
                "the marks are deeper than `{}`, so uncut surface remains between them",
                DEPTH.name
            ));
        }
        if outline.wiper_mm >= setup.feed_mm {
            nominal.notes.push("The wiper is longer than the feed and leaves no cusp. A real one sits slightly askew, and leaves some.".to_owned());
        }
    }

    fn describe_dynamics(&self, lathe: &Lathe, nominal: &mut Nominal) {
        let (cut, cutting, frame) =
            (lathe.cutting_on(&self.structure), lathe.cutting, &lathe.frame);
        let omegas: Vec<f64> = match frame
            .workpiece
            .or(frame.bar.filter(|_| frame.tapped.is_empty()).map(|bar| (bar, bar.length_m)))
        {
            Some((beam, x_m)) => beam.modes(x_m).take(3).map(|mode| mode.omega_rad_s).collect(),
            None => self.structure.modes.iter().map(|mode| mode.omega_rad_s).collect(),
        };
        let frequencies_hz: Vec<f64> = omegas.into_iter().map(|omega| omega / TAU).collect();
        let bar_hz = frame
            .bar
            .and_then(|bar| bar.modes(bar.length_m).next())
            .map(|mode| mode.omega_rad_s / TAU);
        let (compliance, margin) = (self.structure.compliance_um_n, cut.margin());
        let deflection_um = cutting.deflection_um(compliance);
        // Backing off leaves a shaft larger, and a bore smaller.
        let diameter_error_um =
            deflection_um * if self.setup.operation == Operation::Boring { -2.0 } else { 2.0 };
        let (shake_n, omega) = (lathe.excitation.imbalance_n, lathe.excitation.imbalance_rad_s);
        let whirl_um =
            shake_n * (self.structure.cross_receptance(omega) / (1.0 + cut.gain(omega))).norm();

        let block = json!({
            "natural_frequencies_hz": frequencies_hz, "bar_frequency_hz": bar_hz, "compliance_um_n": compliance,
            "radial_force_n": cutting.force_n, "direct_stiffness_n_um": cutting.direct_n_um,
            "steady_stiffness_n_um": cutting.steady_n_um, "static_deflection_um": deflection_um,
            "diameter_error_um": diameter_error_um, "imbalance_g_mm": lathe.imbalance_g_mm,
            "imbalance_amplitude_um": whirl_um, "chatter_margin": margin,
        });
        nominal.blocks.insert("dynamics".to_owned(), block);
        nominal.chatter_margin = Some(margin);
        let rpm = 60.0 / lathe.period_s;
        // A fixed force says nothing of other depths, so the position takes the depth's place.
        let over_depth = (!lathe.force_is_given).then(|| {
            ((&DEPTH).into(), self.setup.depth_mm / 20.0, (4.0 * self.setup.depth_mm).min(100.0))
        });
        let over_position =
            frame.workpiece.map(|(beam, _)| ((&POSITION).into(), 0.0, 1e3 * beam.length_m));
        nominal.stability_axes.push((
            (&RPM).into(),
            (0.7 * rpm).floor().max(1.0),
            (1.5 * rpm).ceil(),
        ));
        nominal.stability_axes.extend(over_depth.or(over_position));
        nominal.indicators.extend([
            Indicator {
                column: "diameter_error_um",
                name: "Diameter error",
                unit: "µm",
                value: diameter_error_um,
            },
            Indicator { column: "chatter_margin", name: "Chatter margin", unit: "", value: margin },
        ]);
        nominal.derived.extend(frame.workpiece.map(|(_, x_m)| ((&POSITION).into(), 1e3 * x_m)));
        nominal.derived.extend([
            ((&RADIAL_FORCE).into(), cutting.force_n),
            ((&CUT_STIFFNESS).into(), cutting.steady_n_um),
        ]);
        if !frequencies_hz.is_empty() {
            nominal.facts.push((
                "Natural frequencies",
                format!("{} Hz", listed(frequencies_hz.iter().map(|&f| figure(f)), "and")),
            ));
        }
        nominal.facts.extend(
            bar_hz
                .filter(|hz| !frequencies_hz.contains(hz))
                .map(|hz| ("Bar's frequency", format!("{} Hz", figure(hz)))),
        );
        nominal.facts.extend([
            (
                "Radial force",
                format!(
                    "{} N, on a compliance of {} µm/N",
                    figure(cutting.force_n),
                    figure(compliance)
                ),
            ),
            (
                "Deflection",
                format!(
                    "{} µm, a diameter error of {} µm",
                    figure(deflection_um),
                    figure(diameter_error_um)
                ),
            ),
            (
                "Chatter margin",
                format!(
                    "{} ({})",
                    with_digits(margin, 3),
                    if margin < 1.0 { "chatters" } else { "steady" }
                ),
            ),
        ]);
        if deflection_um > 250.0 * self.setup.depth_mm {
            nominal.warnings.push(format!("the deflection is over a quarter of `{}`, where the linear force law is only a rough guide", DEPTH.name));
        }
        if margin < 1.0 {
            nominal.warnings.push("the cut chatters, so its roughness is only a rough guide; `profilogram stability` shows where it is steady".to_owned());
        }
        if shake_n > 0.0 {
            let order = omega * lathe.period_s / TAU;
            nominal.facts.push((
                "Imbalance",
                format!(
                    "{} g·mm at order {}, an amplitude of {} µm",
                    figure(lathe.imbalance_g_mm),
                    plain(order),
                    figure(whirl_um)
                ),
            ));
            if is_whole(order) {
                nominal.notes.push(in_step("The imbalance"));
            }
        }
    }

    /// In minutes if the spindle speed is known, and else in the nearest unit that ranks cuts alike.
    fn describe_time(&self, inputs: Inputs, nominal: &mut Nominal) {
        let setup = &self.setup;
        let length_mm = inputs.number(&CUT_LENGTH).or(inputs.number(&LENGTH)).unwrap_or(100.0);
        nominal.duration = Some(match (setup.rpm, setup.speed_m_min) {
            (Some(rpm), _) => (length_mm / (setup.feed_mm * rpm), "min"),
            (None, Some(speed_m_min)) => (10.0 / (setup.feed_mm * speed_m_min), "min per 100 cm²"),
            (None, None) => (length_mm / setup.feed_mm, "revolutions"),
        });
        nominal.derived.extend(setup.rpm.map(|rpm| ((&RPM).into(), rpm)));
        nominal.derived.extend(setup.speed_m_min.map(|speed| ((&SPEED).into(), speed)));
        if let Some(rpm) = setup.rpm {
            let minutes = figure(length_mm / (setup.feed_mm * rpm));
            nominal.facts.push((
                "Machining time",
                format!("{minutes} min for {} mm at {} rpm", plain(length_mm), figure(rpm)),
            ));
        }
    }
}
