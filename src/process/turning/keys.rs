//! The config keys of turning and boring.

use super::materials;
use crate::process::Range::{Positive, Within};
use crate::process::{Key, Kind, keys};

const RIGID: &str = "rigid";
const OF_MATERIAL: &str = "the material's";
const OF_CODES: &str = "from the codes, else 90";

keys! {
    KEYS;
    FEED = Key::physical("cut.feed_mm", Positive(10.0), "Feed per revolution.");
    DEPTH = Key::physical("cut.depth_mm", Positive(100.0), "Depth of cut; a flexible lathe needs it.").or_else("deeper than the marks");
    RPM = Key::physical("cut.spindle_rpm", Within(1.0, 200_000.0), "Spindle speed; any vibration needs a speed.").or_else("none");
    SPEED = Key::physical("cut.speed_m_min", Positive(20_000.0), "Cutting speed, at the diameter that is cut.").or_else("none").instead_of(&["cut.spindle_rpm"]);
    POSITION = Key::physical("cut.position_mm", Within(0.0, 50_000.0), "Distance of the cut from the chuck.").or_else("the middle with a tailstock, else the free end");
    CUT_LENGTH = Key::physical("cut.length_mm", Positive(50_000.0), "Length of the pass, for the machining time.").or_else("the workpiece's, else 100");

    INSERT = Key::new("tool.insert", Kind::Text, "ISO 1832 code such as `DNMG150608`, for the nose radius and the nose angle.").or_else("none");
    HOLDER = Key::new("tool.holder", Kind::Text, "ISO 5608 code such as `PDJNL`, for the edge angles.").or_else("none");
    NOSE_RADIUS = Key::physical("tool.nose_radius_mm", Within(0.0, 1000.0), "Radius of the nose; 0 is a sharp tool.").or_else("the insert's");
    MAJOR_ANGLE = Key::physical("tool.major_angle_deg", Within(0.1, 170.0), "Angle of the leading edge to the feed axis.").or_else(OF_CODES);
    MINOR_ANGLE = Key::physical("tool.minor_angle_deg", Within(0.1, 170.0), "Angle of the trailing edge to the feed axis.").or_else(OF_CODES);
    WIPER = Key::physical("tool.wiper_length_mm", Within(0.0, 20.0), "Length of a wiper flat behind the tip, parallel to the feed.").or(0.0);
    EDGE_ROUGHNESS = Key::physical("tool.edge_roughness_um", Within(0.0, 100.0), "Rq of the edge, drawn once per trial and repeated in every mark.").or(0.0);
    EDGE_CORRELATION = Key::physical("tool.edge_correlation_um", Positive(2000.0), "Correlation length of the edge's roughness.").or(10.0);

    MATERIAL = Key::new("workpiece.material", Kind::Word(materials::NAMES), "Gives the cutting force, the modulus and the density.").or_else("none");
    DIAMETER = Key::physical("workpiece.diameter_mm", Within(0.1, 10_000.0), "Outer diameter.").or_else("none");
    BORE = Key::physical("workpiece.bore_mm", Within(0.0, 10_000.0), "Inner diameter of a tube, or of the hole that is bored.").or(0.0);
    LENGTH = Key::physical("workpiece.length_mm", Within(1.0, 50_000.0), "Length from the chuck to the free end or the tailstock.").or_else("a rigid workpiece");
    MODULUS = Key::physical("workpiece.youngs_modulus_gpa", Within(0.1, 1500.0), "Young's modulus.").or_else("the material's, else 210");
    DENSITY = Key::physical("workpiece.density_kg_m3", Within(100.0, 25_000.0), "Density.").or_else("the material's, else 7850");

    RADIAL_FORCE = Key::physical("force.radial_n", Positive(1e6), "Radial force of this one cut.").or_else("from the material");
    KC11 = Key::physical("force.kc11_n_mm2", Positive(20_000.0), "Kienzle's specific cutting force, for a chip of 1 × 1 mm.").or_else(OF_MATERIAL).instead_of(&["force.radial_n"]);
    MC = Key::physical("force.mc", Within(0.0, 0.9), "Kienzle's exponent.").or_else("the material's, else 0.25").instead_of(&["force.radial_n"]);
    THRUST_RATIO = Key::physical("force.thrust_ratio", Positive(10.0), "Thrust over cutting force: about 0.4 in roughing, over 1 with a worn edge.").or(0.8);
    CUT_STIFFNESS = Key::physical("force.stiffness_n_um", Within(0.0, 1e4), "C₀, the rise of the radial force with depth.").or_else("from the engaged edge");

    HEADSTOCK = Key::physical("machine.headstock_stiffness_n_um", Within(0.001, 1e12), "Radial stiffness of the spindle at the chuck.").or_else(RIGID);
    HEADSTOCK_TILT = Key::physical("machine.headstock_tilt_stiffness_n_m_rad", Within(1.0, 1e18), "Tilt stiffness of the spindle and the jaws.").or_else(RIGID);
    TAILSTOCK = Key::physical("machine.tailstock_stiffness_n_um", Within(0.0, 1e12), "Radial stiffness of the tailstock; 0 leaves the end free.").or(0.0);
    CHUCK_MASS = Key::physical("machine.chuck_mass_kg", Within(0.0, 1e5), "Mass of the chuck and the spindle's nose.").or(0.0);
    HOLDER_STIFFNESS = Key::physical("machine.holder_stiffness_n_um", Within(0.001, 1e12), "Radial stiffness of the tool holder and its slide.").or_else(RIGID);
    HOLDER_MASS = Key::physical("machine.holder_mass_kg", Within(0.0, 1e5), "Mass that moves with the tool; 0 makes the holder a plain spring.").or(0.0);
    DAMPING = Key::physical("machine.damping_ratio", Within(0.001, 0.9), "Damping ratio of every mode.").or(0.05);
    IMBALANCE_MASS = Key::physical("machine.imbalance_mass_g", Within(0.0, 1e6), "Unbalanced mass on the chuck.").or_else("none");
    IMBALANCE_RADIUS = Key::physical("machine.imbalance_radius_mm", Within(0.0, 1e4), "Its distance from the axis.").or_else("none");
    BALANCE_GRADE = Key::physical("machine.balance_grade", Within(0.0, 4000.0), "ISO 21940 grade G in mm/s, for the chuck's mass at the cut's speed.").or_else("none").instead_of(&["machine.imbalance_mass_g", "machine.imbalance_radius_mm"]);
    IMBALANCE_ORDER = Key::physical("machine.imbalance_order", Positive(100.0), "Speed of the imbalance over that of the spindle, as for a pulley or a motor.").or(1.0);

    MODE_FREQUENCY = Key::physical("machine.modes.frequency_hz", Within(1.0, 100_000.0), "Natural frequency from a tap test at the cut. These modes replace the workpiece's beam.").repeated();
    MODE_STIFFNESS = Key::physical("machine.modes.stiffness_n_um", Within(0.001, 1e9), "Modal stiffness.").repeated();
    MODE_DAMPING = Key::physical("machine.modes.damping_ratio", Within(0.001, 0.9), "Modal damping ratio.").or_else("the machine's").repeated();

    FORCE_CV = Key::physical("scatter.force_cv", Within(0.0, 2.0), "SD of the force over its mean. It acts on a flexible lathe only.").or(0.0);
    FORCE_CORRELATION = Key::physical("scatter.force_correlation_ms", Within(0.001, 1e5), "Correlation time of the force's scatter.").or(1.0);
    FEED_SD = Key::physical("scatter.feed_sd_um", Within(0.0, 1e4), "SD of each pass's position along the axis.").or(0.0);
    SPINDLE_SD = Key::physical("scatter.spindle_sd_um", Within(0.0, 1000.0), "SD of each pass's radial position.").or(0.0);

    HARMONIC_FREQUENCY = Key::physical("vibration.frequency_hz", Positive(1e6), "Frequency of a harmonic displacement, whose phase is random per trial.").repeated();
    HARMONIC_AMPLITUDE = Key::physical("vibration.amplitude_um", Within(0.0, 1000.0), "Its amplitude, half of peak to peak.").repeated();

    MICRO_ROUGHNESS = Key::physical("surface.micro_roughness_um", Within(0.0, 100.0), "Rq of the material's own roughness, added to the profile.").or(0.0);
    MICRO_CORRELATION = Key::physical("surface.micro_correlation_um", Positive(2000.0), "Its correlation length.").or(10.0);
    MIN_CHIP = Key::physical("surface.min_chip_um", Within(0.0, 200.0), "A pass cuts only where it would remove more than this.").or(0.0);

    STEP_REFINEMENT = Key::number("solver.step_refinement", Within(1.0, 100.0), "Divides the time step, to check that a result does not depend on it.").or(1.0);

    LIFE_CONSTANT = Key::physical("tool_life.cv", Positive(1e5), "C_v in V = C_v·K_v/(T^m·t^x·s^y), which then sets the speed in m/min.").instead_of(&["cut.spindle_rpm", "cut.speed_m_min"]);
    LIFE_CORRECTION = Key::physical("tool_life.kv", Positive(100.0), "K_v, the product of the correction factors.").or(1.0);
    LIFE = Key::physical("tool_life.life_min", Positive(1e5), "T, the tool life.");
    LIFE_EXPONENT = Key::physical("tool_life.m", Within(0.0, 1.0), "The exponent of the tool life.");
    DEPTH_EXPONENT = Key::physical("tool_life.x", Within(0.0, 1.0), "The exponent of the depth t.");
    FEED_EXPONENT = Key::physical("tool_life.y", Within(0.0, 1.0), "The exponent of the feed s.");
}

keys! {
    BAR_KEYS;
    BAR_DIAMETER = Key::physical("bar.diameter_mm", Within(0.1, 1000.0), "Diameter of the boring bar.");
    BAR_OVERHANG = Key::physical("bar.overhang_mm", Within(1.0, 10_000.0), "Length of the bar from its clamp to the tool.");
    BAR_MODULUS = Key::physical("bar.youngs_modulus_gpa", Within(0.1, 1500.0), "Young's modulus; about 600 for carbide.").or(210.0);
    BAR_DENSITY = Key::physical("bar.density_kg_m3", Within(100.0, 25_000.0), "Density; about 14500 for carbide.").or(7850.0);
}
