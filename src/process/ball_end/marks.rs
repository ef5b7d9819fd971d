//! The marks that the teeth leave on one line along the feed.
//!
//! A tooth cuts a point of the ball's surface at the moment when it points there. Meanwhile the
//! centre moves on, so the tooth's path is a trochoid and its mark a stretched piece of the ball.

use std::f64::consts::TAU;

use nalgebra::Vector2;

use super::keys::{FEED, OVERHANG, RUNOUT};
use super::orbit::Orbit;
use super::setup::Setup;
use crate::process::Invalid;

const MOST_KNOTS: usize = 20_000;

/// A point of a mark.
#[derive(Debug, Clone, Copy)]
struct Knot {
    /// Ahead of the ball's centre.
    ahead_um: f64,
    azimuth_rad: f64,
    /// From the spindle's axis.
    arm_um: f64,
    x_um: f64,
    z_um: f64,
}

/// The part of a mark between two knots: their chord, and a parabola under it.
#[derive(Debug, Clone, Copy)]
struct Arc {
    /// In turns of the spindle, rising.
    from: f64,
    to: f64,
    heights_um: [f64; 2],
    /// Four times the depth of the arc under the middle of its chord.
    bow_um: f64,
}

/// The marks of one turn, which repeat along the line.
#[derive(Debug)]
pub(super) struct Marks {
    feed_per_turn_um: f64,
    arcs: Vec<Arc>,
}

impl Marks {
    /// The marks on the line `aside_um` from the middle of a pass.
    pub(super) fn new(setup: &Setup, orbit: &Orbit, aside_um: f64) -> Result<Self, Invalid> {
        let (feed_per_turn_um, mut arcs) = (setup.feed_per_turn_um(), Vec::new());
        let under_centre_um = setup.radius_um - setup.ball_um(aside_um);
        for tooth in 0..setup.teeth {
            let knot = |ahead_um: f64, near_rad: f64| {
                knot(setup, orbit, tooth, Vector2::new(ahead_um, aside_um), near_rad)
            };
            let middle = knot(0.0, 0.0);
            let mut lowest = middle;
            for way in [1.0, -1.0] {
                // A turn's feed past its lowest point, a mark lies over the same tooth's next one.
                let mut last = middle;
                while way * (last.x_um - lowest.x_um) < feed_per_turn_um {
                    // Near the axis a short stride is a wide angle.
                    let stride_um =
                        (last.arm_um / 8.0).clamp(setup.feed_um / 256.0, setup.feed_um / 4.0);
                    let next = knot(last.ahead_um + way * stride_um, last.azimuth_rad);
                    let [a, b] = if last.x_um < next.x_um { [last, next] } else { [next, last] };
                    arcs.push(Arc {
                        from: a.x_um / feed_per_turn_um,
                        to: b.x_um / feed_per_turn_um,
                        heights_um: [a.z_um, b.z_um],
                        bow_um: 0.5 * stride_um * stride_um / under_centre_um.max(setup.feed_um),
                    });
                    if next.z_um < lowest.z_um && next.ahead_um.hypot(aside_um) < setup.radius_um {
                        lowest = next;
                    }
                    last = next;
                    if arcs.len() > MOST_KNOTS {
                        return Err(too_fine());
                    }
                }
            }
        }
        arcs.retain(|arc| arc.from < arc.to);
        Ok(Self { feed_per_turn_um, arcs })
    }

    pub(super) fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    /// Lowers `heights_um`, whose first sample is at `first_um`, to the marks raised by `lift_um`.
    pub(super) fn cut(&self, first_um: f64, spacing_um: f64, lift_um: f64, heights_um: &mut [f32]) {
        let (first, spacing) =
            (first_um / self.feed_per_turn_um, spacing_um / self.feed_per_turn_um);
        let last = first + spacing * heights_um.len() as f64;
        for arc in &self.arcs {
            for turn in (first - arc.to).ceil() as i64..=(last - arc.from).floor() as i64 {
                let sample = |at: f64| ((at + turn as f64 - first) / spacing).ceil() as usize;
                let covered =
                    heights_um.iter_mut().enumerate().take(sample(arc.to)).skip(sample(arc.from));
                for (index, z_um) in covered {
                    let at = first + index as f64 * spacing - turn as f64;
                    *z_um = z_um.min((arc.height_um(at) + lift_um) as f32);
                }
            }
        }
    }

    /// The lowest mark at one point.
    pub(super) fn height_um(&self, x_um: f64) -> f64 {
        let (x, mut lowest_um) = (x_um / self.feed_per_turn_um, f64::INFINITY);
        for arc in &self.arcs {
            let mut at = x + (arc.from - x).ceil();
            while at <= arc.to {
                lowest_um = lowest_um.min(arc.height_um(at));
                at += 1.0;
            }
        }
        lowest_um
    }
}

impl Arc {
    fn height_um(&self, at: f64) -> f64 {
        let (share, [from_um, to_um]) = ((at - self.from) / (self.to - self.from), self.heights_um);
        from_um + share * (to_um - from_um - (1.0 - share) * self.bow_um)
    }
}

/// Where a tooth cuts the point that lies `offset_um` ahead of the centre and aside of the pass.
/// Of its azimuths a turn apart, it takes the one nearest to `near_rad`.
fn knot(
    setup: &Setup,
    orbit: &Orbit,
    tooth: usize,
    offset_um: Vector2<f64>,
    near_rad: f64,
) -> Knot {
    let aim = |offset_um: Vector2<f64>, near_rad: f64| {
        let point = offset_um.push(setup.ball_um(offset_um.norm()) - setup.radius_um);
        let arm = Vector2::from(setup.spokes.map(|spoke| spoke.dot(&point)));
        let any_rad = arm.y.atan2(arm.x);
        (any_rad + TAU * ((near_rad - any_rad) / TAU).round(), arm.norm())
    };
    // The centre strays sideways by an amount that depends on the azimuth, and so changes the
    // azimuth. One round of that is enough off the tip, and more need not settle on it.
    let (first_rad, first_arm_um) = aim(offset_um, near_rad);
    let stray_um = orbit.centre_um(first_rad + setup.lag_rad(tooth)).y;
    let (azimuth_rad, arm_um) = aim(offset_um - Vector2::new(0.0, stray_um), near_rad);
    let spindle_rad = azimuth_rad + setup.lag_rad(tooth);
    let centre_um = orbit.centre_um(spindle_rad);
    Knot {
        ahead_um: offset_um.x,
        azimuth_rad,
        arm_um: arm_um.min(first_arm_um),
        x_um: setup.feed_per_turn_um() * spindle_rad / TAU + centre_um.x + offset_um.x,
        z_um: centre_um.z + setup.ball_um((offset_um - Vector2::new(0.0, centre_um.y)).norm()),
    }
}

fn too_fine() -> Invalid {
    let message = format!(
        "the cutter strays by thousands of times `{}`; raise it, or lower `{}` or `{}`",
        FEED.name, OVERHANG.name, RUNOUT.name
    );
    Invalid::new(&FEED, message)
}
