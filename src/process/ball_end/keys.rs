//! The config keys of ball-end milling.

use super::chip::ShearModel;
use crate::process::Range::{Positive, Within};
use crate::process::{Key, Kind, keys};

keys! {
    KEYS;
    FEED = Key::physical("cut.feed_per_tooth_mm", Within(1e-4, 10.0), "Feed per tooth, S_z.");
    DEPTH = Key::physical("cut.depth_mm", Positive(100.0), "Depth of cut h, up to the ball's radius.");
    STEPOVER = Key::physical("cut.stepover_mm", Within(1e-3, 200.0), "Distance between passes.").or_else("a tenth of the radius");
    RPM = Key::physical("cut.spindle_rpm", Within(1.0, 500_000.0), "Spindle speed.").or_else("so slow that the cutter bends statically");
    RISE = Key::physical("cut.rise_per_tooth_mm", Within(-10.0, 10.0), "The path's rise per tooth, Δz, which thickens the layer.").or(0.0);
    DIRECTION = Key::new("cut.direction", Kind::Word(&["climb", "conventional"]), "In climb milling a tooth leaves the cut on the side of the uncut stock.").or_word("climb");

    RADIUS = Key::physical("tool.radius_mm", Within(0.01, 100.0), "Radius of the ball.");
    TEETH = Key::new("tool.teeth", Kind::Count(1, 12), "Straight, evenly spaced teeth that all reach the tip.").or_count(2);
    TILT_ALONG = Key::physical("tool.tilt_along_deg", Within(-75.0, 75.0), "Lean of the shank towards the feed; above 0 the tip trails.").or(0.0);
    TILT_ACROSS = Key::physical("tool.tilt_across_deg", Within(-75.0, 75.0), "Lean of the shank towards the uncut stock.").or(0.0);
    RUNOUT = Key::physical("tool.runout_um", Within(0.0, 1000.0), "Total indicated runout: twice the ball's distance from the spindle's axis.").or(0.0);
    RUNOUT_ANGLE = Key::physical("tool.runout_angle_deg", Within(-360.0, 360.0), "Direction of that offset, ahead of the first tooth.").or(0.0);
    OVERHANG = Key::physical("tool.overhang_mm", Within(0.1, 1000.0), "Length of the cutter out of its holder.").or_else("a rigid cutter");
    SHANK = Key::physical("tool.shank_diameter_mm", Within(0.01, 200.0), "Diameter of the round bar that bends as the cutter does.").or_else("the ball's");
    MODULUS = Key::physical("tool.youngs_modulus_gpa", Within(0.1, 1500.0), "Young's modulus; 210 for high-speed steel.").or(600.0);
    DENSITY = Key::physical("tool.density_kg_m3", Within(100.0, 25_000.0), "Density; about 8100 for high-speed steel.").or(14_500.0);
    DAMPING = Key::physical("tool.damping_ratio", Within(0.001, 0.9), "Damping ratio of the cutter's modes.").or(0.03);

    MODEL = Key::new("force.model", Kind::Word(&ShearModel::NAMES), "Whether the shear force follows from a stress or from the modulus.").or_word("shear_plane");
    THICKENING = Key::physical("force.chip_thickening", Positive(50.0), "K_a, the chip's thickness over the uncut thickness; above √(1 + μ²).").or(4.0);
    FRICTION = Key::physical("force.friction", Within(0.0, 5.0), "μ, the friction coefficient on the rake face.").or(0.28);
    SHEAR_STRESS = Key::physical("force.shear_stress_mpa", Positive(1e5), "τ, for `shear_plane`.").or(1640.0);
    SHEAR_MODULUS = Key::physical("force.shear_modulus_gpa", Positive(1000.0), "G, for `shear_modulus`.").or(82.0);

    STEPOVER_SD = Key::physical("scatter.stepover_sd_um", Within(0.0, 1e4), "SD of each pass's position across the feed.").or(0.0);
    HEIGHT_SD = Key::physical("scatter.height_sd_um", Within(0.0, 1000.0), "SD of each pass's height.").or(0.0);
}
