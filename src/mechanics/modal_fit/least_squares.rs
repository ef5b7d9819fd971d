//! Levenberg–Marquardt refinement of a model, and the standard errors of the result.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::model::Model;
use super::response::Spectrum;

/// The refinement ends when a step lowers the cost by less than this share.
const SETTLED: f64 = 1e-6;

/// Each line's distance from the model, over its uncertainty.
pub(super) fn residuals(spectrum: &Spectrum, model: &Model) -> impl Iterator<Item = Complex64> {
    spectrum.lines.iter().map(|line| line.weight * (line.um_n - model.receptance_um_n(line.hz)))
}

pub(super) fn cost(spectrum: &Spectrum, model: &Model) -> f64 {
    residuals(spectrum, model).map(|residual| residual.norm_sqr()).sum()
}

/// The model after at most `steps` steps downhill.
pub(super) fn refined(spectrum: &Spectrum, mut model: Model, steps: usize) -> Model {
    let (mut least, mut restraint) = (cost(spectrum, &model), 1e-3);
    for _ in 0..steps {
        let (curvature, slope) = normal_equations(spectrum, &model, |_| 1.0);
        let downhill = |restraint: f64| {
            let step = restrained(&curvature, restraint).cholesky()?.solve(&slope);
            let moved = model.moved(step.as_slice(), spectrum.band_hz());
            Some((cost(spectrum, &moved), moved, restraint)).filter(|(cost, ..)| *cost < least)
        };
        let mut restraints = (0..12).map(|power| restraint * 6f64.powi(power));
        let Some((lower, moved, enough)) = restraints.find_map(downhill) else { break };
        let is_settled = least - lower < SETTLED * least;
        (least, model, restraint) = (lower, moved, (enough / 8.0).max(1e-10));
        if is_settled {
            break;
        }
    }
    model
}

/// Of each parameter, by the sandwich estimator, which holds even where the weights are off.
pub(super) fn standard_errors(spectrum: &Spectrum, model: &Model) -> Vec<f64> {
    let (curvature, _) = normal_equations(spectrum, model, |_| 1.0);
    let (noise, _) = normal_equations(spectrum, model, |residual| 0.5 * residual.norm_sqr());
    let Some(inverse) = restrained(&curvature, 1e-12).cholesky().map(|root| root.inverse()) else {
        return vec![f64::INFINITY; model.parameter_count()];
    };
    let variance = |index| inverse.column(index).dot(&(&noise * inverse.column(index)));
    (0..model.parameter_count()).map(|index| variance(index).abs().sqrt()).collect()
}

/// JᵀJ, in which each line counts as often as `count` says of its residual, and Jᵀr.
fn normal_equations(
    spectrum: &Spectrum,
    model: &Model,
    count: impl Fn(Complex64) -> f64,
) -> (DMatrix<f64>, DVector<f64>) {
    let size = model.parameter_count();
    let (mut upper, mut slope, mut row) = (vec![0.0; size * size], vec![0.0; size], Vec::new());
    for (line, residual) in spectrum.lines.iter().zip(residuals(spectrum, model)) {
        row.clear();
        row.extend(model.gradient(line.hz).map(|derivative| line.weight * derivative));
        let count = count(residual);
        for (index, a) in row.iter().enumerate() {
            slope[index] += a.re * residual.re + a.im * residual.im;
            for (sum, b) in upper[index * size..].iter_mut().zip(&row[..=index]) {
                *sum += count * (a.re * b.re + a.im * b.im);
            }
        }
    }
    let symmetric = DMatrix::from_fn(size, size, |i, j| upper[i.max(j) * size + i.min(j)]);
    (symmetric, DVector::from_vec(slope))
}

/// With its diagonal raised by the share `restraint`. A parameter that has no effect gets a 1.
fn restrained(curvature: &DMatrix<f64>, restraint: f64) -> DMatrix<f64> {
    let mut raised = curvature.clone();
    for index in 0..raised.nrows() {
        let own = raised[(index, index)];
        raised[(index, index)] = if own > 0.0 { own * (1.0 + restraint) } else { 1.0 };
    }
    raised
}
