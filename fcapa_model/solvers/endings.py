"""Why a solver stopped, as `Result.stop_reason` says it. Each is short enough to stand beside a timeline."""

CONVERGED = "Converged: further tries gain too little"
OUT_OF_STEPS = "Out of steps: it was still gaining"
REFINED = "Refined an earlier result, with no search"
RIGID = "Rigid sheet: only the currents are fitted"
UNREACHED = "Nothing to gain: no path reaches a user"
HELD = "Shape held: only the currents are fitted"


def after_fixed_count(iterations: int) -> str:
    return f"Ended at its fixed count of {iterations} iterations"
