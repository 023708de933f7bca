"""sweep.json: which sweep a folder holds. It is written before the first job, so that any sweep can be logged later."""

import uuid
from dataclasses import asdict, dataclass
from pathlib import Path

from sispipe.output.writing import read_json, write_json

SWEEP_FILE = "sweep.json"


@dataclass(frozen=True)
class SweepRecord:
    name: str  # the `sweep` tag of its runs
    key: str  # the end of the name, which tells it from another sweep in the same folder
    is_sampled: bool  # a sweeper plugin picks its jobs, so they need not form a grid
    format: int = 1

    @classmethod
    def new(cls, folder: Path, *, is_sampled: bool) -> "SweepRecord":
        key = uuid.uuid4().hex[:6]
        return cls(f"{folder.parent.name} {folder.name.removesuffix('-sweep')} {key}", key, is_sampled)

    @classmethod
    def read(cls, folder: Path) -> "SweepRecord":
        """Raise ValueError, KeyError or TypeError if the file is damaged."""
        saved = read_json(folder / SWEEP_FILE)
        return cls(saved["name"], saved["key"], saved["is_sampled"])

    def write(self, folder: Path) -> None:
        write_json(folder / SWEEP_FILE, asdict(self))
