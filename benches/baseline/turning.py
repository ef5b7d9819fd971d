"""The turning batch in Numba and SciPy: the baseline that the product's speed is stated against.

Usage: python turning.py CONFIG.toml [TRIALS [THREADS]]

It covers a flexible lathe with force scatter, without distributions on inputs. It leaves out
the imbalance, which repeats every revolution and so shifts an axial trace without roughening it.
It prints JSON. The time excludes start-up, compilation and the modal analysis.
"""

import json
import os
import sys
import time
import tomllib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np
from scipy import fft

import reference
from reference import Array, Config

SETTLING_REVOLUTIONS = 8
STEPS_PER_PERIOD = 6
CHUNK = 32


@numba.njit(nogil=True, fastmath=True)
def vibrate(
    noise: Array,
    steps: int,
    poles: Array,
    residual: float,
    force: float,
    direct: float,
    delayed: float,
    decay: float,
    kick: float,
) -> Array:
    """Displacement at the end of each revolution, one row per trial."""
    trials, revolutions = noise.shape[0], noise.shape[1] // steps
    marks = np.empty((trials, revolutions))
    modes = poles.shape[1]
    loop = 1 / (1 + residual * direct)
    for trial in range(trials):
        now, before, surface = np.zeros(modes), np.zeros(modes), np.zeros(steps)
        scatter = modal = 0.0
        for revolution in range(revolutions):
            for step in range(steps):
                scatter = decay * scatter + kick * noise[trial, revolution * steps + step]
                push = force * (1 + scatter) + delayed * surface[step]
                load = max((push - direct * modal) * loop, 0.0)
                surface[step] = modal + residual * load
                modal = 0.0
                for k in range(modes):
                    after = poles[0, k] * now[k] + poles[1, k] * before[k] + poles[2, k] * load
                    before[k], now[k] = now[k], after
                    modal += after
            marks[trial, revolution] = surface[steps - 1]
    return marks


@numba.njit(nogil=True, fastmath=True)
def overlay(marks: Array, edge: Array, pitch: int, points: int) -> Array:
    """Lower envelope of the tabulated edge, set down once per feed step."""
    profiles = np.full((marks.shape[0], points), 1e9, np.float32)
    reach = len(edge) // 2
    for trial in range(marks.shape[0]):
        for mark in range(marks.shape[1]):
            start = mark * pitch - reach
            low, high = max(start, 0), min(start + len(edge), points)
            row, shape = profiles[trial, low:high], edge[low - start : high - start]
            lift = np.float32(marks[trial, mark])
            for index in range(high - low):
                row[index] = min(row[index], shape[index] + lift)
    return profiles


@numba.njit(nogil=True, fastmath=True)
def evaluate(profiles: Array, start: int, section: int, sections: int) -> Array:
    """Ra, Rq, Rz, Rmax and Rt of each row."""
    values = np.empty((profiles.shape[0], 5))
    for trial in range(profiles.shape[0]):
        ra = rq = rz = rmax = 0.0
        top, bottom = -1e9, 1e9
        for part in range(sections):
            row = profiles[trial, start + part * section : start + (part + 1) * section]
            high = low = row[0]
            absolute = square = np.float32(0)
            for index in range(section):
                z = row[index]
                absolute += abs(z)
                square += z * z
                high, low = max(high, z), min(low, z)
            ra += absolute / section  # type: ignore[assignment]
            rq += np.sqrt(square / section)
            rz += high - low
            rmax, top, bottom = max(rmax, high - low), max(top, high), min(bottom, low)
        values[trial] = ra / sections, rq / sections, rz / sections, rmax, top - bottom
    return values


def prepare(
    config: Config, steps_per_period: int = STEPS_PER_PERIOD, kept: tuple[int, ...] = (0, 1, -1)
) -> Callable[[int], Array]:
    """Return a function that simulates the numbered chunk of trials of `config`."""
    cut, tool, scatter, gauge = (config[key] for key in ("cut", "tool", "scatter", "measurement"))
    shape = (tool["nose_radius_mm"], tool["major_angle_deg"], tool["minor_angle_deg"])
    modes, damping = reference.lathe_modes(config), config["machine"]["damping_ratio"]
    omega, weight = modes.omega[list(kept)], 1e6 * modes.at_tool[list(kept)] ** 2
    period = 60 / cut["spindle_rpm"]
    steps = int(np.ceil(period * omega.max() / (2 * np.pi) * steps_per_period))
    dt = period / steps
    damped, fade = omega * np.sqrt(1 - damping**2), np.exp(-damping * omega * dt)
    poles = np.array(
        [2 * fade * np.cos(damped * dt), -(fade**2), weight * dt * fade * np.sin(damped * dt) / damped]
    )
    compliance = 1e6 * modes.receptance(0, damping, modes.at_tool).real
    residual = compliance - np.sum(poles[2] / (1 - poles[0] - poles[1]))
    force = float(config["force"]["radial_n"])
    direct, steady = reference.cutting_gains(config)
    delayed = direct - steady
    static = compliance * force / (1 + compliance * steady)
    decay = np.exp(-dt * 1e3 / scatter["force_correlation_ms"])
    kick = scatter["force_cv"] * np.sqrt(1 - decay**2)

    spacing = gauge["spacing_um"] / 1e3
    pitch, section = round(cut["feed_mm"] / spacing), round(gauge["cutoff_mm"] / spacing)
    points = (gauge["sections"] + 2) * section
    revolutions = SETTLING_REVOLUTIONS + points // pitch + 2
    x = np.arange(-2 * pitch, 2 * pitch + 1) * spacing
    edge = np.minimum(1e3 * reference.outline(x, *shape), 1e6).astype(np.float32)
    size = fft.next_fast_len(points, real=True)
    frequency = fft.rfftfreq(size, spacing)
    band = 0.5 ** (frequency * gauge["short_cutoff_um"] / 1e3) ** 2
    band = (band * (1 - 0.5 ** (frequency * gauge["cutoff_mm"]) ** 2)).astype(np.float32)

    def simulate(chunk: int) -> Array:
        random = np.random.Generator(np.random.SFC64([config["batch"]["seed"], chunk]))
        noise = random.standard_normal((CHUNK, revolutions * steps), np.float32)
        marks = vibrate(noise, steps, poles, residual, force, direct, delayed, decay, kick)
        marks = marks[:, SETTLING_REVOLUTIONS:]
        marks = marks - static
        spectrum = fft.rfft(overlay(marks, edge, pitch, points), size)
        spectrum *= band
        rough = fft.irfft(spectrum, size, overwrite_x=True)
        return np.c_[evaluate(rough, section, section, gauge["sections"]), np.mean(marks**2, axis=1)]

    return simulate


def run(config: Config, trials: int, threads: int | None, **resolution: Any) -> Config:
    """Statistics and speed of a batch."""
    simulate = prepare(config, **resolution)
    simulate(0)
    started = time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        values = np.vstack(list(pool.map(simulate, range(-(-trials // CHUNK)))))
    seconds = time.perf_counter() - started
    result = {"trials_per_second": len(values) / seconds, "vibration": np.sqrt(values[:, 5].mean())}
    for name, column in zip(("Ra", "Rq", "Rz", "Rmax", "Rt"), values.T):
        result[name] = {"mean": column.mean(), "sd": column.std(ddof=1)}
    return result


if __name__ == "__main__":
    with open(sys.argv[1], "rb") as file:
        case = tomllib.load(file)
    count = int(sys.argv[2]) if len(sys.argv) > 2 else case["batch"]["trials"]
    cores = int(sys.argv[3]) if len(sys.argv) > 3 else os.cpu_count()
    print(json.dumps(run(case, count, cores), indent=1))
