"""Writes the tap tests in this folder with pyuff 2.5.8, openpyxl and NumPy.

They are invented: known modes, with Gaussian noise of 2 % of each line's size on its real part
and on its imaginary part.
"""

from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import pyuff
from numpy.typing import NDArray

# Hz, N/µm and the damping ratio.
Modes = list[tuple[float, float, float]]
TWO: Modes = [(600, 12, 0.03), (750, 18, 0.04)]
THREE: Modes = [(180, 40, 0.05), (520, 15, 0.025), (1150, 60, 0.02)]
# The format's codes for displacement, velocity and acceleration.
DATA_TYPES = [8, 11, 12]
RANDOM = np.random.default_rng(58)


def function(modes: Modes, hz: NDArray[Any], order: int, per_si: float, **fields: object) -> dict[str, Any]:
    """Dataset 58 of the `order`th derivative of the displacement, per force."""
    receptance = sum(1e-6 / k / (1 - (hz / f) ** 2 + 2j * zeta * hz / f) for f, k, zeta in modes)
    noise = 0.02 * (RANDOM.normal(size=hz.size) + 1j * RANDOM.normal(size=hz.size))
    return {
        "type": 58,
        "func_type": 4,
        "rsp_node": 1,
        "rsp_dir": 1,
        "ref_node": 1,
        "ref_dir": 1,
        "abscissa_spacing": 1,
        "abscissa_spec_data_type": 18,
        "ordinate_spec_data_type": DATA_TYPES[order],
        "orddenom_spec_data_type": 13,
        "x": hz,
        "data": receptance * (2j * np.pi * hz) ** order * per_si * (1 + noise),
    } | fields


def write(name: str, *datasets: dict[str, Any]) -> None:
    path = Path(__file__).with_name(name)
    path.unlink(missing_ok=True)
    pyuff.UFF(str(path)).write_sets(list(datasets), mode="add")


def labels(motion: str) -> dict[str, str]:
    return {"ordinate_axis_units_lab": motion, "orddenom_axis_units_lab": "N"}


EVEN = np.arange(0.0, 1500.0, 5.0)
UNEVEN = np.geomspace(80.0, 1600.0, 300)
IN_G = 1 / 9.80665
INCH = {"length": 1 / 0.0254, "force": 1 / 4.4482216152605}
IN_INCHES = INCH["length"] / INCH["force"]

write("two_receptance.uff", function(TWO, EVEN, 0, 1, **labels("m")))
write(
    "three_accelerance_binary.uff",
    function(THREE, EVEN, 2, IN_G, binary=1, **labels("g")),
)
write(
    "three_mobility_inch_uneven.uff",
    {"type": 164, "units_code": 7, "temp": 1.8, "temp_offset": 459.67} | INCH,
    function(THREE, UNEVEN, 1, IN_INCHES, abscissa_spacing=0),
)
write(
    "two_among_records_binary.uff",
    function(TWO, EVEN[:40], 0, 1, func_type=6, data=np.ones(40), binary=1),
    function(THREE, EVEN[:40], 0, 1, rsp_node=2, binary=1, **labels("m")),
    function(TWO, UNEVEN, 2, 1, abscissa_spacing=0, binary=1, **labels("m/s^2")),
)

book = openpyxl.Workbook()
sheet = book.worksheets[0]
sheet.append(["Frequency (rad/s)", "Magnitude (dB re 1 g/N)", "Phase (deg)"])
values = function(TWO, UNEVEN, 2, IN_G)["data"]
for row in zip(2 * np.pi * UNEVEN, 20 * np.log10(abs(values)), np.angle(values, True)):
    sheet.append([round(float(cell), 3) for cell in row])
book.save(Path(__file__).with_name("two_decibels.xlsx"))
