"""Has DuckDB infer all that some simple OWL rules give, and count the clashes in the result.

It serves where HermiT cannot: on graphs that span several shards, and on axioms that OWL 2 DL forbids
together. It knows hierarchies, domains, ranges and the axioms of properties, but not what a class expression
means, nor the ontology's own facts. Different terms are different things.

SPARQL finds the axioms, and each kind becomes a table. The rules and the clashes are joins with those tables.
"""

import csv
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import duckdb
import pyoxigraph as ox

from scripts.judges.drivers import OutOfTime, rdf
from scripts.judges.drivers.database import scratch

# Each row of a table has three terms. An axiom about fewer is padded with None.
Row = tuple[object, object, object]

TWO_MEMBERS = "?list rdf:rest* ?cell . ?cell rdf:first ?a ; rdf:rest+/rdf:first ?b"
# The tables of axioms, whose columns are a, b and c. In `chain`, a step of a and one of b imply one of c.
AXIOMS = {
    "subproperty": "?a rdfs:subPropertyOf|owl:equivalentProperty|^owl:equivalentProperty ?b",
    "inverse": "{ ?a owl:inverseOf|^owl:inverseOf ?b } UNION { ?a a owl:SymmetricProperty BIND(?a AS ?b) }",
    "chain": "?a a owl:TransitiveProperty BIND(?a AS ?b) BIND(?a AS ?c)",
    "domains": "?a rdfs:domain ?b",
    "ranges": "?a rdfs:range ?b",
    "subclass": "?a rdfs:subClassOf|owl:equivalentClass|^owl:equivalentClass ?b",
    "functional": "?a a owl:FunctionalProperty",
    "inverse_functional": "?a a owl:InverseFunctionalProperty",
    "irreflexive": "?a a owl:IrreflexiveProperty",
    "asymmetric": "?a a owl:AsymmetricProperty",
    "disjoint_properties": f"""{{ ?a owl:propertyDisjointWith ?b }}
        UNION {{ [] a owl:AllDisjointProperties ; owl:members ?list . {TWO_MEMBERS} }}""",
    "disjoint_classes": f"""{{ ?a owl:disjointWith ?b }}
        UNION {{ [] a owl:AllDisjointClasses ; owl:members ?list . {TWO_MEMBERS} }}
        UNION {{ [] owl:disjointUnionOf ?list . {TWO_MEMBERS} }}""",
}
# Each is repeated until it gives nothing new. No rule infers an edge from a type, so one pass suffices.
RULES = [
    """SELECT s, b, o FROM triple JOIN subproperty ON p = a
       UNION SELECT o, b, s FROM triple JOIN inverse ON p = a
       UNION SELECT x.s, c, y.o FROM triple x JOIN chain ON x.p = a JOIN triple y ON y.p = b AND y.s = x.o""",
    """SELECT s, $type, b FROM triple JOIN domains ON p = a
       UNION SELECT o, $type, b FROM triple JOIN ranges ON p = a""",
    "SELECT s, p, b FROM triple JOIN subclass ON p = $type AND o = a",
]
# For each table of axioms that can be broken, what follows `SELECT a, b FROM table` to list the clashes.
CLASHES = {
    "functional": "JOIN triple ON p = a GROUP BY a, b, s HAVING count(*) > 1",
    "inverse_functional": "JOIN triple ON p = a GROUP BY a, b, o HAVING count(*) > 1",
    "irreflexive": "JOIN triple ON p = a AND s = o",
    "asymmetric": "JOIN triple x ON x.p = a JOIN triple y ON y.p = a AND y.s = x.o AND y.o = x.s",
    "disjoint_properties": "JOIN triple x ON x.p = a JOIN triple y ON y.p = b AND y.s = x.s AND y.o = x.o",
    "disjoint_classes": """JOIN triple x ON x.p = $type AND x.o = a
        JOIN triple y ON y.p = $type AND y.o = b AND y.s = x.s""",
}


def axioms(ontology: ox.Store) -> dict[str, list[Row]]:
    tables: dict[str, list[Row]] = {}
    for name, pattern in AXIOMS.items():
        found = rdf.select(ontology, f"SELECT DISTINCT ?a ?b ?c {{ {pattern} }}")
        tables[name] = [(row["a"], row["b"], row["c"]) for row in found]
    for implied, (path, *steps) in chains(ontology):
        # A long chain is taken two steps at a time, through made-up properties.
        for step in steps:
            longer = ox.BlankNode()
            tables["chain"].append((path, step, longer))
            path = longer
        tables["subproperty"].append((path, implied, None))
    return tables


def chains(ontology: ox.Store) -> Iterator[tuple[object, list[object]]]:
    """The property that each chain implies, and its steps."""
    found = rdf.select(ontology, "SELECT * { ?cell rdf:first ?first ; rdf:rest ?rest }")
    cells = {row["cell"]: row for row in found}
    for chain in rdf.select(ontology, "SELECT * { ?implied owl:propertyChainAxiom ?cell }"):
        steps: list[object] = []
        cell = chain["cell"]
        while cell in cells and len(steps) < len(cells):
            steps.append(cells[cell]["first"])
            cell = cells[cell]["rest"]
        if steps:
            yield chain["implied"], steps


class Database:
    """Tables of terms, each of which is held as a number."""

    def __init__(self, sql: duckdb.DuckDBPyConnection, folder: Path) -> None:
        self.sql, self.folder = sql, folder
        self.numbers: dict[object, int] = {rdf.TYPE: 0}

    def create(self, table: str, columns: str, rows: Iterable[Iterable[object]]) -> None:
        """Through a file, which is far quicker than inserting rows."""
        file = self.folder / f"{table}.csv"
        with file.open("w", newline="") as out:
            numbered = ([self.numbers.setdefault(term, len(self.numbers)) for term in row] for row in rows)
            csv.writer(out).writerows([list(columns), *numbered])
        source = "read_csv(?, header = true, types = ['INTEGER', 'INTEGER', 'INTEGER'])"
        self.sql.execute(f'CREATE TABLE "{table}" AS SELECT DISTINCT * FROM {source}', [str(file)])

    def query(self, text: str) -> list[tuple[int, ...]]:
        return self.sql.execute(text.replace("$type", str(self.numbers[rdf.TYPE]))).fetchall()

    def count_clashes(self) -> dict[str, int]:
        for rule in RULES:
            while self.query(f"INSERT INTO triple ({rule}) EXCEPT FROM triple") != [(0,)]:
                pass
        terms, counts = list(self.numbers), {}
        for table, join in CLASHES.items():
            found = f'SELECT a, b FROM "{table}" {join}'
            for *axiom, count in self.query(
                f"SELECT a, b, count(*) FROM ({found}) GROUP BY ALL ORDER BY ALL"
            ):
                counts[" ".join([table, *(str(terms[each]) for each in axiom if terms[each])])] = count
        return counts


def clashes(ontology: Path, graph: Path, seconds: float) -> dict[str, int]:
    """The number of clashes with each axiom that has any. Raises `OutOfTime`."""
    with scratch() as (sql, folder):
        database = Database(sql, folder)
        database.create("triple", "spo", rdf.graph(graph))
        for table, rows in axioms(rdf.store(rdf.source(ontology))).items():
            database.create(table, "abc", rows)
        with ThreadPoolExecutor(1) as thread:
            counting = thread.submit(database.count_clashes)
            try:
                return counting.result(seconds)
            except TimeoutError:
                raise OutOfTime("the rule closure", seconds) from None
            finally:
                # An interrupt that falls between two queries is lost.
                while not counting.done():
                    sql.interrupt()
                    wait([counting], timeout=0.1)
