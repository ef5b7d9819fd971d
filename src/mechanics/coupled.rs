//! Steps a cut that has oriented modes or process damping, one trial in each vector lane.
//!
//! The force is `P·(1 + ν) − J·u(t) + (J − C)·u(t − T) − D·u̇`, and no component of it falls below
//! zero. As in the radial stepper, every quantity is its deviation from the static equilibrium.

use std::array::from_fn;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use nalgebra::{Matrix3, Vector3};

use super::direction::{AXIAL, RADIAL, RADIALLY, TANGENTIAL};
use super::stability::Loop;
use super::stepper::{Motion, Revolution, Stepping};
use crate::numeric::lanes::{Fused, LANES, Lanes, vectorized};
use crate::numeric::normal::Normals;

/// The displacements that change the chip. A tangential one only slides along the surface.
const CHIP_AXES: [usize; 2] = [RADIAL, AXIAL];

/// `next = carry·now + fade·before + from_cut·load + from_chuck·shake`, along `direction`.
#[derive(Debug, Clone, Copy, Default)]
struct Recurrence {
    direction: [Lanes; 3],
    carry: Lanes,
    fade: Lanes,
    from_cut: Lanes,
    from_chuck: Lanes,
    now: Lanes,
    before: Lanes,
}

/// Everything else that a step needs, in N and µm.
#[derive(Debug, Clone, Copy, Default)]
struct Gains {
    /// Each force, per unit of: the noise now and a step ago, the modes' radial and axial swing,
    /// the radial and axial surface, and the damper's memory. The static part of u is solved for.
    load: [[Lanes; 7]; 3],
    /// The load at which each force is zero.
    least_load: [Lanes; 3],
    /// The radial and axial displacement that follows each load statically.
    residual: [[Lanes; 3]; 2],
    /// The same for the imbalance's radial and tangential force.
    cross_residual: [[Lanes; 2]; 2],
    /// How far the edge is clear of the surface, per newton that the radial force would pull.
    clearance: [Lanes; 2],
    noise_decay: Lanes,
    /// The cosine and sine of the imbalance's angle in one step.
    turn: [Lanes; 2],
}

/// Up to sixteen trials that share a number of steps per revolution.
#[derive(Debug, Clone)]
pub(crate) struct CoupledStepper {
    modes: Vec<Recurrence>,
    gains: Gains,
    /// The noise at the last step.
    noise: Lanes,
    /// The radial displacement one and two steps ago.
    recent_um: [Lanes; 2],
    /// Each lane's imbalance, and the angle that it turns through in one revolution.
    imbalance: [(f64, f64); LANES],
    deviates: Vec<Lanes>,
    /// The surface that the last revolution left, radially and axially.
    surface_um: Vec<[Lanes; 2]>,
    displacement_um: [Vec<Lanes>; 2],
}

impl CoupledStepper {
    pub(crate) fn new<'a>(steps: usize, motions: impl IntoIterator<Item = Motion<'a>>) -> Self {
        let mut stepper = Self {
            modes: Vec::new(),
            gains: Gains::default(),
            noise: Lanes::default(),
            recent_um: Default::default(),
            imbalance: Default::default(),
            deviates: vec![Lanes([1.0; LANES]); steps],
            surface_um: Vec::new(),
            displacement_um: from_fn(|_| vec![Lanes::default(); steps]),
        };
        let mut entry_um = [Lanes::default(); 2];
        for (lane, motion) in motions.into_iter().enumerate() {
            stepper.fill_lane(lane, &motion, motion.cut.period_s / steps as f64);
            // The jolt of the first pass, which meets a surface that no deflected pass has cut.
            let Loop { cutting, structure, .. } = motion.cut;
            let [radial_um, _, axial_um] = cutting.deflection_um(structure);
            let jolt_n = (cutting.direct_n_um[RADIAL] * radial_um).abs()
                + (cutting.axial_n_um[RADIAL] * axial_um).abs();
            let share = (0.1 * cutting.force_n[RADIAL] / jolt_n).min(1.0);
            entry_um[0].0[lane] = (-share * radial_um) as f32;
            entry_um[1].0[lane] = (-share * axial_um) as f32;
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
        let along = |direction| Vector3::from(direction) * Vector3::from(direction).transpose();
        let mut residual = along(RADIALLY) * structure.compliance_um_n;
        let mut cross_residual = along(RADIALLY) * structure.cross_um_n;
        for (mode, direction) in &structure.oriented {
            residual += along(*direction) * mode.compliance_um_n;
            cross_residual += along(*direction) * mode.cross_um_n;
        }
        let whole = residual;
        for (index, (mode, direction)) in motion.directed_modes().enumerate() {
            self.modes.resize(self.modes.len().max(index + 1), Recurrence::default());
            let (recurrence, [carry, fade, impulse]) = (&mut self.modes[index], mode.sampled(dt));
            let leak = 1.0 - put(&mut recurrence.carry, carry) - put(&mut recurrence.fade, fade);
            let shape = along(from_fn(|i| put(&mut recurrence.direction[i], direction[i]))) / leak;
            residual -= shape * put(&mut recurrence.from_cut, impulse * mode.compliance_um_n);
            cross_residual -= shape * put(&mut recurrence.from_chuck, impulse * mode.cross_um_n);
        }

        // u̇ = (3·u − 4·u₁ + u₂)/2dt, whose lag is of the third order.
        let damper = Vector3::from(RADIALLY) * cutting.damping_n_s_um / (2.0 * dt);
        let [force, direct, axial, steady] =
            [cutting.force_n, cutting.direct_n_um, cutting.axial_n_um, cutting.steady_n_um]
                .map(Vector3::from);
        let stiffness = Matrix3::from_columns(&[direct + 3.0 * damper, Vector3::zeros(), axial]);
        let feedback = Matrix3::identity() + stiffness * residual;
        let relief = feedback.try_inverse().unwrap_or(Matrix3::repeat(f64::NAN));
        let kicks = force.map(|force_n| excitation.kick_n(force_n, dt));
        let [noise, earlier_noise] = Motion::NOISE_BLEND.map(|share| kicks * share);
        let causes =
            [noise, earlier_noise, -direct - 3.0 * damper, -axial, direct - steady, axial, damper];
        let steady_force = force - steady * cutting.deflection_um(structure)[RADIAL];
        // The edge backs out of the cut in the direction in which the structure yields.
        let normal = Vector3::new(direct[RADIAL], 0.0, axial[RADIAL]);
        let retreat = whole * normal / normal.dot(&(whole * normal)).max(f64::MIN_POSITIVE);

        let gains = &mut self.gains;
        for i in 0..3 {
            for (gain, cause) in gains.load[i].iter_mut().zip(causes) {
                put(gain, (relief * cause)[i]);
            }
            put(&mut gains.least_load[i], -steady_force[i].max(0.0));
        }
        for (row, axis) in CHIP_AXES.into_iter().enumerate() {
            (0..3).for_each(|i| _ = put(&mut gains.residual[row][i], residual[(axis, i)]));
            for i in [RADIAL, TANGENTIAL] {
                put(&mut gains.cross_residual[row][i], cross_residual[(axis, i)]);
            }
            put(&mut gains.clearance[row], retreat[axis] * feedback[(RADIAL, RADIAL)]);
        }
        put(&mut gains.noise_decay, (-dt / excitation.correlation_s).exp());
        put(&mut gains.turn[0], (excitation.imbalance_rad_s * dt).cos());
        put(&mut gains.turn[1], (excitation.imbalance_rad_s * dt).sin());
        self.imbalance[lane] = (excitation.imbalance_n, excitation.imbalance_rad_s * period_s);
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, shake: [Lanes; 2]) {
        let (gains, zero) = (&self.gains, f32x16::splat(simd, 0.0));
        let (mut noise, mut shake) =
            (self.noise.get(simd), [shake[0].get(simd), shake[1].get(simd)]);
        let (mut last, mut older) = (self.recent_um[0].get(simd), self.recent_um[1].get(simd));

        for (step, surface) in self.surface_um.iter_mut().enumerate() {
            let earlier_noise = noise;
            noise = noise.fma(gains.noise_decay.get(simd), self.deviates[step].get(simd));
            let mut swing = [zero; 2];
            for row in 0..2 {
                swing[row] = weighted(simd, &gains.cross_residual[row], shake, zero);
                for mode in &self.modes {
                    let direction = mode.direction[CHIP_AXES[row]].get(simd);
                    swing[row] = mode.now.get(simd).fma(direction, swing[row]);
                }
            }
            let (radial, axial) = (surface[0].get(simd), surface[1].get(simd));
            let causes =
                [noise, earlier_noise, swing[0], swing[1], radial, axial, last.fma(4.0, -older)];
            let (mut in_cut, mut load) = ([zero; 3], [zero; 3]);
            for i in 0..3 {
                in_cut[i] = weighted(simd, &gains.load[i], causes, zero);
                load[i] = in_cut[i].max(gains.least_load[i].get(simd));
            }
            for row in 0..2 {
                let u = weighted(simd, &gains.residual[row], load, swing[row]);
                self.displacement_um[row][step].set(u);
                // Where the edge has left the cut, the earlier surface stays.
                surface[row]
                    .set((in_cut[RADIAL] - load[RADIAL]).fma(gains.clearance[row].get(simd), u));
            }
            (older, last) = (last, self.displacement_um[0][step].get(simd));

            for mode in &mut self.modes {
                let [radial, tangential, _] = mode.direction;
                let shaken = weighted(simd, &[radial, tangential], shake, zero);
                let loaded = weighted(simd, &mode.direction, load, zero);
                let terms = [mode.now.get(simd), mode.before.get(simd), loaded, shaken];
                let weights = [mode.carry, mode.fade, mode.from_cut, mode.from_chuck];
                mode.before = mode.now;
                mode.now.set(weighted(simd, &weights, terms, zero));
            }
            shake = [
                weighted(simd, &gains.turn, [shake[0], -shake[1]], zero),
                weighted(simd, &gains.turn, [shake[1], shake[0]], zero),
            ];
        }
        self.noise.set(noise);
        self.recent_um[0].set(last);
        self.recent_um[1].set(older);
    }
}

/// `sum`, plus each term times its weight.
#[inline(always)]
fn weighted<S: Simd, const N: usize>(
    simd: S,
    weights: &[Lanes; N],
    terms: [f32x16<S>; N],
    mut sum: f32x16<S>,
) -> f32x16<S> {
    for (weight, term) in weights.iter().zip(terms) {
        sum = term.fma(weight.get(simd), sum);
    }
    sum
}

impl Stepping for CoupledStepper {
    fn revolve(&mut self, number: i64, noise: Option<&mut Normals>) -> Revolution<'_> {
        if let Some(normals) = noise {
            normals.fill_lanes(&mut self.deviates);
        }
        // The imbalance starts afresh each revolution, so its rounding never builds up.
        let mut shake = [Lanes::default(); 2];
        for (lane, &(force_n, angle)) in self.imbalance.iter().enumerate() {
            let (sin, cos) = (angle * number as f64).sin_cos();
            (shake[0].0[lane], shake[1].0[lane]) = ((force_n * cos) as f32, (force_n * sin) as f32);
        }
        vectorized!(simd => self.advance(simd, shake));
        let [radial_um, axial_um] = &self.displacement_um;
        Revolution { radial_um, axial_um }
    }
}

#[cfg(test)]
mod tests;
