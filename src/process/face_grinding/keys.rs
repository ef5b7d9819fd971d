//! The config keys of end-face grinding.

use crate::process::Range::{Positive, Radius, Within};
use crate::process::{Inputs, Invalid, Key, Kind, keys};

const WHOLE_PASSAGE: &str = "the whole passage over the wheel";

keys! {
    KEYS;
    INFEED = Key::physical("cut.infeed_mm", Within(-100.0, 100.0), "z_c: how far the unground face stands past the wheel's pivot, or past the dressing diamond.").or_else("just enough to grind the whole face");

    WHEEL_DIAMETER = Key::physical("wheel.diameter_mm", Within(1.0, 5000.0), "Outer diameter of the working face.");
    WHEEL_BORE = Key::physical("wheel.bore_mm", Within(0.0, 5000.0), "Its inner diameter.").or(0.0);
    TILT_X = Key::physical("wheel.tilt_x_deg", Within(-5.0, 5.0), "φ, the wheel head's tilt about X.").or(0.0);
    TILT_Y = Key::physical("wheel.tilt_y_deg", Within(-5.0, 5.0), "ψ, its tilt about Y.").or(0.0);
    PIVOT = Key::physical("wheel.pivot_mm", Within(-5000.0, 5000.0), "x₀, the distance along X from the wheel's axis to the point that it tilts about.").or(0.0);
    SHAPE = Key::new("wheel.shape", Kind::Word(&["flat", "conical", "tabulated", "dressed"]), "The profile of the working face.").or_word("flat");
    CONE = Key::physical("wheel.cone_deg", Within(-5.0, 5.0), "Conical: the angle at which the face falls back towards the rim.");
    RADII = Key::new("wheel.radii_mm", Kind::Numbers(Within(0.0, 2500.0)), "Tabulated: rising radii that span the working face.");
    HEIGHTS = Key::new("wheel.heights_um", Kind::Numbers(Within(-1e4, 1e4)), "Tabulated: how far the face stands out at each, towards the part.");
    DRESSING_RADIUS = Key::physical("wheel.dressing_radius_mm", Within(1.0, 5000.0), "Dressed: R_d, the radius at which the drum carries the diamond.").or_else("the drum's");

    DRUM_RADIUS = Key::physical("drum.radius_mm", Within(1.0, 5000.0), "R_B, the radius at which the drum carries the parts.");
    DRUM_OFFSET = Key::physical("drum.offset_mm", Within(-5000.0, 5000.0), "ΔR_B, by which a part sits nearer to the drum's axis.").or(0.0);
    DRUM_X = Key::physical("drum.x_mm", Within(-1e4, 1e4), "x_c, the place of the drum's axis from the pivot.").or_else("−R_B, so that the parts cross the pivot");
    DRUM_Y = Key::physical("drum.y_mm", Within(-1e4, 1e4), "y_c, the same along Y.").or(0.0);
    FROM = Key::physical("drum.from_deg", Within(-720.0, 720.0), "The drum's angle θ_B at the start.").or_else(WHOLE_PASSAGE);
    TO = Key::physical("drum.to_deg", Within(-720.0, 720.0), "Its angle at the end; the same for no travel.").or_else(WHOLE_PASSAGE);
    PITCH = Key::physical("drum.pitch_mm", Within(-100.0, 100.0), "2π·p, the helical feed towards the wheel in one turn of the drum.").or(0.0);

    CLEARANCE = Key::physical("bushing.clearance_um", Within(0.0, 2000.0), "Play between the part and its bushing, which lets the part lean.").or(0.0);
    BUSHING_LENGTH = Key::physical("bushing.length_mm", Within(0.1, 2000.0), "Length over which the bushing guides the part.");
    LEAN_DIRECTION = Key::physical("bushing.lean_direction_deg", Within(-360.0, 360.0), "θ_V at the start: the axis that the part leans about, from the drum's radius.").or(0.0);

    FACE = Key::new("workpiece.face", Kind::Word(&["disc", "ring", "polygon", "spring", "needle"]), "The outline of the face.").or_word("disc");
    DIAMETER = Key::physical("workpiece.diameter_mm", Within(0.01, 1000.0), "Outer diameter: over a polygon's corners, and of a needle's wire.");
    BORE = Key::physical("workpiece.bore_mm", Positive(1000.0), "Ring: the inner diameter.");
    SIDES = Key::new("workpiece.sides", Kind::Count(3, 24), "Polygon: the number of sides.").or_count(4);
    WIRE = Key::physical("workpiece.wire_mm", Within(0.001, 500.0), "Spring: the wire's diameter.");
    ARC = Key::physical("workpiece.arc_deg", Within(190.0, 350.0), "Spring: the arc of the end coil that is ground flat.").or(270.0);
    BEND = Key::physical("workpiece.bend_deg", Within(0.0, 80.0), "Needle: the angle between its bent end and its axis.");
    END_RADIUS = Key::physical("workpiece.end_radius_mm", Radius, "Radius of a spherical end before grinding; negative if hollow.").or(f64::INFINITY);
    SEAT_ANGLE = Key::physical("workpiece.seat_angle_deg", Within(-360.0, 360.0), "θ_q, the angle at which the part sits in its bushing.").or(0.0);
    MOTION = Key::new("workpiece.motion", Kind::Word(&["fixed", "spinning"]), "Whether the part turns about its own axis.").or_word("fixed");
    SPIN_TURNS = Key::physical("workpiece.spin_turns", Within(-1000.0, 1000.0), "Spinning: its turns during the drum's travel.").or_else("very many");

    GRID_REFINEMENT = Key::new("solver.grid_refinement", Kind::Count(1, 16), "Multiplies the rings and spokes of the face's grid.").or_count(1);
    STEP_REFINEMENT = Key::number("solver.step_refinement", Within(1.0, 100.0), "Multiplies the steps of the drum's travel and of the dressing.").or(1.0);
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
