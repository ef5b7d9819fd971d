"""Dicts, arrays and frames: each works as its file would, or raises a clear error."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import profilogram
from profilogram import ConfigError, FileError, InputError

# A sine of amplitude 1000 has Ra = 2000/π.
SINE = 1000 * np.cos(np.arange(9600) * np.pi / 200)
CUTS = {"Feed, mm/rev": [0.08, 0.1, 0.15, 0.2], "Ra (µm)": [0.5, 0.625, 1.125, 1.875]}


def ra(profiles, **keywords):
    return profilogram.measure(profiles, cutoff_mm=0.8, **keywords).tables["profiles"]["Ra_um"]


def test_a_dict_with_numpy_in_it_is_its_toml(desk):
    (desk / "config.toml").write_text(
        "tool.nose_radius_mm = 0.8\nbatch.trials = 5\nreport.date = '2020-01-02'\nsweep.'cut.feed_mm' = [0.1, 0.2]"
    )
    config = {
        "tool": {"nose_radius_mm": np.float32(0.8), "insert": None},
        "batch": {"trials": np.int64(5)},
        "report": {"date": datetime.date(2020, 1, 2)},
        "sweep": {"cut.feed_mm": np.array([0.1, 0.2], np.float32)},
    }
    assert profilogram.run(config).summary == profilogram.run(desk / "config.toml").summary


def test_set_takes_a_distribution(cut):
    feed = {"uniform": {"min": np.float64(0.1), "max": 0.15}}
    feeds = profilogram.run(cut, set={"cut.feed_mm": feed}, trials=np.int32(50)).trials["cut.feed_mm"]
    assert len(feeds) == 50 and 0.1 <= feeds.min() < feeds.max() <= 0.15


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"fed_mm": 0.2}, "did you mean"),
        ({"feed_mm": -1}, "must be above 0"),
        ({"feed_mm": float("nan")}, "`cut.feed_mm` must be a number, found NaN"),
        ({"feed_mm": np.inf}, "cut.feed_mm"),
        ({"feed_mm": 1j}, "`cut.feed_mm` must be a number"),
        ({"feed_mm": "fine"}, "cut.feed_mm"),
        ({"feed_mm": 10**30}, "cut.feed_mm"),
        ({1: 2}, "cut.1"),
    ],
)
def test_a_wrong_dict_names_its_key(cut, table, words):
    with pytest.raises(ConfigError, match=words):
        profilogram.run({**cut, "cut": table})


def test_a_dict_that_holds_itself(cut):
    cut["cut"]["again"] = cut
    with pytest.raises(ConfigError, match="holds itself"):
        profilogram.run(cut)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"trials": -1}, "batch.trials"),
        ({"trials": 2.5}, "batch.trials"),
        ({"threads": 0}, "threads must be"),
        ({"set": "cut.feed_mm"}, "KEY=VALUE"),
        ({"set": 3}, "set takes a dict"),
        ({"export": "stl"}, "x3p"),
        ({"shard": "3/2", "out": "a"}, "I/N"),
        ({"resume": True}, "need out"),
        ({"force": "yes"}, "force"),
        ({"calibration": 1.5}, "calibration must be"),
        ({"measured": [1.5, 1.6]}, "say what was measured"),
        ({"measured": np.ones(2)}, "say what was measured"),
        ({"measured": {"Ra": [1.5, np.nan]}}, "must be above 0"),
        ({"measured": {"Ra": []}}, "no reading"),
    ],
)
def test_a_wrong_keyword_is_named(cut, keywords, words):
    with pytest.raises(InputError, match=words):
        profilogram.run(cut, **keywords)


@pytest.mark.parametrize(
    "heights",
    [
        SINE.astype(np.float32),
        SINE.round().astype(np.int16),
        SINE.astype(">f8"),
        SINE.astype(object),
        np.repeat(SINE, 2)[::2],
        SINE[::-1],
        np.where(np.arange(9600) == 4000, np.nan, SINE),
        np.ma.masked_array(np.where(np.arange(9600) == 4000, 1500.0, SINE), np.arange(9600) == 4000),
        SINE.tolist(),
        pd.Series(SINE),
        pl.Series(SINE),
    ],
    ids=lambda heights: type(heights).__name__,
)
def test_heights_of_any_type_and_layout(heights):
    table = profilogram.measure(heights, spacing_um=0.5, z_unit="nm", cutoff_mm=0.8).tables["profiles"]
    assert table["Ra_um"] == pytest.approx([2 / np.pi], rel=2e-3)
    assert table["Rt_um"] == pytest.approx([2], rel=2e-3)


def test_several_profiles_and_columns():
    frame = pd.DataFrame({"x (mm)": np.arange(9600) * 5e-4, "z (nm)": SINE})
    assert ra([frame, dict(frame)]) == pytest.approx([2 / np.pi] * 2, rel=2e-3)
    assert ra([SINE / 1000, SINE / 500], spacing_um=0.5) == pytest.approx([2 / np.pi, 4 / np.pi], rel=2e-3)


def test_a_run_s_own_profile_and_map_can_be_measured(cut, command):
    result = profilogram.run(cut, export="areal", out="run", no_report=True)
    assert ra(result.profile) == pytest.approx([1.605], rel=0.01)
    assert np.asarray(result.height_map).shape == result.height_map.shape
    [own] = profilogram.measure(result.height_map).summary["profiles"]
    [exported] = command("measure", "run/surface.x3p", "--no-report")["profiles"]
    assert own["parameters"]["Sa"] == pytest.approx(exported["parameters"]["Sa"], rel=1e-4)


@pytest.mark.parametrize(
    ("heights", "words"),
    [
        ([], "is empty"),
        (np.array([]), "is empty"),
        (np.full(9600, np.nan), "valid"),
        (np.full(9600, np.inf), "valid"),
        (np.zeros(9600), "flat"),
        (SINE[:3], "heights"),
        (SINE.reshape(2, -1), "list\\(array\\)"),
        (SINE.astype(complex), "real numbers"),
        (SINE > 0, "real numbers"),
        (np.array(["a", "b"]), "real numbers"),
        (profilogram.HeightMap(np.ones((0, 3)), 1, 1), "is empty"),
        (profilogram.HeightMap(SINE.reshape(96, -1), np.nan, 1), "spacing"),
    ],
)
def test_heights_that_are_none(heights, words):
    with pytest.raises(InputError, match=words):
        profilogram.measure(heights, spacing_um=0.5)


def test_heights_need_a_spacing_and_sound_settings():
    for keywords, words in [
        ({}, "spacing"),
        ({"spacing_um": np.nan}, "spacing"),
        ({"sections": -1}, "sections"),
    ]:
        with pytest.raises(InputError, match=words):
            profilogram.measure(SINE, **keywords)


def test_a_refused_profile_stops_no_other():
    with pytest.warns(profilogram.ProfilogramWarning, match="absent.csv"):
        assert len(ra([SINE / 1000, "absent.csv"], spacing_um=0.5)) == 1


@pytest.mark.parametrize(
    "table",
    [
        CUTS,
        {header: np.array(cells, np.float32) for header, cells in CUTS.items()},
        pd.DataFrame(CUTS),
        pd.DataFrame(CUTS).set_index("Feed, mm/rev"),
        pd.DataFrame(CUTS).convert_dtypes(),
        pd.DataFrame(CUTS).to_records(index=False),
        pd.DataFrame(CUTS).to_dict("records"),
        pl.DataFrame(CUTS),
    ],
    ids=lambda table: type(table).__name__,
)
def test_a_table_is_its_csv(table, cut):
    pd.DataFrame(CUTS).to_csv("table", index=False)
    assert profilogram.predict(cut, table).summary == profilogram.predict(cut, "table").summary


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({}, "no columns"),
        ({"feed_mm": [], "Ra_um": []}, "no cuts"),
        ({"feed_mm": [0.1, 0.2], "Ra_um": [1.0]}, "unequal length"),
        ({"feed_mm": 0.1, "Ra_um": 1.0}, "1-D array"),
        ({"feed_mm": [0.1, np.nan], "Ra_um": [1.0, 2.0]}, "row 3.*empty"),
        (pd.DataFrame({"feed_mm": [0.1, 0.2], "Ra_um": [1.0, pd.NA]}), "row 3.*empty"),
        ({"feed_mm": [0.1, np.inf], "Ra_um": [1.0, 2.0]}, "not a number"),
        (np.ones((3, 2)), "dict of columns"),
    ],
)
def test_a_wrong_table(table, words, cut):
    with pytest.raises(InputError, match=words):
        profilogram.calibrate(cut, table)


def test_readings_are_parts_and_a_table_is_cuts(cut):
    typed = profilogram.run(cut, measured="Ra=1.5,1.7").summary
    for parts in [
        {"Ra": np.array([1.5, 1.7])},
        [{"Ra": 1.5}, {"Ra_um": 1.7}],
        pd.Series([1.5, 1.7], name="Ra"),
    ]:
        assert profilogram.run(cut, measured=parts).summary == typed
    pd.DataFrame(CUTS).to_csv("measured", index=False)
    assert profilogram.run(cut, measured=CUTS).summary == profilogram.run(cut, measured="measured").summary


def test_capability_of_a_series():
    # The limit is six standard deviations over the mean.
    judged = profilogram.capability(pd.Series([1.0, 1.2, 1.1], name="Ra"), limit={"Ra": np.float64(1.7)})
    assert judged.summary["outputs"]["Ra"]["Ppk"] == pytest.approx(2)


def test_modes_from_arrays_go_into_a_config(cut):
    hz = np.arange(300.0, 900, 4)
    receptance = 1 / (12 * (1 - (hz / 600) ** 2 + 2j * 0.03 * hz / 600))
    table = {"Frequency (Hz)": hz, "Real (um/N)": receptance.real, "Imaginary (um/N)": receptance.imag}
    modes = profilogram.modes(table).summary["modes"]
    assert modes == [
        pytest.approx({"frequency_hz": 600, "stiffness_n_um": 12, "damping_ratio": 0.03}, rel=1e-3)
    ]
    cut["cut"] |= {"depth_mm": 1, "spindle_rpm": 1500}
    result = profilogram.run({**cut, "force": {"radial_n": 24}, "machine": {"modes": modes}}, trials=1)
    assert result.summary["cases"][0]["dynamics"]["static_deflection_um"] == pytest.approx(2, rel=1e-3)


def test_an_error_has_the_command_s_message_and_its_line(desk, command):
    (desk / "cut.toml").write_text("[cut]\nfeed_mm = -0.2\n")
    with pytest.raises(ConfigError) as caught:
        profilogram.run("cut.toml")
    assert f"error: {caught.value}\n" == command("run", "cut.toml", status=2)
    assert caught.value.line == 2
    with pytest.raises(FileError, match="absent.toml"):
        profilogram.run("absent.toml")
