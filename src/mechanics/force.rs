//! The radial cutting force, from a pressure that acts normal to the engaged edge.

use super::outline::{Outline, Side};

/// The radial force, and how it falls when tool and part move apart.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Cutting {
    /// P_y, at the programmed depth.
    pub force_n: f64,
    /// K: the loss per µm by which the present pass alone backs off.
    pub direct_n_um: f64,
    /// C₀: the loss per µm by which all passes back off. At most K.
    pub steady_n_um: f64,
}

impl Cutting {
    /// K − C₀: the gain per µm that the pass before left standing.
    pub(crate) fn delayed_n_um(&self) -> f64 {
        self.direct_n_um - self.steady_n_um
    }

    /// How far the steady force pushes a structure of this compliance.
    pub(crate) fn deflection_um(&self, compliance_um_n: f64) -> f64 {
        compliance_um_n * self.force_n / (1.0 + compliance_um_n * self.steady_n_um)
    }
}

/// The part of the edge that is in the cut. κ is its local angle to the feed axis.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Engagement {
    /// `s·∫cos κ dz` from the tip up to the depth, which the pressure turns into P_y.
    pub radial_area_mm2: f64,
    /// `∫cos κ dx` from the trailing cusp to where the edge leaves the cut.
    direct_mm: f64,
    /// `s·cos κ` where the edge leaves the cut.
    steady_mm: f64,
    /// The uncut section over the length of the engaged edge.
    pub mean_chip_mm: f64,
}

impl Engagement {
    pub(crate) fn new(outline: &Outline, feed_mm: f64, depth_mm: f64) -> Self {
        // `∫cos κ dx` along one side, and its length.
        let along = |side: &Side, height: f64| {
            let (arc, edge) = side.below(height);
            let on_arc = side.radius * (0.5 * arc + 0.25 * (2.0 * arc).sin());
            (on_arc + edge * side.cos.powi(2), side.radius * arc + edge)
        };
        let (major, cusp_mm) = (&outline.major, outline.cusp_mm(feed_mm).1.min(depth_mm));
        let (leading, trailing) = (along(major, depth_mm), along(&outline.minor, cusp_mm));
        let flat_mm = outline.wiper_mm.min(feed_mm);
        let (arc, edge) = major.below(depth_mm);
        let rise_mm = 0.5 * major.radius * arc.sin().powi(2) + edge * major.sin * major.cos;
        Self {
            radial_area_mm2: feed_mm * rise_mm,
            direct_mm: leading.0 + flat_mm + trailing.0,
            steady_mm: feed_mm * if edge > 0.0 { major.cos } else { arc.cos() },
            mean_chip_mm: feed_mm * depth_mm / (leading.1 + flat_mm + trailing.1),
        }
    }

    pub(crate) fn under_pressure(&self, pressure_n_mm2: f64) -> Cutting {
        Cutting {
            force_n: pressure_n_mm2 * self.radial_area_mm2,
            direct_n_um: pressure_n_mm2 * self.direct_mm.max(self.steady_mm) / 1e3,
            steady_n_um: pressure_n_mm2 * self.steady_mm / 1e3,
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
        let cutting = engagement.under_pressure(60.0 / engagement.radial_area_mm2);
        assert_close(cutting.direct_n_um, 1.15825, 1e-4);
        assert_close(cutting.steady_n_um, 0.065455, 1e-4);
    }

    #[test]
    fn the_steady_gain_is_the_slope_of_force_over_depth() {
        let at =
            |depth| Engagement::new(&Outline::new(0.4, 60.0, 15.0), 0.2, depth).under_pressure(2e3);
        for depth in [0.05, 0.15, 1.0] {
            let slope = (at(depth + 1e-6).force_n - at(depth - 1e-6).force_n) / 2e-3;
            assert_close(at(depth).steady_n_um, slope, 1e-6);
        }
    }
}
