"""The benchmark. It prints each section's table, and rewrites it in the manual."""

import argparse
import os
import platform
import re
import sys
import time
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

sys.path += [str(Path(__file__).resolve().parent.parent / name) for name in ("tests", "validation")]
from checkouts import FAST, TODAY, Checkout
from pages import fill
from serial_work import serial
from single_runs import against, layers, peers, processes, sizes, speed, starting, year
from step_lengths import accuracy, hourly
from study_runs import archive, study

PAGES = {
    **dict.fromkeys(
        (speed, layers, sizes, study, accuracy, hourly, starting, peers), "performance"
    ),
    **dict.fromkeys((processes, serial, archive), "benchmarks"),
}
SECTIONS = {section.__name__: section for section in (*PAGES, year)}


def machine() -> str:
    """On Linux."""
    described = Path("/proc/cpuinfo").read_text()
    name = next(iter(re.findall(r"model name\s*: (.*)", described)), platform.machine())
    vectors = " with AVX-512" if "avx512f" in described else ""
    return (
        f"*{len(os.sched_getaffinity(0))} cores, {name}{vectors}; "
        f"Python {platform.python_version()}, numba {version('numba')}.*"
    )


def compile_kernels(checkout: Checkout) -> None:
    for case, threads in (({}, 2), (FAST, 1), ({"mechanism": "simple"}, 1)):
        checkout.measure(case, 1, threads)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; all but the last")
    parser.add_argument("--against", metavar="COMMIT", help="only compare with that commit")
    parser.add_argument("--print-only", action="store_true", help="leave the pages as they are")
    options = parser.parse_args()
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}; choose from {', '.join(SECTIONS)}")
    chosen, began = [SECTIONS[name] for name in options.sections] or PAGES, time.perf_counter()
    if peers in chosen and not options.against and not find_spec("PyMPDATA"):
        parser.error('the section peers needs PyMPDATA: pip install -e ".[benchmark]"')
    compile_kernels(TODAY)
    if options.against:
        compile_kernels(other := Checkout.of(options.against))
        print(f"{against(other)}\n\n{machine()}")
        return
    for section in chosen:
        name, text = section.__name__, f"{section()}\n\n{machine()}"
        print(f"\n## {name}, after {time.perf_counter() - began:.0f} s\n\n{text}", flush=True)
        if section in PAGES and not options.print_only:
            fill(f"{PAGES[section]}.md", name, text)


if __name__ == "__main__":
    main()
