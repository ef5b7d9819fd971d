//! Two circles that touch, and the profile that one leaves on the other. Credit: M. Mazur.

use std::f64::consts::FRAC_PI_2;

use crate::mechanics::envelope::Pass;
use crate::numeric::lanes::vectorized;

/// A stretch of this many samples is cheaper to cut with all of its passes than to split.
const SHORTEST_STRETCH: usize = 32;

/// A tool on a part, in one section. A curvature is positive for a convex body.
#[derive(Debug, Clone, Copy)]
pub(super) struct Contact {
    tool_per_um: f64,
    part_per_um: f64,
}

impl Contact {
    /// `None` if the tool would gouge the part, or not fit it.
    pub(super) fn new(tool_radius_mm: f64, part_radius_mm: f64) -> Option<Self> {
        let [tool_per_um, part_per_um] = [tool_radius_mm, part_radius_mm].map(|mm| 1e-3 / mm);
        (tool_per_um + part_per_um > 0.0).then_some(Self { tool_per_um, part_per_um })
    }

    /// The tool's height over the part, along the part's normal at `arc_um` from where they touch.
    /// It is infinite where that normal misses the tool.
    ///
    /// With the part's radius ρ₁, the tool's ρ₂ and ψ = arc/ρ₁, this is
    /// `(ρ₁+ρ₂)·cosψ − sign(ρ₂)·√(ρ₂² − (ρ₁+ρ₂)²·sin²ψ) − ρ₁`. Written in curvatures and as a
    /// quotient, it takes straight shapes in its stride and does not cancel at fine steps.
    #[inline(always)]
    pub(super) fn gap_um(&self, arc_um: f64) -> f64 {
        let (tool, part) = (self.tool_per_um, self.part_per_um);
        let angle = arc_um * part;
        let chord_um = arc_um * chord_over_arc(angle);
        let parabola_um = 0.5 * (tool + part) * chord_um * chord_um;
        let lean = 1.0 - part * parabola_um;
        let divisor = lean + (lean * lean - 2.0 * tool * parabola_um).sqrt();
        let gap_um = 2.0 * parabola_um / divisor;
        if (divisor > 0.0) & (angle.abs() < FRAC_PI_2) { gap_um } else { f64::INFINITY }
    }

    /// The ridge between two tool positions.
    pub(super) fn ridge_um(&self, step_um: f64) -> f64 {
        self.gap_um(0.5 * step_um)
    }

    /// The same for small steps: `S²/8·(1/ρ₁ + 1/ρ₂)`.
    pub(super) fn small_step_ridge_um(&self, step_um: f64) -> f64 {
        step_um * step_um / 8.0 * (self.tool_per_um + self.part_per_um)
    }

    /// Fills `profile`, which starts at `first_um`, with the lowest of the sorted `passes`.
    ///
    /// Two passes cross only once, so the one that is lowest at the middle sample splits the
    /// passes between the two halves.
    pub(super) fn cut(&self, passes: &[Pass], first_um: f64, spacing_um: f64, profile: &mut [f32]) {
        let height_um = |pass: &Pass, sample: usize| {
            pass.height_um + self.gap_um(first_um + sample as f64 * spacing_um - pass.x_um)
        };
        if passes.len() == 1 || profile.len() <= SHORTEST_STRETCH {
            profile.fill(f32::INFINITY);
            return vectorized!(_simd => for pass in passes {
                for (sample, z_um) in profile.iter_mut().enumerate() {
                    let arc_um = first_um + f64::from(sample as i32) * spacing_um - pass.x_um;
                    *z_um = z_um.min((pass.height_um + self.gap_um(arc_um)) as f32);
                }
            });
        }
        let middle = profile.len() / 2;
        let (left, [here, right @ ..]) = profile.split_at_mut(middle) else { return };
        let heights = passes.iter().map(|pass| height_um(pass, middle)).enumerate();
        let Some((lowest, z_um)) = heights.min_by(|a, b| a.1.total_cmp(&b.1)) else { return };
        *here = z_um as f32;
        self.cut(&passes[..=lowest], first_um, spacing_um, left);
        self.cut(&passes[lowest..], first_um + (middle + 1) as f64 * spacing_um, spacing_um, right);
    }
}

/// `sin(ψ/2)/(ψ/2)`, exact up to a right angle. As a series it runs on vectors, which a sine does not.
#[inline(always)]
fn chord_over_arc(angle: f64) -> f64 {
    let mut sum = 1.0;
    for power in [14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
        sum = 1.0 - angle * angle * (0.25 / (power * (power + 1.0))) * sum;
    }
    sum
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::RngExt;

    use super::*;
    use crate::numeric::seed::Seed;
    use crate::numeric::{assert_close, seeded};

    fn radius_mm() -> impl Strategy<Value = f64> {
        prop_oneof![2.0..100.0, -100.0..-2.0]
    }

    proptest! {
        #![proptest_config(seeded(200))]

        /// The expected value is Mazur's formula as published, in radii.
        #[test]
        fn the_ridge_is_the_published_one(tool in radius_mm(), part in radius_mm(), step in 0.1..1.0) {
            prop_assume!(1.0 / tool + 1.0 / part > 1e-3);
            let ((sin, cos), sum) = (f64::sin_cos(0.5 * step / part), tool + part);
            let ridge_mm = sum * cos - tool.signum() * (tool * tool - (sum * sin).powi(2)).sqrt() - part;
            assert_close(Contact::new(tool, part).unwrap().ridge_um(1e3 * step), 1e3 * ridge_mm, 1e-6);
        }

        /// The twin tries every pass at every sample.
        #[test]
        fn the_cut_is_the_lowest_of_all_passes(
            tool in radius_mm(), part in radius_mm(), step in 20.0..500.0, shake in 0.0..20.0,
        ) {
            prop_assume!(1.0 / tool + 1.0 / part > 1e-3);
            let (contact, mut random) = (Contact::new(tool, part).unwrap(), Seed::new(1).generator());
            let passes: Vec<_> = (-2..110).map(|i| Pass {
                x_um: step * (f64::from(i) + random.random_range(-0.4..0.4)),
                height_um: shake * random.random_range(-1.0..1.0),
            }).collect();
            let mut profile = [0.0; 401];
            contact.cut(&passes, 0.0, 5.0, &mut profile);
            for (x_um, &found) in (0..).map(|i| 5.0 * f64::from(i)).zip(&profile) {
                let heights = passes.iter().map(|pass| pass.height_um + contact.gap_um(x_um - pass.x_um));
                prop_assert_eq!(found, heights.fold(f64::INFINITY, f64::min) as f32);
            }
        }
    }
}
