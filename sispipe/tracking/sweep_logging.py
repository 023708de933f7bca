"""What a sweep adds to the logged runs of its jobs: their swept values, its summary and page, and its own view."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from sispipe.domain.formatting import listed, plural
from sispipe.output.run_folder import RECORD_FILE, REPORT_FILE, RunRecord
from sispipe.output.sweep.job_row import JobRow
from sispipe.output.sweep.record import SWEEP_FILE, SweepRecord
from sispipe.output.sweep.summary import SUMMARY_FILE, Summary
from sispipe.study.config.schema import STUDY
from sispipe.tracking.description import DESCRIPTION_TAG, LINE_BREAK
from sispipe.tracking.failures import failures_explained
from sispipe.tracking.run_data import as_params, damage_explained
from sispipe.tracking.run_logging import Logged
from sispipe.tracking.runs_view import RUN_KEY_TAG, runs_link
from sispipe.tracking.store import Store
from sispipe.tracking.sweep_view import MetricValues, SweepView, SweptKey

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

_ARTIFACT_FOLDER = "sweep"
_LINKED_FILES = {REPORT_FILE: "page", SUMMARY_FILE: "summary"}
_LINE_OF_LINKS = re.compile(r"^Sweep: \[all its runs\].*\)$", re.MULTILINE)


def log_sweep(folder: Path, beside: Logged) -> SweepView | None:
    """Tie together the sweep's runs in the experiment of `beside`, or raise TrackingError. It is safe to repeat.

    A sweep gets no run of its own, which would stand among the jobs in every table. Its first run holds its files.
    """
    with damage_explained(SWEEP_FILE):
        sweep = SweepRecord.read(folder)
    if not (records := _records_of(sweep, folder)):
        return None
    rows = {record.key: JobRow(job, record.overrides, "", "", "") for job, record in enumerate(records)}
    summary = Summary(list(rows.values()), is_sampled=sweep.is_sampled)
    names = {key: _param_name(key, summary) for key in summary.varied_keys}
    view = SweepView(sweep.key, records[0].started_ms, _title(records, summary))
    with failures_explained(store := beside.store):
        client, experiment = store.open(beside.experiment_name)
        found = _runs_in(view, store, client, beside.experiment_id)
        runs = [run for run in found if run.data.tags.get(RUN_KEY_TAG) in rows]
        if not runs:
            return None
        links = _with_files_logged(view, folder, store, client, runs[0])
        for run in runs:
            row = rows[run.data.tags[RUN_KEY_TAG]]
            values = as_params({name: summary.value(row, key) for key, name in names.items()})
            store.ask(partial(_amend, client, run, values, links))
        swept = [_swept_key(key, name, summary, runs) for key, name in names.items()]
        state = view.state(swept, _metric_values(runs), [run.data.tags for run in runs])
        if experiment.tags.get(view.tag) != state:
            store.ask(lambda: client.set_experiment_tag(beside.experiment_id, view.tag, state))
    return view


def _records_of(sweep: SweepRecord, folder: Path) -> list[RunRecord]:
    records = []
    for file in folder.rglob(RECORD_FILE):
        with suppress(OSError, ValueError, LookupError, TypeError):  # logging that job has reported the damage
            records.append(RunRecord.read(file.parent))
    return sorted((record for record in records if record.sweep == sweep.name), key=lambda record: record.started_ms)


def _param_name(key: str, summary: Summary) -> str:
    """It is the heading in the sweep's table, unless a param of the config has that name and another meaning."""
    short = summary.short_key(key)
    is_taken = "." in key and (short == key or short.partition(".")[0] in STUDY.settings)
    return f"swept.{key}" if is_taken else short


def _title(records: Sequence[RunRecord], summary: Summary) -> str:
    title = f"{plural(len(records), 'job')} of {listed((record.case for record in records), 3)}"
    return f"{title} over {listed(map(summary.short_key, summary.varied_keys))}" if summary.varied_keys else title


def _runs_in(view: SweepView, store: Store, client: "MlflowClient", experiment_id: str) -> Iterator["Run"]:
    search = partial(client.search_runs, [experiment_id], view.filter, order_by=["attributes.start_time ASC"])
    page = store.ask(search)
    yield from page
    while page.token:
        page = store.ask(partial(search, page_token=page.token))
        yield from page


def _with_files_logged(view: SweepView, folder: Path, store: Store, client: "MlflowClient", holder: "Run") -> str:
    """Return the links to the view and the files, as Markdown. They hold wherever the store is served."""
    experiment_id, run_id = holder.info.experiment_id, holder.info.run_id
    links = [f"[all its runs]({runs_link('', experiment_id, view.key).removeprefix('/')})"]
    for name, label in _LINKED_FILES.items():
        if (folder / name).is_file():
            store.ask(partial(client.log_artifact, run_id, str(folder / name), _ARTIFACT_FOLDER))
            links.append(f"[{label}](#/experiments/{experiment_id}/runs/{run_id}/artifacts/{_ARTIFACT_FOLDER}/{name})")
    return ", ".join(links)


def _amend(client: "MlflowClient", run: "Run", swept_values: Mapping[str, str], links: str) -> None:
    """Whatever the user has written into the description stays."""
    from mlflow.entities import Param, RunTag

    params = [Param(name, value) for name, value in swept_values.items() if name not in run.data.params]
    old = run.data.tags.get(DESCRIPTION_TAG, "")
    new, count = _LINE_OF_LINKS.subn(f"Sweep: {links}", old)
    new = new if count else f"{old}{LINE_BREAK}Sweep: {links}"
    if params:
        client.log_batch(run.info.run_id, params=params, tags=[RunTag(DESCRIPTION_TAG, new)])
    elif new != old:  # it takes half as long as a batch
        client.set_tag(run.info.run_id, DESCRIPTION_TAG, new)


def _metric_values(runs: Sequence["Run"]) -> MetricValues:
    values = defaultdict(list)
    for name, value in (metric for run in runs for metric in run.data.metrics.items()):
        values[name].append(value)
    return values


def _swept_key(key: str, name: str, summary: Summary, runs: Sequence["Run"]) -> SweptKey:
    """The config's own param has `6 months` as 4380, which a chart can place on its axis."""
    (param,) = as_params({name: ""})
    solved = [run for run in runs if run.data.metrics]
    is_number = bool(solved) and all(run.data.params.get(key, "")[:1].isdigit() for run in solved)
    return SweptKey(param, key if is_number else param, {summary.value(row, key) for row in summary.rows})
