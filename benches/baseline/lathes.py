"""Writes reference values for a seeded spread of lathes, which the tests compare with.

Usage: python lathes.py > ../../tests/data/lathes.json
"""

import json
import math
import random

import reference
import turning
from reference import Config

LATHES = 24


def lathe(draw: random.Random) -> Config:
    """A plausible lathe, with or without a tailstock."""

    def between(low: float, high: float) -> float:
        return float(f"{low * (high / low) ** draw.random():.3g}")

    diameter, propped = between(20, 120), draw.random() < 0.6
    length = round(diameter * (between(4, 14) if propped else between(1.5, 5)))
    return {
        "cut": {
            "feed_mm": draw.choice([0.05, 0.08, 0.1, 0.16, 0.2]),
            "depth_mm": between(0.2, 2),
            "spindle_rpm": between(300, 4000),
            "position_mm": round(length * draw.uniform(0.15, 0.95)),
        },
        "tool": {
            "nose_radius_mm": draw.choice([0.2, 0.4, 0.8, 1.2]),
            "major_angle_deg": draw.choice([45, 60, 75, 93, 95]),
            "minor_angle_deg": draw.choice([5, 15, 32]),
        },
        "workpiece": {
            "diameter_mm": diameter,
            "length_mm": length,
            "youngs_modulus_gpa": between(70, 210),
            "density_kg_m3": between(2700, 8000),
        },
        "force": {"radial_n": between(20, 150)},
        "machine": {
            "headstock_stiffness_n_um": between(80, 600),
            "headstock_tilt_stiffness_n_m_rad": between(5e5, 1e7),
            "tailstock_stiffness_n_um": between(20, 150) if propped else 0,
            "chuck_mass_kg": between(5, 60),
            "holder_stiffness_n_um": between(40, 300),
            "holder_mass_kg": between(2, 30),
            "damping_ratio": between(0.02, 0.08),
            "imbalance_mass_g": between(10, 100),
            "imbalance_radius_mm": 90,
            "imbalance_order": draw.choice([1, 1, 0.5, 2.37, 4.1]),
        },
        "scatter": {"force_cv": between(0.03, 0.15), "force_correlation_ms": between(0.2, 5)},
        "measurement": {
            "cutoff_mm": 0.8,
            "sections": 5,
            "short_cutoff_um": 2.5,
            "spacing_um": 0.5,
            "stylus_radius_um": 0,
        },
        "batch": {"seed": 1},
    }


def expected(config: Config) -> Config:
    """Geometry and dynamics, and for a plainly steady cut the baseline's means at a fine step."""
    tool = config["tool"]
    shape = (
        config["cut"]["feed_mm"],
        tool["nose_radius_mm"],
        tool["major_angle_deg"],
        tool["minor_angle_deg"],
    )
    cusp_um, variant = reference.cusp(*shape)
    values = {
        "config": config,
        "kinematic": {"variant": variant, "cusp_height_um": cusp_um, "Ra_um": reference.kinematic_ra(*shape)},
        "dynamics": reference.dynamics(config),
    }
    if values["dynamics"]["chatter_margin"] > 1.5:
        omega = reference.lathe_modes(config).omega
        kept = [index for index in range(4) if index < 2 or omega[index] < 2 * math.pi * 5000]
        batch = turning.run(config, 1024, 1, steps_per_period=16, kept=(*kept, -1))
        values["means"] = {name: batch[name]["mean"] for name in ("Ra", "Rq", "Rz", "Rmax", "Rt")}
    return values


if __name__ == "__main__":
    seeded = random.Random(1)
    print("[\n" + ",\n".join(json.dumps(expected(lathe(seeded))) for _ in range(LATHES)) + "\n]")
