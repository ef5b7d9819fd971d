//! Workpiece materials.
//!
//! Kienzle's constants are from Iscar's 2017 turning catalogue; other handbooks differ by up to
//! half. Modulus and density are round values for each class.

#[derive(Debug, Clone, Copy)]
pub(super) struct Material {
    pub kc11_n_mm2: f64,
    pub mc: f64,
    pub modulus_gpa: f64,
    pub density_kg_m3: f64,
}

macro_rules! materials {
    ($($name:literal $kc11:literal $mc:literal $modulus:literal $density:literal,)*) => {
        pub(super) const NAMES: &[&str] = &[$($name),*];
        const MATERIALS: &[Material] =
            &[$(Material { kc11_n_mm2: $kc11, mc: $mc, modulus_gpa: $modulus, density_kg_m3: $density }),*];
    };
}

materials! {
    // name            N/mm²   m_c   GPa    kg/m³
    "low_carbon_steel" 1350.0  0.21  210.0  7850.0,
    "carbon_steel"     1500.0  0.22  210.0  7850.0,
    "low_alloy_steel"  1775.0  0.24  210.0  7850.0,
    "tool_steel"       2450.0  0.23  210.0  7800.0,
    "stainless_steel"  2150.0  0.20  195.0  7950.0,
    "grey_iron"        1350.0  0.28  110.0  7200.0,
    "aluminium"         750.0  0.25   70.0  2700.0,
    "brass"             700.0  0.27  100.0  8500.0,
    "titanium"         2110.0  0.22  114.0  4430.0,
    "nickel_alloy"     3300.0  0.24  205.0  8200.0,
}

impl Material {
    pub(super) fn named(name: &str) -> Option<Self> {
        NAMES.iter().position(|&known| known == name).map(|index| MATERIALS[index])
    }
}
