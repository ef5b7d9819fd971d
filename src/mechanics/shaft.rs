//! A shaft of several diameters on a beam's supports, by Krylov segments. Units are SI.
//!
//! Each segment carries the state (y, θ, M, Q) from its start to its end. Before each, the two
//! solutions that fit the root are made orthonormal, so that the growing one cannot swamp the other.

use super::beam::{Beam, BeamMode, Bending, Probe, propped, roots};

/// Segments are cut to this αl. It is under 4.73, so none has a mode of its own between clamps.
const LONGEST_PIECE: f64 = 2.0;

/// The deflection, the slope, M = EI·y″ and Q = EI·y‴.
type State = [f64; 4];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Segment {
    pub length_m: f64,
    /// EI.
    pub bending_n_m2: f64,
    pub mass_kg_m: f64,
}

/// Segments from the root on, and the supports of a [`Beam`].
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Shaft {
    pub segments: Vec<Segment>,
    pub root_mass_kg: f64,
    pub root_spring_n_m: f64,
    pub root_tilt_n_m_rad: f64,
    /// Zero for a free end.
    pub tip_spring_n_m: f64,
}

impl From<Beam> for Segment {
    fn from(Beam { length_m, bending_n_m2, mass_kg_m, .. }: Beam) -> Self {
        Self { length_m, bending_n_m2, mass_kg_m }
    }
}

impl Segment {
    /// αl at 1 rad/s. It grows with the root of the frequency.
    fn phase(&self) -> f64 {
        self.length_m * (self.mass_kg_m / self.bending_n_m2).sqrt().sqrt()
    }

    /// Kₙ(αl)/αⁿ⁻¹ by their series, which hold down to rest; and α⁴.
    fn krylov(&self, omega_rad_s: f64) -> ([f64; 4], f64) {
        let alpha4 = self.mass_kg_m * omega_rad_s * omega_rad_s / self.bending_n_m2;
        let (mut sums, mut term) = ([0.0; 4], 1.0);
        for power in 0..24 {
            sums[power % 4] += term;
            term *= self.length_m / (power + 1) as f64 * if power % 4 == 3 { alpha4 } else { 1.0 };
        }
        (sums, alpha4)
    }

    /// The state at the end, as a function of the state at the start.
    fn transfer(&self, omega_rad_s: f64) -> impl Fn(State) -> State + use<> {
        let (([k1, k2, k3, k4], alpha4), bending) = (self.krylov(omega_rad_s), self.bending_n_m2);
        move |[y, slope, moment, shear]| {
            let (curvature, its_slope) = (moment / bending, shear / bending);
            [
                k1 * y + k2 * slope + k3 * curvature + k4 * its_slope,
                alpha4 * k4 * y + k1 * slope + k2 * curvature + k3 * its_slope,
                bending * (alpha4 * (k3 * y + k4 * slope) + k1 * curvature + k2 * its_slope),
                bending * (alpha4 * (k2 * y + k3 * slope + k4 * curvature) + k1 * its_slope),
            ]
        }
    }

    /// The moment per radian at the start, with its deflection held and the end clamped.
    fn tilt_stiffness(&self, omega_rad_s: f64) -> f64 {
        let ([k1, k2, k3, k4], _) = self.krylov(omega_rad_s);
        self.bending_n_m2 * (k2 * k3 - k1 * k4) / (k3 * k3 - k2 * k4)
    }
}

/// Two solutions that fit the root, at one place.
#[derive(Debug, Clone, Copy)]
struct Pair([State; 2]);

/// The sizes of two solutions, and how much of the first was taken out of the second.
#[derive(Debug, Clone, Copy)]
struct Rescaling {
    sizes: [f64; 2],
    overlap: f64,
}

impl Pair {
    fn combined(&self, [first, second]: [f64; 2]) -> State {
        std::array::from_fn(|i| first * self.0[0][i] + second * self.0[1][i])
    }

    /// The determinant of two entries of the state.
    fn minor(&self, i: usize, j: usize) -> f64 {
        self.0[0][i] * self.0[1][j] - self.0[1][i] * self.0[0][j]
    }

    /// The determinant of the deflections and slopes.
    fn motion(&self) -> f64 {
        self.minor(0, 1)
    }

    /// The moment per radian of all that lies behind, with the deflection held.
    fn tilt_stiffness(&self) -> f64 {
        self.minor(0, 2) / self.motion()
    }

    /// By Gram and Schmidt, with each entry of the state in its own unit.
    fn orthonormal(&self, units: State) -> (Self, Rescaling) {
        let dot = |a: State, b: State| (0..4).map(|i| a[i] * b[i] / units[i].powi(2)).sum::<f64>();
        let normal = |state: State| {
            let size = dot(state, state).sqrt();
            (state.map(|entry| entry / size), size)
        };
        let (first, first_size) = normal(self.0[0]);
        let overlap = dot(first, self.0[1]);
        let (second, second_size) = normal(Self([first, self.0[1]]).combined([-overlap, 1.0]));
        (Self([first, second]), Rescaling { sizes: [first_size, second_size], overlap })
    }
}

impl Rescaling {
    /// The weights of the solutions as they were, from those of the orthonormal ones.
    fn undone(&self, [first, second]: [f64; 2]) -> [f64; 2] {
        let second = second / self.sizes[1];
        [(first - self.overlap * second) / self.sizes[0], second]
    }
}

/// A short segment, and the solutions at its two ends.
#[derive(Debug, Clone, Copy)]
struct Piece {
    segment: Segment,
    rescaling: Rescaling,
    start: Pair,
    end: Pair,
}

/// The negative eigenvalues of a symmetric 2 × 2 matrix, from its determinant and a diagonal entry.
fn negative_eigenvalues(determinant: f64, diagonal: f64) -> usize {
    if determinant < 0.0 { 1 } else { 2 * usize::from(diagonal < 0.0) }
}

impl Shaft {
    pub(crate) fn length_m(&self) -> f64 {
        self.segments.iter().map(|segment| segment.length_m).sum()
    }

    /// A shaft of one diameter has closed forms.
    fn as_beam(&self) -> Option<Beam> {
        let &[Segment { length_m, bending_n_m2, mass_kg_m }] = &self.segments[..] else {
            return None;
        };
        let &Self { root_mass_kg, root_spring_n_m, root_tilt_n_m_rad, tip_spring_n_m, .. } = self;
        Some(Beam {
            length_m,
            bending_n_m2,
            mass_kg_m,
            root_mass_kg,
            root_spring_n_m,
            root_tilt_n_m_rad,
            tip_spring_n_m,
        })
    }

    /// The frequency at which the segments' αl add up to λ.
    fn omega_rad_s(&self, lambda: f64) -> f64 {
        (lambda / self.segments.iter().map(Segment::phase).sum::<f64>()).powi(2)
    }

    /// Shows each piece from the root on, and returns the solutions at the tip.
    fn sweep(&self, omega_rad_s: f64, mut visit: impl FnMut(Piece)) -> Pair {
        let root_n_m = self.root_spring_n_m - self.root_mass_kg * omega_rad_s * omega_rad_s;
        let mut end = Pair([[1.0, 0.0, 0.0, -root_n_m], [0.0, 1.0, self.root_tilt_n_m_rad, 0.0]]);
        for whole in &self.segments {
            let phase = whole.phase() * omega_rad_s.sqrt();
            let count = (phase / LONGEST_PIECE).ceil();
            let segment = Segment { length_m: whole.length_m / count, ..*whole };
            let (transfer, bending) = (segment.transfer(omega_rad_s), segment.bending_n_m2);
            let unit_m = (whole.length_m / phase).min(self.length_m());
            for _ in 0..count as usize {
                let units = [unit_m, 1.0, bending / unit_m, bending / (unit_m * unit_m)];
                let (start, rescaling) = end.orthonormal(units);
                end = Pair(start.0.map(&transfer));
                visit(Piece { segment, rescaling, start, end });
            }
        }
        end
    }

    /// Counts modes as Wittrick and Williams do: by the negative pivots of the dynamic stiffness.
    fn probe(&self, lambda: f64) -> Probe {
        let (omega_rad_s, mut scale, mut modes_below) = (self.omega_rad_s(lambda), 1.0, 0);
        let tip = self.sweep(omega_rad_s, |Piece { segment, rescaling, start, end }| {
            scale *= rescaling.sizes[0] * rescaling.sizes[1];
            let tilt = start.tilt_stiffness() + segment.tilt_stiffness(omega_rad_s);
            modes_below += negative_eigenvalues(end.motion() / start.motion(), tilt);
        });
        // Of the tip's two conditions: the spring takes the shear, and there is no moment.
        let conditions = self.tip_spring_n_m * tip.minor(0, 2) - tip.minor(3, 2);
        modes_below += negative_eigenvalues(conditions / tip.motion(), tip.tilt_stiffness());
        Probe { lambda, determinant: scale * conditions, modes_below }
    }

    fn mode(&self, lambda: f64, x_m: f64) -> BeamMode {
        let (omega_rad_s, mut pieces) = (self.omega_rad_s(lambda), Vec::new());
        let tip = self.sweep(omega_rad_s, |piece| pieces.push(piece));
        // These leave no bending moment at the tip.
        let (mut weights, mut to_m) = ([tip.0[1][2], -tip.0[0][2]], self.length_m());

        // 4ω²∫m·y² dx = [x·(m·ω²·y² − 2θ·Q + M²/EI) + 3y·Q − θ·M], whose first bracket is constant.
        let boundary = |[y, slope, moment, shear]: State| 3.0 * y * shear - slope * moment;
        let (square, mut integral, mut at_point) = (omega_rad_s * omega_rad_s, 0.0, 0.0);
        for Piece { segment, rescaling, start, end } in pieces.into_iter().rev() {
            let state @ [y, slope, moment, shear] = start.combined(weights);
            let constant = segment.mass_kg_m * square * y * y - 2.0 * slope * shear
                + moment * moment / segment.bending_n_m2;
            integral += segment.length_m * constant;
            integral += boundary(end.combined(weights)) - boundary(state);
            let from_m = to_m - segment.length_m;
            if (from_m - 1e-9..=to_m + 1e-9).contains(&x_m) {
                let part = Segment { length_m: x_m - from_m, ..segment };
                at_point = part.transfer(omega_rad_s)(state)[0];
            }
            (weights, to_m) = (rescaling.undone(weights), from_m);
        }
        let at_root = weights[0];
        let scale = (integral / (4.0 * square) + self.root_mass_kg * at_root * at_root).sqrt();
        BeamMode { omega_rad_s, at_point: at_point / scale, at_root: at_root / scale }
    }
}

impl Bending for Shaft {
    fn compliance(&self, x_m: f64, other_m: f64) -> f64 {
        if let Some(beam) = self.as_beam() {
            return beam.compliance(x_m, other_m);
        }
        let overhung = |x: f64, other: f64| {
            // The unit-load integral, for which Simpson's rule is exact.
            let (mut from, mut bending) = (0.0, 0.0);
            let moments = |at: f64| (x - at) * (other - at);
            for segment in &self.segments {
                let to = (from + segment.length_m).min(x.min(other));
                let sum = moments(from) + 4.0 * moments(0.5 * (from + to)) + moments(to);
                bending += (to - from) * sum / (6.0 * segment.bending_n_m2);
                from = to;
            }
            1.0 / self.root_spring_n_m + x * other / self.root_tilt_n_m_rad + bending
        };
        propped(overhung, self.length_m(), self.tip_spring_n_m, [x_m, other_m])
    }

    fn modes(&self, x_m: f64) -> impl Iterator<Item = BeamMode> {
        let beam = self.as_beam();
        let probe =
            move |lambda| beam.map_or_else(|| self.probe(lambda), |beam| beam.probe(lambda));
        roots(probe).map(move |lambda| {
            beam.map_or_else(|| self.mode(lambda, x_m), |beam| beam.mode(lambda, x_m))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use proptest::prelude::*;

    use super::*;
    use crate::mechanics::beam::CLAMPED;
    use crate::numeric::{assert_close, seeded};

    /// Steel steps of (length, diameter), on the reference lathe.
    fn steel(steps_m: &[(f64, f64)]) -> Shaft {
        let segment = |&(length, diameter): &(f64, f64)| {
            Beam::cantilever(length, [diameter, 0.0], 210e9, 7850.0).into()
        };
        Shaft {
            segments: steps_m.iter().map(segment).collect(),
            root_mass_kg: 20.0,
            root_spring_n_m: 200e6,
            root_tilt_n_m_rad: 2e6,
            tip_spring_n_m: 50e6,
        }
    }

    /// Expected values are from the finite elements of `benches/baseline/directions.py`.
    #[test]
    fn three_steps_on_the_reference_lathe() {
        let shaft = steel(&[(0.08, 0.06), (0.14, 0.04), (0.08, 0.025)]);
        for (mode, hz) in shaft.modes(0.2).zip([475.6, 1175.7, 3052.8]) {
            assert_close(mode.omega_rad_s / TAU, hz, 1e-4);
        }
        assert_close(1e6 * shaft.compliance(0.2, 0.2), 0.019963, 1e-4);
    }

    fn spring(exponents: std::ops::Range<f64>) -> impl Strategy<Value = f64> {
        prop_oneof![Just(CLAMPED), exponents.prop_map(|exponent| 10f64.powf(exponent))]
    }

    /// The three springs, in the order of the fields.
    fn springs() -> impl Strategy<Value = (f64, f64, f64)> {
        (spring(6.0..10.0), spring(3.0..8.0), prop_oneof![Just(0.0), spring(5.0..10.0)])
    }

    proptest! {
        #![proptest_config(seeded(100))]

        /// The expected values are the closed forms of the plain beam.
        #[test]
        fn equal_steps_are_the_plain_beam(
            lengths in prop::collection::vec(0.001..0.4, 2..6), diameter in 0.01..0.1,
            (root_spring_n_m, root_tilt_n_m_rad, tip_spring_n_m) in springs(), share in 0.1..0.9,
        ) {
            let held = |steps: &[_]| {
                Shaft { root_spring_n_m, root_tilt_n_m_rad, tip_spring_n_m, ..steel(steps) }
            };
            let stepped = held(&lengths.iter().map(|&l| (l, diameter)).collect::<Vec<_>>());
            let (plain, x) = (held(&[(stepped.length_m(), diameter)]), share * stepped.length_m());
            assert_close(stepped.compliance(x, x), plain.compliance(x, x), 1e-6);
            let size = stepped.segments[0].mass_kg_m * stepped.length_m();
            for (found, expected) in stepped.modes(x).zip(plain.modes(x)).take(12) {
                assert_close(found.omega_rad_s, expected.omega_rad_s, 1e-7);
                let products = |m: BeamMode| [m.at_point * m.at_point, m.at_point * m.at_root];
                for (found, expected) in products(found).into_iter().zip(products(expected)) {
                    prop_assert!((found - expected).abs() * size < 1e-4, "{found} {expected}");
                }
            }
        }

        /// A missed mode or a wrong scale would break this sum, whose other side is closed.
        #[test]
        fn modes_add_up_to_the_static_solution(
            steps in prop::collection::vec((0.002..0.3, 0.008..0.1), 2..7),
            (root_spring_n_m, root_tilt_n_m_rad, tip_spring_n_m) in springs(), share in 0.3..0.8,
        ) {
            let shaft = Shaft { root_spring_n_m, root_tilt_n_m_rad, tip_spring_n_m, ..steel(&steps) };
            let x = share * shaft.length_m();
            let sum: f64 = shaft.modes(x).take(60).map(|m| (m.at_point / m.omega_rad_s).powi(2)).sum();
            assert_close(sum, shaft.compliance(x, x), 1e-3);
        }
    }
}
