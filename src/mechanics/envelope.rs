//! The profile that a row of passes leaves: the exact lower envelope of the tool's outline.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::outline::{Outline, Side};
use crate::numeric::extremes;
use crate::numeric::lanes::{Fused, LANES, load, ramp, store, vectorized};

/// Where the tool's tip stands on one pass. x counts from the first sample.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pass {
    pub x_um: f64,
    pub height_um: f64,
}

/// Deviations of the edge from its outline, at the profile's spacing.
#[derive(Debug, Clone, Copy)]
pub(crate) struct EdgeRoughness<'a> {
    pub heights_um: &'a [f32],
    /// The index that lies at the tip.
    pub tip: usize,
}

/// A tool, and the material that it cuts.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cutter<'a> {
    pub outline: &'a Outline,
    /// The height of the uncut surface; may be infinite.
    pub depth_um: f64,
    /// A pass cuts only where it would remove more than this.
    pub min_chip_um: f64,
}

/// How far behind and ahead of its tip a pass can shape the profile.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reach {
    pub behind_um: f64,
    pub ahead_um: f64,
}

impl Cutter<'_> {
    /// The reach of passes at most `gaps_um.1` apart, whose edges differ by `spread_um` in height.
    pub(crate) fn reach(&self, gaps_um: (f64, f64), spread_um: f64, lowest_um: f64) -> Reach {
        let Outline { major, minor, wiper_mm } = self.outline;
        // No point of the finished profile stands higher than this above the lowest tip.
        let cusp_um = 1e3 * self.outline.cusp_mm(gaps_um.1 / 1e3).1;
        let uncut_mm = (self.depth_um - lowest_um).max(0.0) / 1e3;
        let ceiling_mm = uncut_mm.min((cusp_um + spread_um + self.min_chip_um) / 1e3);
        let mut ahead_mm = major.width(ceiling_mm);
        if self.min_chip_um > 0.0 {
            // Whether a pass cuts depends on those before it, back to one that surely did.
            let (gap_mm, sure_mm) = (gaps_um.0 / 1e3, (self.min_chip_um + spread_um) / 1e3);
            let slope = sure_mm / gap_mm.max(1e-12);
            let steep_enough = slope * major.cos < major.sin;
            let sure_at_mm = major.radius * slope / slope.hypot(1.0) + gaps_um.1 / 1e3;
            let whole_mm = major.width(uncut_mm);
            ahead_mm = ahead_mm.max(if steep_enough { sure_at_mm.min(whole_mm) } else { whole_mm });
        }
        Reach { behind_um: 1e3 * (minor.width(ceiling_mm) + wiper_mm), ahead_um: 1e3 * ahead_mm }
    }

    /// The reach of these passes, with an edge whose roughness spans `edge_um`.
    pub(crate) fn reach_of(&self, passes: &[Pass], edge_um: (f64, f64)) -> Reach {
        let gaps_um = extremes(passes.windows(2).map(|pair| pair[1].x_um - pair[0].x_um));
        let (low, high) = extremes(passes.iter().map(|pass| pass.height_um));
        self.reach(gaps_um, high - low + edge_um.1 - edge_um.0, low + edge_um.0)
    }

    /// Cuts `profile` with each pass in turn. The passes must span it, and `reach` be theirs.
    pub(crate) fn cut(
        &self,
        passes: &[Pass],
        reach: Reach,
        edge: Option<EdgeRoughness>,
        spacing_um: f64,
        profile: &mut [f32],
    ) {
        let (major, minor) = (Flank::new(&self.outline.major), Flank::new(&self.outline.minor));
        let (wiper, min_chip) = (1e3 * self.outline.wiper_mm as f32, self.min_chip_um as f32);
        profile.fill(self.depth_um.min(1e9) as f32);
        vectorized!(simd => for pass in passes {
            let tip = pass.x_um / spacing_um;
            let first = (tip - reach.behind_um / spacing_um) as usize / LANES;
            let end = ((tip + reach.ahead_um / spacing_um + 1.0) as usize).min(profile.len());
            let mut offset = ramp(simd) + ((first * LANES) as f64 - tip) as f32;
            for at in (first..end.div_ceil(LANES)).map(|vector| vector * LANES) {
                let x = offset * spacing_um as f32;
                offset += LANES as f32;
                let (ahead, behind) = (x.max(0.0), (-x - wiper).max(0.0));
                let mut z = arc_and_edges(ahead, behind, &major, &minor) + pass.height_um as f32;
                if let Some(edge) = edge {
                    z += edge.at(simd, at as f64 - tip);
                }
                let old = load(simd, profile, at, 0.0);
                store((old - z).simd_gt(min_chip).select(z, old), profile, at);
            }
        })
    }
}

impl EdgeRoughness<'_> {
    /// Sixteen deviations from `offset` samples past the tip, interpolated linearly.
    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, offset: f64) -> f32x16<S> {
        let position = (self.tip as f64 + offset).max(0.0);
        let index = position as usize;
        let (left, right) =
            (load(simd, self.heights_um, index, 0.0), load(simd, self.heights_um, index + 1, 0.0));
        (right - left).fma((position - index as f64) as f32, left)
    }
}

/// One side of the outline, in µm.
struct Flank {
    radius: f32,
    tangent_width: f32,
    slope: f32,
}

impl Flank {
    fn new(side: &Side) -> Self {
        Self {
            // A sharp tool gets a radius too small to see, which spares the kernel a 0/0.
            radius: (1e3 * side.radius).max(1e-9) as f32,
            tangent_width: (1e3 * side.tangent_point().0) as f32,
            slope: (side.sin / side.cos).min(1e15) as f32,
        }
    }
}

/// The outline's height at a distance ahead of the tip or behind the wiper; the other is zero.
#[inline(always)]
fn arc_and_edges<S: Simd>(
    ahead: f32x16<S>,
    behind: f32x16<S>,
    major: &Flank,
    minor: &Flank,
) -> f32x16<S> {
    let (arc_ahead, arc_behind) = (ahead.min(major.tangent_width), behind.min(minor.tangent_width));
    let (width, radius) = (arc_ahead + arc_behind, major.radius);
    let square = width * width;
    let arc = square / ((-square + radius * radius).max(0.0).sqrt() + radius);
    let with_major = (ahead - arc_ahead).fma(major.slope, arc);
    (behind - arc_behind).fma(minor.slope, with_major)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::RngExt;

    use super::*;
    use crate::numeric::lanes::on_every_path;
    use crate::numeric::seed::Seed;
    use crate::numeric::{assert_close, seeded};

    fn cut(
        cutter: Cutter,
        passes: &[Pass],
        edge: Option<EdgeRoughness>,
        spacing_um: f64,
    ) -> Vec<f32> {
        let edge_um =
            edge.map_or((0.0, 0.0), |edge| crate::numeric::kernels::range(edge.heights_um));
        on_every_path(|| {
            let mut profile = vec![0.0; 2001];
            cutter.cut(passes, cutter.reach_of(passes, edge_um), edge, spacing_um, &mut profile);
            profile
        })
    }

    /// The expected value is Brammertz's Rt = s²/8r + (h/2)(1 + r·h/s²).
    #[test]
    fn a_minimum_chip_raises_the_ridge() {
        let cutter = Cutter {
            outline: &Outline::new(0.8, 90.0, 90.0),
            depth_um: f64::INFINITY,
            min_chip_um: 3.0,
        };
        let passes: Vec<_> =
            (-5..9).map(|i| Pass { x_um: 150.0 * f64::from(i), height_um: 0.0 }).collect();
        let (low, high) = extremes(cut(cutter, &passes, None, 0.1).into_iter().map(f64::from));
        assert_close(high - low, 5.18, 5e-3);
    }

    proptest! {
        #![proptest_config(seeded(150))]

        /// The twin tries every pass at every point, in `f64`.
        #[test]
        fn matches_a_scalar_twin(
            feed in 20.0..400.0, radius in prop_oneof![Just(0.0), 0.05..1.6], major in 20.0..110.0,
            minor in 3.0..60.0, wiper_mm in prop_oneof![Just(0.0), 0.0..0.2], shake in 0.0..20.0,
            min_chip_um in prop_oneof![Just(0.0), 0.0..5.0], depth_um in 10.0..500.0, rough in 0.0..1.0f64,
        ) {
            let outline = Outline { wiper_mm, ..Outline::new(radius, major, minor) };
            let mut random = Seed::new(1).generator();
            let passes: Vec<_> = (-150..200).map(|i| Pass {
                x_um: feed * (f64::from(i) + random.random_range(-0.1..0.1)),
                height_um: shake * random.random_range(-1.0..1.0),
            }).collect();
            let wave = |x_um: f64| rough * (x_um / 20.0).sin();
            let heights: Vec<f32> = (-30_000..30_000).map(|i| wave(0.5 * f64::from(i)) as f32).collect();
            let edge = EdgeRoughness { heights_um: &heights, tip: 30_000 };
            let profile = cut(Cutter { outline: &outline, depth_um, min_chip_um }, &passes, Some(edge), 0.5);

            let twin = |x_um: f64| passes.iter().fold(depth_um, |old, pass| {
                let x_um = x_um - pass.x_um;
                let new = pass.height_um + 1e3 * outline.height_mm(x_um / 1e3) + wave(x_um);
                if old - new > min_chip_um { new } else { old }
            });
            let wrong = (0..2001).filter(|&i| (f64::from(profile[i]) - twin(0.5 * i as f64)).abs() > 2e-3);
            // Rounding may put a step of the minimum chip one sample to the side.
            prop_assert!(wrong.count() <= usize::from(min_chip_um > 0.0));
        }
    }
}
