//! What a flexible lathe does under the nominal cut, in closed form.

use std::f64::consts::TAU;

use serde::Serialize;

use super::lathe::Lathe;
use super::operation::Operation;
use crate::mechanics::structure::Structure;
use crate::process::Fact;
use crate::words::{figure, listed, plain, with_digits};

/// The `dynamics` block of a case's JSON.
#[derive(Debug, Clone, Serialize)]
pub(super) struct Dynamics {
    natural_frequencies_hz: Vec<f64>,
    bar_frequency_hz: Option<f64>,
    compliance_um_n: f64,
    radial_force_n: f64,
    direct_stiffness_n_um: f64,
    steady_stiffness_n_um: f64,
    pub static_deflection_um: f64,
    pub diameter_error_um: f64,
    imbalance_g_mm: f64,
    imbalance_amplitude_um: f64,
    pub chatter_margin: f64,
    /// `None` without an imbalance.
    #[serde(skip)]
    pub imbalance_order: Option<f64>,
}

impl Dynamics {
    pub(super) fn of(lathe: &Lathe, structure: &Structure, operation: Operation) -> Self {
        let (cut, cutting, frame) = (lathe.cutting_on(structure), lathe.cutting, &lathe.frame);
        let bar = frame.bar.map(|bar| (bar, bar.length_m));
        let natural_frequencies_hz =
            match frame.workpiece.or(bar.filter(|_| frame.tapped.is_empty())) {
                Some((beam, x_m)) => beam.modes(x_m).take(3).map(|m| m.omega_rad_s / TAU).collect(),
                None => structure.modes.iter().map(|mode| mode.omega_rad_s / TAU).collect(),
            };
        let deflection_um = cutting.deflection_um(structure.compliance_um_n);
        let (imbalance_n, omega) = (lathe.excitation.imbalance_n, lathe.excitation.imbalance_rad_s);
        let whirl_um_n = (structure.cross_receptance(omega) / (1.0 + cut.gain(omega))).norm();
        Self {
            natural_frequencies_hz,
            bar_frequency_hz: bar
                .and_then(|(bar, x_m)| Some(bar.modes(x_m).next()?.omega_rad_s / TAU)),
            compliance_um_n: structure.compliance_um_n,
            radial_force_n: cutting.force_n,
            direct_stiffness_n_um: cutting.direct_n_um,
            steady_stiffness_n_um: cutting.steady_n_um,
            static_deflection_um: deflection_um,
            // Backing off leaves a shaft larger, and a bore smaller.
            diameter_error_um: deflection_um
                * if operation == Operation::Boring { -2.0 } else { 2.0 },
            imbalance_g_mm: lathe.imbalance_g_mm,
            imbalance_amplitude_um: imbalance_n * whirl_um_n,
            chatter_margin: cut.margin(),
            imbalance_order: (imbalance_n > 0.0).then(|| omega * lathe.period_s / TAU),
        }
    }

    pub(super) fn facts(&self) -> Vec<Fact> {
        let (frequencies_hz, mut facts) = (&self.natural_frequencies_hz, Vec::new());
        if !frequencies_hz.is_empty() {
            let list = listed(frequencies_hz.iter().map(|&hz| figure(hz)), "and");
            facts.push(("Natural frequencies", format!("{list} Hz")));
        }
        if let Some(hz) = self.bar_frequency_hz.filter(|hz| !frequencies_hz.contains(hz)) {
            facts.push(("Bar's frequency", format!("{} Hz", figure(hz))));
        }
        let [force, compliance] = [self.radial_force_n, self.compliance_um_n].map(figure);
        let [deflection, error] = [self.static_deflection_um, self.diameter_error_um].map(figure);
        let state = if self.chatter_margin < 1.0 { "chatters" } else { "steady" };
        facts.extend([
            ("Radial force", format!("{force} N, on a compliance of {compliance} µm/N")),
            ("Deflection", format!("{deflection} µm, a diameter error of {error} µm")),
            ("Chatter margin", format!("{} ({state})", with_digits(self.chatter_margin, 3))),
        ]);
        if let Some(order) = self.imbalance_order.map(plain) {
            let [size, whirl] = [self.imbalance_g_mm, self.imbalance_amplitude_um].map(figure);
            facts.push((
                "Imbalance",
                format!("{size} g·mm at order {order}, an amplitude of {whirl} µm"),
            ));
        }
        facts
    }
}
