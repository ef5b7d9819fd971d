//! Random roughness: a Gaussian process with the correlation `exp(−(Δx/ℓ)²)`.

use std::f64::consts::PI;

use crate::numeric::kernels::Upsampler;
use crate::numeric::lanes::LANES;
use crate::numeric::normal::Normals;
use crate::numeric::seed::Seed;

/// A row of bumps `exp(−2x²/ℓ²)` with independent normal heights. Set at most ℓ/2 apart, their sum
/// has the wanted correlation, and a variance that is even to 1e-4.
#[derive(Debug, Clone)]
pub(crate) struct Texture {
    correlation_samples: f64,
    bumps: Upsampler,
    heights: Vec<f32>,
}

impl Texture {
    pub(crate) fn new(correlation_samples: f64) -> Self {
        let stride = ((0.5 * correlation_samples) as usize).max(1);
        let stride = if stride > LANES { stride - stride % LANES } else { stride };
        let side = (1.8 * correlation_samples / stride as f64).ceil() as usize;
        let bump = |x: f64| (-2.0 * (x / correlation_samples).powi(2)).exp();
        let offset =
            |k: usize, phase: usize| phase as f64 - (k as f64 + 1.0 - side as f64) * stride as f64;
        let variance = match stride {
            1 => (0..2 * side).map(|k| bump(offset(k, 0)).powi(2)).sum(),
            _ => 0.5 * PI.sqrt() * correlation_samples / stride as f64,
        };
        let bumps =
            Upsampler::new(stride, 2 * side, |k, phase| bump(offset(k, phase)) / variance.sqrt());
        Self { correlation_samples, bumps, heights: Vec::new() }
    }

    /// The texture in `cache`, made anew only if its correlation length differs.
    pub(crate) fn cached(cache: &mut Option<Self>, correlation_samples: f64) -> &mut Self {
        cache.take_if(|texture| texture.correlation_samples != correlation_samples);
        cache.get_or_insert_with(|| Self::new(correlation_samples))
    }

    /// Fills `out` with one realisation of this root-mean-square height.
    pub(crate) fn draw(&mut self, seed: Seed, rq: f64, out: &mut [f32]) {
        self.heights.resize(self.bumps.knots_for(out.len()), 0.0);
        Normals::new(seed).fill(&mut self.heights);
        self.heights.iter_mut().for_each(|height| *height *= rq as f32);
        self.bumps.apply(&self.heights, out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::mean;

    #[test]
    fn has_the_stated_height_and_correlation() {
        for length in [0.3, 3.0, 20.0, 75.0] {
            let mut z = vec![0.0; 3_000_000];
            Texture::new(length).draw(Seed::new(1), 2.0, &mut z);
            for lag in [0.0, 0.5, 1.0, 2.0].map(|share: f64| (share * length).ceil()) {
                let found = mean(z.iter().zip(&z[lag as usize..]).map(|(a, b)| f64::from(a * b)));
                assert!(
                    (found / 4.0 - (-(lag / length).powi(2)).exp()).abs() < 0.025,
                    "{length} {lag}"
                );
            }
        }
    }
}
