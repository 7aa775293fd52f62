"""The coupled model beside release 1.1.0, which comes from git. Each measurement is a new process."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from report import finish, report

from fcapa_model import Scenario, compare, default_scenario, random_users, solve

ROOT, RELEASE = Path(__file__).parents[2], "2cf6176"
CASES = json.loads((ROOT / "tests/data/coupled.json").read_text())["cases"]
COUPLED = {"model": "coupled"}


def timed(work, *arguments, **options):
    start = time.process_time()
    return work(*arguments, **options), time.process_time() - start


def nudged(scenario):
    first, *others = scenario.users
    return scenario.replace(users=[first.replace(position_m=np.add(first.position_m, (0.2, 0, 0))), *others])


def slope_limited(case):
    users = [{"position_m": position} for position in CASES[int(case)]["positions_m"]]
    scenario = Scenario(users=users, aperture=COUPLED | {"max_slope": 1.0})
    result, cold = timed(solve, scenario)
    figures, warm = {"arpu": result.arpu, "cold": cold}, []
    if case == "0":
        figures["compare"] = timed(compare, result)[1]
    for _ in range(5):
        result, seconds = timed(solve, nudged(result.scenario), start=result)
        warm.append(seconds)
    return figures | {"warm": np.median(warm)}


def unlimited():
    return {"seconds": timed(solve, default_scenario().replace(aperture=COUPLED))[1]}


def largest():
    side = 17 * default_scenario().radio.wavelength_m
    aperture = COUPLED | {"shape": "flat", "size_x_m": side, "size_z_m": side}
    return {"seconds": timed(solve, default_scenario().replace(aperture=aperture))[1]}


def paper_model():
    def median(aperture):
        scenes = [Scenario(users=random_users(8, seed), aperture=aperture) for seed in range(9)]
        return np.median([min(timed(solve, one)[1] for _ in range(3)) for one in scenes])

    figures = {"free": median({}), "both": median({"max_slope": 1.0, "max_stretch": 1.2})}
    if "min_bend_radius_m" in dict(default_scenario().aperture):
        figures["bend"] = median({"min_bend_radius_m": 0.12})
    return figures


def in_this_process(name, *arguments):
    """A tiny solve first loads the libraries, and is timed apart."""
    tiny = {"size_x_m": 0.1, "size_z_m": 0.1, "max_slope": 1.0} | ({} if name == "paper_model" else COUPLED)
    loading = timed(solve, Scenario(users=random_users(1), aperture=tiny))[1]
    figures = globals()[name](*arguments)
    return figures | {"loading": loading, "MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}


def measured(source, *arguments):
    environment = os.environ | {"PYTHONPATH": str(source)}
    return json.loads(subprocess.check_output([sys.executable, __file__, *arguments], env=environment))


def beside(release):
    def both(*arguments):
        return measured(release, *arguments), measured(ROOT, *arguments)

    pairs = [both("slope_limited", str(case)) for case in range(len(CASES))]
    for key, least in (("cold", 2), ("warm", 3)):
        report(f"slope ≤ 1, {key}: median", np.median([new[key] for _, new in pairs]), "s")
        report(
            "    1.1.0 ÷ that", np.median([old[key] / new[key] for old, new in pairs]), "×", at_least=least
        )
    gains = [new["arpu"] - old["arpu"] for old, new in pairs]
    report("slope ≤ 1: ARPU above 1.1.0's, mean", np.mean(gains), "bit", at_least=0)
    report("slope ≤ 1: ARPU above 1.1.0's, least", min(gains), "bit")
    report(
        "loading the libraries, more than 1.1.0",
        np.median([b["loading"] - a["loading"] for a, b in pairs]),
        "s",
    )
    old, new = pairs[0]
    report("first compare", new["compare"], "s")
    report("    1.1.0 ÷ that", old["compare"] / new["compare"], "×", at_least=2.5)

    old, new = both("unlimited")
    report("the default scene with no limit", new["seconds"], "s")
    report("    1.1.0 ÷ that", old["seconds"] / new["seconds"], "×", at_least=2)
    report("    peak memory", new["MB"], "MB", at_most=round(old["MB"]))

    runs = [both("paper_model") for _ in range(6)]
    for key in ("free", "both"):
        ratio = min(new[key] for _, new in runs) / min(old[key] for old, _ in runs)
        report(f"the paper's model, {key} ÷ 1.1.0", ratio, "×", at_most=1.05)
    report(
        "a bend radius ÷ both other limits",
        np.median([n["bend"] / n["both"] for _, n in runs]),
        "×",
        at_most=1.5,
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(in_this_process(*sys.argv[1:])))
        sys.exit()
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "fcapa_model"], cwd=ROOT)
        subprocess.run(["tar", "x", "-C", folder], input=archive, check=True)
        beside(folder)
    figures = measured(ROOT, "largest")
    report("17 wavelengths a side: time", figures["seconds"], "s")
    report("17 wavelengths a side: peak memory", figures["MB"], "MB")
    finish()
