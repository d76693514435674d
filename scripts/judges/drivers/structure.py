"""Has DuckDB measure a graph, with the definitions of docs/stats.md written in SQL."""

from pathlib import Path

import pyoxigraph as ox

from scripts.judges.drivers import rdf
from scripts.judges.drivers.database import scratch

Figures = dict[str, float]

# Neither a subject nor a predicate of N-Triples has a space, and only a literal starts with a quote.
TABLES = f"""
CREATE VIEW line AS FROM read_csv(getvariable('file'), columns = {{'text': 'TEXT'}}, auto_detect = false,
                                  delim = chr(10), quote = '', max_line_size = 16000000);
CREATE TABLE triple AS SELECT DISTINCT part.*
    FROM (SELECT regexp_extract(text, '^([^ ]+) ([^ ]+) (.*) .$', ['s', 'p', 'o']) AS part FROM line);
CREATE VIEW typing AS SELECT s, o AS class FROM triple WHERE p = '{rdf.TYPE}';
CREATE VIEW statement AS SELECT * FROM triple WHERE p != '{rdf.TYPE}';
CREATE VIEW edge AS SELECT s, o FROM statement WHERE o[1] != '"';

-- Ranks follow degrees, and a pair starts at its lower rank, so no join below fans out at a hub.
CREATE TABLE resource AS
    SELECT name, sum(enters) AS entering, sum(leaves) AS leaving,
           row_number() OVER (ORDER BY sum(enters + leaves), name) AS rank
    FROM (SELECT DISTINCT s, 0, 0 FROM triple UNION ALL SELECT s, 0, 1 FROM edge
          UNION ALL SELECT o, 1, 0 FROM edge) AS ends(name, enters, leaves)
    GROUP BY name;
CREATE TABLE pair AS
    SELECT least(a.rank, b.rank) AS low, greatest(a.rank, b.rank) AS high, count(*) AS edges
    FROM edge JOIN resource a ON a.name = s JOIN resource b ON b.name = o WHERE s != o GROUP BY ALL;

CREATE TABLE coverage AS
    SELECT members, count(DISTINCT p) AS predicates, count(*) AS covered
    FROM (SELECT s, class, count(*) OVER (PARTITION BY class) AS members FROM typing)
    JOIN (SELECT DISTINCT s, p FROM statement) USING (s) GROUP BY class, members;
"""
QUERIES = [
    "SELECT count(*) AS triples FROM triple",
    """SELECT count(*) AS resources, sum(leaving) AS edges, max(entering) AS max_in, max(leaving) AS max_out,
              stddev_pop(entering) AS sd_in, stddev_pop(leaving) AS sd_out FROM resource""",
    # Left to choose, the optimiser may first join two pairs at their higher ends, which are the hubs.
    """WITH wedge AS MATERIALIZED (
           SELECT x.high AS low, y.high AS high, x.edges * y.edges AS choices
           FROM pair x JOIN pair y ON x.low = y.low WHERE x.high < y.high)
       SELECT count(*) AS node_triangles, sum(choices * edges) AS edge_triangles
       FROM wedge JOIN pair USING (low, high)""",
    """SELECT weighted_avg(covered / (members * predicates), members + predicates) AS structuredness
       FROM coverage""",
]
IN_MEAN_RELATIVE_ERROR = ["edges", "node_triangles", "edge_triangles", "max_in", "max_out", "sd_in", "sd_out"]


def measure(graph: Path) -> Figures:
    """The figures of `kgsynth stats --json`, by their keys there."""
    with scratch() as (sql, folder):
        lines = folder / "graph.nt"
        ox.serialize(rdf.parse(graph, is_source=True), lines, ox.RdfFormat.N_TRIPLES)
        sql.execute("SET VARIABLE file = ?", [str(lines)])
        sql.execute(TABLES)
        figures: Figures = {}
        for table in map(sql.sql, QUERIES):
            [row] = table.fetchall()
            figures |= {key: float(value or 0) for key, value in zip(table.columns, row, strict=True)}
        return figures


def structuredness_error(graph: Figures, target: Figures) -> float:
    return abs(graph["structuredness"] - target["structuredness"])


def mean_relative_error(graph: Figures, target: Figures) -> float:
    total = sum(abs(graph[key] - target[key]) / max(1, target[key]) for key in IN_MEAN_RELATIVE_ERROR)
    return total / len(IN_MEAN_RELATIVE_ERROR)
