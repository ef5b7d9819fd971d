//! Draws the marks of a steady cut without stepping between them.
//!
//! While the edge stays in the cut, a mark is a weighted sum of the deviates of the last few
//! revolutions, plus the imbalance's steady whirl. Those weights span only a few directions among
//! a revolution's deviates, and the components along them are standard normal too. So drawing the
//! components gives the marks that stepping would. Where every step is wanted, the other
//! directions are drawn as well, and the stepping then runs through the same marks.

use std::array::from_fn;

use num_complex::Complex64;

use super::{Motion, Revolution, Stepper, Stepping};
use crate::mechanics::direction::RADIAL;
use crate::numeric::kernels::{add_scaled_lanes, dot_lanes};
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::normal::Normals;
use crate::numeric::seed::Seed;

/// The steady force must exceed the imbalance's swing by this many SDs of the force.
const CONTACT_SDS: f64 = 5.0;
/// The most of a mark's variance that may come from the oldest revolution that it remembers.
const OLDEST_SHARE: f32 = 1e-5;
/// A direction with less of the variance than this is lost in rounding.
const LEAST_SHARE: f32 = 1e-8;
/// A deviate that no result shows. It keeps a dying response out of the slow subnormal numbers.
const TRICKLE: f32 = 1e-9;

/// How the marks of up to sixteen plain radial cuts follow from their noise.
#[derive(Debug, Clone)]
pub(crate) struct MarkResponse {
    /// At rest.
    stepper: Stepper,
    /// Orthonormal directions among the deviates of one revolution. A cut that needs fewer has zeros.
    directions: Vec<Vec<Lanes>>,
    /// The µm of a mark per unit of each component: by the revolutions since, then by direction.
    weights_um: Vec<Vec<Lanes>>,
    /// The imbalance's share of mark 0 is the real part of this.
    whirl_um: [Complex64; LANES],
    /// For each cut, whether it stays in contact and forgets in time.
    is_linear: Vec<bool>,
    /// The revolutions that each cut settles in.
    settling: [usize; LANES],
}

impl MarkResponse {
    /// A cut is linear only if its marks remember at most `settling` revolutions.
    pub(crate) fn new(steps: usize, settling: usize, motions: &[Motion]) -> Self {
        let mut stepper = Stepper::new(steps, motions.iter().cloned());
        // A cut that is steady needs no jolt to show it.
        stepper.surface_um.fill(Lanes::default());
        let Memory { weights_um: mut directions, revolutions, variance_um2 } =
            stepper.memory(settling, motions.len());
        let weights_um = orthonormalize(&mut directions, variance_um2);
        let whirl_um = from_fn(|lane| stepper.steady_whirl_um(lane));

        let own_settling = |(lane, motion): (usize, &Motion)| {
            let Motion { cut, excitation, .. } = motion;
            // Whatever the phase between two passes, the force moves by no more than this per µm.
            let gain_n_um = cut.cutting.direct_n_um[RADIAL] + cut.cutting.delayed_n_um().abs();
            let sd_n = cut.cutting.force_n[RADIAL] * excitation.force_cv
                + gain_n_um * f64::from(variance_um2[lane].sqrt());
            let swing_n = CONTACT_SDS * sd_n + gain_n_um * whirl_um[lane].norm();
            let stays_in_cut = swing_n < -f64::from(stepper.gains.least_load.0[lane]);
            // The imbalance's start can ring a mode that the noise hardly moves.
            let ringing =
                9.0 * motion.decay_revolutions() * f64::from(excitation.imbalance_n > 0.0);
            let memory = revolutions[lane].filter(|_| stays_in_cut)?;
            Some(memory.max(1 + ringing.ceil() as usize).min(settling))
        };
        let own: Vec<Option<usize>> = motions.iter().enumerate().map(own_settling).collect();
        Self {
            is_linear: own.iter().map(Option::is_some).collect(),
            settling: from_fn(|lane| own.get(lane).map_or(0, |own| own.unwrap_or(settling))),
            stepper,
            directions,
            weights_um,
            whirl_um,
        }
    }

    /// Whether the marks of every cut can be drawn.
    pub(crate) fn is_linear(&self) -> bool {
        self.is_linear.iter().all(|&is_linear| is_linear)
    }
}

/// Turns rows into orthonormal ones by modified Gram–Schmidt, and returns each row's components.
fn orthonormalize(rows: &mut [Vec<Lanes>], sum_of_squares: [f32; LANES]) -> Vec<Vec<Lanes>> {
    let count = rows.len();
    let components_of = |index: usize| {
        let (earlier, later) = rows.split_at_mut(index);
        let (rest, mut components) = (&mut later[0], Vec::new());
        for direction in earlier {
            let along = dot_lanes(rest, direction);
            add_scaled_lanes(rest, Lanes(along.0.map(|along| -along)), direction);
            components.push(along);
        }
        let square = dot_lanes(rest, rest).0;
        let length = from_fn(|lane| match square[lane] > LEAST_SHARE * sum_of_squares[lane] {
            true => square[lane].sqrt(),
            false => 0.0,
        });
        scale(rest, length.map(|length| if length > 0.0 { length.recip() } else { 0.0 }));
        components.push(Lanes(length));
        components
    };
    (0..count).map(components_of).collect()
}

fn scale(rows: &mut [Lanes], factors: [f32; LANES]) {
    for row in rows {
        row.0.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
    }
}

/// What a mark keeps of earlier noise.
struct Memory {
    /// Its µm per unit of each deviate, in its own revolution and in each one before.
    weights_um: Vec<Vec<Lanes>>,
    /// How far back that goes for each cut; `None` if it is not yet at an end.
    revolutions: [Option<usize>; LANES],
    variance_um2: [f32; LANES],
}

impl Stepper {
    /// Follows a single deviate for at most this many revolutions, until all `cuts` have forgotten it.
    fn memory(&self, most_revolutions: usize, cuts: usize) -> Memory {
        let mut linear = Self { imbalance: Default::default(), ..self.clone() };
        (linear.gains.least_load, linear.gains.chip) = (Lanes([-1e30; _]), Lanes([1e30; _]));
        linear.deviates.fill(Lanes([TRICKLE; _]));
        linear.deviates[0] = Lanes([1.0; _]);
        let mut weights_um = vec![vec![Lanes::default(); self.deviates.len()]];
        let (mut revolutions, mut variance_um2) = ([None; LANES], [0.0; LANES]);
        while weights_um.len() <= most_revolutions && revolutions[..cuts].contains(&None) {
            let (age, mut row) = (weights_um.len(), linear.revolve(0, None).radial_um.to_vec());
            linear.deviates[0] = Lanes([TRICKLE; _]);
            // How long its neighbours remember must not change a cut's marks.
            scale(&mut row, revolutions.map(|end: Option<usize>| f32::from(end.is_none())));
            for (lane, square) in dot_lanes(&row, &row).0.into_iter().enumerate() {
                variance_um2[lane] += square;
                if square < OLDEST_SHARE * variance_um2[lane] {
                    revolutions[lane].get_or_insert(age);
                }
            }
            // A mark is the first step of its revolution, so the later steps reach the next mark.
            weights_um[age - 1][0] = std::mem::take(&mut row[0]);
            row[1..].reverse();
            weights_um.push(row);
        }
        Memory { weights_um, revolutions, variance_um2 }
    }

    /// The phasor of u that the steps settle into under the imbalance alone.
    fn steady_whirl_um(&self, lane: usize) -> Complex64 {
        let ((force_n, angle), gains) = (self.imbalance[lane], &self.gains);
        if force_n == 0.0 {
            return Complex64::ZERO;
        }
        let of = |lanes: Lanes| f64::from(lanes.0[lane]);
        let step = Complex64::cis(angle / self.deviates.len() as f64);
        let (mut per_shake, mut per_load) =
            (Complex64::from(of(gains.cross_residual)), Complex64::ZERO);
        for mode in &self.modes[..self.mode_count] {
            let response = (step - of(mode.carry) - of(mode.fade) * step.conj()).inv();
            per_shake += of(mode.from_chuck) * response;
            per_load += of(mode.from_cut) * response;
        }
        let (delayed, residual) = (of(gains.delayed) * Complex64::cis(-angle), of(gains.residual));
        let load_per_swing = (of(gains.direct) + delayed) / (1.0 - delayed * residual);
        force_n * per_shake * (1.0 + residual * load_per_swing) / (1.0 - per_load * load_per_swing)
    }
}

/// Steps through the settling and revolution 0, and draws the marks after that.
///
/// A cut that is not linear is stepped throughout, under noise with the same components. So its
/// marks do not jump when an input carries it over that limit.
pub(crate) struct DirectDraw<'a> {
    response: &'a MarkResponse,
    stepper: Stepper,
    seeds: [Seed; LANES],
    /// Whether a revolution needs more than its mark.
    is_stepped: bool,
    /// By direction, then by revolution from the oldest that mark 1 remembers.
    components: Vec<Vec<Lanes>>,
    /// The whirl at the last mark, and its turn from one mark to the next.
    whirl_um: [(Complex64, Complex64); LANES],
}

impl<'a> DirectDraw<'a> {
    /// Without `every_step`, a revolution after 0 may hold its mark alone. One before 0 may be empty.
    pub(crate) fn new(
        response: &'a MarkResponse,
        seeds: [Seed; LANES],
        revolutions: usize,
        every_step: bool,
    ) -> Self {
        let (stepper, memory) = (response.stepper.clone(), response.directions.len() - 1);
        // A stream for each direction, so that a longer memory moves no other draw.
        let draw = |direction: usize| {
            let mut components = vec![Lanes::default(); memory + revolutions.next_multiple_of(2)];
            Normals::per_lane(seeds.map(|seed| seed.nth(direction as u64)))
                .fill_lanes(&mut components[memory..]);
            components
        };
        Self {
            response,
            seeds,
            is_stepped: every_step || !response.is_linear(),
            components: (0..=memory).map(draw).collect(),
            whirl_um: from_fn(|lane| {
                (response.whirl_um[lane], Complex64::cis(stepper.imbalance[lane].1))
            }),
            stepper,
        }
    }

    /// The mark of the revolution whose components are at `index`. They must come in turn.
    fn next_mark_um(&mut self, index: usize) -> Lanes {
        let mut mark_um = self.whirl_um.each_mut().map(|(whirl_um, turn)| {
            *whirl_um *= *turn;
            whirl_um.re as f32
        });
        for (age, weights_um) in self.response.weights_um.iter().enumerate() {
            for (weight_um, components) in weights_um.iter().zip(&self.components) {
                let component = &components[index - age];
                mark_um = from_fn(|lane| mark_um[lane] + weight_um.0[lane] * component.0[lane]);
            }
        }
        Lanes(mark_um)
    }
}

impl Stepping for DirectDraw<'_> {
    fn revolve(&mut self, number: i64, noise: Option<&mut Normals>) -> Revolution<'_> {
        let MarkResponse { directions, is_linear, settling, stepper: at_rest, .. } = self.response;
        let is_running = settling.map(|settling| number >= -(settling as i64));
        if !is_running.contains(&true) {
            return Revolution { radial_um: &[], axial_um: &[] };
        }
        let index = usize::try_from(number + directions.len() as i64 - 2).ok();
        let mark_um = index.filter(|_| number > 0).map(|index| self.next_mark_um(index));
        if let (Some(mark_um), false) = (mark_um, self.is_stepped) {
            self.stepper.displacement_um[0] = mark_um;
            return Revolution { radial_um: &self.stepper.displacement_um[..1], axial_um: &[] };
        }

        let deviates = &mut self.stepper.deviates;
        if number < 0 {
            // Each cut rests until its own settling starts, and so each revolution needs a stream.
            Normals::per_lane(self.seeds.map(|seed| seed.nth(number as u64))).fill_lanes(deviates);
            if is_running[..is_linear.len()].contains(&false) {
                scale(deviates, is_running.map(f32::from));
            }
            self.stepper.imbalance =
                from_fn(|lane| if is_running[lane] { at_rest.imbalance[lane] } else { (0.0, 0.0) });
        } else if let Some(normals) = noise {
            normals.fill_lanes(deviates);
        }
        if let Some(index) = index {
            // The weakest directions are the least orthogonal, so they come first.
            for (direction, components) in directions.iter().zip(&mut self.components).rev() {
                let (found, component) = (dot_lanes(deviates, direction), &mut components[index]);
                if number > 0 {
                    let lacking = Lanes(from_fn(|lane| component.0[lane] - found.0[lane]));
                    add_scaled_lanes(deviates, lacking, direction);
                } else {
                    *component = found;
                }
            }
        }
        self.stepper.revolve(number, None);
        if let Some(mark_um) = mark_um {
            // The stepped mark differs by rounding. The drawn one is what the batch has.
            for lane in (0..is_linear.len()).filter(|&lane| is_linear[lane]) {
                self.stepper.displacement_um[0].0[lane] = mark_um.0[lane];
            }
        }
        Revolution { radial_um: &self.stepper.displacement_um, axial_um: &[] }
    }
}

#[cfg(test)]
mod tests;
