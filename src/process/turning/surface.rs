//! One trial's surface: where each pass stands, and the profile that the passes leave.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::RngExt;

use super::schedule::Schedule;
use super::setup::Setup;
use crate::mechanics::envelope::{Cutter, EdgeRoughness, Pass};
use crate::mechanics::texture::Texture;
use crate::metrology::Layout;
use crate::numeric::extremes;
use crate::numeric::kernels::{add_scaled, range};
use crate::numeric::lanes::{LANES, Samples};
use crate::numeric::normal::Normals;
use crate::numeric::seed::Seed;
use crate::process::Invalid;

/// A trial's draws, in buffers that serve the next trial too.
#[derive(Debug, Default)]
pub(super) struct Surface {
    noise: Option<Seed>,
    spacing_um: f64,
    /// Each pass at the trace's angle, with its own errors but before any vibration.
    still: Vec<Pass>,
    /// Each harmonic's phase in turns; empty without noise.
    phases: Vec<f64>,
    passes: Vec<Pass>,
    edge: Option<Texture>,
    micro: Option<Texture>,
    micro_um: Samples,
    scratch: Vec<f32>,
}

impl Surface {
    pub(super) fn heights_um(&self) -> impl Iterator<Item = f64> + Clone {
        self.passes.iter().map(|pass| pass.height_um)
    }

    /// Draws the errors of each pass, and the phases of the harmonics.
    pub(super) fn draw(
        &mut self,
        setup: &Setup,
        schedule: &Schedule,
        noise: Option<Seed>,
        layout: Layout,
    ) {
        (self.noise, self.spacing_um) = (noise, layout.spacing_um);
        let x_um = |number| {
            layout.start as f64 * layout.spacing_um
                + 1e3 * setup.feed_mm * (number as f64 - schedule.before as f64)
        };
        self.still.clear();
        self.still
            .extend((0..schedule.passes).map(|number| Pass { x_um: x_um(number), height_um: 0.0 }));
        self.phases.clear();
        let Some(noise) = noise else { return };

        let count = self.still.len();
        self.scratch.resize(count, 0.0);
        if setup.feed_sd_um > 0.0 {
            Normals::new(noise.named("feed")).fill(&mut self.scratch);
            // The two outer passes stay put, so that the passes always span the trace.
            let inner = self.still[1..count - 1].iter_mut();
            inner
                .zip(&self.scratch)
                .for_each(|(pass, &z)| pass.x_um += setup.feed_sd_um * f64::from(z));
        }
        if setup.spindle_sd_um > 0.0 {
            Normals::new(noise.named("spindle")).fill(&mut self.scratch);
            self.still
                .iter_mut()
                .zip(&self.scratch)
                .for_each(|(pass, &z)| pass.height_um = setup.spindle_sd_um * f64::from(z));
        }
        let phase =
            |row: usize| noise.named("vibration").nth(row as u64).generator().random::<f64>();
        self.phases.extend((0..setup.harmonics.len()).map(phase));
    }

    /// Sets the passes as they stand `turn` of a revolution past the trace's angle, where the
    /// lathe's displacements are `displacements_um`; a rigid lathe has none.
    pub(super) fn place_passes(
        &mut self,
        setup: &Setup,
        turn: f64,
        displacements_um: impl Iterator<Item = f32>,
    ) {
        self.scratch.clear();
        self.scratch.extend(displacements_um);
        self.scratch.resize(self.still.len(), 0.0);
        add_harmonics(setup, &self.phases, turn, 1.0, &mut self.scratch);
        let shift_um = 1e3 * setup.feed_mm * turn;
        let moved = |(pass, &u): (&Pass, &f32)| Pass {
            x_um: pass.x_um + shift_um,
            height_um: pass.height_um + f64::from(u),
        };
        self.passes.clear();
        self.passes.extend(self.still.iter().zip(&self.scratch).map(moved));
    }

    /// Moves the placed passes against the feed. The outer two stay, to span the trace.
    pub(super) fn hold_back(&mut self, axial_um: impl Iterator<Item = f32>) {
        let inner = self.passes.len() - 1;
        let passes = self.passes[..inner].iter_mut().zip(axial_um).skip(1);
        passes.for_each(|(pass, u)| pass.x_um -= f64::from(u));
    }

    /// The displacement at even steps from the first pass on, with the harmonics added.
    pub(super) fn with_harmonics(
        &mut self,
        setup: &Setup,
        steps_per_turn: usize,
        displacements_um: impl Iterator<Item = f32>,
    ) -> &[f32] {
        self.scratch.clear();
        self.scratch.extend(displacements_um);
        add_harmonics(setup, &self.phases, 0.0, (steps_per_turn as f64).recip(), &mut self.scratch);
        &self.scratch
    }

    /// Cuts a profile with the passes as placed. Each `line` has its own micro-roughness.
    pub(super) fn cut(
        &mut self,
        setup: &Setup,
        line: u64,
        profile: &mut [f32],
    ) -> Result<(), Invalid> {
        let gaps_um = self.passes.windows(2).map(|pair| pair[1].x_um - pair[0].x_um);
        setup.check_gap(extremes(gaps_um).1.max(0.0) / 1e3)?;
        let cutter = Cutter {
            outline: &setup.outline,
            depth_um: 1e3 * setup.depth_mm,
            min_chip_um: setup.min_chip_um,
        };
        let (mut edge, mut edge_um) = (None, (0.0, 0.0));
        if let Some(noise) = self.noise.filter(|_| setup.edge.rq_um > 0.0) {
            let reach =
                cutter.reach_of(&self.passes, (-6.0 * setup.edge.rq_um, 6.0 * setup.edge.rq_um));
            let samples =
                (reach.ahead_um.max(reach.behind_um) / self.spacing_um).min(profile.len() as f64);
            // A power of two, so that a small change of an input seldom moves the pattern.
            let tip = (samples as usize + 2 * LANES).next_power_of_two();
            self.scratch.resize(2 * tip, 0.0);
            let texture =
                Texture::cached(&mut self.edge, setup.edge.correlation_um / self.spacing_um);
            texture.draw(noise.named("edge"), setup.edge.rq_um, &mut self.scratch);
            (edge, edge_um) =
                (Some(EdgeRoughness { heights_um: &self.scratch, tip }), range(&self.scratch));
        }
        cutter.cut(
            &self.passes,
            cutter.reach_of(&self.passes, edge_um),
            edge,
            self.spacing_um,
            profile,
        );

        if let Some(noise) = self.noise.filter(|_| setup.micro.rq_um > 0.0) {
            if self.micro_um.len() != profile.len() {
                self.micro_um = Samples::zeros(profile.len());
            }
            let texture =
                Texture::cached(&mut self.micro, setup.micro.correlation_um / self.spacing_um);
            texture.draw(noise.named("micro").nth(line), setup.micro.rq_um, &mut self.micro_um);
            add_scaled(profile, 1.0, &self.micro_um);
        }
        Ok(())
    }
}

/// Adds the harmonics to samples that start at `first_turn` and lie `turns_apart`.
fn add_harmonics(
    setup: &Setup,
    phases: &[f64],
    first_turn: f64,
    turns_apart: f64,
    samples_um: &mut [f32],
) {
    for (harmonic, phase) in setup.harmonics.iter().zip(phases) {
        let mut phasor = Complex64::from_polar(
            harmonic.amplitude_um,
            TAU * (phase + harmonic.cycles_per_revolution * first_turn),
        );
        let rotation = Complex64::cis(TAU * harmonic.cycles_per_revolution * turns_apart);
        for sample in samples_um.iter_mut() {
            *sample += phasor.im as f32;
            phasor *= rotation;
        }
    }
}
