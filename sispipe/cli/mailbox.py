"""How the jobs of a sweep reach the command that launched them: by files, which works under every launcher."""

import shutil
from collections.abc import Collection
from dataclasses import asdict, dataclass
from pathlib import Path

from sispipe.output.summary import JobRow
from sispipe.output.writing import read_json, write_json


@dataclass(frozen=True)
class JobNews:
    row: JobRow
    is_tracking: bool = False  # its files are written, and MLflow has not answered yet
    tracking_problem: str | None = None


class Mailbox:
    def __init__(self, sweep_folder: Path, sweep_key: str) -> None:
        self._folder = sweep_folder / f".jobs-{sweep_key}"

    def post(self, news: JobNews) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        write_json(self._folder / f"{news.row.job}.json", asdict(news))

    def read(self, but_jobs: Collection[int] = ()) -> list[JobNews]:
        posted = (read_json(file) for file in self._folder.glob("[0-9]*.json") if int(file.stem) not in but_jobs)
        return sorted(
            (JobNews(**news | {"row": JobRow(**news["row"])}) for news in posted), key=lambda news: news.row.job
        )

    def remove(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
