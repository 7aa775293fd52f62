"""The sweeps' time, their scaling with workers, and the workers' memory."""

import tempfile
import time

import psutil
from report import finish, report
from tqdm import tqdm

from fcapa_model.analysis.schemes import SCHEMES
from fcapa_model.studies import Study, run_study


def progress(study):
    """A sweep takes minutes, and far longer on a busy machine, since its workers yield to other programs."""
    return tqdm(total=study.task_count, mininterval=10, leave=False)


def seconds(study, workers):
    with tempfile.TemporaryDirectory() as folder, progress(study) as bar:
        start = time.perf_counter()
        run_study(study, folder, workers=workers, on_progress=lambda outcomes: bar.update(bool(outcomes)))
        return time.perf_counter() - start


def worker_megabytes(drops):
    """The largest worker, sampled as the drops finish."""
    study, peak = Study(name="aperture", values=[0.25], drops=drops), 0

    def sample(outcomes):
        nonlocal peak
        bar.update(bool(outcomes))
        if outcomes and outcomes[0].drop % 20 == 19:
            peak = max(peak, *(child.memory_info().rss for child in psutil.Process().children()))

    with progress(study) as bar:
        run_study(study, workers=2, on_progress=sample)
    return peak / 2**20


if __name__ == "__main__":
    schemes = [name for name, scheme in SCHEMES.items() if not scheme.needs_watts]
    everything = Study(name="aperture", schemes=["fcapa_xi4", "fcapa_xi1", *schemes])
    report("aperture sweep, 200 drops, every scheme, two workers", seconds(everything, 2), "s", at_most=240)
    shorter = Study(name="aperture", drops=60)
    report("two workers ÷ one, 60 drops", seconds(shorter, 1) / seconds(shorter, 2), "×", at_least=1.7)
    few = worker_megabytes(200)
    report("a worker's memory at 200 drops", few, "MB")
    report("at 2,000 drops ÷ that", worker_megabytes(2000) / few, "×", at_most=1.05)
    finish()
