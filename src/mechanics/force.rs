//! The cutting force, from a pressure that acts normal to the engaged edge.
//!
//! κ is the edge's local angle to the feed axis, and ρ the thrust ratio. Each piece of the edge is
//! pushed along p = (cos κ, 1/ρ, sin κ), by as much as its chip is thick.

use super::direction::{RADIAL, Vector};
use super::outline::{Outline, Side};
use super::structure::Structure;

/// The force, and how it falls when tool and part move apart.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Cutting {
    /// P, at the programmed depth.
    pub force_n: Vector,
    /// The loss per µm by which the present pass alone backs off. Its radial entry is K.
    pub direct_n_um: Vector,
    /// The loss per µm by which all passes back off. Its radial entry is C₀, at most K.
    pub steady_n_um: Vector,
    /// The loss per µm by which the present pass falls behind its feed. If all do, there is none.
    pub axial_n_um: Vector,
    /// D: the radial force of the flank against a radial speed.
    pub damping_n_s_um: f64,
}

impl Cutting {
    /// A purely radial force P_y, with its K and C₀.
    pub(crate) const fn radial(force_n: f64, direct_n_um: f64, steady_n_um: f64) -> Self {
        Self {
            force_n: [force_n, 0.0, 0.0],
            direct_n_um: [direct_n_um, 0.0, 0.0],
            steady_n_um: [steady_n_um, 0.0, 0.0],
            axial_n_um: [0.0; 3],
            damping_n_s_um: 0.0,
        }
    }

    /// K − C₀: the radial gain per µm that the pass before left standing.
    pub(crate) fn delayed_n_um(&self) -> f64 {
        self.direct_n_um[RADIAL] - self.steady_n_um[RADIAL]
    }

    /// How far the steady force pushes a structure. Not finite if the tool digs in without end.
    pub(crate) fn deflection_um(&self, structure: &Structure) -> Vector {
        let [pushed, relieved] = [self.force_n, self.steady_n_um].map(|f| structure.yield_um(f));
        let radial_um = pushed[RADIAL] / (1.0 + relieved[RADIAL]).max(0.0);
        [radial_um, pushed[1] - relieved[1] * radial_um, pushed[2] - relieved[2] * radial_um]
    }
}

/// Integrals along one side of the edge, from the tip up to a height.
#[derive(Debug, Clone, Copy)]
struct Flank {
    length_mm: f64,
    width_mm: f64,
    height_mm: f64,
    /// `∫cos κ dx`.
    cos_cos_mm: f64,
    /// `∫cos κ dz`.
    sin_cos_mm: f64,
}

impl Flank {
    fn new(side: &Side, height_mm: f64) -> Self {
        let (arc, edge) = side.below(height_mm);
        let on_arc = side.radius * (0.5 * arc + 0.25 * (2.0 * arc).sin());
        Self {
            length_mm: side.radius * arc + edge,
            width_mm: side.width(height_mm),
            height_mm,
            cos_cos_mm: on_arc + edge * side.cos.powi(2),
            sin_cos_mm: 0.5 * side.radius * arc.sin().powi(2) + edge * side.sin * side.cos,
        }
    }

    /// `∫sin κ dz`.
    fn sin_sin_mm(&self) -> f64 {
        self.length_mm - self.cos_cos_mm
    }
}

/// The part of the edge that is in the cut, from the trailing cusp to where it leaves.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Engagement {
    /// `s·∫cos κ dz` from the tip up to the depth, which the pressure turns into P_y.
    pub radial_area_mm2: f64,
    /// The uncut section over the length of the engaged edge.
    pub mean_chip_mm: f64,
    /// Along the feed.
    pub width_mm: f64,
    feed_mm: f64,
    leading: Flank,
    trailing: Flank,
    flat_mm: f64,
    /// sin κ and cos κ where the edge leaves the cut.
    exit: (f64, f64),
}

impl Engagement {
    pub(crate) fn new(outline: &Outline, feed_mm: f64, depth_mm: f64) -> Self {
        let (major, cusp_mm) = (&outline.major, outline.cusp_mm(feed_mm).1.min(depth_mm));
        let (leading, trailing) =
            (Flank::new(major, depth_mm), Flank::new(&outline.minor, cusp_mm));
        let (flat_mm, (arc, edge)) = (outline.wiper_mm.min(feed_mm), major.below(depth_mm));
        Self {
            radial_area_mm2: feed_mm * leading.sin_cos_mm,
            mean_chip_mm: feed_mm * depth_mm / (leading.length_mm + flat_mm + trailing.length_mm),
            width_mm: leading.width_mm + flat_mm + trailing.width_mm,
            feed_mm,
            leading,
            trailing,
            flat_mm,
            exit: if edge > 0.0 { (major.sin, major.cos) } else { (arc.sin(), arc.cos()) },
        }
    }

    /// P = k·s·∫p dz, the stiffnesses k·∫p dx and k·∫p dz, and k·s·p where the edge leaves the cut.
    pub(crate) fn under_pressure(&self, pressure_n_mm2: f64, thrust_ratio: f64) -> Cutting {
        let Self { feed_mm, leading, trailing, exit: (sin, cos), .. } = *self;
        let pressed = |[radial, tangential, axial]: Vector| {
            [radial, tangential / thrust_ratio, axial].map(|size| pressure_n_mm2 * size)
        };
        let stiffness = |lengths_mm| pressed(lengths_mm).map(|n_mm| n_mm / 1e3);
        let direct_mm =
            (leading.cos_cos_mm + self.flat_mm + trailing.cos_cos_mm).max(feed_mm * cos);
        let across_mm = leading.sin_cos_mm - trailing.sin_cos_mm;
        let areas_mm2 =
            [self.radial_area_mm2, feed_mm * leading.height_mm, feed_mm * leading.sin_sin_mm()];
        Cutting {
            force_n: pressed(areas_mm2),
            direct_n_um: stiffness([direct_mm, self.width_mm, across_mm]),
            steady_n_um: stiffness([feed_mm * cos, feed_mm, feed_mm * sin]),
            axial_n_um: stiffness([
                across_mm,
                leading.height_mm - trailing.height_mm,
                leading.sin_sin_mm() + trailing.sin_sin_mm(),
            ]),
            damping_n_s_um: 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::assert_close;

    /// Expected values are from quadrature in `benches/baseline/reference.py`.
    #[test]
    fn gains_of_the_reference_cut() {
        let engagement = Engagement::new(&Outline::new(0.8, 95.0, 32.0), 0.1, 0.5);
        let cutting = engagement.under_pressure(60.0 / engagement.radial_area_mm2, 0.8);
        assert_close(cutting.direct_n_um[RADIAL], 1.15825, 1e-4);
        assert_close(cutting.steady_n_um[RADIAL], 0.065455, 1e-4);
    }

    #[test]
    fn the_steady_gain_is_the_slope_of_force_over_depth() {
        let at = |depth| {
            Engagement::new(&Outline::new(0.4, 60.0, 15.0), 0.2, depth).under_pressure(2e3, 0.8)
        };
        for (depth, i) in [0.05, 0.15, 1.0].into_iter().flat_map(|d| [(d, 0), (d, 1), (d, 2)]) {
            let slope = (at(depth + 1e-6).force_n[i] - at(depth - 1e-6).force_n[i]) / 2e-3;
            assert_close(at(depth).steady_n_um[i], slope, 1e-6);
        }
    }
}
