//! The config keys of turning and boring.

use super::materials;
use crate::process::Range::{Positive, Within};
use crate::process::{Key, Kind, keys};

const RIGID: &str = "the preset's, else rigid";
const OF_MATERIAL: &str = "the material's";
pub(super) const PRESET_NAMES: [&str; 3] = ["light", "medium", "heavy"];
const OF_CODES: &str = "from the codes, else 90";

keys! {
    KEYS;

    /// Feed per revolution.
    FEED = Key::physical("cut.feed_mm", "Feed", Positive(10.0));
    /// Depth of cut; a flexible lathe needs it.
    DEPTH = Key::physical("cut.depth_mm", "Depth of cut", Positive(100.0))
        .or_else("deeper than the marks");
    /// Spindle speed; any vibration needs a speed.
    RPM = Key::physical("cut.spindle_rpm", "Spindle speed", Within(1.0, 200_000.0)).or_else("none");
    /// Cutting speed, at the diameter that is cut.
    SPEED = Key::physical("cut.speed_m_min", "Cutting speed", Positive(20_000.0))
        .or_else("none")
        .instead_of(&["cut.spindle_rpm"]);
    /// Distance of the cut from the chuck.
    POSITION = Key::physical("cut.position_mm", "Distance from the chuck", Within(0.0, 50_000.0))
        .or_else("the middle with a tailstock, else the free end");
    /// Length of the pass, for the machining time.
    CUT_LENGTH = Key::physical("cut.length_mm", "Length of the pass", Positive(50_000.0))
        .or_else("the workpiece's, else 100");

    /// The code on the box, such as `DNMG150608` or `CNMG 432-PM`, for the nose radius and angle.
    INSERT = Key::new("tool.insert", "Insert", Kind::Text).or_else("none");
    /// ISO 5608 code such as `PDJNL` or `C4-PCLNR`, for the edge angles.
    HOLDER = Key::new("tool.holder", "Holder", Kind::Text).or_else("none");
    /// Radius of the nose; 0 is a sharp tool.
    NOSE_RADIUS = Key::physical("tool.nose_radius_mm", "Nose radius", Within(0.0, 1000.0))
        .or_else("the insert's");
    /// Angle of the leading edge to the feed axis.
    MAJOR_ANGLE = Key::physical("tool.major_angle_deg", "Major edge angle", Within(0.1, 170.0))
        .or_else(OF_CODES);
    /// Angle of the trailing edge to the feed axis.
    MINOR_ANGLE = Key::physical("tool.minor_angle_deg", "Minor edge angle", Within(0.1, 170.0))
        .or_else(OF_CODES);
    /// Length of a wiper flat behind the tip, parallel to the feed.
    WIPER = Key::physical("tool.wiper_length_mm", "Wiper length", Within(0.0, 20.0)).or(0.0);
    /// Rq of the edge, drawn once per trial and repeated in every mark.
    EDGE_ROUGHNESS = Key::physical("tool.edge_roughness_um", "Edge roughness", Within(0.0, 100.0))
        .or(0.0);
    /// Correlation length of the edge's roughness.
    EDGE_CORRELATION = Key::physical(
        "tool.edge_correlation_um",
        "Edge correlation length",
        Positive(2000.0),
    ).or(10.0);

    /// Gives the cutting force, the modulus and the density.
    MATERIAL = Key::new("workpiece.material", "Material", Kind::Word(materials::NAMES))
        .also("a common grade such as `4140`, `C45` or `1.4301`", materials::grade)
        .or_else("none");
    /// Outer diameter.
    DIAMETER = Key::physical("workpiece.diameter_mm", "Diameter", Within(0.1, 10_000.0))
        .or_else("none");
    /// Inner diameter of a tube, or of the hole that is bored.
    BORE = Key::physical("workpiece.bore_mm", "Bore", Within(0.0, 10_000.0)).or(0.0);
    /// Length from the chuck to the free end or the tailstock.
    LENGTH = Key::physical("workpiece.length_mm", "Workpiece length", Within(1.0, 50_000.0))
        .or_else("a rigid workpiece");
    /// Length of a step, from the chuck on. Steps stand in place of the one length and diameter.
    STEP_LENGTH = Key::physical("workpiece.steps.length_mm", "Step length", Within(0.1, 50_000.0))
        .repeated();
    /// Its outer diameter.
    STEP_DIAMETER = Key::physical(
        "workpiece.steps.diameter_mm",
        "Step diameter",
        Within(0.1, 10_000.0),
    ).repeated();
    /// Young's modulus.
    MODULUS = Key::physical(
        "workpiece.youngs_modulus_gpa",
        "Workpiece modulus",
        Within(0.1, 1500.0),
    ).or_else("the material's, else 210");
    /// Density.
    DENSITY = Key::physical(
        "workpiece.density_kg_m3",
        "Workpiece density",
        Within(100.0, 25_000.0),
    ).or_else("the material's, else 7850");

    /// Radial force of this one cut.
    RADIAL_FORCE = Key::physical("force.radial_n", "Radial force", Positive(1e6))
        .or_else("from the material");
    /// Kienzle's specific cutting force, for a chip of 1 × 1 mm.
    KC11 = Key::physical("force.kc11_n_mm2", "Specific cutting force", Positive(20_000.0))
        .or_else(OF_MATERIAL)
        .instead_of(&["force.radial_n"]);
    /// Kienzle's exponent.
    MC = Key::physical("force.mc", "Kienzle exponent", Within(0.0, 0.9))
        .or_else("the material's, else 0.25")
        .instead_of(&["force.radial_n"]);
    /// Thrust over cutting force: about 0.4 in roughing, over 1 with a worn edge.
    THRUST_RATIO = Key::physical("force.thrust_ratio", "Thrust ratio", Positive(10.0)).or(0.8);
    /// C₀, the rise of the radial force with depth.
    CUT_STIFFNESS = Key::physical("force.stiffness_n_um", "Cutting stiffness", Within(0.0, 1e4))
        .or_else("from the engaged edge");
    /// K itself, for a straight edge that plunges. C₀ is then 0 unless it is given.
    REGENERATIVE_STIFFNESS = Key::physical(
        "force.regenerative_stiffness_n_um",
        "Regenerative stiffness",
        Positive(1e4),
    ).or_else("from the engaged edge");
    /// c in the flank's damping c·b/v. For steels it is some 10⁵, and uncertain by a factor of three.
    PROCESS_DAMPING = Key::physical("force.process_damping_n_m", "Process damping", Within(0.0, 1e8))
        .or_else("none");

    /// A class of lathe, whose assumed stiffnesses are drawn for the keys that are left out.
    PRESET = Key::new("machine.preset", "Lathe preset", Kind::Word(&PRESET_NAMES)).or_else("none");
    /// What holds the part. A tailstock is rigid unless the preset or its own key says otherwise.
    SUPPORT = Key::new("machine.support", "Support", Kind::Word(&["chuck", "tailstock"]))
        .or_else("the chuck, and a tailstock if its stiffness is given");
    /// Radial stiffness of the spindle at the chuck.
    HEADSTOCK = Key::physical(
        "machine.headstock_stiffness_n_um",
        "Headstock stiffness",
        Within(0.001, 1e12),
    ).or_else(RIGID);
    /// Tilt stiffness of the spindle and the jaws.
    HEADSTOCK_TILT = Key::physical(
        "machine.headstock_tilt_stiffness_n_m_rad",
        "Headstock tilt stiffness",
        Within(1.0, 1e18),
    ).or_else(RIGID);
    /// Radial stiffness of the tailstock; 0 leaves the end free.
    TAILSTOCK = Key::physical(
        "machine.tailstock_stiffness_n_um",
        "Tailstock stiffness",
        Within(0.0, 1e12),
    ).or(0.0)
    .unless(&["machine.support"]);
    /// Mass of the chuck and the spindle's nose.
    CHUCK_MASS = Key::physical("machine.chuck_mass_kg", "Chuck mass", Within(0.0, 1e5))
        .or(0.0)
        .unless(&["machine.preset"]);
    /// Radial stiffness of the tool holder and its slide.
    HOLDER_STIFFNESS = Key::physical(
        "machine.holder_stiffness_n_um",
        "Holder stiffness",
        Within(0.001, 1e12),
    ).or_else(RIGID);
    /// Mass that moves with the tool; 0 makes the holder a plain spring.
    HOLDER_MASS = Key::physical("machine.holder_mass_kg", "Holder mass", Within(0.0, 1e5)).or(0.0);
    /// Damping ratio of every mode.
    DAMPING = Key::physical("machine.damping_ratio", "Damping ratio", Within(0.001, 0.9)).or(0.05);
    /// Unbalanced mass on the chuck.
    IMBALANCE_MASS = Key::physical("machine.imbalance_mass_g", "Imbalance mass", Within(0.0, 1e6))
        .or_else("none");
    /// Its distance from the axis.
    IMBALANCE_RADIUS = Key::physical(
        "machine.imbalance_radius_mm",
        "Imbalance radius",
        Within(0.0, 1e4),
    ).or_else("none");
    /// ISO 21940 grade G in mm/s, for the chuck's mass at the cut's speed.
    BALANCE_GRADE = Key::physical("machine.balance_grade", "Balance grade", Within(0.0, 4000.0))
        .or_else("none")
        .instead_of(&["machine.imbalance_mass_g", "machine.imbalance_radius_mm"]);
    /// Speed of the imbalance over that of the spindle, as for a pulley or a motor.
    IMBALANCE_ORDER = Key::physical("machine.imbalance_order", "Imbalance order", Positive(100.0))
        .or(1.0);

    /// Natural frequency from a tap test at the cut. These modes replace the workpiece's beam.
    MODE_FREQUENCY = Key::physical(
        "machine.modes.frequency_hz",
        "Mode frequency",
        Within(1.0, 100_000.0),
    ).repeated();
    /// Modal stiffness.
    MODE_STIFFNESS = Key::physical(
        "machine.modes.stiffness_n_um",
        "Mode stiffness",
        Within(0.001, 1e9),
    ).repeated();
    /// Modal damping ratio.
    MODE_DAMPING = Key::physical(
        "machine.modes.damping_ratio",
        "Mode damping ratio",
        Within(0.001, 0.9),
    ).or_else("the machine's")
    .repeated();
    /// The mode's direction, from the radial force on the tool toward the tangential one.
    MODE_ANGLE = Key::physical("machine.modes.angle_deg", "Mode angle", Within(-360.0, 360.0))
        .or_else("0")
        .repeated();
    /// Its lean from there toward the axial force on the tool; 90 is along the feed axis.
    MODE_AXIAL_ANGLE = Key::physical(
        "machine.modes.axial_angle_deg",
        "Mode axial angle",
        Within(-180.0, 180.0),
    ).or_else("0")
    .repeated();

    /// SD of the force over its mean. It acts on a flexible lathe only.
    FORCE_CV = Key::physical("scatter.force_cv", "Force scatter", Within(0.0, 2.0)).or(0.0);
    /// Correlation time of the force's scatter.
    FORCE_CORRELATION = Key::physical(
        "scatter.force_correlation_ms",
        "Force correlation time",
        Within(0.001, 1e5),
    ).or(1.0);
    /// SD of each pass's position along the axis.
    FEED_SD = Key::physical("scatter.feed_sd_um", "Feed scatter", Within(0.0, 1e4)).or(0.0);
    /// SD of each pass's radial position.
    SPINDLE_SD = Key::physical("scatter.spindle_sd_um", "Spindle scatter", Within(0.0, 1000.0))
        .or(0.0);

    /// Frequency of a harmonic displacement, whose phase is random per trial.
    HARMONIC_FREQUENCY = Key::physical(
        "vibration.frequency_hz",
        "Vibration frequency",
        Positive(1e6),
    ).repeated();
    /// Its amplitude, half of peak to peak.
    HARMONIC_AMPLITUDE = Key::physical(
        "vibration.amplitude_um",
        "Vibration amplitude",
        Within(0.0, 1000.0),
    ).repeated();

    /// Rq of the material's own roughness, added to the profile.
    MICRO_ROUGHNESS = Key::physical(
        "surface.micro_roughness_um",
        "Micro-roughness",
        Within(0.0, 100.0),
    ).or(0.0);
    /// Its correlation length.
    MICRO_CORRELATION = Key::physical(
        "surface.micro_correlation_um",
        "Micro-roughness correlation length",
        Positive(2000.0),
    ).or(10.0);
    /// A pass cuts only where it would remove more than this.
    MIN_CHIP = Key::physical("surface.min_chip_um", "Minimum chip", Within(0.0, 200.0)).or(0.0);

    /// Divides the time step, to check that a result does not depend on it.
    STEP_REFINEMENT = Key::number("solver.step_refinement", "Step refinement", Within(1.0, 100.0))
        .or(1.0);
    /// `auto` draws the marks of a steady cut directly; `stepping` steps every revolution.
    METHOD = Key::new("solver.method", "Method", Kind::Word(&["auto", "stepping"])).or_else("`auto`");

    /// C_v in V = C_v·K_v/(T^m·t^x·s^y), which then sets the speed in m/min.
    LIFE_CONSTANT = Key::physical("tool_life.cv", "Speed constant", Positive(1e5))
        .instead_of(&["cut.spindle_rpm", "cut.speed_m_min"]);
    /// K_v, the product of the correction factors.
    LIFE_CORRECTION = Key::physical("tool_life.kv", "Speed correction", Positive(100.0)).or(1.0);
    /// T, the tool life.
    LIFE = Key::physical("tool_life.life_min", "Tool life", Positive(1e5));
    /// The exponent of the tool life.
    LIFE_EXPONENT = Key::physical("tool_life.m", "Tool life exponent", Within(0.0, 1.0));
    /// The exponent of the depth t.
    DEPTH_EXPONENT = Key::physical("tool_life.x", "Depth exponent", Within(0.0, 1.0));
    /// The exponent of the feed s.
    FEED_EXPONENT = Key::physical("tool_life.y", "Feed exponent", Within(0.0, 1.0));
}

keys! {
    BAR_KEYS;

    /// Diameter of the boring bar.
    BAR_DIAMETER = Key::physical("bar.diameter_mm", "Bar diameter", Within(0.1, 1000.0));
    /// Length of the bar from its clamp to the tool.
    BAR_OVERHANG = Key::physical("bar.overhang_mm", "Bar overhang", Within(1.0, 10_000.0));
    /// Young's modulus; about 600 for carbide.
    BAR_MODULUS = Key::physical("bar.youngs_modulus_gpa", "Bar modulus", Within(0.1, 1500.0))
        .or(210.0);
    /// Density; about 14500 for carbide.
    BAR_DENSITY = Key::physical("bar.density_kg_m3", "Bar density", Within(100.0, 25_000.0))
        .or(7850.0);
}
