"""Threads, signals, forks and the installed command."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest

import profilogram

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it takes signals, forks and a terminal")
ENDLESS = 10**8


def python(script, *arguments, **keywords):
    return subprocess.Popen([sys.executable, "-c", script, *arguments], encoding="utf-8", **keywords)


@pytest.mark.parametrize(("name", "trials"), [("run", ENDLESS), ("sensitivity", 10**6), ("optimize", 10**6)])
def test_ctrl_c_from_another_thread_stops_the_work(name, trials, configs, cut):
    """That thread runs only if the GIL is free, and the work would take minutes."""
    config = configs / {"run": "shaft.toml"}.get(name, f"{name}.toml")
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        getattr(profilogram, name)(config, trials=trials, threads=1)
    assert len(profilogram.run(cut).trials["Ra_um"]) == 100


def test_progress_is_heard_and_can_stop_a_run_that_then_resumes(configs):
    def stop(done, total, unit):
        assert (total, unit) == (20_000, "trials") and done > 0
        raise TimeoutError

    keywords = {"trials": 20_000, "out": "run", "no_report": True, "resume": True}
    with pytest.raises(TimeoutError):
        profilogram.run(configs / "shaft.toml", progress=stop, threads=1, **keywords)
    assert not os.path.exists("run/summary.json")
    assert len(profilogram.run(configs / "shaft.toml", **keywords).trials["trial"]) == 20_000


def test_a_terminal_shows_the_progress(configs):
    screen, terminal = os.openpty()
    script = f"import profilogram, sys; profilogram.run(sys.argv[1], trials={ENDLESS}, threads=1)"
    with python(script, configs / "shaft.toml", stderr=terminal) as child:
        os.close(terminal)
        shown = os.read(screen, 1000)
        child.kill()
    os.close(screen)
    assert b"/100,000,000 trials" in shown


def test_a_forked_process_works_after_its_parent_has(cut):
    script = f"""if True:
        import multiprocessing, profilogram
        first = profilogram.run({cut})
        first._repr_html_(), first.trials, first.height_map
        with multiprocessing.get_context("fork").Pool(2) as pool:
            for result in pool.map_async(profilogram.run, [{cut}] * 2).get(120):
                assert (result.trials["Ra_um"] == first.trials["Ra_um"]).all()
    """
    assert python(script).wait() == 0


def test_the_command_keeps_its_exit_statuses(configs, command):
    assert "Usage: profilogram" in command("rn", status=2)
    command("run", configs / "drawing.toml", "--no-report", "--fail-unless-proven", status=3)
    command("run", configs / "drawing.toml", "--out", "/dev/null/below", status=1)
    version = subprocess.check_output([sys.executable, "-m", "profilogram", "--version"], encoding="utf-8")
    assert version == f"profilogram {profilogram.__version__}\n"


def test_the_command_starts_without_numpy():
    assert python("import profilogram.__main__, sys; sys.exit('numpy' in sys.modules)").wait() == 0


def test_ctrl_c_stops_the_command_and_it_says_how_to_go_on(program, configs, desk):
    words = [program, "run", configs / "shaft.toml", f"--trials={ENDLESS}", "--out=run", "--threads=1"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, encoding="utf-8") as child:
        while not (desk / "run/config.toml").exists() and child.poll() is None:
            time.sleep(0.01)
        child.send_signal(signal.SIGINT)
        assert "--resume" in child.communicate()[1] and child.returncode == 1


def test_a_slurm_script_starts_the_command_and_not_a_bare_interpreter(program, configs):
    script = subprocess.check_output([program, "slurm", configs / "minimal.toml", "--tasks=1", "--out=run"])
    subprocess.run(["bash", "-c", script], env={"SLURM_ARRAY_TASK_ID": "1"}, check=True)
    assert profilogram.merge("run", no_report=True).summary["cases"][0]["trials"] > 0
