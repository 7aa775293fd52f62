"""The runs that the window keeps, each in a folder of its own, to resume or to look at again."""

import contextlib
import hashlib
import shutil
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from ...errors import InputError
from ...files.disk import read_bytes, writing
from ...own.functions import FunctionCopy
from ...version import __version__
from ..outcomes import Outcome
from ..own.schemes import OwnScheme
from ..settings import Study
from .store import RECORD_FORMATS, Origin, journal_tasks, parse_record

_RUNS_KEPT = 20


@dataclass(frozen=True)
class SavedRun:
    study: Study
    """Its own schemes and objective are only names and fingerprints: a record holds no code."""
    origin: Origin
    journal: Path
    changed_at: datetime
    is_complete: bool

    def outcomes(self) -> list[Outcome]:
        with writing(self.journal):
            tasks = journal_tasks(self.study, self.journal)
        return [outcome for task in tasks.values() for outcome in task]


def saved_runs(cache: Path | None) -> list[SavedRun]:
    """Of every release, the newest first. One that cannot be read is left out."""
    runs = []
    for journal in cache.glob("*/*.journal") if cache else ():
        with contextlib.suppress(InputError, OSError, TypeError, AttributeError):
            runs.append(_read(journal))
    return sorted(runs, key=lambda run: run.changed_at, reverse=True)


def identity_of(study: Study) -> str:
    """Equal for studies with the same settings and the same functions."""
    objective = study.own_objective.fingerprint if study.own_objective else ""
    return study.model_dump_json() + "".join(study.fingerprints.values()) + objective


def folder_for(study: Study, cache: Path) -> Path:
    """The same for the same settings. The oldest of the others make room."""
    folder = cache / hashlib.sha256((__version__ + identity_of(study)).encode()).hexdigest()[:16]
    others = sorted(
        (path for path in cache.glob("*") if path != folder), key=lambda path: path.stat().st_mtime
    )
    for old in others[:-_RUNS_KEPT]:
        shutil.rmtree(old, ignore_errors=True)
    return folder


def _read(journal: Path) -> SavedRun:
    record = parse_record(read_bytes(journal.with_suffix(".json")))
    if record is None or record.get("format") not in RECORD_FORMATS:
        raise InputError(f"{journal}: has no record that this program reads")
    own = [OwnScheme(name, mark) for name, mark in record.get("own_schemes", {}).items()]
    study = Study(**record["study"] | {"own_schemes": tuple(own)})
    if study.own_objective:
        objective = FunctionCopy(study.own_objective.name, str(record.get("own_objective")))
        study = study.replace(scenario=study.scenario.replace(solver={"objective": objective}))
    return SavedRun(
        study=study,
        origin={key: record.get(key) for key in ("version", "libraries")},
        journal=journal,
        changed_at=datetime.fromtimestamp(journal.stat().st_mtime),
        is_complete=bool(record.get("complete")),
    )
