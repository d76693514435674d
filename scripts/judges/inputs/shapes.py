"""Random shapes that combine all of SHACL Core. Many cannot be satisfied."""

import random
from collections.abc import Callable

PREFIXES = """@prefix : <https://example.org/t#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
CLASSES = [":A", ":B", ":C", ":D"]
PROPERTIES = [":p", ":q", ":r", ":s", ":name", ":birthDate", ":age", ":email"]
CONSTANTS = [":x", ":y", ":z", "1", "2", "7", "2.5", '"a"', '"bcd"', '"hi"@en', '"hallo"@de', "true"]
KINDS = ["IRI", "BlankNode", "Literal", "BlankNodeOrIRI", "IRIOrLiteral", "BlankNodeOrLiteral"]
PATTERNS = [
    "^[A-Z]{2}[0-9]+$",
    "a",
    "^.{3,5}$",
    r"^\\d+$",
    "^(ab|cd)*$",
    "^https://",
    "[0-9]$",
    r"^\\w+@\\w+$",
]
# For each datatype, some values in ascending order.
SCALES = {
    "integer": ["-5", "0", "3", "10", "1000"],
    "decimal": ["-1.5", "0.0", "0.25", "7", "99.99"],
    "double": ["-1e2", "0e0", "1", "2.5e0", "1e6"],
    "date": [f'"{day}"^^xsd:date' for day in ["1900-01-01", "1999-12-31", "2000-01-03", "2040-06-01"]],
    "dateTime": [f'"{year}-03-01T10:00:00Z"^^xsd:dateTime' for year in [1950, 2000, 2001, 2050]],
    "time": [f'"{time}"^^xsd:time' for time in ["01:00:00", "09:30:00", "09:30:05", "23:00:00"]],
}
OTHER_DATATYPES = ["string", "boolean", "anyURI", "gYear", "float", "nonNegativeInteger", "duration", "byte"]


class RandomShapes:
    """Shapes refer only to later shapes, except by `sh:node` in a property, so no negation is recursive."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.names = [f":S{number}" for number in range(self.random.randint(1, 4))]
        self.properties = self.random.sample(PROPERTIES, self.random.randint(2, 6))
        self.is_recursive = self.random.random() < 0.25

    def pick(self, *ways: tuple[float, Callable[[], str]]) -> str:
        return self.random.choices([way for _, way in ways], [weight for weight, _ in ways])[0]()

    def one(self, items: list[str]) -> str:
        return self.random.choice(items)

    def few(self, make: Callable[[], str], least: int, most: int, joint: str = " ") -> str:
        return joint.join(make() for _ in range(self.random.randint(least, most)))

    def path(self, depth: int = 2) -> str:
        if depth == 0 or self.random.random() < 0.72:
            return self.one(self.properties)
        repeats = ["zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath"]
        return self.pick(
            (4, lambda: f"[ sh:inversePath {self.one(self.properties)} ]"),
            (2, lambda: f"( {self.few(lambda: self.path(depth - 1), 2, 3)} )"),
            (1, lambda: f"[ sh:alternativePath ( {self.few(lambda: self.path(depth - 1), 2, 3)} ) ]"),
            (2, lambda: f"[ sh:{self.one(repeats)} {self.path(depth - 1)} ]"),
        )

    def bounded(self) -> str:
        datatype = self.one(list(SCALES))
        low, high = sorted(self.random.sample(range(len(SCALES[datatype])), 2))
        parts = [
            f"sh:datatype xsd:{datatype}",
            f"sh:min{self.one(['In', 'Ex'])}clusive {SCALES[datatype][low]}",
            f"sh:max{self.one(['In', 'Ex'])}clusive {SCALES[datatype][high]}",
        ]
        return " ; ".join(self.random.sample(parts, self.random.randint(1, 3)))

    def on_values(self, later: list[str], depth: int) -> str:
        def shape() -> str:
            return self.shape(later, depth - 1)

        nested = float(depth > 0)
        logic = ["or", "and"] if self.is_recursive else ["or", "or", "and", "xone"]
        return self.pick(
            (4, lambda: f"sh:class {self.one(CLASSES)}"),
            (2, lambda: f"sh:datatype xsd:{self.one(OTHER_DATATYPES)}"),
            (3, self.bounded),
            (2, lambda: f"sh:nodeKind sh:{self.one(KINDS)}"),
            (1, lambda: f"sh:{self.one(['min', 'max'])}Length {self.random.choice([1, 3, 8, 40])}"),
            (1, lambda: f'sh:pattern "{self.one(PATTERNS)}"'),
            (1, lambda: 'sh:languageIn ( "en" ' + self.one(['"de" "fr" )', ")"])),
            (2, lambda: f"sh:in ( {' '.join(self.random.sample(CONSTANTS, self.random.randint(1, 5)))} )"),
            (3 * nested, lambda: f"sh:{self.one(logic)} ( {self.few(shape, 2, 3)} )"),
            (2 * nested * (not self.is_recursive), lambda: f"sh:not {shape()}"),
            (3 * nested, lambda: f"sh:node [ {self.node_body(later, depth - 1)} ]"),
            (2 * bool(later), lambda: f"sh:node {self.one(later)}"),
            (nested, lambda: f"sh:property {self.property_shape(later, depth - 1)}"),
        )

    def property_shape(self, later: list[str], depth: int) -> str:
        pairs = ["equals", "disjoint", "lessThan", "lessThanOrEquals"]
        least = self.random.choice([0, 0, 0, 0, 1, 1, 1, 2, 3])
        qualified = f"sh:qualifiedMinCount {self.random.randint(1, 2)}"
        if not self.is_recursive:
            extras = ["", " ; sh:qualifiedMaxCount 2", " ; sh:qualifiedValueShapesDisjoint true"]
            qualified = self.one([qualified + self.one(extras), "sh:qualifiedMaxCount 1"])
        chances: list[tuple[float, Callable[[], str]]] = [
            (least, lambda: f"sh:minCount {least}"),
            (0.4, lambda: f"sh:maxCount {least + self.random.choice([0, 1, 1, 3])}"),
            (0.7, lambda: self.on_values(later, depth)),
            (0.1, lambda: self.on_values(later, depth)),
            (0.15, lambda: f"sh:{self.one(pairs)} {self.one(self.properties)}"),
            (0.05, lambda: "sh:uniqueLang true"),
            (0.03, lambda: f"sh:hasValue {self.one(CONSTANTS)}"),
            (0.12 * depth, lambda: f"sh:qualifiedValueShape {self.shape(later, depth - 1)} ; {qualified}"),
            (0.3 * self.is_recursive * (depth == 2), lambda: f"sh:node {self.one(self.names)}"),
        ]
        parts = [make() for chance, make in chances if self.random.random() < chance]
        # A shape may have only one of most parameters.
        single = {part.split()[0]: part for part in parts}
        text = " ; ".join([f"sh:path {self.path()}", *single.values()])
        return f"[ {text} ]"

    def shape(self, later: list[str], depth: int) -> str:
        return self.pick(
            (3, lambda: f"[ {self.on_values(later, depth)} ]"),
            (2, lambda: self.property_shape(later, depth)),
            (bool(later), lambda: self.one(later)),
        )

    def node_body(self, later: list[str], depth: int) -> str:
        parts = [self.few(lambda: f"sh:property {self.property_shape(later, depth)}", 1, 1 + depth, " ;\n  ")]
        if self.random.random() < 0.1:
            parts.append("sh:closed true ; sh:ignoredProperties ( rdf:type )")
        if depth > 0 and self.random.random() < 0.3:
            shapes = self.few(lambda: self.property_shape(later, depth - 1), 2, 3)
            parts.append(f"sh:{'or' if self.is_recursive else self.one(['or', 'xone'])} ( {shapes} )")
        if self.random.random() < 0.1:
            parts.append(
                self.one([f"sh:class {self.one(CLASSES)}", "sh:nodeKind sh:IRI", 'sh:pattern "^urn:"'])
            )
        return " ;\n  ".join(parts)

    def shapes(self) -> str:
        lines = [PREFIXES]
        for number, name in enumerate(self.names):
            target = self.pick(
                (10, lambda: f"sh:targetClass {self.one(CLASSES)} ;"),
                (1, lambda: f"sh:targetNode {self.one(CONSTANTS[:3])} ;"),
                (2, lambda: f"sh:target{self.one(['Subjects', 'Objects'])}Of {self.one(self.properties)} ;"),
                (4 * number, lambda: ""),
            )
            lines.append(
                f"{name} a sh:NodeShape ; {target}\n  {self.node_body(self.names[number + 1 :], 2)} ."
            )
        if self.random.random() < 0.3:
            lines.append("{} rdfs:subClassOf {} .".format(*self.random.sample(CLASSES, 2)))
        return "\n".join(lines) + "\n"


def shapes(seed: int) -> str:
    """A shapes graph, as Turtle."""
    return RandomShapes(seed).shapes()
