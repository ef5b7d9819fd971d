//! Steps the vibration of a cut through time, one trial in each vector lane.
//!
//! u is the distance by which tool and part move apart, and the radial force is
//! `F = max(0, P_y·(1 + ν(t)) − K·u(t) + (K − C₀)·u(t − T))`. Every quantity here is its
//! deviation from the static equilibrium, which keeps `f32` accurate.

pub(crate) mod direct;

use std::f64::consts::TAU;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::direction::{RADIAL, RADIALLY, Vector};
use super::stability::Loop;
use super::structure::{Mode, STATIC_RATIO};
use crate::numeric::extremes;
use crate::numeric::lanes::{Fused, LANES, Lanes, vectorized};
use crate::numeric::normal::Normals;

const MOST_MODES: usize = 16;

/// A force that no result shows. It keeps a dying transient out of the slow subnormal numbers.
const TRICKLE_N: f64 = 1e-15;

/// What shakes a cut.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Excitation {
    /// The SD of the Ornstein–Uhlenbeck noise ν.
    pub force_cv: f64,
    pub correlation_s: f64,
    pub imbalance_n: f64,
    pub imbalance_rad_s: f64,
}

impl Excitation {
    /// The newtons by which one deviate moves this force, at a step of `dt`.
    ///
    /// Sampling raises the noise's spectrum by (ω² + 1/τ²)·dt²/12. The divisor here undoes the
    /// second term, and [`Motion::NOISE_BLEND`] the first.
    pub(super) fn kick_n(&self, force_n: f64, dt: f64) -> f64 {
        let ratio = dt / self.correlation_s;
        let kick = (-(-2.0 * ratio).exp_m1() / (1.0 + ratio * ratio / 12.0)).sqrt();
        (force_n * self.force_cv * kick).max(TRICKLE_N)
    }
}

/// The displacement at each step of one revolution.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Revolution<'a> {
    pub radial_um: &'a [Lanes],
    /// Against the feed. Empty where nothing can move that way.
    pub axial_um: &'a [Lanes],
}

/// Trials on their way through time.
pub(crate) trait Stepping {
    /// Steps through the revolution of this number.
    fn revolve(&mut self, number: i64, noise: Option<&mut Normals>) -> Revolution<'_>;
}

/// One trial's cut, and the modes that are worth stepping. The others follow the force statically.
#[derive(Debug, Clone)]
pub(crate) struct Motion<'a> {
    pub(super) cut: Loop<'a>,
    pub(super) excitation: Excitation,
    /// Radial modes up to this frequency are stepped.
    fastest_rad_s: f64,
}

impl<'a> Motion<'a> {
    /// The shares of the noise at this step and at the one before, whose product is 1/12.
    pub(super) const NOISE_BLEND: [f64; 2] = [1.0 - 0.091_751_71, 0.091_751_71];

    pub(crate) fn new(cut: Loop<'a>, excitation: Excitation) -> Self {
        let modes = &cut.structure.modes;
        let peak = |mode: &Mode| mode.compliance_um_n / mode.damping_ratio;
        let variance = |mode: &Mode| {
            let ratio = mode.omega_rad_s * excitation.correlation_s;
            mode.compliance_um_n * peak(mode) * ratio / (1.0 + ratio * ratio)
        };
        let (tallest, whole) =
            (extremes(modes.iter().map(peak)).1, modes.iter().map(variance).sum::<f64>());
        let shaken_rad_s = if excitation.imbalance_n > 0.0 {
            STATIC_RATIO * excitation.imbalance_rad_s
        } else {
            0.0
        };
        // A mode matters if it could lead the chatter, rings with the noise, or feels the imbalance.
        let matters = |mode: &&Mode| {
            peak(mode) > 0.2 * tallest
                || variance(mode) > 0.005 * whole
                || mode.omega_rad_s < shaken_rad_s
        };
        let fastest = modes.iter().filter(matters).map(|mode| mode.omega_rad_s).fold(0.0, f64::max);
        let oriented = cut.structure.oriented.iter().map(|(mode, _)| mode.omega_rad_s);
        let fastest = oriented.fold(fastest, f64::max);
        // Neighbours swing in step with it, so even small ones add to its amplitude.
        Self { cut, excitation, fastest_rad_s: 1.5 * fastest }
    }

    /// The stepped modes with their directions. Every oriented one is among them.
    pub(super) fn directed_modes(&self) -> impl Iterator<Item = (&Mode, Vector)> + Clone {
        let (structure, fastest_rad_s) = (self.cut.structure, self.fastest_rad_s);
        let radial = structure.modes.iter().filter(move |mode| mode.omega_rad_s <= fastest_rad_s);
        let oriented = structure.oriented.iter().map(|(mode, direction)| (mode, *direction));
        radial.take(MOST_MODES).map(|mode| (mode, RADIALLY)).chain(oriented)
    }

    fn modes(&self) -> impl Iterator<Item = &Mode> + Clone {
        self.directed_modes().map(|(mode, _)| mode)
    }

    pub(crate) fn is_noisy(&self) -> bool {
        self.excitation.force_cv > 0.0
    }

    /// Steps per revolution: 5 to 7.5 for a period of each mode, by its weight. Oriented modes get
    /// half as many again, and process damping four times as many for its difference quotient.
    pub(crate) fn steps_needed(&self) -> f64 {
        let largest = extremes(self.modes().map(|mode| mode.compliance_um_n)).1;
        let damping_n_s_um = self.cut.cutting.damping_n_s_um;
        let finer = match (self.cut.is_plain(), damping_n_s_um > 0.0) {
            (true, _) => 1.0,
            (false, false) => 1.5,
            (false, true) => 4.0,
        };
        let rate = |mode: &Mode| {
            finer * mode.omega_rad_s / TAU * (5.0 + 2.5 * mode.compliance_um_n / largest)
        };
        // A step must be short against the time in which the damper stops the modal masses.
        let per_mass = |mode: &Mode| mode.compliance_um_n * mode.omega_rad_s.powi(2);
        let for_damper = 4.0 * damping_n_s_um * self.modes().map(per_mass).sum::<f64>();
        let Excitation { correlation_s, imbalance_n, imbalance_rad_s, .. } = self.excitation;
        let for_noise = if self.is_noisy() { 2.0 / correlation_s } else { 0.0 };
        let for_imbalance = if imbalance_n > 0.0 { 32.0 * imbalance_rad_s / TAU } else { 0.0 };
        let steps_per_s = self.modes().map(rate).fold(for_noise.max(for_imbalance), f64::max);
        (steps_per_s.max(for_damper) * self.cut.period_s).max(64.0)
    }

    /// The revolutions in which the slowest mode's free swing falls by e.
    fn decay_revolutions(&self) -> f64 {
        let slowest = extremes(self.modes().map(|mode| mode.damping_ratio * mode.omega_rad_s)).0;
        1.0 / (slowest * self.cut.period_s)
    }

    /// The revolutions in which the entry's jolt dies away, or grows into full chatter.
    pub(crate) fn settling_needed(&self, margin: f64) -> f64 {
        // Each pass scales the wave by about 1/margin, once the structure has had time to follow.
        let per_pass = 1.0 + self.decay_revolutions();
        (9.0 * per_pass / margin.ln().abs().min(2.0)).min(256.0 * per_pass)
    }
}

/// One mode's impulse-invariant recurrence, which has no half-step lag:
/// `next = carry·now + fade·before + from_cut·load + from_chuck·shake`.
#[derive(Debug, Clone, Copy, Default)]
struct Recurrence {
    carry: Lanes,
    fade: Lanes,
    from_cut: Lanes,
    from_chuck: Lanes,
    now: Lanes,
    before: Lanes,
}

/// Everything else that a step needs, in N and µm.
///
/// The force and the static part of u are solved together. That divides the force by
/// 1 + K·residual, which the first four gains hold already.
#[derive(Debug, Clone, Copy, Default)]
struct Gains {
    /// The force per unit of the noise at this step, and at the one before.
    noise: Lanes,
    earlier_noise: Lanes,
    /// −K.
    direct: Lanes,
    /// K − C₀.
    delayed: Lanes,
    noise_decay: Lanes,
    /// The edge leaves the cut at u = `chip` + `chip_per_push`·push.
    chip: Lanes,
    chip_per_push: Lanes,
    residual: Lanes,
    cross_residual: Lanes,
    /// The load at which the force is zero.
    least_load: Lanes,
    /// 2·sin(Ω·dt/2), the step of the oscillator that plays the imbalance.
    turn: Lanes,
}

/// Up to sixteen plain radial cuts that share a number of steps per revolution.
#[derive(Debug, Clone)]
pub(crate) struct Stepper {
    modes: [Recurrence; MOST_MODES],
    mode_count: usize,
    gains: Gains,
    /// The noise at the last step.
    noise: Lanes,
    /// Each lane's imbalance, and the angle that it turns through in one revolution.
    imbalance: [(f64, f64); LANES],
    deviates: Vec<Lanes>,
    /// The surface that the last revolution left.
    surface_um: Vec<Lanes>,
    displacement_um: Vec<Lanes>,
}

impl Stepper {
    pub(crate) fn new<'a>(steps: usize, motions: impl IntoIterator<Item = Motion<'a>>) -> Self {
        let mut stepper = Self {
            modes: Default::default(),
            mode_count: 0,
            gains: Gains::default(),
            noise: Lanes::default(),
            imbalance: Default::default(),
            deviates: vec![Lanes([1.0; LANES]); steps],
            surface_um: Vec::new(),
            displacement_um: vec![Lanes::default(); steps],
        };
        let mut entry_um = Lanes::default();
        for (lane, motion) in motions.into_iter().enumerate() {
            stepper.fill_lane(lane, &motion, motion.cut.period_s / steps as f64);
            // The first pass meets a surface that no deflected pass has cut. Without this jolt a
            // noiseless cut would balance on its equilibrium for ever, however unstable.
            let Loop { cutting, structure, .. } = motion.cut;
            let jolt_um = cutting.deflection_um(structure)[RADIAL];
            let most_um = 0.1 * cutting.force_n[RADIAL] / cutting.direct_n_um[RADIAL];
            entry_um.0[lane] = -jolt_um.min(most_um) as f32;
        }
        stepper.surface_um.resize(steps, entry_um);
        stepper
    }

    fn fill_lane(&mut self, lane: usize, motion: &Motion, dt: f64) {
        let (Loop { structure, cutting, period_s }, excitation) = (motion.cut, motion.excitation);
        // Returns the value as rounded, so that the residuals make up for the rounding too.
        let put = |lanes: &mut Lanes, value: f64| {
            lanes.0[lane] = value as f32;
            f64::from(lanes.0[lane])
        };
        let (mut residual, mut cross_residual) = (structure.compliance_um_n, structure.cross_um_n);
        for (recurrence, mode) in self.modes.iter_mut().zip(motion.modes()) {
            let [carry, fade, impulse] = mode.sampled(dt);
            let leak = 1.0 - put(&mut recurrence.carry, carry) - put(&mut recurrence.fade, fade);
            residual -= put(&mut recurrence.from_cut, impulse * mode.compliance_um_n) / leak;
            cross_residual -= put(&mut recurrence.from_chuck, impulse * mode.cross_um_n) / leak;
        }
        self.mode_count = self.mode_count.max(motion.modes().count());

        let [force_n, direct_n_um, steady_n_um] =
            [cutting.force_n, cutting.direct_n_um, cutting.steady_n_um].map(|term| term[RADIAL]);
        let kick_n = excitation.kick_n(force_n, dt);
        let relief = (1.0 + residual * direct_n_um).recip();
        let steady_force_n = force_n / (1.0 + structure.compliance_um_n * steady_n_um);
        let gains = &mut self.gains;
        put(&mut gains.noise, relief * kick_n * Motion::NOISE_BLEND[0]);
        put(&mut gains.earlier_noise, relief * kick_n * Motion::NOISE_BLEND[1]);
        put(&mut gains.direct, -relief * direct_n_um);
        put(&mut gains.delayed, relief * cutting.delayed_n_um());
        put(&mut gains.noise_decay, (-dt / excitation.correlation_s).exp());
        put(&mut gains.chip, steady_force_n / direct_n_um);
        put(&mut gains.chip_per_push, (relief * direct_n_um).recip());
        put(&mut gains.residual, residual);
        put(&mut gains.cross_residual, cross_residual);
        put(&mut gains.least_load, -steady_force_n);
        if excitation.imbalance_n > 0.0 {
            put(&mut gains.turn, 2.0 * (0.5 * excitation.imbalance_rad_s * dt).sin());
            self.imbalance[lane] = (excitation.imbalance_n, excitation.imbalance_rad_s * period_s);
        }
    }
}

impl Stepping for Stepper {
    fn revolve(&mut self, number: i64, noise: Option<&mut Normals>) -> Revolution<'_> {
        if let Some(normals) = noise {
            normals.fill_lanes(&mut self.deviates);
        }
        // The oscillator starts afresh each revolution, so its rounding never builds up.
        let mut shake = [Lanes::default(); 2];
        for (lane, &(force_n, angle)) in
            self.imbalance.iter().enumerate().filter(|(_, (n, _))| *n > 0.0)
        {
            let ((sin, cos), half_step) =
                ((angle * number as f64).sin_cos(), 0.5 * f64::from(self.gains.turn.0[lane]));
            shake[0].0[lane] = (force_n * cos) as f32;
            shake[1].0[lane] =
                (force_n * (sin * (1.0 - half_step * half_step).sqrt() - cos * half_step)) as f32;
        }
        // A fixed count lets the modes live in registers. Unused ones add exact zeros.
        match self.mode_count {
            0..=3 => vectorized!(simd => self.advance::<_, 3>(simd, shake)),
            4..=5 => vectorized!(simd => self.advance::<_, 5>(simd, shake)),
            _ => vectorized!(simd => self.advance::<_, MOST_MODES>(simd, shake)),
        }
        Revolution { radial_um: &self.displacement_um, axial_um: &[] }
    }
}

impl Stepper {
    #[inline(always)]
    fn advance<S: Simd, const MODES: usize>(&mut self, simd: S, shake: [Lanes; 2]) {
        let zero = f32x16::splat(simd, 0.0);
        let (mut now, mut before) = ([zero; MODES], [zero; MODES]);
        for k in 0..MODES {
            (now[k], before[k]) = (self.modes[k].now.get(simd), self.modes[k].before.get(simd));
        }
        let (mut shake, mut quadrature) = (shake[0].get(simd), shake[1].get(simd));
        let (gains, modes, mut noise) = (&self.gains, &self.modes, self.noise.get(simd));

        let steps = self.deviates.iter().zip(&mut self.surface_um).zip(&mut self.displacement_um);
        for ((deviate, surface), displacement) in steps {
            let push = noise
                .fma(gains.earlier_noise.get(simd), surface.get(simd) * gains.delayed.get(simd));
            noise = noise.fma(gains.noise_decay.get(simd), deviate.get(simd));
            let push = noise.fma(gains.noise.get(simd), push);

            // Two partial sums, because the next step waits for this one's.
            let mut swings = [shake * gains.cross_residual.get(simd), now[0]];
            for k in 1..MODES {
                swings[(k + 1) % 2] += now[k];
            }
            let swing = swings[0] + swings[1];
            let load = swing.fma(gains.direct.get(simd), push).max(gains.least_load.get(simd));
            let u = load.fma(gains.residual.get(simd), swing);
            displacement.set(u);
            // Where the edge has left the cut, the earlier surface stays.
            surface.set(u.min(push.fma(gains.chip_per_push.get(simd), gains.chip.get(simd))));

            for k in 0..MODES {
                let free =
                    before[k].fma(modes[k].fade.get(simd), shake * modes[k].from_chuck.get(simd));
                let free = now[k].fma(modes[k].carry.get(simd), free);
                (before[k], now[k]) = (now[k], load.fma(modes[k].from_cut.get(simd), free));
            }
            quadrature = shake.fma(gains.turn.get(simd), quadrature);
            shake = quadrature.fma(-gains.turn.get(simd), shake);
        }
        for k in 0..MODES {
            self.modes[k].now.set(now[k]);
            self.modes[k].before.set(before[k]);
        }
        self.noise.set(noise);
    }
}

#[cfg(test)]
mod tests;
