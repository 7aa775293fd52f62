"""Paired differences between a study's schemes."""

import copy
import csv
import math
from functools import partial

import pytest
from scipy.stats import ttest_rel

from fcapa_model import InputError, __version__
from fcapa_model.cli import main
from fcapa_model.studies import Outcome, Point, Study, paired_differences, save_study, summarize
from fcapa_model.studies.curves import caption, curves, error_bars
from fcapa_model.studies.running.tasks import run_task

pytestmark = pytest.mark.usefixtures("shared_workers")


def rows_of(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_command_writes_students_paired_interval(tmp_path):
    settings = ["--values", "2", "--schemes", "fcapa", "capa", "--drops", "6", "--workers", "1"]
    assert main(["sweep", "morph", *settings, "--versus", "capa", "--out", str(tmp_path)]) == 0
    drops = rows_of(tmp_path / "morph_drops.csv")
    rates = ([float(row["arpu"]) for row in drops if row["scheme"] == name] for name in ("fcapa", "capa"))
    low, high = ttest_rel(*rates).confidence_interval()
    (row,) = rows_of(tmp_path / "morph_differences.csv")
    assert (row["scheme"], row["reference"], row["drops"]) == ("fcapa", "capa", "6")
    assert float(row["arpu_difference"]) == pytest.approx((low + high) / 2)
    assert float(row["arpu_difference_ci95"]) == pytest.approx((high - low) / 2)
    assert float(row["arpu_difference_ci95"]) < float(rows_of(tmp_path / "morph.csv")[0]["arpu_ci95"])
    assert "ARPU difference (bit/s/Hz)" in (tmp_path / "morph_differences.svg").read_text(encoding="utf-8")


def test_an_unknown_reference_is_refused_before_any_work(tmp_path, capsys):
    assert main(["sweep", "morph", "--versus", "nobody", "--out", str(tmp_path / "out")]) == 2
    assert "'nobody' is not among the study's schemes" in capsys.readouterr().err
    with pytest.raises(InputError, match="versus"):
        save_study(Study(name="morph"), [], tmp_path / "out", versus="nobody")
    assert not (tmp_path / "out").exists()


def test_a_drop_in_which_either_scheme_failed_is_left_out():
    study = Study(name="morph", values=[1], schemes=["fcapa", "capa"], drops=4)
    rates = {"fcapa": [5, 7, math.nan, 9], "capa": [4, 5, 6, math.nan]}
    outcomes = [
        Outcome(1, drop, name, rate, 1, "failed" if math.isnan(rate) else "")
        for name in rates
        for drop, rate in enumerate(rates[name])
    ]
    point, reference = paired_differences(study, outcomes, "capa")
    assert (point.arpu_mean, point.drops, point.failed, reference.arpu_mean) == (1.5, 2, 2, 0)
    assert not any(len(x) for x, _, _ in error_bars(study, curves(study, [point, reference])))
    assert "failed" in caption(study, [point], "capa")


def test_the_difference_is_that_of_the_objective():
    study = Study(name="target_rate", values=[2], schemes=["fcapa", "capa"], drops=1)
    outcomes = [Outcome(2, 0, name, 2, 1).with_scores((dbm,)) for name, dbm in (("fcapa", 10), ("capa", 13))]
    assert paired_differences(study, outcomes, "capa")[0].score_mean == -3


def test_copies_keep_their_score_and_an_outcome_without_one_is_refused(tmp_path):
    study = Study(name="target_rate", values=[2], schemes=["fcapa"], drops=1)
    outcome = Outcome(2, 0, "fcapa", 2.0, 1.0).with_scores((19.44,))
    for other in (outcome._replace(drop=1), copy.copy(outcome), copy.deepcopy(outcome)):
        (point,) = summarize(study, [other])
        assert other.score == point.score_mean == point._replace(scheme="mine").score_mean == 19.44
    for use in (
        summarize,
        partial(paired_differences, reference="fcapa"),
        partial(save_study, folder=tmp_path),
    ):
        with pytest.raises(InputError, match=r"drop 0 of fcapa at 2 has lost its score, the Power \(dBm\)"):
            use(study, [Outcome(*outcome)])
    assert not list(tmp_path.iterdir())


def test_the_score_of_the_sum_rate_follows_a_replaced_arpu():
    study = Study(name="morph", values=[0], schemes=["capa"], drops=1)
    (outcome,) = run_task(study, 0.0, 0, __version__)
    (point,) = summarize(study, [outcome._replace(arpu=3.0)])
    assert (point.score_mean, point._replace(arpu_mean=4.0).score_mean) == (3, 4)


@pytest.mark.parametrize(("interval", "places"), [(0.01, 1), (1.0, 2)])
def test_only_long_bars_stand_side_by_side(interval, places):
    study = Study(name="morph", values=[1, 2], schemes=["fcapa", "capa"], drops=5)
    points = [Point(x, name, 8 + x, interval, 5, 0, 1, 0) for x in (1, 2) for name in study.schemes]
    firsts = [x[0] for x, _, _ in error_bars(study, curves(study, points))]
    assert len(set(firsts)) == places and sum(firsts) / 2 == pytest.approx(1)
