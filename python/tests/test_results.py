"""What a result does after the work: warn, judge, show itself, be saved and be pickled."""

import doctest
import pickle
import re
import runpy

import numpy as np
import pytest

import profilogram


def test_warnings_point_at_the_caller(cut):
    with pytest.warns(profilogram.ProfilogramWarning) as caught:
        result = profilogram.run(cut, trials=5)
    assert [str(warning.message) for warning in caught] == result.summary["warnings"]
    assert {warning.filename for warning in caught} == {__file__}


def test_an_exit_status_of_three_is_an_exception_with_the_result(cut):
    cut["limits"] = {"Ra_um": 1.7}
    profilogram.run(cut, fail_on_limit=True)
    with pytest.raises(profilogram.LimitNotMet, match="Unproven") as caught:
        profilogram.run(cut, fail_unless_proven=True)
    again = pickle.loads(pickle.dumps(caught.value))
    assert again.result.summary["cases"][0]["verdict"]["status"] == "unproven"
    with pytest.raises(profilogram.LimitNotMet):
        profilogram.run(cut, set="limits.Ra_um=1.5", fail_on_limit=True)


def test_a_notebook_shows_the_verdict_and_plots_and_text_stays_text(cut):
    cut["limits"] = {"Ra_um": 1.7}
    assert re.search("Unproven.*<img", profilogram.run(cut)._repr_html_(), re.DOTALL)
    marked = {"tool.insert": ['DNMG150608-<b>&"', "DNMG150604-<script>"]}
    page = profilogram.run({"title": "<script>", "cut": cut["cut"], "sweep": marked}, trials=5)._repr_html_()
    assert "-&lt;script&gt;" in page and "<script" not in page and "-<b>" not in page


def test_saving_spares_what_is_there(cut, desk):
    result = profilogram.run(cut)
    result.save("folder", no_report=True)
    for again in [lambda: result.save("folder"), lambda: profilogram.sensitivity(cut, out="folder")]:
        with pytest.raises(profilogram.InputError, match="not empty"):
            again()
    assert (result.save(desk / "folder", force=True) / "report.html").read_text("utf-8") == result.report_html
    with pytest.raises(OSError, match="cannot"):
        result.save("folder/summary.json/below")


def test_a_run_never_reads_the_trials_that_replaced_its_own(cut):
    first = profilogram.run(cut, out="run", no_report=True)
    profilogram.run(cut, set="cut.feed_mm=0.3", out="run", force=True, no_report=True)
    with pytest.raises(profilogram.RunError, match="has changed"):
        first.to_pandas()


def test_a_pickled_result_keeps_its_numbers(cut):
    result = profilogram.run(cut, measured="Ra=1.5")
    again = pickle.loads(pickle.dumps(result))
    assert (again.summary, str(again), again.calibration) == (result.summary, str(result), result.calibration)
    assert again.to_pandas().equals(result.to_pandas())
    np.testing.assert_array_equal(again.height_map, result.height_map)
    with pytest.raises(profilogram.InputError, match="pickled"):
        again.save("folder")


def test_the_examples_in_the_docs_run(checkout, desk):
    assert doctest.testmod(profilogram) == (0, 4)
    (desk / "configs").symlink_to(checkout / "configs")
    examples = re.findall("```python\n(.*?)```", (checkout / "docs/python.md").read_text("utf-8"), re.DOTALL)
    assert examples
    (desk / "examples.py").write_text("\n".join(examples), "utf-8")
    runpy.run_path("examples.py")
