//! The outline of a turning tool, and the cusp that it leaves when nothing vibrates.
//!
//! The cusp variants are those of P. Kryvyi and V. Krupa.

use std::f64::consts::FRAC_PI_2;

/// Half of the outline: the nose arc from the tip, then a straight edge. Lengths are in mm.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Side {
    pub radius: f64,
    /// The edge's angle to the feed axis in radians, capped at a right angle.
    pub angle: f64,
    pub sin: f64,
    pub cos: f64,
}

impl Side {
    fn new(radius: f64, angle_deg: f64) -> Self {
        let angle = angle_deg.to_radians().min(FRAC_PI_2);
        let (sin, cos) = if angle_deg >= 90.0 { (1.0, 0.0) } else { angle.sin_cos() };
        Self { radius, angle, sin, cos }
    }

    /// The width and the height at which the arc meets the edge.
    pub(crate) fn tangent_point(&self) -> (f64, f64) {
        (self.radius * self.sin, self.radius * (1.0 - self.cos))
    }

    /// The height above the tip at `width` from it; infinite beside a vertical edge.
    fn height(&self, width: f64) -> f64 {
        match self.tangent_point() {
            (x, _) if width <= x => sagitta(width, self.radius),
            (x, z) => z + (width - x) * self.sin / self.cos,
        }
    }

    /// The width at `height` above the tip.
    pub(crate) fn width(&self, height: f64) -> f64 {
        match self.tangent_point() {
            (_, z) if height <= z => (height * (2.0 * self.radius - height)).sqrt(),
            (x, _) if self.cos == 0.0 => x,
            (x, z) => x + (height - z) * self.cos / self.sin,
        }
    }

    /// The part of this side below `height`: the arc's angle, and the straight edge's length.
    pub(crate) fn below(&self, height: f64) -> (f64, f64) {
        match self.tangent_point() {
            (_, z) if height < z => (2.0 * (0.5 * height / self.radius).sqrt().asin(), 0.0),
            (_, z) => (self.angle, (height - z) / self.sin),
        }
    }

    /// The area between this side, the tip's vertical and `height`.
    fn area(&self, height: f64) -> f64 {
        let (arc, edge) = self.below(height);
        // The series avoids the cancellation in x − sin x at fine feeds.
        let x = 2.0 * arc;
        let excess = if x < 0.01 { x.powi(3) / 6.0 * (1.0 - x * x / 20.0) } else { x - x.sin() };
        let beside_edge = (self.tangent_point().0 + 0.5 * edge * self.cos) * edge * self.sin;
        0.25 * self.radius.powi(2) * excess + beside_edge
    }
}

/// The rise of a circle at `width` from its lowest point: `r − √(r² − w²)`.
///
/// Written as a quotient, because the difference cancels at fine feeds.
pub(crate) fn sagitta(width: f64, radius: f64) -> f64 {
    if width == 0.0 {
        return 0.0;
    }
    width * width / (radius + (radius * radius - width * width).max(0.0).sqrt())
}

/// A nose arc between a major edge, which leads, and a minor edge, which trails.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Outline {
    pub major: Side,
    pub minor: Side,
    /// The length of a flat that trails the tip, parallel to the feed.
    pub wiper_mm: f64,
}

/// Where the tool's tip stands on one pass. x counts from the first sample.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pass {
    pub x_um: f64,
    pub height_um: f64,
}

/// Which parts of two neighbouring outlines meet in the cusp.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Variant {
    SharpEdges,
    RoundedEdges,
    ArcAndMinorEdge,
    MajorEdgeAndArc,
    Arcs,
}

impl Variant {
    pub(crate) fn numeral(self) -> &'static str {
        ["I", "II", "III", "IV", "V"][self as usize]
    }

    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::SharpEdges => "two edges of a sharp tool",
            Self::RoundedEdges => "two straight edges",
            Self::ArcAndMinorEdge => "the nose arc and the minor edge",
            Self::MajorEdgeAndArc => "the major edge and the nose arc",
            Self::Arcs => "two nose arcs",
        }
    }
}

impl Outline {
    pub(crate) fn new(radius_mm: f64, major_deg: f64, minor_deg: f64) -> Self {
        Self {
            major: Side::new(radius_mm, major_deg),
            minor: Side::new(radius_mm, minor_deg),
            wiper_mm: 0.0,
        }
    }

    /// The height above the tip at `x_mm` ahead of it.
    pub(crate) fn height_mm(&self, x_mm: f64) -> f64 {
        if x_mm >= 0.0 {
            self.major.height(x_mm)
        } else {
            self.minor.height((-x_mm - self.wiper_mm).max(0.0))
        }
    }

    /// The ridge between two passes `feed_mm` apart, whatever the depth of cut.
    ///
    /// It is infinite where two vertical edges never meet.
    pub(crate) fn cusp_mm(&self, feed_mm: f64) -> (Variant, f64) {
        let (major, minor) = (self.major, self.minor);
        let (s, r) = ((feed_mm - self.wiper_mm).max(0.0), major.radius);
        let (flatter, mixed) = match minor.angle <= major.angle {
            true => (minor, Variant::ArcAndMinorEdge),
            false => (major, Variant::MajorEdgeAndArc),
        };
        let (sin, cos) = (flatter.sin, flatter.cos);
        let sin_of_sum = major.sin * minor.cos + major.cos * minor.sin;
        let cos_of_sum = major.cos * minor.cos - major.sin * minor.sin;
        if r > 0.0 && s <= 2.0 * r * sin {
            (Variant::Arcs, sagitta(0.5 * s, r))
        } else if r > 0.0 && s * sin <= r * (1.0 - cos_of_sum) {
            (mixed, r * (1.0 - cos) + s * sin * cos - sin * (s * sin * (2.0 * r - s * sin)).sqrt())
        } else {
            let tan_of_half = |side: Side| side.sin / (1.0 + side.cos);
            let base = s - r * (tan_of_half(major) + tan_of_half(minor));
            let height = if base > 0.0 { base * major.sin * minor.sin / sin_of_sum } else { 0.0 };
            (if r > 0.0 { Variant::RoundedEdges } else { Variant::SharpEdges }, height)
        }
    }

    /// Ra of the unfiltered profile of a rigid tool. Past `depth_mm` the surface stays uncut.
    pub(crate) fn rigid_ra_mm(&self, feed_mm: f64, depth_mm: f64) -> f64 {
        let groove =
            |height| self.major.area(height) + self.minor.area(height) + self.wiper_mm * height;
        let top = self.cusp_mm(feed_mm).1.min(depth_mm);
        let mean_line = (top - groove(top) / feed_mm).max(0.0);
        // As much of the profile lies above the mean line as below it.
        2.0 * groove(mean_line) / feed_mm
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::roots::bisect;
    use crate::numeric::{assert_close, mean, seeded};

    /// Expected values are from root finding and quadrature in `benches/baseline/reference.py`.
    #[test]
    fn all_five_variants() {
        for (feed, radius, major, minor, numeral, cusp_um, ra_um) in [
            (0.05, 0.0, 45.0, 5.0, "I", 4.023, 4.023 / 4.0),
            (0.05, 0.0, 75.0, 30.0, "I", 25.0, 25.0 / 4.0),
            (0.05, 0.1, 60.0, 15.0, "V", 3.1754, 0.8122),
            (0.2, 0.5, 60.0, 15.0, "V", 10.1021, 2.5869),
            (0.2, 0.1, 60.0, 15.0, "III", 30.7356, 8.3419),
            (0.4, 0.5, 60.0, 15.0, "III", 38.1887, 10.1580),
            (0.3, 0.4, 95.0, 5.0, "III", 15.1719, 4.1196),
            (0.3, 0.4, 10.0, 45.0, "IV", 23.1040, 6.2862),
            (0.4, 0.1, 60.0, 15.0, "II", 76.3679, 20.5426),
        ] {
            let outline = Outline::new(radius, major, minor);
            let (variant, cusp_mm) = outline.cusp_mm(feed);
            assert_eq!(variant.numeral(), numeral);
            assert_close(1e3 * cusp_mm, cusp_um, 1e-3);
            assert_close(1e3 * outline.rigid_ra_mm(feed, f64::INFINITY), ra_um, 1e-3);
        }
    }

    proptest! {
        #![proptest_config(seeded(300))]

        /// Expected values are from bisection and from sampling the outline.
        #[test]
        fn closed_forms_match_the_drawn_outline(
            feed in 0.02..1.5, radius in 0.0..1.6, major in 5.0..120.0, minor in 2.0..85.0,
            wiper_share in prop_oneof![Just(0.0), 0.0..0.8], depth in 0.002..1.0f64,
        ) {
            let outline = Outline { wiper_mm: wiper_share * feed, ..Outline::new(radius, major, minor) };
            let ridge = bisect(|x| outline.height_mm(x) < outline.height_mm(x - feed), 0.0, feed);
            assert_close(outline.cusp_mm(feed).1, outline.height_mm(ridge - feed), 1e-7);

            let z = (0..20_000).map(|i| (f64::from(i) + 0.5) / 2e4 * feed);
            let z = z.map(|x| outline.height_mm(x).min(outline.height_mm(x - feed)).min(depth));
            let line = mean(z.clone());
            assert_close(outline.rigid_ra_mm(feed, depth), mean(z.map(|z| (z - line).abs())), 1e-3);
        }
    }
}
