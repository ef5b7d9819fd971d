//! The config keys of ball-end milling.

use crate::process::Range::{Positive, Within};
use crate::process::{Key, Kind, keys};

pub(super) const SHEAR_MODELS: [&str; 2] = ["shear_plane", "shear_modulus"];

keys! {
    KEYS;

    /// Feed per tooth, S_z.
    FEED = Key::physical("cut.feed_per_tooth_mm", "Feed per tooth", Within(1e-4, 10.0));
    /// Depth of cut h, up to the ball's radius.
    DEPTH = Key::physical("cut.depth_mm", "Depth of cut", Positive(100.0));
    /// Distance between passes.
    STEPOVER = Key::physical("cut.stepover_mm", "Stepover", Within(1e-3, 200.0))
        .or_else("a tenth of the radius");
    /// Spindle speed.
    RPM = Key::physical("cut.spindle_rpm", "Spindle speed", Within(1.0, 500_000.0))
        .or_else("so slow that the cutter bends statically");
    /// The path's rise per tooth, Δz, which thickens the layer.
    RISE = Key::physical("cut.rise_per_tooth_mm", "Rise per tooth", Within(-10.0, 10.0)).or(0.0);
    /// In climb milling a tooth leaves the cut on the side of the uncut stock.
    DIRECTION = Key::new(
        "cut.direction",
        "Milling direction",
        Kind::Word(&["climb", "conventional"]),
    ).or_word("climb");

    /// Radius of the ball.
    RADIUS = Key::physical("tool.radius_mm", "Ball radius", Within(0.01, 100.0));
    /// Straight, evenly spaced teeth that all reach the tip.
    TEETH = Key::new("tool.teeth", "Teeth", Kind::Count(1, 12)).or_count(2);
    /// Lean of the shank towards the feed; above 0 the tip trails.
    TILT_ALONG = Key::physical("tool.tilt_along_deg", "Tilt along the feed", Within(-75.0, 75.0))
        .or(0.0);
    /// Lean of the shank towards the uncut stock.
    TILT_ACROSS = Key::physical(
        "tool.tilt_across_deg",
        "Tilt across the feed",
        Within(-75.0, 75.0),
    ).or(0.0);
    /// Total indicated runout: twice the ball's distance from the spindle's axis.
    RUNOUT = Key::physical("tool.runout_um", "Runout", Within(0.0, 1000.0)).or(0.0);
    /// Direction of that offset, ahead of the first tooth.
    RUNOUT_ANGLE = Key::physical("tool.runout_angle_deg", "Runout angle", Within(-360.0, 360.0))
        .or(0.0);
    /// Length of the cutter out of its holder.
    OVERHANG = Key::physical("tool.overhang_mm", "Overhang", Within(0.1, 1000.0))
        .or_else("a rigid cutter");
    /// Diameter of the round bar that bends as the cutter does.
    SHANK = Key::physical("tool.shank_diameter_mm", "Shank diameter", Within(0.01, 200.0))
        .or_else("the ball's");
    /// Young's modulus; 210 for high-speed steel.
    MODULUS = Key::physical("tool.youngs_modulus_gpa", "Cutter modulus", Within(0.1, 1500.0))
        .or(600.0);
    /// Density; about 8100 for high-speed steel.
    DENSITY = Key::physical("tool.density_kg_m3", "Cutter density", Within(100.0, 25_000.0))
        .or(14_500.0);
    /// Damping ratio of the cutter's modes.
    DAMPING = Key::physical("tool.damping_ratio", "Damping ratio", Within(0.001, 0.9)).or(0.03);

    /// Whether the shear force follows from a stress or from the modulus.
    MODEL = Key::new("force.model", "Force model", Kind::Word(&SHEAR_MODELS))
        .or_word("shear_plane");
    /// K_a, the chip's thickness over the uncut thickness; above √(1 + μ²).
    THICKENING = Key::physical("force.chip_thickening", "Chip thickening", Positive(50.0)).or(4.0);
    /// μ, the friction coefficient on the rake face.
    FRICTION = Key::physical("force.friction", "Friction coefficient", Within(0.0, 5.0)).or(0.28);
    /// τ, for `shear_plane`.
    SHEAR_STRESS = Key::physical("force.shear_stress_mpa", "Shear stress", Positive(1e5))
        .or(1640.0);
    /// G, for `shear_modulus`.
    SHEAR_MODULUS = Key::physical("force.shear_modulus_gpa", "Shear modulus", Positive(1000.0))
        .or(82.0);

    /// SD of each pass's position across the feed.
    STEPOVER_SD = Key::physical("scatter.stepover_sd_um", "Stepover scatter", Within(0.0, 1e4))
        .or(0.0);
    /// SD of each pass's height.
    HEIGHT_SD = Key::physical("scatter.height_sd_um", "Height scatter", Within(0.0, 1000.0))
        .or(0.0);
}
