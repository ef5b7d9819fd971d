//! The config keys of end-face grinding.

use crate::process::Range::{Positive, Radius, Within};
use crate::process::{Inputs, Invalid, Key, Kind, keys};

const WHOLE_PASSAGE: &str = "the whole passage over the wheel";

keys! {
    KEYS;

    /// z_c: how far the unground face stands past the wheel's pivot, or past the dressing diamond.
    INFEED = Key::physical("cut.infeed_mm", "Infeed", Within(-100.0, 100.0))
        .or_else("just enough to grind the whole face");

    /// Outer diameter of the working face.
    WHEEL_DIAMETER = Key::physical("wheel.diameter_mm", "Wheel diameter", Within(1.0, 5000.0));
    /// Its inner diameter.
    WHEEL_BORE = Key::physical("wheel.bore_mm", "Wheel bore", Within(0.0, 5000.0)).or(0.0);
    /// φ, the wheel head's tilt about X.
    TILT_X = Key::physical("wheel.tilt_x_deg", "Wheel tilt about X", Within(-5.0, 5.0)).or(0.0);
    /// ψ, its tilt about Y.
    TILT_Y = Key::physical("wheel.tilt_y_deg", "Wheel tilt about Y", Within(-5.0, 5.0)).or(0.0);
    /// x₀, the distance along X from the wheel's axis to the point that it tilts about.
    PIVOT = Key::physical("wheel.pivot_mm", "Pivot distance", Within(-5000.0, 5000.0)).or(0.0);
    /// The profile of the working face.
    SHAPE = Key::new(
        "wheel.shape",
        "Wheel shape",
        Kind::Word(&["flat", "conical", "tabulated", "dressed"]),
    ).or_word("flat");
    /// Conical: the angle at which the face falls back towards the rim.
    CONE = Key::physical("wheel.cone_deg", "Cone angle", Within(-5.0, 5.0));
    /// Tabulated: rising radii that span the working face.
    RADII = Key::new("wheel.radii_mm", "Wheel radii", Kind::Numbers(Within(0.0, 2500.0)));
    /// Tabulated: how far the face stands out at each, towards the part.
    HEIGHTS = Key::new("wheel.heights_um", "Wheel heights", Kind::Numbers(Within(-1e4, 1e4)));
    /// Dressed: R_d, the radius at which the drum carries the diamond.
    DRESSING_RADIUS = Key::physical(
        "wheel.dressing_radius_mm",
        "Dressing radius",
        Within(1.0, 5000.0),
    ).or_else("the drum's");

    /// R_B, the radius at which the drum carries the parts.
    DRUM_RADIUS = Key::physical("drum.radius_mm", "Drum radius", Within(1.0, 5000.0));
    /// ΔR_B, by which a part sits nearer to the drum's axis.
    DRUM_OFFSET = Key::physical("drum.offset_mm", "Drum offset", Within(-5000.0, 5000.0)).or(0.0);
    /// x_c, the place of the drum's axis from the pivot.
    DRUM_X = Key::physical("drum.x_mm", "Drum position in X", Within(-1e4, 1e4))
        .or_else("−R_B, so that the parts cross the pivot");
    /// y_c, the same along Y.
    DRUM_Y = Key::physical("drum.y_mm", "Drum position in Y", Within(-1e4, 1e4)).or(0.0);
    /// The drum's angle θ_B at the start.
    FROM = Key::physical("drum.from_deg", "Start angle", Within(-720.0, 720.0))
        .or_else(WHOLE_PASSAGE);
    /// Its angle at the end; the same for no travel.
    TO = Key::physical("drum.to_deg", "End angle", Within(-720.0, 720.0)).or_else(WHOLE_PASSAGE);
    /// 2π·p, the helical feed towards the wheel in one turn of the drum.
    PITCH = Key::physical("drum.pitch_mm", "Helical pitch", Within(-100.0, 100.0)).or(0.0);

    /// Play between the part and its bushing, which lets the part lean.
    CLEARANCE = Key::physical("bushing.clearance_um", "Bushing clearance", Within(0.0, 2000.0))
        .or(0.0);
    /// Length over which the bushing guides the part.
    BUSHING_LENGTH = Key::physical("bushing.length_mm", "Bushing length", Within(0.1, 2000.0));
    /// θ_V at the start: the axis that the part leans about, from the drum's radius.
    LEAN_DIRECTION = Key::physical(
        "bushing.lean_direction_deg",
        "Lean direction",
        Within(-360.0, 360.0),
    ).or(0.0);

    /// The outline of the face.
    FACE = Key::new(
        "workpiece.face",
        "Face",
        Kind::Word(&["disc", "ring", "polygon", "spring", "needle"]),
    ).or_word("disc");
    /// Outer diameter: over a polygon's corners, and of a needle's wire.
    DIAMETER = Key::physical("workpiece.diameter_mm", "Diameter", Within(0.01, 1000.0));
    /// Ring: the inner diameter.
    BORE = Key::physical("workpiece.bore_mm", "Bore", Positive(1000.0));
    /// Polygon: the number of sides.
    SIDES = Key::new("workpiece.sides", "Sides", Kind::Count(3, 24)).or_count(4);
    /// Spring: the wire's diameter.
    WIRE = Key::physical("workpiece.wire_mm", "Wire diameter", Within(0.001, 500.0));
    /// Spring: the arc of the end coil that is ground flat.
    ARC = Key::physical("workpiece.arc_deg", "Ground arc", Within(190.0, 350.0)).or(270.0);
    /// Needle: the angle between its bent end and its axis.
    BEND = Key::physical("workpiece.bend_deg", "Bend angle", Within(0.0, 80.0));
    /// Radius of a spherical end before grinding; negative if hollow.
    END_RADIUS = Key::physical("workpiece.end_radius_mm", "End radius", Radius).or(f64::INFINITY);
    /// θ_q, the angle at which the part sits in its bushing.
    SEAT_ANGLE = Key::physical("workpiece.seat_angle_deg", "Seat angle", Within(-360.0, 360.0))
        .or(0.0);
    /// Whether the part turns about its own axis.
    MOTION = Key::new("workpiece.motion", "Motion", Kind::Word(&["fixed", "spinning"]))
        .or_word("fixed");
    /// Spinning: its turns during the drum's travel.
    SPIN_TURNS = Key::physical(
        "workpiece.spin_turns",
        "Turns of the part",
        Within(-1000.0, 1000.0),
    ).or_else("very many");

    /// Multiplies the rings and spokes of the face's grid.
    GRID_REFINEMENT = Key::new("solver.grid_refinement", "Grid refinement", Kind::Count(1, 16))
        .or_count(1);
    /// Multiplies the steps of the drum's travel and of the dressing.
    STEP_REFINEMENT = Key::number("solver.step_refinement", "Step refinement", Within(1.0, 100.0))
        .or(1.0);
}

/// Warnings for keys that belong to another shape, face or motion. A sweep over those needs them.
pub(super) fn unused(inputs: Inputs) -> Vec<String> {
    let owned: [(&Key, &Key, &str); 10] = [
        (&CONE, &SHAPE, "conical"),
        (&RADII, &SHAPE, "tabulated"),
        (&HEIGHTS, &SHAPE, "tabulated"),
        (&DRESSING_RADIUS, &SHAPE, "dressed"),
        (&BORE, &FACE, "ring"),
        (&SIDES, &FACE, "polygon"),
        (&WIRE, &FACE, "spring"),
        (&ARC, &FACE, "spring"),
        (&BEND, &FACE, "needle"),
        (&SPIN_TURNS, &MOTION, "spinning"),
    ];
    let idle = owned
        .into_iter()
        .filter(|&(key, choice, word)| inputs.has(key) && inputs.text(choice) != Some(word));
    idle.map(|(key, choice, word)| {
        format!("`{}` has no effect unless `{}` is \"{word}\"", key.name, choice.name)
    })
    .collect()
}

/// The value of `key`, which must be under `share` of that of `bound`.
pub(super) fn need_under(
    inputs: Inputs,
    key: &'static Key,
    share: Share,
    bound: &'static Key,
) -> Result<f64, Invalid> {
    let (value, (factor, words)) = (inputs.need(key)?, share);
    if value >= factor * inputs.need(bound)? {
        return Err(Invalid::new(
            key,
            format!("`{}` must be under {words}`{}`", key.name, bound.name),
        ));
    }
    Ok(value)
}

type Share = (f64, &'static str);
pub(super) const ALL_OF: Share = (1.0, "");
pub(super) const HALF_OF: Share = (0.5, "half of ");
