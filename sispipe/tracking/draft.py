"""A new SQLite store is built under another name, so that a process that is killed meanwhile leaves no half of one."""

import glob
import os
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def draft_of(file: Path) -> Iterator[Path]:
    """What is built at the path that it yields becomes the file. Only one process at a time may call it."""
    for leftover in file.parent.glob(f"{glob.escape(file.name)}.draft-*"):
        leftover.unlink()
    draft = file.with_name(f"{file.name}.draft-{uuid.uuid4().hex}")
    with _without_waiting_for_the_disk(draft):
        yield draft
    whole = draft.with_name(f"{draft.name}-whole")  # a copy, since MLflow keeps the draft open
    with whole.open("wb") as copy:
        copy.write(draft.read_bytes())
        copy.flush()
        os.fsync(copy.fileno())
    os.replace(whole, file)
    with suppress(OSError):
        draft.unlink()


@contextmanager
def _without_waiting_for_the_disk(draft: Path) -> Iterator[None]:
    """MLflow builds its tables in hundreds of transactions, and syncing each one takes longer than the work."""
    from sqlalchemy import Engine, event  # slow to import, and the answer is printed first

    def on_connect(connection: object, _: object) -> None:
        if isinstance(connection, sqlite3.Connection):
            (_, _, path), *_ = connection.execute("PRAGMA database_list").fetchall()
            if Path(path).name == draft.name:
                connection.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY")

    event.listen(Engine, "connect", on_connect)
    try:
        yield
    finally:
        event.remove(Engine, "connect", on_connect)
