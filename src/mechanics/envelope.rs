//! The profile that a row of passes leaves: the exact lower envelope of the tool's outline.

use std::ops::Range;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::outline::Outline;
pub(crate) use super::outline::Pass;
use super::overlap::Overlap;
use crate::numeric::extremes;
use crate::numeric::kernels::range;
use crate::numeric::lanes::{Fused, LANES, polynomial, ramp, vectorized};

/// Hidden passes are sought only where each covers this many samples, and each sample this many passes.
const LONG_PASS: f64 = 512.0;
const CROWDED: f64 = 4.0;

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
        let covered = &self.covered(passes, reach, edge, spacing_um, profile.len());
        let widest_um = reach.ahead_um.max(reach.behind_um) + 2.0 * LANES as f64 * spacing_um;
        match Drawn::new(self.outline).near_tip(widest_um) {
            Ok(near) => {
                vectorized!(simd => self.sweep(simd, near, passes, covered, edge, spacing_um, profile))
            }
            Err(whole) => {
                vectorized!(simd => self.sweep(simd, whole, passes, covered, edge, spacing_um, profile))
            }
        }
    }

    /// The samples that each pass may shape.
    fn covered(
        &self,
        passes: &[Pass],
        reach: Reach,
        edge: Option<EdgeRoughness>,
        spacing_um: f64,
        points: usize,
    ) -> Vec<Range<usize>> {
        let per_um = spacing_um.recip();
        let within_reach = |pass: &Pass| {
            let end = ((pass.x_um + reach.ahead_um) * per_um + 1.0) as usize;
            ((pass.x_um - reach.behind_um) * per_um) as usize..end.min(points)
        };
        let mut covered: Vec<_> = passes.iter().map(within_reach).collect();
        let is_long = (reach.behind_um + reach.ahead_um) * per_um > LONG_PASS;
        if is_long && covered.iter().map(Range::len).sum::<usize>() as f64 > CROWDED * points as f64
        {
            // Past the ends of its roughness the edge is smooth.
            let (low_um, high_um) = edge.map_or((0.0, 0.0), |edge| range(edge.heights_um));
            let overlap = Overlap {
                outline: self.outline,
                passes,
                spacing_um,
                slack_um: high_um.max(0.0) - low_um.min(0.0),
                only_earlier_hide: self.min_chip_um > 0.0,
            };
            overlap.narrow(&mut covered, points);
        }
        covered
    }

    #[inline(always)]
    #[expect(
        clippy::too_many_arguments,
        reason = "those of `cut`, and the two that pick the kernel"
    )]
    fn sweep<S: Simd>(
        &self,
        simd: S,
        shape: impl Shape,
        passes: &[Pass],
        covered: &[Range<usize>],
        edge: Option<EdgeRoughness>,
        spacing_um: f64,
        profile: &mut [f32],
    ) {
        let (min_chip, per_um) = (self.min_chip_um as f32, spacing_um.recip());
        let (vectors, rest) = profile.as_chunks_mut();
        // The uncut surface is laid down just ahead of the passes, which then find it in the cache.
        let uncut = [self.depth_um.min(1e9) as f32; LANES];
        let (mut laid, mut last) = (0, uncut);
        for (pass, covered) in passes.iter().zip(covered).filter(|(_, own)| !own.is_empty()) {
            let (first, end) = (covered.start / LANES, covered.end.div_ceil(LANES));
            let needed = end.min(vectors.len()).max(laid);
            vectors[std::mem::replace(&mut laid, needed)..needed].fill(uncut);

            let from_tip = (first * LANES) as f64 - pass.x_um * per_um;
            let (mut offset, tip_um) = (ramp(simd) + from_tip as f32, pass.height_um as f32);
            // The edge's roughness is read at the same fraction of a sample all along the pass.
            let edge = edge.map(|edge| (edge, edge.tip as f64 + from_tip));
            let edge = edge.map(|(edge, at)| (edge, at.floor() as isize, (at - at.floor()) as f32));
            for vector in first..end {
                let (x_um, along) = (offset * spacing_um as f32, (vector - first) * LANES);
                let from_um = (from_tip + along as f64) * spacing_um;
                let mut z = match shape.straight(from_um, from_um + LANES as f64 * spacing_um) {
                    Some(line) => (x_um - line.x_um).fma(line.slope, line.height_um),
                    None => shape.height_um(x_um),
                } + tip_um;
                offset += LANES as f32;
                if let Some((edge, index, fraction)) = edge {
                    z += edge.at(simd, along.saturating_add_signed(index), fraction);
                }
                let place = vectors.get_mut(vector).unwrap_or(&mut last);
                let old = f32x16::load_array_ref(simd, place);
                match min_chip > 0.0 {
                    true => (old - z).simd_gt(min_chip).select(z, old).store_array(place),
                    false => z.min(old).store_array(place),
                }
            }
        }
        vectors[laid..].fill(uncut);
        rest.copy_from_slice(&last[..rest.len()]);
    }
}

impl EdgeRoughness<'_> {
    /// Sixteen deviations from `fraction` past `index` on, interpolated linearly; 0 if they run out.
    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, index: usize, fraction: f32) -> f32x16<S> {
        let Some(near) =
            self.heights_um.get(index..).and_then(<[f32]>::first_chunk::<{ LANES + 1 }>)
        else {
            return f32x16::splat(simd, 0.0);
        };
        let (left, right) =
            (f32x16::from_slice(simd, &near[..LANES]), f32x16::from_slice(simd, &near[1..]));
        (right - left).fma(fraction, left)
    }
}

/// An outline in µm, for sixteen points at once.
trait Shape: Copy {
    /// The height above the tip, at `x_um` ahead of it.
    fn height_um<S: Simd>(&self, x_um: f32x16<S>) -> f32x16<S>;

    /// The line that it follows over a stretch, if it does. That spares a root and a quotient.
    #[inline(always)]
    fn straight(&self, _from_um: f64, _to_um: f64) -> Option<Line> {
        None
    }
}

/// A straight part of an outline, by a point on it.
#[derive(Debug, Clone, Copy)]
struct Line {
    x_um: f32,
    height_um: f32,
    slope: f32,
}

/// Any outline. Of each pair, the major side comes first.
#[derive(Clone, Copy)]
struct Drawn {
    radius: f32,
    wiper: f32,
    tangent_widths: [f32; 2],
    tangent_heights: [f32; 2],
    slopes: [f32; 2],
}

/// The nose arc alone, within a quarter of its radius of the tip. That is all that a finishing cut
/// uses, and there a series is as exact as the root and the quotient, in a third of the time.
#[derive(Clone, Copy)]
struct NearTip {
    /// Of the powers of x².
    coefficients: [f32; 4],
}

impl Drawn {
    fn new(outline: &Outline) -> Self {
        let sides = [outline.major, outline.minor];
        Self {
            // A sharp tool gets a radius too small to see, which spares the kernel a 0/0.
            radius: (1e3 * outline.major.radius).max(1e-9) as f32,
            wiper: (1e3 * outline.wiper_mm) as f32,
            tangent_widths: sides.map(|side| (1e3 * side.tangent_point().0) as f32),
            tangent_heights: sides.map(|side| (1e3 * side.tangent_point().1) as f32),
            slopes: sides.map(|side| (side.sin / side.cos).min(1e15) as f32),
        }
    }

    /// The cheaper shape, if it is the same up to `widest_um` from the tip.
    fn near_tip(self, widest_um: f64) -> Result<NearTip, Self> {
        let [major, minor] = self.tangent_widths;
        // Past 5 mm the highest coefficient would underflow.
        if self.wiper > 0.0
            || self.radius > 5e3
            || widest_um as f32 > major.min(minor).min(0.25 * self.radius)
        {
            return Err(self);
        }
        // A Chebyshev fit over that quarter, good to 1e-8.
        let series = [(1, 0.499_999_996), (3, 0.125_001_834), (5, 0.062_354_45), (7, 0.042_714_3)];
        Ok(NearTip {
            coefficients: series
                .map(|(power, factor)| (factor / f64::from(self.radius).powi(power)) as f32),
        })
    }
}

impl Shape for Drawn {
    #[inline(always)]
    fn height_um<S: Simd>(&self, x_um: f32x16<S>) -> f32x16<S> {
        let (ahead, behind) = (x_um.max(0.0), (-x_um - self.wiper).max(0.0));
        let (arc_ahead, arc_behind) =
            (ahead.min(self.tangent_widths[0]), behind.min(self.tangent_widths[1]));
        let square = (arc_ahead + arc_behind) * (arc_ahead + arc_behind);
        let arc = square / ((-square + self.radius * self.radius).max(0.0).sqrt() + self.radius);
        (behind - arc_behind).fma(self.slopes[1], (ahead - arc_ahead).fma(self.slopes[0], arc))
    }

    #[inline(always)]
    fn straight(&self, from_um: f64, to_um: f64) -> Option<Line> {
        let (ahead_um, behind_um) = (self.tangent_widths[0], -self.wiper - self.tangent_widths[1]);
        let (x_um, height_um, slope) = if from_um >= ahead_um.into() {
            (ahead_um, self.tangent_heights[0], self.slopes[0])
        } else if to_um <= behind_um.into() {
            (behind_um, self.tangent_heights[1], -self.slopes[1])
        } else if to_um <= 0.0 && from_um >= (-self.wiper).into() {
            (0.0, 0.0, 0.0)
        } else {
            return None;
        };
        // Beside a vertical edge, rounding could turn a point's side and so its height's sign.
        (slope.abs() < 1e3).then_some(Line { x_um, height_um, slope })
    }
}

impl Shape for NearTip {
    #[inline(always)]
    fn height_um<S: Simd>(&self, x_um: f32x16<S>) -> f32x16<S> {
        let square = x_um * x_um;
        square * polynomial(square, self.coefficients)
    }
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
        let edge_um = edge.map_or((0.0, 0.0), |edge| range(edge.heights_um));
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

    /// The expected heights are the circle's, in `f64`.
    #[test]
    fn the_series_near_the_tip_is_exact_to_single_precision() {
        for radius_mm in [0.1, 0.8, 5.0] {
            let outline = Outline::new(radius_mm, 90.0, 90.0);
            let near = Drawn::new(&outline).near_tip(249.0 * radius_mm).ok().unwrap();
            let x_um =
                (ramp(fearless_simd::Fallback::new()) + 1.0) * (249.0 * radius_mm / 16.0) as f32;
            for (x_um, z_um) in x_um.to_array().into_iter().zip(near.height_um(x_um).to_array()) {
                assert_close(z_um.into(), 1e3 * outline.height_mm(f64::from(x_um) / 1e3), 3e-7);
            }
        }
    }

    /// How many samples differ from those of a twin that tries every pass at every point, in `f64`.
    fn samples_off(cutter: Cutter, feed_um: f64, shake_um: f64, rough_um: f64) -> usize {
        let mut random = Seed::new(1).generator();
        let pass = |i: i32| Pass {
            x_um: feed_um * (f64::from(i) + random.random_range(-0.1..0.1)),
            height_um: shake_um * random.random_range(-1.0..1.0),
        };
        let passes: Vec<_> = (-150..200).map(pass).collect();
        let wave = |x_um: f64| rough_um * (x_um / 20.0).sin();
        let heights: Vec<f32> =
            (-30_000..30_000).map(|i| wave(0.5 * f64::from(i)) as f32).collect();
        let edge = EdgeRoughness { heights_um: &heights, tip: 30_000 };
        let profile = cut(cutter, &passes, Some(edge), 0.5);

        let twin = |x_um: f64| {
            passes.iter().fold(cutter.depth_um, |old, pass| {
                let x_um = x_um - pass.x_um;
                let new = pass.height_um + 1e3 * cutter.outline.height_mm(x_um / 1e3) + wave(x_um);
                if old - new > cutter.min_chip_um { new } else { old }
            })
        };
        (0..2001).filter(|&i| (f64::from(profile[i]) - twin(0.5 * i as f64)).abs() > 2e-3).count()
    }

    /// Each pass reaches over the whole trace, so all would be drawn at every sample.
    #[test]
    fn few_passes_of_a_flat_edge_are_drawn() {
        let outline = &Outline::new(0.8, 0.1, 32.0);
        let cutter = Cutter { outline, depth_um: 500.0, min_chip_um: 0.0 };
        let pass =
            |i: i32| Pass { x_um: 100.0 * f64::from(i), height_um: 50.0 * f64::from(i).sin() };
        let passes: Vec<_> = (-2000..55).map(pass).collect();
        let covered =
            cutter.covered(&passes, cutter.reach_of(&passes, (0.0, 0.0)), None, 0.5, 10_000);
        assert!(covered.iter().map(Range::len).sum::<usize>() < 30_000);
    }

    proptest! {
        #![proptest_config(seeded(150))]

        #[test]
        fn matches_a_scalar_twin(
            feed in 20.0..400.0, radius in prop_oneof![Just(0.0), 0.05..1.6], major in 20.0..110.0,
            minor in 3.0..60.0, wiper_mm in prop_oneof![Just(0.0), 0.0..0.2], shake in 0.0..20.0,
            min_chip_um in prop_oneof![Just(0.0), 0.0..5.0], depth_um in 10.0..500.0, rough in 0.0..1.0f64,
        ) {
            let outline = &Outline { wiper_mm, ..Outline::new(radius, major, minor) };
            let off = samples_off(Cutter { outline, depth_um, min_chip_um }, feed, shake, rough);
            // Rounding may put a step of the minimum chip one sample to the side.
            prop_assert!(off <= usize::from(min_chip_um > 0.0));
        }
    }

    proptest! {
        #![proptest_config(seeded(40))]

        /// Flat edges, huge radii and long wipers, whose passes mostly hide each other.
        #[test]
        fn matches_the_twin_where_many_passes_overlap(
            feed in 6.0..60.0, radius in prop_oneof![0.05..1.6, 100.0..1000.0],
            major in prop_oneof![0.1..1.0, Just(95.0)], minor in prop_oneof![0.1..1.0, Just(30.0)],
            wiper_mm in prop_oneof![Just(0.0), 0.5..5.0], shake in 0.0..20.0,
            min_chip_um in prop_oneof![Just(0.0), 0.0..5.0], rough in prop_oneof![Just(0.0), 0.0..1.0f64],
        ) {
            let outline = &Outline { wiper_mm, ..Outline::new(radius, major, minor) };
            let off = samples_off(Cutter { outline, depth_um: 500.0, min_chip_um }, feed, shake, rough);
            prop_assert!(off <= usize::from(min_chip_um > 0.0));
        }
    }
}
