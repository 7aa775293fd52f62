"""Machines unlike ours: no file locks, a CPU quota, a legacy console, a file that Excel holds."""

import builtins
import errno
import fcntl
import io
import os
import subprocess
import sys

import pytest

from fcapa_model import Cancelled, FileError
from fcapa_model.cli import main
from fcapa_model.cli.streams import printable
from fcapa_model.files.disk import read_bytes, write_bytes
from fcapa_model.studies import Study, run_study
from fcapa_model.studies.running.workers import core_count


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_sweep_starts_where_there_are_no_locks(tmp_path, monkeypatch, number):
    monkeypatch.setattr(fcntl, "flock", failing(number))
    notices = []
    with pytest.raises(Cancelled):
        run_study(Study(name="power"), tmp_path, workers=1, on_notice=notices.append, cancelled=lambda: True)
    assert len(notices) == 1 and f"has no locks ({os.strerror(number)})" in notices[0]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["power.journal", "power.json"]


def test_the_core_count_follows_a_containers_quota(monkeypatch):
    quota, exists, opened = "/sys/fs/cgroup/cpu.max", os.path.exists, builtins.open
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)))
    monkeypatch.setattr(os.path, "exists", lambda path: path == quota or exists(path))

    def open_with_quota(path, *arguments, **options):
        return io.StringIO("300000 100000") if path == quota else opened(path, *arguments, **options)

    monkeypatch.setattr(builtins, "open", open_with_quota)
    assert core_count() == 3


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("utf-8", "Müller: ξ = 2λ × 3, ∫|J|² 北"),
        ("cp1252", "Müller: xi = 2lambda × 3, integral of |J|² \\u5317"),
        ("ascii", "Muller: xi = 2lambda x 3, integral of |J|^2 \\u5317"),
    ],
)
def test_what_a_console_lacks_is_spelled_out(encoding, expected):
    assert printable("Müller: ξ = 2λ × 3, ∫|J|² 北", encoding) == expected


def test_the_help_on_a_legacy_console(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    for command in ("solve", "sweep"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
    assert b"xi" in console.buffer.getvalue() and b"\\u" not in console.buffer.getvalue()


@pytest.mark.parametrize("number", [errno.EACCES, errno.EBUSY])
def test_a_file_that_excel_holds_is_kept_and_named(tmp_path, monkeypatch, number):
    path = tmp_path / "users.csv"
    path.write_bytes(b"old")
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", failing(number))
        with pytest.raises(FileError, match=r"users\.csv: cannot be written .* open in Excel .* close it"):
            write_bytes(path, b"new")
        with pytest.raises(FileError, match=r"\); choose another place$"):
            write_bytes(tmp_path / "absent.csv", b"new")
        patch.setattr(builtins, "open", failing(number))
        with pytest.raises(FileError, match=r"cannot be read .* open in Excel"):
            read_bytes(path)
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


OVERLAPPING_SOLVES = """
from threading import Event, Thread
import scipy.linalg
from threadpoolctl import threadpool_info, threadpool_limits
from fcapa_model import default_scenario, solve

first_runs, second_runs = Event(), Event()

def show():
    print({pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"})

def in_first(step):
    first_runs.set()
    second_runs.wait()

def in_second(step):
    if step.index == 0:
        second_runs.set()
        first.join()
        show()

threadpool_limits(2, "blas")
first = Thread(target=solve, args=[default_scenario()], kwargs={"on_iteration": in_first})
first.start()
first_runs.wait()
solve(default_scenario(), on_iteration=in_second)
show()
"""


def test_solves_that_overlap_leave_blas_as_it_was():
    """In a process of its own, since the window's workers keep the limit for good."""
    printed = subprocess.check_output([sys.executable, "-c", OVERLAPPING_SOLVES], text=True, timeout=60)
    assert printed.split() == ["{1}", "{2}"]
