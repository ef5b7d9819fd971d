"""Reference values for docs/model.md, by methods other than the product's.

Geometry is solved by root finding, the beam by finite elements, and the
vibration in the frequency domain. Lengths are mm for geometry and SI for dynamics.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, linalg, optimize, stats

Config = dict[str, Any]
Array = np.ndarray[Any, Any]


def outline(x: ArrayLike, radius: float, major_deg: float, minor_deg: float) -> Array:
    """Height of the cutting edge above its lowest point; the major edge is at x > 0."""
    x = np.asarray(x, float)
    angle = np.radians(np.where(x > 0, min(major_deg, 90 - 1e-7), minor_deg))
    distance, tangent = np.abs(x), radius * np.sin(angle)
    arc = radius - np.sqrt(np.maximum(radius**2 - distance**2, 0))
    flank = radius * (1 - np.cos(angle)) + (distance - tangent) * np.tan(angle)
    return np.where(distance <= tangent, arc, flank)


def cusp(feed: float, radius: float, major_deg: float, minor_deg: float) -> tuple[float, str]:
    """Height in um and variant of the ridge between two passes of a rigid tool."""

    def edge(x: float) -> float:
        return float(outline(x, radius, major_deg, minor_deg))

    x = optimize.brentq(lambda x: edge(x) - edge(x - feed), 0, feed, xtol=1e-15)
    on_major = x > radius * np.sin(np.radians(min(major_deg, 90)))
    on_minor = feed - x > radius * np.sin(np.radians(minor_deg))
    names = {(True, True): "II", (False, True): "III", (True, False): "IV", (False, False): "V"}
    return 1e3 * edge(x - feed), "I" if radius == 0 else names[on_major, on_minor]


def kinematic_ra(feed: float, radius: float, major_deg: float, minor_deg: float) -> float:
    """Ra in um of the unfiltered periodic profile of a rigid tool."""
    x = (np.arange(400_000) + 0.5) / 400_000 * feed
    shape = (radius, major_deg, minor_deg)
    z = np.minimum(outline(x, *shape), outline(x - feed, *shape))
    return 1e3 * np.mean(np.abs(z - z.mean()))


def cutting_gains(config: Config) -> tuple[float, float]:
    """K and C0 in N/um: the radial force that the present pass, and a steady offset, lose per um."""
    feed, depth, tool = config["cut"]["feed_mm"], config["cut"]["depth_mm"], config["tool"]
    shape = (tool["nose_radius_mm"], tool["major_angle_deg"], tool["minor_angle_deg"])

    def edge(x: float) -> float:
        return float(outline(x, *shape))

    ridge = optimize.brentq(lambda x: edge(x) - edge(x - feed), 0, feed, xtol=1e-15)
    x = np.linspace(ridge - feed, optimize.brentq(lambda x: edge(x) - depth, 0, 1e3), 100_001)
    dx, dz = np.diff(x), np.diff(outline(x, *shape))
    cosine = dx / np.hypot(dx, dz)
    pressure = config["force"]["radial_n"] / (feed * np.sum((cosine * dz)[x[:-1] >= 0]))
    steady = pressure * feed * cosine[-1] / 1e3
    return max(pressure * np.sum(cosine * dx) / 1e3, steady), steady


@dataclass
class Modes:
    """Undamped modes: circular frequency, and mass-normalised shape at the tool and the chuck."""

    omega: np.ndarray
    at_tool: np.ndarray
    at_chuck: np.ndarray

    def receptance(self, omega: ArrayLike, damping: float, source: Array) -> Any:
        """Tool-to-workpiece displacement per newton applied with the shape `source`."""
        omega = np.asarray(omega, float)[..., None]
        poles = self.omega**2 - omega**2 + 2j * damping * self.omega * omega
        return (self.at_tool * source / poles).sum(-1)


def lathe_modes(config: Config, elements: int = 40) -> Modes:
    """Beam modes in rising order, then the tool holder's single mode."""
    part, machine = config["workpiece"], config["machine"]
    diameter, length = part["diameter_mm"] / 1e3, part["length_mm"] / 1e3
    position = config["cut"]["position_mm"] / 1e3
    bending = part["youngs_modulus_gpa"] * 1e9 * np.pi * diameter**4 / 64
    line_mass = part["density_kg_m3"] * np.pi * diameter**2 / 4
    tool_node = int(np.clip(round(elements * position / length), 1, elements - 1))
    nodes = np.r_[
        np.linspace(0, position, tool_node + 1),
        np.linspace(position, length, elements - tool_node + 1)[1:],
    ]
    unit_stiffness = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    unit_mass = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]])
    stiffness, mass = np.zeros((2, 2 * len(nodes), 2 * len(nodes)))
    for index, span in enumerate(np.diff(nodes)):
        scale = np.outer([1, span, 1, span], [1, span, 1, span])
        block = np.s_[2 * index : 2 * index + 4, 2 * index : 2 * index + 4]
        stiffness[block] += bending / span**3 * unit_stiffness * scale
        mass[block] += line_mass * span / 420 * unit_mass * scale
    stiffness[0, 0] += machine["headstock_stiffness_n_um"] * 1e6
    stiffness[1, 1] += machine["headstock_tilt_stiffness_n_m_rad"]
    stiffness[-2, -2] += machine.get("tailstock_stiffness_n_um", 0) * 1e6
    mass[0, 0] += machine["chuck_mass_kg"]
    # Solved for 1/omega^2, which keeps the low modes accurate.
    inverse, shapes = linalg.eigh(mass, stiffness)
    inverse, shapes = inverse[::-1], shapes[:, ::-1]
    shapes = shapes / np.sqrt(inverse)
    holder_mass = machine["holder_mass_kg"]
    holder_omega = np.sqrt(machine["holder_stiffness_n_um"] * 1e6 / holder_mass)
    return Modes(
        np.r_[inverse**-0.5, holder_omega],
        np.r_[shapes[2 * tool_node], holder_mass**-0.5],
        np.r_[shapes[0], 0],
    )


def dynamics(config: Config) -> Config:
    """The `dynamics` block of summary.json, and the `vibration` that force scatter causes."""
    cut, machine, force = config["cut"], config["machine"], config["force"]["radial_n"]
    modes, damping = lathe_modes(config), machine["damping_ratio"]
    direct, steady = (1e6 * gain for gain in cutting_gains(config))
    spin = cut["spindle_rpm"] * np.pi / 30
    compliance = modes.receptance(0, damping, modes.at_tool).real

    def regeneration(omega: Any) -> Any:
        return direct - (direct - steady) * np.exp(-2j * np.pi * omega / spin)

    imbalance = machine.get("imbalance_mass_g", 0) * machine.get("imbalance_radius_mm", 0) * 1e-6
    shake = spin * machine.get("imbalance_order", 1)
    whirl = imbalance * shake**2 * modes.receptance(shake, damping, modes.at_chuck)
    whirl /= 1 + regeneration(shake) * modes.receptance(shake, damping, modes.at_tool)

    # A stubby part's second mode may lie past 6 kHz, and still be the one that chatters.
    omega = np.arange(0, max(2 * np.pi * 6000, 1.3 * modes.omega[1]), min(spin / 400, 0.5))
    receptance = np.concatenate(
        [modes.receptance(chunk, damping, modes.at_tool) for chunk in np.array_split(omega, 64)]
    )
    loop = receptance * regeneration(omega)
    at = np.flatnonzero(loop.imag[:-1] * loop.imag[1:] < 0)
    share = loop.imag[at] / (loop.imag[at] - loop.imag[at + 1])
    margin = -1 / np.min(loop.real[at] * (1 - share) + loop.real[at + 1] * share)
    scatter = config.get("scatter", {})
    tau = scatter.get("force_correlation_ms", 1) / 1e3
    spectrum = (force * scatter.get("force_cv", 0)) ** 2 * 2 * tau / (1 + (omega * tau) ** 2)
    variance = integrate.trapezoid(np.abs(receptance / (1 + loop)) ** 2 * spectrum, omega) / np.pi
    return {
        "natural_frequencies_hz": (modes.omega[:3] / (2 * np.pi)).tolist(),
        "compliance_um_n": 1e6 * compliance,
        "static_deflection_um": 1e6 * compliance * force / (1 + compliance * steady),
        "imbalance_amplitude_um": 1e6 * abs(whirl),
        "chatter_margin": margin,
        "vibration": 1e6 * np.sqrt(variance) if margin > 1 else None,
    }


def irwin_critical(n: int, confidence: float) -> float:
    """Gap between the two largest of n standard normal values, exceeded with 1 - confidence."""

    def exceeded(gap: float) -> float:
        return n * integrate.quad(lambda x: stats.norm.pdf(x) * stats.norm.cdf(x - gap) ** (n - 1), -9, 12)[0]

    return optimize.brentq(lambda gap: exceeded(gap) - (1 - confidence), 0, 8)


def envelope_ridge(step: float, tool_radius: float, part_radius: float) -> float:
    """Exact ridge height in um. Convex radii are positive; `step` is arc length on the part."""
    if np.isinf(part_radius):
        return 1e3 * (tool_radius - np.sqrt(tool_radius**2 - step**2 / 4))
    half = step / (2 * part_radius)
    if np.isinf(tool_radius):
        return 1e3 * part_radius * (1 / np.cos(half) - 1)
    centres = part_radius + tool_radius
    reach = np.sign(tool_radius) * np.sqrt(tool_radius**2 - (centres * np.sin(half)) ** 2)
    return 1e3 * (centres * np.cos(half) - reach - part_radius)
