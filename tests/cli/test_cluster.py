"""A sweep on a real Slurm, logged to a real tracking server. Run by `make test-cluster`."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from tests.cli.support import logged_runs, run, summary_rows, tracking_server, wait_for
from tests.support import ROOT

SLURM_CONF = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes={host} Default=YES MaxTime=INFINITE State=UP
"""


@pytest.mark.cluster
def test_a_sweep_on_slurm_logs_to_a_tracking_server(tmp_path):
    """In a network namespace of its own there is only loopback for the daemons to listen on."""
    subprocess.run(["unshare", "--net", sys.executable, "-m", __name__, tmp_path], cwd=ROOT, check=True, timeout=600)


@contextmanager
def daemon(folder, *command):
    with (folder / f"{command[0]}.log").open("w") as log, subprocess.Popen(command, stdout=log, stderr=log) as process:
        try:
            yield
        finally:
            process.terminate()


@contextmanager
def slurm(folder):
    for command in (
        "ip link set lo up",
        "ip addr add 127.0.0.2/8 dev lo",
    ):  # Slurm needs the second to resolve the first
        subprocess.run(command.split(), check=True)
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    (folder / "slurm.conf").write_text(SLURM_CONF.format(host=socket.gethostname().partition(".")[0], folder=folder))
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    files = {"socket": "munge.socket", "key-file": "munge.key", "pid-file": "munge.pid", "seed-file": "munge.seed"}
    with ExitStack() as stack:
        stack.enter_context(
            daemon(
                folder,
                "munged",
                "--foreground",
                "--force",
                *(f"--{flag}={folder / name}" for flag, name in files.items()),
            )
        )
        wait_for((folder / "munge.socket").exists)
        stack.enter_context(daemon(folder, "slurmctld", "-D"))
        stack.enter_context(daemon(folder, "slurmd", "-D"))
        wait_for(lambda: "idle" in subprocess.run(["sinfo", "-h"], capture_output=True, text=True, check=False).stdout)
        yield


def sweep_on_slurm(folder):
    for name in ("work", "server"):
        (folder / name).mkdir()
    work = folder / "work"
    with slurm(folder), tracking_server(folder / "server") as uri:
        launcher = ["hydra/launcher=submitit_slurm", "hydra.launcher.mem_gb=1", "hydra.launcher.timeout_min=10"]
        done = run(work, "-m", "case=pressure_vessel", "target=sil1,sil2,sil3,sil4", f"tracking.uri={uri}", *launcher)
        assert done.returncode == 0, done.stdout + done.stderr
        assert sorted(logged.data.metrics["cost"] for logged in logged_runs(work, uri)) == [66, 111, 139, 184]
        assert [float(row["cost"]) for row in summary_rows(work)] == [66, 111, 139, 184]
        jobs = subprocess.run(["squeue", "-h", "--array", "--states=all"], capture_output=True, text=True, check=True)
        assert len(jobs.stdout.splitlines()) == 4


if __name__ == "__main__":
    sweep_on_slurm(Path(sys.argv[1]))
