"""A run, and the files that it leaves."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sim.progress import Progress
from sim.records.record import read_table


class Task(Protocol):
    """Self-contained, since a worker may not see the user's files."""

    def execute(self, folder: Path, progress: Progress) -> None:
        """Fill the empty `folder` with the run's tables."""


class StorageError(Exception):
    """A file could not be written, through no fault of the run."""


@contextmanager
def storing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(error.strerror or str(error)) from error


class Files:
    """A file `name.0000.parquet` for each table, and a further one whenever its columns change."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._writers = folder.absolute(), dict[str, list[pq.ParquetWriter]]()

    def append(self, name: str, frame: pd.DataFrame) -> None:
        table = pa.Table.from_pandas(frame, preserve_index=False)
        writers = self._writers.setdefault(name, [])
        with storing():
            if not writers or writers[-1].schema != table.schema:
                path = self._folder / f"{name}.{len(writers):04}.parquet"
                writers.append(pq.ParquetWriter(path, table.schema, compression="zstd"))
            writers[-1].write_table(table)

    def __enter__(self) -> "Files":
        return self

    def __exit__(self, *_: object) -> None:
        with storing():
            for writers in self._writers.values():
                for writer in writers:
                    writer.close()


def read_pieces(folder: Path, name: str) -> list[pd.DataFrame]:
    return list(map(read_table, sorted(folder.glob(f"{name}.*.parquet"))))
