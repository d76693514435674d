"""A scratch DuckDB database, for the drivers that are written in SQL."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

# Several trials run at once, and DuckDB would take most of the memory for each. Past this it uses the disk.
MEMORY = "4GB"


@contextmanager
def scratch() -> Iterator[tuple[duckdb.DuckDBPyConnection, Path]]:
    """An empty database, and a folder for the files to load into it."""
    with tempfile.TemporaryDirectory() as folder:
        limits = {"temp_directory": folder, "memory_limit": MEMORY}
        with duckdb.connect(config={"autoinstall_known_extensions": False, **limits}) as sql:
            sql.execute("SET enable_progress_bar = false")
            yield sql, Path(folder)
