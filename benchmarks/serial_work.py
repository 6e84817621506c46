"""The section on the work that only one thread can do. As a script, it measures that for a case.

The run has helpers, as it would on many cores, and one thread. Whatever that thread does outside
the kernels that threads would share, nobody else could do.
"""

import json
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from typing import Any

CORES = (4, 8, 16)
HELPERS = 2


def serial() -> str:
    from checkouts import TODAY, measuring
    from pages import table
    from single_runs import MERRA2, cases, fastest, seconds

    case, days = cases()[MERRA2]
    timed = fastest()[MERRA2, 1]
    run = TODAY.start(__file__, measuring(case, days, 1)[1], stdout=subprocess.PIPE)
    shares = {
        "Taking over the inputs, starting the kernels, and the ledger": json.loads(
            run.communicate()[0]
        ),
        "The output and the checkpoint at the month's end": timed["day"]["the month's end"],
    }
    shares = {name: own / seconds(timed) for name, own in shares.items()}
    whole = sum(shares.values())
    rows = [[name, f"{100 * share:.1f} %", "measured"] for name, share in shares.items()]
    rows.append(["**All that only one thread can do**", f"{100 * whole:.1f} %", "their sum"])
    for cores in CORES:
        speed = 1 / (whole + (1 - whole) / cores)
        rows.append([f"The most that {cores} cores could give", f"{speed:.1f} times", "follows"])
    return table(["", MERRA2, "This figure"], rows)


def _seconds_outside_the_kernels(keys: dict[str, Any]) -> float:
    """Of the processor's time, for a model day. The closing of the books is timed elsewhere."""
    import gsoa
    from gsoa.model.assembly import Model
    from gsoa.model.driver import Driver
    from gsoa.storage.folder import RunFolder
    from gsoa.vectors import tasks

    work, in_kernels, marks = tasks._work, [0.0], dict[datetime, float]()

    def timed_work(*arguments: Any) -> None:
        began = time.thread_time()
        work(*arguments)
        in_kernels[0] += time.thread_time() - began

    def mark(now: datetime) -> None:
        marks[now] = time.thread_time() - in_kernels[0]

    tasks._work, Model.helper_count = timed_work, HELPERS
    with tempfile.TemporaryDirectory() as folder, Model(gsoa.Case(**keys)) as model:
        Driver(model, RunFolder(folder), None).run(mark)
    first, *_, last, _ = marks  # the first loads the kernels, and the very last has a checkpoint
    return (marks[last] - marks[first]) * 86400 / (last - first).total_seconds()


if __name__ == "__main__":
    print(_seconds_outside_the_kernels(json.loads(sys.argv[1])))
