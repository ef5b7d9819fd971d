//! What a flexible lathe does under the nominal cut, in closed form.

use std::f64::consts::TAU;

use serde::Serialize;

use super::lathe::Lathe;
use super::operation::Operation;
use crate::mechanics::beam::{BeamMode, Bending};
use crate::mechanics::direction::{RADIAL, RADIALLY};
use crate::mechanics::stability::Onset;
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
    tangential_force_n: f64,
    axial_force_n: f64,
    /// `None` where the cutting speed is unknown.
    power_kw: Option<f64>,
    direct_stiffness_n_um: f64,
    steady_stiffness_n_um: f64,
    pub static_deflection_um: f64,
    tangential_deflection_um: f64,
    axial_deflection_um: f64,
    pub diameter_error_um: f64,
    imbalance_g_mm: f64,
    imbalance_amplitude_um: f64,
    pub chatter_margin: f64,
    chatter_frequency_hz: f64,
    /// `None` without an imbalance.
    #[serde(skip)]
    pub imbalance_order: Option<f64>,
}

impl Dynamics {
    pub(super) fn of(lathe: &Lathe, structure: &Structure, operation: Operation) -> Self {
        let (cut, cutting, frame) = (lathe.cutting_on(structure), lathe.cutting, &lathe.frame);
        let hertz = |mode: BeamMode| mode.omega_rad_s / TAU;
        let of_bar = |count| -> Vec<f64> {
            frame
                .bar
                .iter()
                .flat_map(|bar| bar.modes(bar.length_m))
                .take(count)
                .map(hertz)
                .collect()
        };
        let natural_frequencies_hz = match &frame.workpiece {
            Some((shaft, x_m)) => shaft.modes(*x_m).take(3).map(hertz).collect(),
            None if frame.bar.is_some() && frame.tapped.is_empty() => of_bar(3),
            None => {
                // The tap test's modes keep their order, and stand before the others.
                let tapped = frame.tapped.iter().map(|(mode, _)| mode);
                let others =
                    structure.modes.iter().skip(frame.tapped.len() - structure.oriented.len());
                tapped.chain(others).map(|mode| mode.omega_rad_s / TAU).collect()
            }
        };
        let [radial_force_n, tangential_force_n, axial_force_n] = cutting.force_n;
        let [deflection_um, tangential_deflection_um, axial_deflection_um] =
            cutting.deflection_um(structure);
        let (imbalance_n, omega) = (lathe.excitation.imbalance_n, lathe.excitation.imbalance_rad_s);
        let onset = cut.onset();
        Self {
            natural_frequencies_hz,
            bar_frequency_hz: of_bar(1).pop(),
            compliance_um_n: structure.yield_um(RADIALLY)[RADIAL],
            radial_force_n,
            tangential_force_n,
            axial_force_n,
            power_kw: lathe.speed_m_min.map(|m_min| tangential_force_n * m_min / 60e3),
            direct_stiffness_n_um: cutting.direct_n_um[RADIAL],
            steady_stiffness_n_um: cutting.steady_n_um[RADIAL],
            tangential_deflection_um,
            axial_deflection_um,
            static_deflection_um: deflection_um,
            // Backing off leaves a shaft larger, and a bore smaller.
            diameter_error_um: deflection_um
                * if operation == Operation::Boring { -2.0 } else { 2.0 },
            imbalance_g_mm: lathe.imbalance_g_mm,
            imbalance_amplitude_um: imbalance_n * cut.whirl_um_n(omega),
            chatter_margin: onset.margin,
            chatter_frequency_hz: onset.frequency_hz,
            imbalance_order: (imbalance_n > 0.0).then(|| omega * lathe.period_s / TAU),
        }
    }

    pub(super) fn onset(&self) -> Onset {
        Onset { margin: self.chatter_margin, frequency_hz: self.chatter_frequency_hz }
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
        let [tangential, axial] = [self.tangential_force_n, self.axial_force_n].map(figure);
        let power = self.power_kw.map(|kw| format!("; the cut takes {} kW", figure(kw)));
        let sideways =
            [("tangential", self.tangential_deflection_um), ("axial", self.axial_deflection_um)];
        let sideways = sideways.iter().filter(|(_, um)| um.is_normal());
        let sideways: String =
            sideways.map(|(name, um)| format!("; {name} {} µm", figure(*um))).collect();
        let state = match (self.chatter_margin < 1.0, self.chatter_frequency_hz) {
            (false, _) => "steady".to_owned(),
            (true, 0.0) => "the tool digs in".to_owned(),
            (true, hz) => format!("chatters at {} Hz", figure(hz)),
        };
        facts.extend([
            ("Radial force", format!("{force} N, on a compliance of {compliance} µm/N")),
            (
                "Other forces",
                format!("tangential {tangential} N, axial {axial} N{}", power.unwrap_or_default()),
            ),
            ("Deflection", format!("{deflection} µm, a diameter error of {error} µm{sideways}")),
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
