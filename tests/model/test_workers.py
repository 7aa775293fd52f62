"""A sweep's workers, here and on Dask: how they start, how they die, and what is kept."""

import json
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from oracle import scene
from processes import workers_of

from fcapa_model import Cancelled, InputError, __version__
from fcapa_model.cli import main
from fcapa_model.interrupts import stopping_on_signals, uninterrupted
from fcapa_model.studies import Study, run_study
from fcapa_model.studies.running import cluster, dispatch, workers
from fcapa_model.studies.running.tasks import run_task
from fcapa_model.studies.running.workers import LocalPool

STUDY = Study(name="power", values=[1], schemes=["capa"], drops=6)
SWEEP = ["sweep", "power", "--values", "1", "--schemes", "capa", "--drops"]
CLUSTER = """
import sys, dask, distributed
dask.config.set({"distributed.scheduler.allowed-failures": 0})
with distributed.LocalCluster(
    n_workers=0, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=60
) as cluster:
    print(cluster.scheduler_address, flush=True)
    for line in sys.stdin:
        exec(line)
        print(flush=True)
"""


@pytest.fixture(scope="module")
def expected():
    return [run_task(STUDY, 1.0, drop, __version__)[0] for drop in range(STUDY.drops)]


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    """They take longer than these studies do."""
    monkeypatch.setattr("fcapa_model.studies.saving.outputs.save_figures", lambda *_: None)


def before_each_task(monkeypatch, action):
    """Workers are sent these functions whole, as they would be a notebook's."""

    def work(study, value, drop, version):
        action(drop)
        return run_task(study, value, drop, version)

    monkeypatch.setattr(dispatch, "work", work)


@pytest.mark.parametrize(("source", "count"), [("script.py", 1), ("script.py", 2), ("-", 2)])
def test_a_script_needs_no_main_guard(tmp_path, expected, source, count):
    script = (
        "from fcapa_model.studies import Study, run_study\n"
        "study = Study(name='power', values=[1], schemes=['capa'], drops=2)\n"
        f"print([outcome.arpu for outcome in run_study(study, workers={count})])\n"
    )
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run(
        [sys.executable, source], input=script, cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) == [outcome.arpu for outcome in expected[:2]]


@pytest.mark.parametrize(
    ("number", "delay"), [(signal.SIGINT, 0), (signal.SIGINT, 0.2), (signal.SIGTERM, 0.1)]
)
def test_signals_while_the_workers_start(tmp_path, number, delay):
    command = [sys.executable, "-m", "fcapa_model", *SWEEP, "9999", "--workers", "2", "--out", tmp_path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while not (started := workers_of(process.pid)):
            assert process.poll() is None
        time.sleep(delay)
        if number == signal.SIGINT:  # a terminal sends it to all
            for worker in started:
                worker.send_signal(number)
        process.send_signal(number)
        printed = process.communicate(timeout=60)[1]
    lines = [line for line in printed.splitlines() if line and not line.startswith("power:")]
    assert (process.returncode, lines) == (128 + number, ["fcapa: interrupted; the same command resumes it"])
    assert not any(worker.is_running() for worker in started)


def test_a_signal_waits_for_uninterrupted_code_and_a_second_changes_nothing():
    steps = []
    with stopping_on_signals() as received:
        try:
            with uninterrupted():
                signal.raise_signal(signal.SIGTERM)
                steps.append("finished")
        except KeyboardInterrupt:
            signal.raise_signal(signal.SIGTERM)
            steps.append("tidied")
    assert steps == ["finished", "tidied"] and received == [signal.SIGTERM] * 2
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_cancelling_ends_tasks_that_never_look_up(monkeypatch, tmp_path):
    before_each_task(monkeypatch, lambda _: ((tmp_path / "busy").touch(), time.sleep(3600)))
    # Large enough that the tasks still waiting fill the pipe to the workers.
    heights = np.random.default_rng(0).uniform(0, 1e-4, (100, 100))
    study = STUDY.replace(scenario=scene(shape="height_map", height_map_m=heights.tolist()))
    seen, threads = set(), set(threading.enumerate())

    def cancelled():
        seen.update(workers_of())
        return (tmp_path / "busy").exists()

    with pytest.raises(Cancelled):
        run_study(study, workers=2, cancelled=cancelled)
    assert len(seen) == 2 and not any(worker.is_running() for worker in seen)
    for thread in set(threading.enumerate()) - threads:
        thread.join(60)
        assert not thread.is_alive()


def test_busy_workers_end_when_their_parent_is_killed():
    script = (
        "import time\nfrom fcapa_model.studies import Study, run_study\n"
        "from fcapa_model.studies.running import dispatch\n"
        "dispatch.work = lambda *_: (print(flush=True), time.sleep(3600))\n"
        "run_study(Study(name='power'), workers=1)\n"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        assert parent.stdout.readline() == b"\n"
        parent.kill()
        assert parent.communicate(timeout=60)[0] == b""  # the pipe ends only with its last writer


def test_a_killed_worker_costs_nothing(expected, caplog, monkeypatch, tmp_path):
    def die_once(drop):
        if drop == 2 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)

    before_each_task(monkeypatch, die_once)
    assert run_study(STUDY, workers=2) == expected
    assert len(caplog.messages) == 1 and "a worker died" in caplog.messages[0]
    assert not workers_of()


def test_a_drop_that_kills_workers_fails_alone_and_is_retried(expected, monkeypatch, tmp_path, capsys):
    with monkeypatch.context() as patch:
        before_each_task(patch, lambda drop: drop == 2 and os._exit(1))
        assert main([*SWEEP, "6", "--workers", "2", "--out", str(tmp_path)]) == 1
    printed = capsys.readouterr().err
    assert "drop 2 at 1 kills its worker" in printed and "1 of 6 results failed" in printed
    assert json.loads((tmp_path / "power.json").read_text())["failed"] == 1

    batches = []
    assert run_study(STUDY, tmp_path, on_progress=batches.append) == expected
    assert [sorted(outcome.drop for outcome in batch) for batch in batches] == [[0, 1, 3, 4, 5], [2]]
    assert json.loads((tmp_path / "power.json").read_text())["failed"] == 0


def test_workers_that_cannot_start_fail_no_drop(monkeypatch, tmp_path):
    monkeypatch.setattr(workers, "_start_worker", lambda _: os._exit(1))
    with pytest.raises(RuntimeError, match="died as it started"):
        run_study(STUDY, tmp_path, workers=1)
    assert (tmp_path / "power.journal").read_text().count("\n") == 1


class Cluster:
    """A LocalCluster in a process of its own, which runs the statements that it is sent."""

    def __init__(self):
        self.process = subprocess.Popen(
            [sys.executable, "-c", CLUSTER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.address = self.process.stdout.readline().strip()

    def run(self, statement):
        print(statement, file=self.process.stdin, flush=True)
        assert self.process.stdout.readline() == "\n"


@pytest.fixture
def dask():
    started = Cluster()
    with started.process:
        yield started


def test_dask_says_that_it_has_no_workers_and_fails_only_the_drop_that_kills_them(
    dask, expected, monkeypatch
):
    monkeypatch.setattr(cluster, "_EMPTY_SECONDS", 0.2)
    before_each_task(monkeypatch, lambda drop: drop == 2 and os._exit(1))
    notices = []

    def on_notice(news):
        notices.append(news)
        if len(notices) == 1:
            dask.run("cluster.scale(1)")

    outcomes = run_study(STUDY, scheduler=dask.address, on_notice=on_notice)
    assert "no workers" in notices[0] and f"dask worker {dask.address}" in notices[0]
    killer = outcomes.pop(2)
    assert "worker died" in killer.error and np.isnan(killer.arpu)
    assert outcomes == expected[:2] + expected[3:]


def test_a_drop_that_is_lost_after_it_finished_runs_again(dask, expected, monkeypatch, tmp_path):
    """Its worker dies as the result is fetched, and so does the one on which Dask repeats it."""

    class DiesWhenSent:
        def __reduce__(self):
            os._exit(1)

    def work(study, value, drop, version):
        if not (tmp_path / "finished").exists():
            (tmp_path / "finished").touch()
            return DiesWhenSent()
        if not (tmp_path / "repeated").exists():
            (tmp_path / "repeated").touch()
            os._exit(1)
        return run_task(study, value, drop, version)

    monkeypatch.setattr(dispatch, "work", work)
    dask.run("cluster.scale(1)")
    assert run_study(STUDY.replace(drops=1), scheduler=dask.address) == expected[:1]


def test_a_scheduler_that_ends_as_a_result_is_fetched_prints_no_traceback(dask, caplog):
    dask.run("cluster.scale(1)")
    dask.run("cluster.scheduler.handlers['gather'] = lambda keys, **_: __import__('os')._exit(0)")
    with pytest.raises(RuntimeError, match=r"scheduler at .* has closed.*run again to resume$"):
        run_study(STUDY, scheduler=dask.address)
    assert not [record for record in caplog.records if record.exc_info]


def test_a_scheduler_that_closes_loses_no_finished_work(dask, expected, monkeypatch, tmp_path, caplog):
    dask.run("cluster.scale(1)")
    seen = []

    def close_after_one(outcomes):
        seen.extend(outcomes)
        if outcomes:
            dask.process.stdin.close()

    study = STUDY.replace(drops=9999)
    with pytest.raises(RuntimeError, match=r"scheduler at .* has closed.*run again to resume$"):
        run_study(study, tmp_path, scheduler=dask.address, on_progress=close_after_one, on_notice=print)
    assert not [record for record in caplog.records if record.exc_info]
    resumed = []
    with pytest.raises(Cancelled):
        run_study(study, tmp_path, on_progress=resumed.extend, cancelled=lambda: True)
    assert seen and resumed == seen

    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    dask.process.wait(60)
    with pytest.raises(InputError, match="cannot reach"):
        run_study(STUDY, scheduler=dask.address)


def test_a_cluster_that_is_silent_or_has_other_software_is_named(dask, monkeypatch):
    notices = []
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "_SILENT_SECONDS", 0.2)
        dask.process.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(Cancelled):
                run_study(STUDY, scheduler=dask.address, on_notice=notices.append, cancelled=lambda: notices)
        finally:
            dask.process.send_signal(signal.SIGCONT)
    assert notices == [f"the scheduler at {dask.address} does not answer; waiting for it"]

    dask.run("sys.modules['fcapa_model'] = None")
    with pytest.raises(
        RuntimeError, match=r"cannot run the study .*fcapa_model.*install the same FCAPA Studio"
    ):
        run_study(STUDY, scheduler=dask.address)

    # As Dask 2024.8 answers: it does not know the argument that newer clients send.
    dask.run("cluster.scheduler.handlers['identity'] = lambda: {}")
    dask.run("cluster.scheduler.handlers['versions'] = lambda: {'packages': {'distributed': '2024.8.2'}}")
    with pytest.raises(RuntimeError, match=r"the scheduler has Dask 2024\.8\.2 and this machine 20"):
        run_study(STUDY, scheduler=dask.address)


def test_cancelling_stops_the_workers():
    study, seen = Study(name="power", values=[0.1], schemes=["capa"], drops=10_000), []
    with pytest.raises(Cancelled):
        run_study(
            study, on_progress=lambda done: done and seen.extend(workers_of()), cancelled=lambda: bool(seen)
        )
    assert seen and not workers_of()


def test_a_closed_pool_leaves_no_thread_to_free_its_semaphores(monkeypatch):
    """Python's exit can stop such a thread half-way, and the terminal then shows a warning of a leak."""
    from loky.backend.queues import Queue

    def slow_to_end(*arguments):
        feed(*arguments)
        time.sleep(0.3)

    feed, before = Queue._feed, set(threading.enumerate())
    monkeypatch.setattr(Queue, "_feed", staticmethod(slow_to_end))
    pool = LocalPool(1)
    pool.submit(os.getpid).result()
    pool.close()
    assert set(threading.enumerate()) <= before
