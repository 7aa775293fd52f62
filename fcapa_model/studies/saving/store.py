"""A study's folder: the record of its settings, and a journal of finished work to resume from."""

import contextlib
import json
import logging
import os
import platform
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

from ...beamforming.catalogue import objective_name
from ...errors import InputError
from ...files.disk import PathLike, naming, read_text, write_bytes, writing
from ...own.functions import OwnFunction, name_of, require_code
from ...version import __version__
from ..outcomes import Outcome
from ..own.schemes import OwnScheme, SchemeFunction, own_scheme
from ..settings import Study

RECORD_FORMAT = 1
OWN_SCHEMES_FORMAT = 2
"""Adds `own_schemes`: each one's name and fingerprint, and never its code."""
OWN_OBJECTIVE_FORMAT = 3
"""Adds `own_objective`: the fingerprint of the function that the scenario names."""
RECORD_FORMATS = (RECORD_FORMAT, OWN_SCHEMES_FORMAT, OWN_OBJECTIVE_FORMAT)
FIGURE_SUFFIXES = (".pdf", ".svg", ".png")
_SUFFIXES: tuple[str, ...] = (".csv", "_drops.csv", *FIGURE_SUFFIXES, ".json", ".journal")
_SUFFIXES += tuple(f"_differences{suffix}" for suffix in (".csv", *FIGURE_SUFFIXES))
_SYNC_SECONDS = 5.0

Origin = dict[str, Any]
"""The "version" and the "libraries" of a run that is written out again."""

_log = logging.getLogger(__name__)


def _identity(study: Study) -> dict[str, Any]:
    settings = study.model_dump(mode="json", exclude_none=True)
    identity = {"format": RECORD_FORMAT, "version": __version__, "study": settings}
    if study.own_schemes:
        identity |= {"format": OWN_SCHEMES_FORMAT, "own_schemes": study.fingerprints}
    if study.own_objective:
        identity |= {"format": OWN_OBJECTIVE_FORMAT, "own_objective": study.own_objective.fingerprint}
    return identity


def save_record(study: Study, folder: Path, finished: int, failed: int, origin: Origin | None = None) -> None:
    record = _identity(study) | {
        "libraries": {
            "python": platform.python_version(),
            "numpy": version("numpy"),
            "scipy": version("scipy"),
        },
        "complete": finished == study.task_count * len(study.schemes),
        "outcomes": finished,
        "failed": failed,
    }
    record |= origin or {}
    write_bytes(folder / f"{study.name}.json", json.dumps(record, indent=1).encode() + b"\n")


def load_study(
    path: PathLike,
    *,
    own_schemes: Iterable[SchemeFunction | OwnScheme] = (),
    own_objective: OwnFunction | None = None,
) -> Study:
    """The settings in a study's record, NAME.json.

    A record holds no code, so the functions of its own schemes and its own objective must be given again.
    One that has changed since is logged as a warning.
    """
    if callable(own_schemes) or isinstance(own_schemes, str):
        raise InputError("own_schemes: must be a list of functions")
    text = read_text(path)
    with naming(path):
        record = parse_record(text)
        if record is None:
            raise InputError("is not a study's record; give the NAME.json that a sweep wrote")
        if record.get("format") not in RECORD_FORMATS:
            raise InputError(f"format: {record.get('format')} is not one that this program reads; update it")
        given = [own_scheme(function) for function in own_schemes]
        _require_recorded(record.get("own_schemes", {}), [own.name for own in given])
        study = Study(**{"own_schemes": tuple(given)} | record["study"])
        if own_objective is not None:
            study = _with_objective(study, own_objective)
        require_code(study.scenario.solver.objective)
    for name in _changed_functions(study, record):
        _log.warning("%s: %s has changed since that run, so its numbers may differ", path, name)
    return study


def _with_objective(study: Study, function: OwnFunction) -> Study:
    name = name_of(function)
    if study.own_objective is None or study.own_objective.name != name:
        raise InputError(
            f"its objective is {objective_name(study.scenario.solver.objective)}, not the function {name}; "
            "run it with that, or start a new study"
        )
    return study.replace(scenario=study.scenario.replace(solver={"objective": function}))


def _require_recorded(recorded: object, names: list[str]) -> None:
    if not isinstance(recorded, dict):
        raise InputError("own_schemes: must be a table of names and fingerprints")
    if missing := [name for name in recorded if name not in names]:
        flags = " ".join(f"--own-scheme FILE.py:{name}" for name in missing)
        raise InputError(
            f"a record holds no code; give its own schemes again, with {flags} "
            f"or load_study(path, own_schemes=[{', '.join(missing)}])"
        )
    for name in names:
        if name not in recorded:
            raise InputError(f"has no own scheme {name}; leave it out, or start a new study with it")
        if names.count(name) > 1:
            raise InputError(f"the own scheme {name} is given twice; leave one out")


def _changed_functions(study: Study, record: dict[str, Any]) -> list[str]:
    recorded = record.get("own_schemes")
    changed = [
        name
        for name, fingerprint in study.fingerprints.items()
        if not isinstance(recorded, dict) or recorded.get(name) != fingerprint
    ]
    if study.own_objective and study.own_objective.fingerprint != record.get("own_objective"):
        changed.append(study.own_objective.name)
    return changed


def parse_record(text: str | bytes) -> dict[str, Any] | None:
    with contextlib.suppress(ValueError, RecursionError):
        record = json.loads(text)
        if isinstance(record, dict) and isinstance(record.get("study"), dict):
            return record
    return None


def would_replace(study: Study, folder: PathLike, outcomes: int | None = None) -> str | None:
    """What would be lost if this study, or just so many of its outcomes, went into the folder."""
    with writing(folder):
        present = [path for path in _paths(study, Path(folder)) if path.exists()]
    records = [path for path in present if path.suffix in (".json", ".journal")]
    if present and not records:
        return f"{present[0]} exists and has no record of its settings"
    mine = _identity(study)
    for path in records:
        with writing(path), open(path, "rb") as file:
            theirs = parse_record(file.readline() if path.suffix == ".journal" else file.read())
        if theirs is None:
            return f"{path} is not a record that this program wrote"
        different = [key for key in mine["study"] if theirs["study"].get(key) != mine["study"][key]]
        different += [key for key in ("version", "format") if theirs.get(key) != mine[key]]
        if different:
            return f"{path} is from a run with different settings ({', '.join(different)})"
        if changed := _changed_functions(study, theirs):
            return f"{path} is from a run with another version of {', '.join(changed)}"
        if outcomes is not None and theirs.get("outcomes", 0) > outcomes:
            return f"{path} is from a run that got further"
    return None


def require_free(study: Study, folder: PathLike, outcomes: int | None = None) -> None:
    if reason := would_replace(study, folder, outcomes):
        raise InputError(
            f"{reason}; choose another folder, or replace that run with --overwrite or overwrite=True"
        )


def _paths(study: Study, folder: Path) -> list[Path]:
    return [folder / f"{study.name}{suffix}" for suffix in _SUFFIXES]


@contextlib.contextmanager
def claim(
    study: Study,
    folder: Path,
    overwrite: bool,
    outcomes: int | None = None,
    notify: Callable[[str], None] = _log.warning,
) -> Iterator[None]:
    """Hold a study's files against other runs, after checking that they are its own or clearing them."""
    from filelock import FileLock, Timeout

    with contextlib.ExitStack() as held:
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            if reason := _why_no_locks(folder):
                notify(
                    f"{folder}: its file system has no locks ({reason}); going on without one, "
                    f"so run only one {study.name} sweep there at a time"
                )
            else:
                try:
                    held.enter_context(FileLock(folder / f".{study.name}.lock").acquire(timeout=0))
                except Timeout:
                    raise InputError(
                        f"{folder}: another {study.name} sweep is running there; wait for it"
                    ) from None
        if not overwrite:
            require_free(study, folder, outcomes)
        elif would_replace(study, folder):
            for path in _paths(study, folder):
                with writing(path):
                    path.unlink(missing_ok=True)
        yield


def _why_no_locks(folder: Path) -> str | None:
    """Lock a file that nobody else can hold: filelock can take a failure for another holder."""
    if sys.platform == "win32":
        return None
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.strerror or str(error)
    return None


class Journal:
    """The settings on the first line, then a line for each task. A line torn by a kill is dropped."""

    def __init__(self, study: Study, folder: Path) -> None:
        self._path = folder / f"{study.name}.journal"
        self._synced = time.monotonic()
        self.finished: dict[tuple[float, int], list[Outcome]] = {}
        with writing(self._path):
            earlier = journal_tasks(study, self._path) if self._path.exists() else {}
        for task, outcomes in earlier.items():
            # A failure may have been the machine's, so a resumed run tries it again.
            if not any(outcome.error for outcome in outcomes):
                self.finished[task] = outcomes
        write_bytes(self._path, _line(_identity(study)) + b"".join(map(_task_line, self.finished.values())))
        with writing(self._path):
            self._file: BinaryIO = open(self._path, "ab")  # noqa: SIM115

    def add(self, outcomes: list[Outcome]) -> None:
        with writing(self._path):
            self._file.write(_task_line(outcomes))
            self._file.flush()
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def close(self) -> None:
        with writing(self._path):
            self._file.close()


def journal_tasks(study: Study, journal: Path) -> dict[tuple[float, int], list[Outcome]]:
    """The outcomes on each whole line, by value and drop."""
    tasks = {}
    for line in journal.read_bytes().split(b"\n")[1:]:
        with contextlib.suppress(ValueError, TypeError, LookupError):
            outcomes = [_outcome(study, row) for row in json.loads(line)]
            if tuple(outcome.scheme for outcome in outcomes) == study.schemes:
                tasks[outcomes[0].value, outcomes[0].drop] = outcomes
    return tasks


def _outcome(study: Study, row: list[Any]) -> Outcome:
    """From its seven fields, and then its scores unless they equal the ARPUs."""
    outcome = Outcome(*row[:7])._replace(history=tuple(row[6]))
    if study.scores_are_arpus:
        return outcome
    return outcome.with_scores(tuple(row[7]) if len(row) > 7 else outcome.arpus)


def _task_line(outcomes: list[Outcome]) -> bytes:
    return _line([one if one.scores == one.arpus else [*one, one.scores] for one in outcomes])


def _line(entry: object) -> bytes:
    return json.dumps(entry).encode() + b"\n"
