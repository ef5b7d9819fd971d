//! The forces that it takes to shear a layer off and slide it up the rake face.

use super::keys::{FRICTION, MODEL, SHEAR_MODELS, SHEAR_MODULUS, SHEAR_STRESS, THICKENING};
use crate::process::{Inputs, Invalid};
use crate::words::{figure, plain};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum ShearModel {
    /// `F_s = τ·A·K_a`.
    Plane,
    /// `F_s = G·A/√(K_a² − 1)`.
    Modulus,
}

impl ShearModel {
    pub(super) const ALL: [Self; 2] = [Self::Plane, Self::Modulus];

    pub(super) fn name(self) -> &'static str {
        SHEAR_MODELS[self as usize]
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Chip {
    pub model: ShearModel,
    /// K_a. The shear angle θ has sinθ = 1/K_a.
    thickening: f64,
    friction: f64,
    shear_stress_mpa: f64,
    shear_modulus_mpa: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Forces {
    pub area_mm2: f64,
    pub shear_n: f64,
    /// On the rake face, against the tooth's motion.
    pub normal_n: f64,
    /// On the rake face, towards the ball's centre.
    pub friction_n: f64,
}

impl Chip {
    pub(super) fn read(inputs: Inputs) -> Result<Self, Invalid> {
        let (thickening, friction) = (inputs.need(&THICKENING)?, inputs.need(&FRICTION)?);
        if (thickening * thickening - 1.0).max(0.0).sqrt() <= friction {
            let message = format!(
                "`{}` = {} is impossible with `{}` = {}: no force shears such a chip unless it is above √(1 + μ²) = {}",
                THICKENING.name,
                plain(thickening),
                FRICTION.name,
                plain(friction),
                figure(friction.hypot(1.0))
            );
            return Err(Invalid::new(&THICKENING, message));
        }
        let named = ShearModel::ALL.into_iter().find(|m| inputs.text(&MODEL) == Some(m.name()));
        Ok(Self {
            model: named.unwrap_or(ShearModel::Plane),
            thickening,
            friction,
            shear_stress_mpa: inputs.need(&SHEAR_STRESS)?,
            shear_modulus_mpa: 1e3 * inputs.need(&SHEAR_MODULUS)?,
        })
    }

    pub(super) fn under(self, model: ShearModel) -> Self {
        Self { model, ..self }
    }

    /// The forces on a layer of this area. The rake face takes `F_n = F_s·K_a/(√(K_a² − 1) − μ)`.
    pub(super) fn forces(&self, area_mm2: f64) -> Forces {
        let cotangent = (self.thickening * self.thickening - 1.0).sqrt();
        let shear_n = match self.model {
            ShearModel::Plane => self.shear_stress_mpa * area_mm2 * self.thickening,
            ShearModel::Modulus => self.shear_modulus_mpa * area_mm2 / cotangent,
        };
        let normal_n = shear_n * self.thickening / (cotangent - self.friction);
        Forces { area_mm2, shear_n, normal_n, friction_n: self.friction * normal_n }
    }
}
