import pytest

from gsoa.base.system import cores

MEGABYTE = 2**20


@pytest.fixture(autouse=True)
def control_groups(tmp_path, monkeypatch):
    monkeypatch.setattr(cores, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(cores, "OWN_CONTROL_GROUPS", tmp_path / "cgroup")
    for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE", "CPUS_PER_TASK"):
        monkeypatch.delenv(f"SLURM_{name}", raising=False)
    return tmp_path


@pytest.mark.parametrize(
    ("grant", "megabytes"),
    [
        ({"MEM_PER_NODE": 300}, 300),
        ({"MEM_PER_CPU": 100}, 100),
        ({"MEM_PER_CPU": 100, "CPUS_PER_TASK": 2}, 200),
        ({"MEM_PER_CPU": 100, "CPUS_PER_TASK": 2, "CPUS_ON_NODE": 4}, 400),
    ],
)
def test_the_memory_is_what_slurm_granted(grant, megabytes, monkeypatch):
    for name, value in grant.items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    assert cores.granted_memory_bytes() == megabytes * MEGABYTE


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("0::/slurm/job_7/step_0", "slurm/job_7/memory.max"),
        ("4:memory:/slurm/job_7/step_0", "memory/slurm/job_7/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_a_group_above_the_process_counts(line, limit, control_groups):
    (control_groups / "cgroup").write_text(f"{line}\n")
    (control_groups / "memory.max").write_text("max\n")
    (control_groups / limit).parent.mkdir(parents=True)
    (control_groups / limit).write_text(f"{500 * MEGABYTE}\n")
    assert cores.granted_memory_bytes() == 500 * MEGABYTE
