//! The three directions at a cut, each along the force that the cut puts on the tool.

/// Radial, tangential and axial.
pub(crate) type Vector = [f64; 3];

pub(crate) const RADIAL: usize = 0;
pub(crate) const TANGENTIAL: usize = 1;
pub(crate) const AXIAL: usize = 2;

pub(crate) const RADIALLY: Vector = [1.0, 0.0, 0.0];

/// The unit vector that is turned from the radial toward the tangential, then toward the axial.
pub(crate) fn direction(angle_deg: f64, axial_angle_deg: f64) -> Vector {
    let (sin, cos) = angle_deg.to_radians().sin_cos();
    let (axial, lateral) = axial_angle_deg.to_radians().sin_cos();
    // A right angle leaves exactly nothing, where its cosine in radians leaves 6e-17.
    [cos * lateral, sin * lateral, axial].map(|part| if part.abs() < 1e-12 { 0.0 } else { part })
}

pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
