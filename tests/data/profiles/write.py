"""Writes the files beside it with other people's writers, for the readers' tests.

Each holds the tests' known trace: 400 points at 0.5 µm. In a map, it is the second of three rows.
Needs `pip install numpy x3pio rosettasciio surfalize xlwt`.
"""

from pathlib import Path

import numpy as np
import surfalize
import x3pio
import xlwt
from rsciio import digitalsurf

FOLDER = Path(__file__).parent
SPACING_UM = 0.5
TRACE_UM = np.round(2 * np.sin(0.13 * np.arange(400)), 4)
MAP_UM = np.stack([0.5 * TRACE_UM, TRACE_UM, -TRACE_UM])


def with_x3pio() -> None:
    step_m = SPACING_UM / 1e6
    x3pio.write(FOLDER / "x3pio.x3p", TRACE_UM / 1e6, x_scale=step_m)
    x3pio.write(
        FOLDER / "x3pio_map.x3p",
        MAP_UM / 1e6,
        x_scale=step_m,
        y_scale=1e-5,
        storage=x3pio.DataStorage.XML,
    )
    # Stored askew and upside down, with the rotation that puts it back.
    x_m = step_m * np.arange(TRACE_UM.size)
    x3pio.Profile.from_points(
        np.column_stack([x_m, 0 * x_m, TRACE_UM / 1e6]),
        placement=x3pio.Placement.from_axis_angle([1, 0.5, 0.2], 2.5),
        coordinate_system=x3pio.CoordinateSystem.GLOBAL,
    ).save(FOLDER / "x3pio_rotated.x3p")


def with_rosettasciio() -> None:
    def axis(name: str, size: int) -> dict[str, object]:
        steps = {"scale": SPACING_UM, "offset": 0.0, "units": "µm"}
        return {"name": name, "size": size, "navigate": False, **steps}

    metadata = {"General": {}, "Signal": {"quantity": "Z (µm)"}}
    common = {"metadata": metadata, "original_metadata": {}}
    profile = {"data": TRACE_UM, "axes": [{**axis("X", 400), "navigate": True}]}
    surface = {"data": MAP_UM, "axes": [axis("Y", 3), axis("X", 400)]}
    for name, signal in [("rosettasciio.pro", profile), ("rosettasciio_map.sur", surface)]:
        digitalsurf.file_writer(FOLDER / name, {**signal, **common}, compressed=True)


def with_surfalize() -> None:
    surface = surfalize.Surface(MAP_UM, SPACING_UM, SPACING_UM)
    surface.save(FOLDER / "surfalize_map.x3p")
    surface.save(FOLDER / "surfalize_map.sur", compressed=True)
    surface.save(FOLDER / "surfalize_binary_map.sdf")
    surface.save(FOLDER / "surfalize_text_map.sdf", binary=False)


def with_xlwt() -> None:
    workbook = xlwt.Workbook()
    workbook.add_sheet("Cover").write(0, 0, "Shaft")
    sheet = workbook.add_sheet("Trace")
    points = [(SPACING_UM * index, float(z)) for index, z in enumerate(TRACE_UM)]
    for row, (x, z) in enumerate([("x (µm)", "z (µm)"), *points], start=2):
        sheet.write(row, 1, x)
        sheet.write(row, 2, z)
    workbook.save(FOLDER / "xlwt.xls")


if __name__ == "__main__":
    with_x3pio()
    with_rosettasciio()
    with_surfalize()
    with_xlwt()
