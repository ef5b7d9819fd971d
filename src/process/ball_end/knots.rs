//! Where and when a tooth cuts a point of the ball, for several lines along the feed at once.
//!
//! A tooth cuts a point of the ball's surface at the moment when it points there. Meanwhile the
//! centre moves on, so the tooth's path is a trochoid and its mark a stretched piece of the ball.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, SQRT_2, TAU};

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::orbit::Orbit;
use super::setup::Setup;

/// A point of a mark on each line.
#[derive(Clone, Copy)]
pub(super) struct Knots<S: Simd> {
    /// Ahead of the ball's centre.
    pub ahead_um: f64x8<S>,
    pub azimuth_rad: f64x8<S>,
    /// From the spindle's axis.
    pub arm_um: f64x8<S>,
    pub x_um: f64x8<S>,
    pub z_um: f64x8<S>,
}

/// One tooth, over lines that lie `aside_um` from the middle of its pass.
pub(super) struct Tooth<'a, S: Simd> {
    pub setup: &'a Setup,
    pub orbit: &'a Orbit,
    pub lag_rad: f64,
    pub aside_um: f64x8<S>,
}

impl<S: Simd> Tooth<'_, S> {
    /// Where it cuts the points `ahead_um` of the centre. Of their azimuths a turn apart, it takes
    /// those nearest to `near_rad`.
    #[inline(always)]
    pub(super) fn knots(&self, ahead_um: f64x8<S>, near_rad: f64x8<S>) -> Knots<S> {
        let Self { setup, orbit, lag_rad, aside_um } = *self;
        // The centre strays sideways by an amount that depends on the azimuth, and so changes the
        // azimuth. One round of that is enough off the tip, and more need not settle on it.
        let (first_rad, first_arm_um2) = self.aim(ahead_um, aside_um, near_rad);
        let stray_um = orbit.along_um(1, first_rad + lag_rad);
        let (azimuth_rad, arm_um2) = self.aim(ahead_um, aside_um - stray_um, near_rad);

        let spindle_rad = azimuth_rad + lag_rad;
        let fed_um = spindle_rad * setup.feed_per_turn_um() / TAU;
        let aside_um = aside_um - orbit.along_um(1, spindle_rad);
        let (width_um2, under_um) = self.under_centre(ahead_um, aside_um);
        Knots {
            ahead_um,
            azimuth_rad,
            arm_um: arm_um2.min(first_arm_um2).sqrt(),
            x_um: fed_um + orbit.along_um(0, spindle_rad) + ahead_um,
            z_um: orbit.along_um(2, spindle_rad) + width_um2 / (under_um + setup.radius_um),
        }
    }

    /// The azimuth of a point of the ball, and its squared distance from the axis.
    #[inline(always)]
    fn aim(&self, x_um: f64x8<S>, y_um: f64x8<S>, near_rad: f64x8<S>) -> (f64x8<S>, f64x8<S>) {
        let (z_um, [first, second]) = (-self.under_centre(x_um, y_um).1, self.setup.spokes);
        let cosine_um = x_um * first.x + y_um * first.y + z_um * first.z;
        let sine_um = x_um * second.x + y_um * second.y + z_um * second.z;
        let any_rad = atan2(sine_um, cosine_um);
        let turns = ((near_rad - any_rad) / TAU).round();
        (any_rad + turns * TAU, cosine_um * cosine_um + sine_um * sine_um)
    }

    /// A point's squared distance to the side of the centre, up to the equator, and its depth under it.
    #[inline(always)]
    fn under_centre(&self, x_um: f64x8<S>, y_um: f64x8<S>) -> (f64x8<S>, f64x8<S>) {
        let radius_um2 = self.setup.radius_um.powi(2);
        let width_um2 = (x_um * x_um + y_um * y_um).min(radius_um2);
        (width_um2, (-width_um2 + radius_um2).sqrt())
    }
}

/// Good to 2e-11, and exact on the axes.
#[inline(always)]
fn atan2<S: Simd>(y: f64x8<S>, x: f64x8<S>) -> f64x8<S> {
    let (short, long) = (x.abs().min(y.abs()), x.abs().max(y.abs()).max(f64::MIN_POSITIVE));
    // Counted from the nearer of an axis and a diagonal, the tangent is small enough for Gregory's series.
    let is_diagonal = short.simd_gt(long * (SQRT_2 - 1.0));
    let tangent = is_diagonal.select(short - long, short) / is_diagonal.select(short + long, long);
    let (minus_square, mut series) = (-tangent * tangent, f64x8::splat(x.simd, 1.0 / 23.0));
    for power in [21.0, 19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series * minus_square + 1.0 / power;
    }
    let angle = tangent * series;
    let angle = is_diagonal.select(angle + FRAC_PI_4, angle);
    let angle = y.abs().simd_gt(x.abs()).select(-angle + FRAC_PI_2, angle);
    x.is_sign_negative().select(-angle + PI, angle).copysign(y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::lanes::baseline;

    /// The expected angles are the standard library's.
    #[test]
    fn angles_are_right_all_the_way_round() {
        let found =
            |y: f64, x: f64| atan2(f64x8::splat(baseline(), y), f64x8::splat(baseline(), x))[0];
        for (y, x) in (0..1000).map(|step| f64::from(step).sin_cos()) {
            assert!((found(3.0 * y, 3.0 * x) - y.atan2(x)).abs() < 2e-11, "{y} {x}");
        }
        for (y, x) in [(0.0, 0.0), (0.0, -0.0), (-0.0, -2.0), (0.0, 2.0), (-2.0, 0.0f64)] {
            assert_eq!(found(y, x), f64::atan2(y, x));
        }
    }
}
