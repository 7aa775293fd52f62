"""Own schemes as functions: fairness, failures, names, fingerprints and records."""

import dataclasses
import json
import sys
from functools import partial

import numpy as np
import pytest
from oracle import ROOT, scene

from fcapa_model import InputError, __version__, evaluate, random_users, result_at, solve
from fcapa_model.studies import Study, load_study, run_study, save_study
from fcapa_model.studies.running.tasks import run_task

SMALL = scene(3)


def study_of(*schemes, **settings):
    return Study(
        **{"name": "morph", "values": [1], "drops": 2, "scenario": SMALL} | settings, schemes=schemes
    )


def first_drop(study):
    return run_task(study, study.values[0], 0, __version__)


def in_a_cell(source):
    """The function `mine`, as a notebook defines it: in `__main__`, and with no file."""
    names = {"__name__": "__main__"}
    exec(source, names)
    return names["mine"]


def unmoved(scenario):
    return evaluate(scenario, np.zeros((8, 8)))


def by_paper(scenario):
    return solve(scenario.replace(solver={"method": "paper", "paper_iterations": 2}))


def test_own_schemes_see_the_drops_of_the_built_in_ones():
    study = study_of(solve, "fcapa", unmoved, "capa_base", by_paper)
    solved, fcapa, held, base, paper = first_drop(study)
    assert study.schemes == ("solve", "fcapa", "unmoved", "capa_base", "by_paper")
    assert (solved.arpu, solved.stretch) == (fcapa.arpu, fcapa.stretch)
    assert held.arpu == pytest.approx(base.arpu, abs=1e-6) and held.arpu < fcapa.arpu
    assert paper.arpu == by_paper(study.scenario_of(1, 0)).arpu


def from_a_wider_band(scenario):
    return result_at(scenario, solve(scenario.replace(aperture={"morph_range_wavelengths": 4})).history)


def from_a_free_sheet(scenario):
    return result_at(scenario, solve(scenario.replace(aperture={"max_stretch": None})).history)


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda scenario: None, "returned NoneType, not a Result"),
        (lambda scenario: unmoved(scenario.replace(radio={"power_a2": 1})), "other radio.power_a2"),
        (lambda scenario: unmoved(scenario.replace(users=random_users(3, 9))), "other users"),
        (lambda scenario: dataclasses.replace(unmoved(scenario), arpu=99.0), "altered"),
        (lambda scenario: evaluate(scenario, np.zeros((8, 8)), 1e3 * np.eye(3)), "over radio.power_a2"),
        (lambda scenario: sys.exit(3), "SystemExit: 3"),
        (from_a_wider_band, "outside the band"),
    ],
)
def test_an_unfair_result_fails_only_its_own_scheme(function, reason):
    own, built_in = first_drop(study_of(function, "capa"))
    assert reason in own.error and np.isnan(own.arpu)
    assert not built_in.error


def test_a_result_beyond_the_studys_limit_fails():
    (own,) = first_drop(study_of(from_a_free_sheet, name="stretch", values=[1.1]))
    assert "over aperture.max_stretch = 1.1" in own.error


def test_an_exception_keeps_its_traceback():
    def broken(scenario):
        return {}["shape"]

    headline, *traceback = first_drop(study_of(broken))[0].error.splitlines()
    assert headline.startswith("KeyError: 'shape' (test_own_schemes.py, line ")
    assert traceback[1].endswith("in broken") and traceback[2].strip() == 'return {}["shape"]'


def test_a_drop_does_not_see_what_an_earlier_one_left():
    calls = []

    def counting(scenario):
        calls.append(scenario)
        raise ValueError(f"call {len(calls)}")

    study = study_of(counting)
    assert "call 1" in first_drop(study)[0].error and "call 1" in first_drop(study)[0].error


def named(name):
    function = partial(unmoved)
    function.__name__ = name
    return function


@pytest.mark.parametrize(
    ("schemes", "message"),
    [
        ([named("capa")], "name of a built-in scheme"),
        ([named("FCAPA")], "name of a built-in scheme"),
        ([named("fcapa_xi3")], "name of a built-in scheme"),
        ([named("two\nlines")], "cannot name a scheme"),
        ([unmoved, named("unmoved")], "two functions are named unmoved"),
        ([evaluate], "must take the scenario as its one argument"),
        ([partial(lambda scenario, items: None, items=(n for n in "ab"))], "cannot be sent to the workers"),
        (["unmoved"], "'unmoved' is unknown"),
    ],
)
def test_bad_schemes_are_refused(schemes, message):
    with pytest.raises(InputError, match=message):
        study_of(*schemes)


def test_convergence_takes_no_own_scheme():
    with pytest.raises(InputError, match="compares the solvers"):
        study_of(unmoved, name="convergence")


def test_replace_keeps_a_function_while_its_name_stays():
    study = study_of(unmoved, "capa")
    assert first_drop(study.replace(drops=5)) == first_drop(study)
    assert study.replace(schemes=["capa"]) == study_of("capa")


CELL = """
import functools
import numpy as np
import fcapa_model as fcapa

SHARE, UNUSED, PATTERN = 0.25, 1, np.eye(8)

class Sheet:
    @functools.cached_property
    def sign(self):
        return +1

@functools.cache
def depth(reach):
    return SHARE * reach

def mine(scenario, offset=0.0):
    return fcapa.evaluate(scenario, Sheet().sign * depth(scenario.morph_range_m) * PATTERN + offset)
"""


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("import functools", "# a remark\n\nimport functools", True),
        ("0.25, 1,", "0.25, 2,", True),
        ("0.25", "0.26", False),
        ("np.eye(8)", "np.eye(8)[::-1]", False),
        ("+1", "-1", False),
        ("SHARE * reach", "SHARE / reach", False),
        ("offset=0.0", "offset=0.001", False),
    ],
)
def test_a_study_changes_with_all_that_its_function_uses(old, new, is_same):
    assert old in CELL
    assert (study_of(in_a_cell(CELL)) == study_of(in_a_cell(CELL.replace(old, new)))) == is_same


MODELS = """
import typing
import numpy as np
import pydantic
import fcapa_model as fcapa

T = typing.TypeVar("T")

class Depth(pydantic.BaseModel, defer_build=True):
    share: float = pydantic.Field(0.25, le=0.5)

    @pydantic.field_validator("share", mode="after")
    @classmethod
    def rounded(cls, share):
        return round(share, 2)

class Box(pydantic.BaseModel, typing.Generic[T]):
    content: T

@pydantic.dataclasses.dataclass
class Turn:
    sign: int = +1

SHARES, BOX = pydantic.TypeAdapter(list[Turn]), Box[int](content=8)

def mine(scenario):
    (turn,) = SHARES.validate_python([{}])
    return fcapa.evaluate(scenario, turn.sign * Depth().share * scenario.morph_range_m * np.eye(BOX.content))
"""


def test_pydantic_classes_count_by_their_content_before_and_after_their_first_use():
    mine = in_a_cell(MODELS)
    study = study_of(mine)
    assert first_drop(study)[0].arpu == pytest.approx(mine(study.scenario_of(1, 0)).arpu, rel=1e-9)
    assert study == study_of(mine) == study_of(in_a_cell(MODELS))
    for old, new in (("0.25", "0.3"), ("le=", "lt="), ("after", "before"), (", 2)", ", 1)"), ("+1", "-1")):
        assert study != study_of(in_a_cell(MODELS.replace(old, new))), old


def test_an_import_that_a_worker_lacks_comes_with_the_remedy():
    mine = in_a_cell("def mine(scenario):\n    import my_shapes")
    headline = first_drop(study_of(mine))[0].error.splitlines()[0]
    assert "No module named 'my_shapes'" in headline and "imported at the top of a file" in headline


def test_a_notebooks_function_runs_on_workers_and_resumes_until_it_changes(tmp_path):
    mine = in_a_cell(CELL)
    study = study_of(mine)
    outcomes = run_study(study, tmp_path, workers=2)
    assert [one.arpu for one in outcomes] == pytest.approx(
        [mine(study.scenario_of(1, drop)).arpu for drop in range(2)], rel=1e-9
    )
    reports = []
    run_study(study_of(mine), tmp_path, on_progress=reports.append)
    assert [sorted(report) for report in reports] == [outcomes]
    with pytest.raises(InputError, match="another version of mine"):
        run_study(study_of(in_a_cell(CELL.replace("0.25", "0.3"))), tmp_path)


def test_only_a_record_with_own_schemes_has_format_2(tmp_path):
    for study, number in ((study_of("capa"), 1), (study_of(named("=_$x$")), 2)):
        save_study(study, first_drop(study), tmp_path / str(number))
        record = json.loads((tmp_path / f"{number}/morph.json").read_text())
        assert record["format"] == number and ("own_schemes" in record) == (number == 2)
    assert load_study(tmp_path / "2/morph.json", own_schemes=[named("=_$x$")]) == study
    assert ",'=_$x$," in (tmp_path / "2/morph.csv").read_text("utf-8-sig")


def test_a_format_2_record_opens_only_with_its_function(caplog):
    path = ROOT / "tests/data/study_format_2.json"
    with pytest.raises(InputError, match=r"--own-scheme FILE\.py:projected_gradient"):
        load_study(path)
    with pytest.raises(InputError, match="has no own scheme unmoved"):
        load_study(path, own_schemes=[named("projected_gradient"), unmoved])
    study = load_study(path, own_schemes=[named("projected_gradient")])
    assert (study.schemes, study.drops) == (("fcapa", "capa", "projected_gradient"), 10)
    assert "projected_gradient has changed" in caplog.text
