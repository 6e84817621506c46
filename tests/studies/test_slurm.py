"""A real single-node Slurm, whose daemons listen on loopback only."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from support import GSOA, ROOT, differing, run, wait_for

CONFIGURATION = """ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket={home}/munge.sock,cred_expire=5
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/ctld.pid
SlurmdPidFile={home}/d.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=debug Nodes=ALL Default=YES State=UP
"""
CASE = (
    'mechanism = "radon"\n[time]\nspinup_days = 0\nend = '
    "2000-01-13\n[output]\ncheckpoint_days = 1\n"
)
STUDY = """base = "case.toml"
[cases.'a; touch "$(b)"']
[cluster]
kind = "slurm"
walltime = "00:05:00"
scheduler_options = { host = "127.0.0.1", dashboard_address = "127.0.0.1:0" }
worker_extra_args = ["--host 127.0.0.1", "--dashboard-address 127.0.0.1:0"]
"""


def output(*command, **options):
    return subprocess.run(
        command, capture_output=True, text=True, check=False, **options
    ).stdout.strip()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@pytest.fixture(scope="module")
def slurm():
    if not all(map(shutil.which, ("slurmctld", "slurmd", "munged", "sbatch"))) or os.geteuid():
        pytest.skip("it needs root, and the packages slurmctld, slurmd, slurm-client and munge")
    host = socket.gethostname().split(".")[0]
    with ExitStack() as stack, pytest.MonkeyPatch.context() as patch:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        ports = free_port(), free_port()
        (home / "slurm.conf").write_text(CONFIGURATION.format(host=host, home=home, ports=ports))
        patch.setenv("SLURM_CONF", str(home / "slurm.conf"))
        patch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
        subprocess.run(["mungekey", "-c", "-f", "-k", home / "munge.key"], check=True)

        def start(*command):
            daemon = stack.enter_context(
                subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            )
            stack.callback(daemon.terminate)

        files = {"key-file": "key", "socket": "sock", "pid-file": "pid", "seed-file": "seed"}
        start(
            "munged", "-F", "-f", *(f"--{flag}={home}/munge.{end}" for flag, end in files.items())
        )
        wait_for((home / "munge.sock").exists, 30)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_for(lambda: output("sinfo", "-h", "-o", "%t") == "idle", 60)
        yield
        output("scancel", "--user", "root")
        wait_for(lambda: not output("squeue", "-h"), 60)


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    (folder / "case.toml").write_text(CASE)
    return run(folder / "case.toml", folder / "run").path


def test_a_study_outlives_a_cancelled_job(slurm, alone, tmp_path):
    (tmp_path / "case.toml").write_text(CASE)
    (tmp_path / "study.toml").write_text(STUDY)
    with subprocess.Popen([*GSOA, "study", "study.toml", "--out", "out"], cwd=tmp_path) as study:
        wait_for(lambda: study.poll() is not None or list(tmp_path.glob("out/*/restart.nc")))
        job = output("squeue", "-h", "-o", "%i")
        script = output("scontrol", "write", "batch_script", job, "-")
        output("scancel", job)
        try:
            assert study.wait(200) == 0
        finally:
            study.kill()
    (folder,) = (path.parent for path in tmp_path.glob("out/*/restart.nc"))
    assert "#SBATCH" in script
    assert "touch" not in script
    log = (folder / "run.log").read_text()
    assert "resumed from" in log
    assert "on 2 threads" not in log
    assert not differing(alone, folder)


def test_the_sbatch_script_outlives_its_wall_time(slurm, alone, tmp_path):
    (tmp_path / "case.toml").write_text(CASE)
    job = output(
        "sbatch",
        "--parsable",
        "-c",
        "1",
        ROOT / "runs/long-run.sbatch",
        "case.toml",
        "my run",
        cwd=tmp_path,
    )
    wait_for((tmp_path / "my run/restart.nc").exists)
    output("scancel", "--batch", "--signal=USR1", job)  # as Slurm does ahead of the limit
    # A requeued job must wait out its revoked credential, so it is not hurried.
    state = ("squeue", "-h", "--states=all", "-o", "%T", "-j", job)
    wait_for(lambda: output(*state) in ("COMPLETED", "FAILED"))
    assert "resumed from" in (tmp_path / "my run/run.log").read_text()
    assert not differing(alone, tmp_path / "my run")
