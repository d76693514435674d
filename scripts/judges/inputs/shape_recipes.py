"""Random recipes for the classes and properties of random shapes. Many of their wishes are forbidden."""

import random

from scripts.judges.inputs.shapes import CLASSES, PROPERTIES

# So that a recipe may name a term that its shapes happen not to use, and `--implied` has something to write.
ONTOLOGY = "\n".join(
    [
        "@prefix owl: <http://www.w3.org/2002/07/owl#> .",
        *(f"{name} a rdfs:Class ." for name in CLASSES),
        *(f"{name} a rdf:Property ." for name in PROPERTIES),
        ":p rdfs:subPropertyOf :above . :q rdfs:subPropertyOf :above . :r owl:inverseOf :back .",
        ":s rdfs:range :B . :age rdfs:range xsd:short .\n",
    ]
)
COUNTS = ["1", "2", '"1..3"', '"0..4"', '"1..5 normal(2, 1)"', '"1..6 power(2)"']
VALUES = [
    'range = "0..3"',
    'range = "4..900 power(1.5)"',
    'range = "0.25..6.75"',
    'range = "1999-12-31..2000-01-02"',
    'range = "2000-04-01T00:00:00..2000-12-31T00:00:00"',
    "values = [1, 2, 7]",
    "values = { a = 5, bcd = 1 }",
    'values = ["hi"], language = "en"',
    'values = ["https://example.org/t#x", "urn:other"], datatype = "iri"',
    'text = "AB{n}"',
    'text = "{100..999}"',
    'text = "https://example.org/page/{n}", datatype = "iri"',
    'kind = "email"',
    'prose = "20..40"',
    'range = "1..100000", unique = true',
]


class RandomRecipe:
    def __init__(self, seed: int, shapes: str) -> None:
        self.random = random.Random(seed)
        self.classes = [name[1:] for name in CLASSES]
        self.properties = [name[1:] for name in PROPERTIES if f" {name} " in shapes] or ["p"]

    def one(self, items: list[str]) -> str:
        return self.random.choice(items)

    def some(self, *keys: tuple[float, str]) -> list[str]:
        return [key for chance, key in keys if self.random.random() < chance]

    def rule(self) -> str:
        numbers = self.some((0.3, "share = 0.6"), (0.4, f"count = {self.one(COUNTS)}"))
        to, other = f'to = "{self.one(self.classes)}"', self.one(self.properties)
        within = self.some((0.3, f'within = "{self.one(self.classes)}"'))
        leave = self.some((0.5 * len(within), "leave = 0.2"))
        path = self.one([other, f"{self.one(self.properties)}/{other}"])
        ways = [
            (2, numbers),
            (3, [to, *numbers, *within, *leave, *self.some((0.3, "skew = 0.7"))]),
            (2, [to, *within, "incoming = " + self.one(["1", "1", '"0..1"', '"even"'])]),
            (1, [to, *numbers, f'follow = "{path}"', *self.some((0.5, "chance = 0.5"))]),
            (1, [to, *within, "tree = true"]),
            (5, [self.one(VALUES), *numbers]),
            (1, [f'equal = "{path}"']),
            (1, [f'after = "{path}"']),
        ]
        keys = self.random.choices([way for _, way in ways], [weight for weight, _ in ways])[0]
        return "false" if self.random.random() < 0.05 else "{ " + ", ".join(keys) + " }"

    def recipe(self) -> str:
        lines = ["version = 1", *self.some((0.15, 'others = "omit"'))]
        for number, name in enumerate(self.classes):
            parent = self.one(self.classes[:number] or [""])
            nested = [f'per = "{parent}"\ncount = "1..3"'] if parent else []
            lines += [
                f"[class.{name}]",
                self.one(["", "", "weight = 2", "count = 6", "share = 0.2", *nested]),
            ]
            lines += self.some(
                (0.3, "iri = " + self.one(['"urn:{class}:{n}"', '"https://a.example/{uuid}"']))
            )
            lines += [f"{each} = {self.rule()}" for each in self.properties if self.random.random() < 0.5]
        return "\n".join(lines) + "\n"


def recipe(seed: int, shapes: str) -> str:
    """A recipe, as TOML, in which each rule has a line to itself."""
    return RandomRecipe(seed, shapes).recipe()
