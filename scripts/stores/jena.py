"""Apache Jena's TDB2, from the Debian package `libapache-jena-java` or from `$JENA_HOME`."""

import os
import re
import sys
import zipfile
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO

from scripts.product import tool
from scripts.stores.store import Endpoint, Store, free_ports, refuse_warnings, run_loader, server

DEBIAN = Path("/usr/share/java")
MESSAGES = "org/apache/jena/ext"
DEBIAN_JARS = """
    jena-arq jena-base jena-cmds jena-core jena-dboe-base jena-dboe-index jena-dboe-storage
    jena-dboe-trans-data jena-dboe-transaction jena-iri jena-shacl jena-shex jena-tdb jena-tdb2
    commons-cli commons-codec commons-compress commons-csv commons-io commons-lang3 dexx.collection gson guava
    httpclient httpclient-cache httpcore jackson-annotations jackson-core jackson-databind jakarta.json-api
    jcl-over-slf4j jsonld-java protobuf slf4j-api slf4j-simple thrift titanium-json-ld
"""
WARNING = re.compile(r"\b(WARN|ERROR)\b|Exception")


def java(folder: Path) -> list[str]:
    if home := os.environ.get("JENA_HOME"):
        return [tool("java"), "-cp", f"{home}/lib/*"]
    core = DEBIAN / "jena-core.jar"
    if not core.exists():
        sys.exit("Jena is not installed: install libapache-jena-java, or set JENA_HOME")
    # Debian's 4.5.0-2 moves Jena's copy of Xerces to the package `xerces` and leaves its messages behind,
    # and Jena cannot start without them. They are unpacked where the classes look.
    with zipfile.ZipFile(core) as jar:
        jar.extractall(folder, [name for name in jar.namelist() if name.startswith(f"{MESSAGES}/xerces/")])
    places = [folder / MESSAGES, *(DEBIAN / f"{name}.jar" for name in DEBIAN_JARS.split())]
    return [tool("java"), "-cp", os.pathsep.join(map(str, places))]


class Jena(Store):
    def load(self, source: Sequence[Path] | IO[bytes], syntax: str = "nt") -> float:
        command = [*java(self.folder), "tdb2.tdbloader", "--loc", str(self.folder / "db")]
        if isinstance(source, Sequence):
            seconds, said = run_loader([*command, *source])
        else:
            seconds, said = run_loader([*command, "--syntax", syntax], source)
        refuse_warnings([line for line in said if WARNING.search(line)])
        return seconds

    def serve(self) -> AbstractContextManager[Endpoint]:
        [port] = free_ports(1)
        source = Path(__file__).with_name("JenaEndpoint.java")
        # A deep stack, so that its size does not limit that of an update.
        command = [*java(self.folder), "-Xss512m", str(source), "db", str(port)]
        return server(command, self.folder, Endpoint(port, "/", update_path="/update"))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python -m scripts.stores.jena DIR, which prints Jena's class path")
    print(java(Path(sys.argv[1]).resolve())[-1])
