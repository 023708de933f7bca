"""The commands run in this process, which spares each the seconds that MLflow takes to import."""

import gc
import io
import json
import os
import re
import shlex
import shutil
import signal
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from subprocess import CompletedProcess
from unittest import mock
from urllib.parse import urlsplit
from urllib.request import url2pathname

from hydra.core.singleton import Singleton

import sispipe.cli
from sispipe.tracking import failures
from tests.cli.support import client_of

QUICK = ("report=false", "validator=none")
ARTIFACTS = {"result.json", "config.yaml", "catalog.csv", "fault_tree.xml"}

_PROGRAMS = {"sispipe": sispipe.cli.main, "sispipe-log": sispipe.cli.log_main, "sispipe-ui": sispipe.cli.ui_main}


def call(folder, program, *arguments, environment=None):
    """Like a process of its own, it starts with no memory of an outage and leaves no state behind."""
    words, out, err = [program, *map(str, arguments)], io.StringIO(), io.StringIO()
    handler, threshold, hydra_state = signal.getsignal(signal.SIGTERM), gc.get_threshold(), Singleton.get_state()
    try:
        with (
            chdir(folder),
            mock.patch.object(sys, "argv", words),
            mock.patch.dict(os.environ, environment or {}),
            mock.patch.dict(failures._outages, clear=True),
            redirect_stdout(out),
            redirect_stderr(err),
        ):
            code = _PROGRAMS[program]()
    finally:
        signal.signal(signal.SIGTERM, handler)
        gc.set_threshold(*threshold)
        Singleton.set_state(hydra_state)
    return CompletedProcess(words, code, out.getvalue(), err.getvalue())


def printed_command(text):
    """The words of the last command in a message: one that ends a line, or one in backticks."""
    found = re.findall(r": (sispipe-log (?!takes).*)$|`(sispipe[^`]*)`", text, re.MULTILINE)
    return shlex.split("".join(found[-1]))


def job_folders(folder):
    return sorted(file.parent for file in folder.rglob("run.json"))


def artifact_folder(run):
    return Path(url2pathname(urlsplit(run.info.artifact_uri).path))


def contents(folder):
    """Every file and folder below it, to show that nothing was written."""
    return {path: path.is_file() and (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*")}


def as_first_release_wrote(project, jobs, experiment="sispipe", *, logged=2):
    """Puts the jobs under the project's outputs/, and the first of them in its store, the way that 1.0.0 did."""
    outputs, client = project / "outputs", client_of(project)
    tags = {"mlflow.experimentKind": "custom_model_development"}
    experiment_id = client.create_experiment(experiment, (outputs / "mlflow-artifacts").as_uri(), tags)
    for number, job in enumerate(jobs):
        folder = outputs / "2026-01-31" / "09-30-00-123456-sweep" / str(number)
        shutil.copytree(job, folder)
        record = {
            "name": f"hydrogen seed={number}",
            "case": "hydrogen",
            "overrides": [f"seed={number}"],
            "sweep": "2026-01-31 09-30-00-123456 8f3db0",
            "store_folder": str(outputs),
            "files": ["result.json", "config.yaml", "catalog.csv", "fault_tree.xml", "report.html"],
            "key": f"{number:032x}",
            "started_ms": 1769851800000,
            "format": 1,
        }
        (folder / "run.json").write_text(json.dumps(record))
        if number < logged:
            run = client.create_run(experiment_id, record["started_ms"], {"sispipe.run_key": record["key"]})
            artifact_folder(run).mkdir(parents=True)
            for name in ARTIFACTS:
                shutil.copy(folder / name, artifact_folder(run))
            client.set_terminated(run.info.run_id)
