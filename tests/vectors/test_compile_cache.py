"""The compile cache, tried on a copy of its own module with a small kernel."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

from gsoa.vectors.jit import _reaching_kernels

KERNEL = """
from gsoa.vectors.jit import serial_kernel
from gsoa.base.shared import ANSWER

@serial_kernel
def answer():
    return ANSWER
"""
CALL = "from gsoa.base.kernel import answer; print(answer(), sum(answer.stats.cache_hits.values()))"


@pytest.fixture
def start(tmp_path):
    for part in ("gsoa/base", "gsoa/vectors"):
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "gsoa/__init__.py").touch()
    (tmp_path / "gsoa/base/kernel.py").write_text(KERNEL)
    (tmp_path / "gsoa/base/shared.py").write_text("ANSWER = 1")

    def started(install=tmp_path, **variables):
        environment = os.environ | {"GSOA_CACHE_DIR": str(tmp_path / "cache")} | variables
        return subprocess.Popen(
            [sys.executable, "-B", "-c", CALL],
            cwd=install,
            env=environment,
            stdout=subprocess.PIPE,
            text=True,
        )

    return started


def printed(process):
    return process.communicate()[0].split()


def test_it_is_shared_by_cold_starts_and_never_stale(start, tmp_path):
    assert [printed(process)[0] for process in [start(), start(), start()]] == ["1"] * 3
    assert printed(start()) == ["1", "1"]
    assert printed(start(NUMBA_CPU_NAME="generic")) == ["1", "0"]
    (tmp_path / "gsoa/base/shared.py").write_text("ANSWER = 2")
    assert printed(start()) == ["2", "0"]
    assert not list((tmp_path / "gsoa").rglob("*.nb?"))  # so the install may be read-only


def test_another_install_of_the_same_source_does_not_compile_again(start, tmp_path):
    assert printed(start()) == ["1", "0"]
    shutil.copytree(tmp_path / "gsoa", tmp_path / "other/gsoa")
    assert printed(start(tmp_path / "other")) == ["1", "1"]


def test_without_a_writable_home_it_uses_a_temporary_folder(start, tmp_path):
    (tmp_path / "file").touch()
    nowhere = dict.fromkeys(
        ("GSOA_CACHE_DIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), str(tmp_path / "file/cache")
    )
    assert printed(start(TMPDIR=str(tmp_path), **nowhere)) == ["1", "0"]
    assert list(tmp_path.glob("gsoa-*/**/*.nbi"))


@pytest.mark.parametrize(
    ("line", "followed"),
    [
        ("from gsoa.processes.transport.remap import between", True),
        ("from gsoa.base.constants import (\n    GRAVITY,\n)", True),
        ("from gsoa.processes.chemistry.reactions import ReactionArrays", True),
        ("from gsoa.case.schema import Case", False),
    ],
)
def test_only_what_can_end_up_in_a_kernel_makes_it_compile_again(line, followed):
    assert bool(list(_reaching_kernels(line))) == followed
