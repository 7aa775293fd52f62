"""What the benchmarks share. They print figures and set their exit status; pytest does not collect them."""

import sys

_missed = []


def report(what, value, unit="", *, at_most=None, at_least=None):
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    target = f"≤ {at_most}" if at_most is not None else f"≥ {at_least}" if at_least is not None else ""
    print(f"{what:<58}{value:>10.3g} {unit:<7}{target:<9}{'' if met else 'MISSED'}", flush=True)
    if not met:
        _missed.append(what)


def finish():
    sys.exit(bool(_missed))
