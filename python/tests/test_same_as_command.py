"""Every function gives the command's document and the command's folder."""

import csv
import inspect
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import profilogram

CUTS, TAP = "configs/cuts.csv", "tests/data/responses/two_receptance.uff"
CASES = [
    ("run", ["configs/shaft.toml"], {"trials": 200, "seed": 7}, "--trials 200 --seed 7"),
    (
        "run",
        ["configs/drawing.toml"],
        {"measured": {"Ra": [1.1, 1.15]}, "set": {"cut.feed_mm": 0.17}, "trials": 100, "export": "x3p,smd"},
        "--measured Ra=1.1,1.15 --set cut.feed_mm=0.17 --trials 100 --export x3p,smd",
    ),
    ("sensitivity", ["configs/sensitivity.toml"], {"trials": 32, "threads": 1}, "--trials 32"),
    ("optimize", ["configs/drawing.toml"], {"measured": "Ra=1.1,1.15"}, "--measured Ra=1.1,1.15"),
    ("stability", ["configs/stability.toml"], {"set": ["cut.depth_mm=1"]}, "--set cut.depth_mm=1"),
    (
        "calibrate",
        ["configs/drawing.toml", CUTS],
        {"factor": "Wear VB (mm)", "column": {"ignore": "#7"}},
        "--factor #5 --column ignore=#7",
    ),
    ("predict", ["configs/drawing.toml", CUTS], {"seed": 3}, "--seed 3"),
    ("modes", [TAP], {"modes": 1, "from_hz": 50}, "--modes 1 --from-hz 50"),
]
QUESTIONS = sorted({case[0] for case in CASES} | {"merge", "measure", "capability"})


def files(folder: Path) -> dict[Path, bytes]:
    """The chunks are left out, because they stand in the order in which the threads finished them."""
    paths = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    return {
        path: (folder / path).read_bytes()
        for path in paths
        if path.parts[0][0] != "." and "chunks" not in path.parts
    }


@pytest.mark.parametrize(("name", "inputs", "keywords", "flags"), CASES, ids=[case[0] for case in CASES])
def test_summary_and_folder(name, inputs, keywords, flags, checkout, command, desk):
    paths = [checkout / path for path in inputs]
    result = getattr(profilogram, name)(*paths, **keywords)
    assert not list(desk.iterdir())
    assert result.summary == command(name, *paths, *flags.split(), "--out", "command")
    assert files(result.save("saved")) == files(desk / "command")
    assert len(result.to_pandas()) > 0


def test_measure_and_capability(configs, command, desk):
    for seed in range(3):
        profilogram.run(configs / "shaft.toml", trials=1, seed=seed, out=f"part{seed}", no_report=True)
    paths, config = [f"part{seed}/profile.csv" for seed in range(3)], configs / "shaft.toml"
    measured = profilogram.measure(
        paths, standard="iso21920", limit={"Rz": 4}, rule=16, compare=config, trials=100, out="function"
    )
    flags = ["--standard", "iso21920", "--limit", "Rz=4", "--rule", 16, "--compare", config, "--trials", 100]
    assert measured.summary == command("measure", *paths, *flags, "--out", "command")
    assert files(desk / "function") == files(desk / "command")

    table = "command/profiles.csv"
    judged = profilogram.capability(table, limit="N7", confidence=0.9)
    assert judged.summary == command("capability", table, "--limit", "N7", "--confidence", 0.9)


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_flag_is_a_keyword(name, program):
    usage = subprocess.check_output([program, name, "--help"], encoding="utf-8")
    flags = {flag.replace("-", "_") for flag in re.findall(r"^ +(?:-\w, )?--([\w-]+)", usage, re.MULTILINE)}
    assert "threads" in flags
    assert flags - {"json", "help"} <= set(inspect.signature(getattr(profilogram, name)).parameters)


def test_trials_are_the_columns_of_the_csv(cut):
    cut["tool"]["nose_radius_mm"] = {"normal": {"mean": 0.8, "sd": 0.02}}
    cut["sweep"] = {"cut.feed_mm": [0.1, 9, 0.2], "measurement.standard": ["iso4287", "iso21920"]}
    result = profilogram.run(cut, trials=3)
    with open(result.save("run", no_report=True) / "trials.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert list(result.trials) == list(rows[0])
    for name, values in result.trials.items():
        np.testing.assert_array_equal(values, np.array([row[name] or "nan" for row in rows], values.dtype))
    assert result.trials["case"].tolist() == [0, 0, 0, 1, 1, 1, 4, 4, 4, 5, 5, 5]
    assert len(result.to_pandas("cases")) == 6


def test_shards_merge_resume_and_open(cut, command):
    whole = profilogram.run(cut, trials=3000, set={"scatter.spindle_sd_um": 0.2})
    for shard in ["1/2", "2/2"]:
        receipt = profilogram.run(
            cut, trials=2000, set="scatter.spindle_sd_um=0.2", out="shards", shard=shard
        )
    with pytest.raises(profilogram.InputError, match="merge"):
        receipt.to_pandas()
    merged = profilogram.merge("shards", no_report=True)
    assert (
        merged.summary == command("merge", "shards", "--no-report") == profilogram.open_run("shards").summary
    )
    np.testing.assert_array_equal(merged.trials["Ra_um"], whole.trials["Ra_um"][:2000])

    profilogram.run("shards/config.toml", out="grown", no_report=True)
    grown = profilogram.run("shards/config.toml", trials=3000, out="grown", resume=True, no_report=True)
    assert grown.summary == whole.summary


def test_a_calibration_goes_straight_into_other_questions(configs, command):
    config, cuts = configs / "drawing.toml", configs / "cuts.csv"
    fitted = profilogram.calibrate(config, cuts, factor="Wear VB (mm)")
    fitted.calibration.save("lathe.json")
    flags = ["--calibration", "lathe.json", "--no-report"]
    assert profilogram.predict(config, cuts, calibration=fitted).summary == command(
        "predict", config, cuts, *flags
    )

    worn = profilogram.run(config, calibration=fitted.calibration, set={"Wear VB (mm)": 0.2})
    assert worn.summary == command("run", config, *flags, "--set", "Wear VB (mm)=0.2")
    assert worn.summary != profilogram.run(config, calibration="lathe.json").summary


def test_the_best_cut_can_be_run(cut):
    optimum = profilogram.optimize({**cut, "limits": {"Ra_um": 1.6}}, measured={"Ra": [1.5, 1.55, 1.52]})
    feed_mm = optimum.summary["best"]["inputs"]["cut.feed_mm"]
    ra_um = profilogram.run(optimum.best, calibration=optimum).trials["Ra_um"][0]
    assert ra_um == pytest.approx(32.1 * feed_mm**2 / 0.8, rel=0.02)
