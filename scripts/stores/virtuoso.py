"""Virtuoso, from the Debian package `virtuoso-opensource-7-bin`."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO

from scripts.product import tool
from scripts.stores.store import LOOPBACK, Endpoint, Store, free_ports, refuse_warnings, run_loader, server

GRAPH = "urn:kgsynth:graph"

SETTINGS = """\
[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
ErrorLogFile = virtuoso.log
[Parameters]
ServerPort = {host}:{sql_port}
DisableUnixSocket = 1
DirsAllowed = .
NumberOfBuffers = 170000
MaxDirtyBuffers = 130000
[HTTPServer]
ServerPort = {host}:{http_port}
ServerThreads = 4
"""

# The bulk loader reports a file's error only in this table.
LOAD = f"""\
ld_dir('data', '*', '{GRAPH}');
rdf_loader_run();
checkpoint;
SELECT concat('Warning: ', ll_file, ' ', ll_error) FROM DB.DBA.load_list WHERE ll_error IS NOT NULL;
"""


class Virtuoso(Store):
    reads_stdin = False
    # It has named graphs of its own, which would be counted.
    reads_quads = False

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.sql_port, self.http_port = free_ports(2)
        settings = SETTINGS.format(host=LOOPBACK, sql_port=self.sql_port, http_port=self.http_port)
        (self.folder / "virtuoso.ini").write_text(settings)

    def load(self, source: Sequence[Path] | IO[bytes], syntax: str = "nt") -> float:
        if not isinstance(source, Sequence):
            raise TypeError("Virtuoso's loader reads only files")
        # Links keep the user's paths out of the settings and the SQL.
        (self.folder / "data").mkdir()
        for file in source:
            (self.folder / "data" / file.name).symlink_to(file.resolve())
        script = self.folder / "load.sql"
        script.write_text(LOAD)
        with self.serve():
            # A new database has this account.
            seconds, said = run_loader([tool("isql-vt"), f"{LOOPBACK}:{self.sql_port}", "dba", "dba", script])
        refuse_warnings([line for line in said if line.startswith(("Warning", "*** "))])
        return seconds

    def serve(self) -> AbstractContextManager[Endpoint]:
        command = [tool("virtuoso-t"), "+foreground", "+configfile", "virtuoso.ini"]
        return server(command, self.folder, Endpoint(self.http_port, "/sparql", GRAPH))
