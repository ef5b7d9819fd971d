//! The material-ratio curve, and the Rk family of ISO 13565-2.

/// The share of the length, in per cent, that is in material at `level`.
pub(super) fn ratio_percent(z: &[f32], level: f64) -> f64 {
    100.0 * z.iter().filter(|&&height| height >= level as f32).count() as f64 / z.len() as f64
}

/// The straight core of the material-ratio curve, and what stands out of it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Core {
    /// The height of the core's line at a material ratio of 0.
    pub top: f64,
    pub rk: f64,
    pub rpk: f64,
    pub rvk: f64,
    pub mr1_percent: f64,
    pub mr2_percent: f64,
}

impl Core {
    /// Fits a line to the flattest 40 % of the curve. Sorts the heights to do so.
    pub(super) fn of(z: &mut [f32]) -> Self {
        z.sort_unstable_by(|a, b| b.total_cmp(a));
        let (count, window) = (z.len() as f64, (z.len() * 2 / 5).max(2));
        let fall = |start: &usize| z[*start] - z[start + window - 1];
        let starts = 0..=z.len() - window;
        let start = starts.min_by(|a, b| fall(a).total_cmp(&fall(b))).unwrap_or_default();

        let (width, flat) = (window as f64, &z[start..start + window]);
        let middle = flat.iter().map(|&z| f64::from(z)).sum::<f64>() / width;
        let lever =
            |(i, &z): (usize, &f32)| (i as f64 - 0.5 * (width - 1.0)) * (f64::from(z) - middle);
        let slope =
            12.0 * flat.iter().enumerate().map(lever).sum::<f64>() / (width.powi(3) - width);
        let top = middle - slope * (start as f64 + 0.5 * width);
        let bottom = top + slope * count;

        // The share of the length past a level, and the height of a triangle of the same area.
        let beyond = |level: f64, sign: f64| {
            let excesses = z.iter().map(|&z| sign * (f64::from(z) - level)).filter(|&e| e > 0.0);
            let (points, area) = excesses.fold((0.0, 0.0), |(n, area), e| (n + 1.0, area + e));
            (100.0 * points / count, 2.0 * area / f64::max(points, 1.0))
        };
        let ((peaks_percent, rpk), (valleys_percent, rvk)) =
            (beyond(top, 1.0), beyond(bottom, -1.0));
        Self {
            top,
            rk: top - bottom,
            rpk,
            rvk,
            mr1_percent: peaks_percent,
            mr2_percent: 100.0 - valleys_percent,
        }
    }
}
