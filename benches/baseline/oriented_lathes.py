"""Writes reference values for seeded lathes with oriented modes, and for stepped shafts.

Usage: python oriented_lathes.py > ../../tests/data/oriented_lathes.json
"""

import json
import random

import directions
from reference import Config

LATHES = 24
draw = random.Random(1)


def between(low: float, high: float) -> float:
    return float(f"{low * (high / low) ** draw.random():.3g}")


def tap_test() -> Config:
    """One to three modes in any direction. Some cuts have process damping, and some plunge."""
    modes = [
        {
            "frequency_hz": between(150, 1500),
            "stiffness_n_um": between(5, 100),
            "damping_ratio": between(0.015, 0.08),
            "angle_deg": draw.randint(-90, 90),
            "axial_angle_deg": draw.choice([0, 90, draw.randint(-80, 80)]),
        }
        for _ in range(draw.randint(1, 3))
    ]
    force = {"radial_n": between(40, 400), "thrust_ratio": between(0.4, 1.2)}
    if draw.random() < 0.4:
        force["process_damping_n_m"] = between(5e4, 5e5)
    if draw.random() < 0.2:
        force |= {"regenerative_stiffness_n_um": between(1, 5), "stiffness_n_um": between(0.05, 0.5)}
    config = {
        "cut": {
            "feed_mm": draw.choice([0.08, 0.1, 0.2, 0.3]),
            "depth_mm": between(0.2, 4),
            "spindle_rpm": between(200, 4000),
        },
        "tool": {
            "nose_radius_mm": draw.choice([0.2, 0.4, 0.8, 1.2]),
            "major_angle_deg": draw.choice([45, 60, 75, 93, 95]),
            "minor_angle_deg": draw.choice([5, 15, 32]),
        },
        "workpiece": {"diameter_mm": between(20, 120)},
        "force": force,
        "machine": {"modes": modes},
    }
    force_n = directions.edge_terms(config)[0].tolist()
    return {"config": config, "force_n": force_n, "chatter_margin": directions.chatter_margin(config)}


def stepped_shaft() -> Config:
    """Two to five steps, with or without a tailstock."""
    steps = [
        {"length_mm": round(between(20, 200)), "diameter_mm": between(15, 90)}
        for _ in range(draw.randint(2, 5))
    ]
    position_mm = round(sum(step["length_mm"] for step in steps) * draw.uniform(0.15, 0.95))
    config = {
        "cut": {"feed_mm": 0.2, "depth_mm": 0.5, "spindle_rpm": 1500, "position_mm": position_mm},
        "tool": {"nose_radius_mm": 0.8},
        "workpiece": {
            "steps": steps,
            "youngs_modulus_gpa": between(70, 210),
            "density_kg_m3": between(2700, 8000),
        },
        "force": {"radial_n": 10},
        "machine": {
            "headstock_stiffness_n_um": between(80, 600),
            "headstock_tilt_stiffness_n_m_rad": between(5e5, 1e7),
            "tailstock_stiffness_n_um": between(20, 150) if draw.random() < 0.6 else 0,
            "chuck_mass_kg": between(5, 60),
        },
    }
    hertz, compliance = directions.stepped_shaft(config)
    return {"config": config, "natural_frequencies_hz": hertz, "compliance_um_n": compliance}


if __name__ == "__main__":
    lathes = [make() for make in (tap_test, stepped_shaft) for _ in range(LATHES)]
    print("[\n" + ",\n".join(map(json.dumps, lathes)) + "\n]")
