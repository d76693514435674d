"""Random ontologies, as Turtle: some in OWL 2 DL for HermiT, and some beyond it for the rule closure."""

from collections.abc import Callable
from random import Random

PREFIXES = """@prefix : <https://example.org/random#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix swrl: <http://www.w3.org/2003/11/swrl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
<https://example.org/random#> a owl:Ontology .
"""
CLASSES = [f":C{n}" for n in range(7)]
# OWL 2 DL allows counts and disjointness only on properties that no chain or transitivity implies.
SIMPLE = [f":p{n}" for n in range(4)]
COMPOSITE = [":t0", ":t1"]
DATA = [":d0", ":d1", ":d2"]
INDIVIDUALS = [":i0", ":i1", ":i2"]
LITERALS = ["1", "2", "7", '"a"', '"b"', "true"]


class RandomAxioms:
    def __init__(self, seed: int) -> None:
        self.rng = Random(seed)
        self.pick = self.rng.choice

    def one(self, *ways: Callable[[], str]) -> str:
        return self.pick(ways)()

    def role(self, names: list[str]) -> str:
        return self.pick(names) if self.rng.random() < 0.75 else f"[ owl:inverseOf {self.pick(names)} ]"

    def several(self, names: list[str]) -> str:
        return " ".join(self.rng.sample(names, self.pick([2, 2, 3])))

    def data_range(self) -> str:
        low = self.rng.randrange(6)
        facets = f"[ xsd:minInclusive {low} ] [ xsd:maxExclusive {low + self.rng.randrange(1, 9)} ]"
        return self.one(
            lambda: self.pick(["xsd:integer", "xsd:string", "xsd:boolean", "xsd:decimal", "xsd:dateTime"]),
            lambda: f"[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ({facets}) ]",
            lambda: f"[ a rdfs:Datatype ; owl:oneOf ({self.several(LITERALS)}) ]",
        )

    def expression(self, depth: int) -> str:
        if depth == 0 or self.rng.random() < 0.3:
            return self.pick(CLASSES)

        def on(role: str, rest: str) -> str:
            return f"[ a owl:Restriction ; owl:onProperty {role} ; owl:{rest} ]"

        def inner() -> str:
            return self.expression(depth - 1)

        count = f'"{self.pick([0, 1, 1, 2, 3])}"^^xsd:nonNegativeInteger'
        plain = self.pick(["minCardinality", "maxCardinality", "cardinality"])
        qualified = self.pick(["minQualifiedCardinality", "maxQualifiedCardinality", "qualifiedCardinality"])
        values = self.pick(["someValuesFrom", "allValuesFrom"])
        return self.one(
            lambda: f"[ a owl:Class ; owl:{self.pick(['unionOf', 'intersectionOf'])} ({inner()} {inner()}) ]",
            lambda: f"[ a owl:Class ; owl:complementOf {inner()} ]",
            lambda: on(self.role(SIMPLE + COMPOSITE), f"{values} {inner()}"),
            lambda: on(self.role(SIMPLE + COMPOSITE), f"{values} {inner()}"),
            lambda: on(self.role(SIMPLE), f"{plain} {count}"),
            lambda: on(self.role(SIMPLE), f"{qualified} {count} ; owl:onClass {inner()}"),
            lambda: self.one(
                lambda: f"[ a owl:Class ; owl:oneOf ({self.several(INDIVIDUALS)}) ]",
                lambda: on(self.role(SIMPLE + COMPOSITE), f"hasValue {self.pick(INDIVIDUALS)}"),
                lambda: on(self.pick(SIMPLE), "hasSelf true"),
            ),
            lambda: self.one(
                lambda: on(self.pick(DATA), f"{values} {self.data_range()}"),
                lambda: on(self.pick(DATA), f"{plain} {count}"),
                lambda: on(self.pick(DATA), f"hasValue {self.pick(LITERALS)}"),
            ),
        )

    def rule(self) -> str:
        """A SWRL rule that is no tree: it has two edges between one pair, or unrelated variables."""

        def member(variable: str) -> str:
            return (
                f"[ a swrl:ClassAtom ; swrl:classPredicate {self.pick(CLASSES)} ; swrl:argument1 {variable} ]"
            )

        def edge() -> str:
            first, second = self.rng.sample([":x", ":y"], 2)
            arguments = f"swrl:argument1 {first} ; swrl:argument2 {second}"
            predicate = f"swrl:propertyPredicate {self.pick(SIMPLE)}"
            return f"[ a swrl:IndividualPropertyAtom ; {predicate} ; {arguments} ]"

        body = self.pick([f"{edge()} {edge()}", f"{member(':x')} {member(':y')}"])
        head = self.pick([edge(), member(":x")])
        variables = ":x a swrl:Variable . :y a swrl:Variable"
        return f"{variables} . [] a swrl:Imp ; swrl:body ({body}) ; swrl:head ({head})"

    def axiom(self) -> str:
        a, b = self.rng.sample(CLASSES, 2)
        p, q = self.rng.sample(SIMPLE, 2)
        d, e = self.rng.sample(DATA, 2)
        i, j = self.rng.sample(INDIVIDUALS, 2)
        t = self.pick(COMPOSITE)
        traits = ["Functional", "InverseFunctional", "Symmetric", "Asymmetric", "Irreflexive"]
        return self.one(
            lambda: f"{a} rdfs:subClassOf {self.expression(2)}",
            lambda: f"{a} rdfs:subClassOf {self.expression(1)}",
            lambda: f"{a} owl:equivalentClass {self.expression(2)}",
            lambda: f"{self.expression(2)} rdfs:subClassOf {self.expression(1)}",
            lambda: f"{a} owl:disjointWith {b}",
            lambda: f"{self.pick([p, t])} rdfs:{self.pick(['domain', 'range'])} {self.expression(1)}",
            lambda: f"{p} a owl:{self.pick(traits)}Property",
            lambda: self.pick(
                [
                    f"{p} rdfs:subPropertyOf {self.pick([q, t])}",
                    f"{p} owl:{self.pick(['inverseOf', 'propertyDisjointWith'])} {q}",
                    f"{t} a owl:{self.pick(['Transitive', 'Transitive', 'Symmetric', 'Reflexive'])}Property",
                    f"{t} owl:propertyChainAxiom ({self.pick([p, t])} {self.role(SIMPLE)})",
                ]
            ),
            lambda: self.pick(
                [
                    f"{d} rdfs:range {self.data_range()}",
                    f"{d} rdfs:domain {a}",
                    f"{d} a owl:FunctionalProperty",
                    f"{d} {self.pick(['rdfs:subPropertyOf', 'owl:propertyDisjointWith'])} {e}",
                    f"{a} owl:hasKey ({self.pick([d, p, f'{d} {p}'])})",
                    f"{i} a {a}",
                ]
            ),
            lambda: self.pick(
                [
                    f"{i} {p} {j}",
                    f"{i} a {a} ; {d} 1 . {j} a {b} ; {d} 1",
                    f"{i} a {self.expression(1)}",
                    self.rule(),
                ]
            ),
        )

    def ontology(self) -> str:
        kinds = {"Class": CLASSES, "ObjectProperty": SIMPLE + COMPOSITE}
        kinds |= {"DatatypeProperty": DATA, "NamedIndividual": INDIVIDUALS}
        statements = [f"{name} a owl:{kind}" for kind, names in kinds.items() for name in names]
        statements.append(f"[] a owl:AllDifferent ; owl:distinctMembers ({' '.join(INDIVIDUALS)})")
        statements += [self.axiom() for _ in range(self.rng.randrange(4, 22))]
        return PREFIXES + "".join(f"{statement} .\n" for statement in statements)


def dl_ontology(seed: int) -> str:
    """An ontology in OWL 2 DL, full of nested class expressions. Some are inconsistent."""
    return RandomAxioms(seed).ontology()


def property_ontology(seed: int) -> str:
    """Named classes, and properties whose axioms OWL 2 DL forbids together, such as transitive with
    irreflexive. It has no individual and nothing reflexive, so it is consistent."""
    rng = Random(seed)
    properties = [f":p{n}" for n in range(8)]
    statements = [f"{name} a owl:Class" for name in CLASSES]
    for number, name in enumerate(CLASSES[1:], 1):
        if rng.random() < 0.6:
            link = rng.choice(["rdfs:subClassOf", "owl:disjointWith"])
            statements.append(f"{name} {link} {rng.choice(CLASSES[:number])}")
    for number, name in enumerate(properties):
        traits = ["Functional", "InverseFunctional", "Transitive", "Irreflexive"]
        # kgsynth refuses a property that is declared both symmetric and asymmetric.
        traits.append(rng.choice(["Symmetric", "Asymmetric"]))
        kinds = ["Object", *rng.sample(traits, rng.randrange(3))]
        statements += [f"{name} a owl:{kind}Property" for kind in kinds]
        ends = [end for end in ["domain", "range"] if rng.random() < 0.5]
        statements += [f"{name} rdfs:{end} {rng.choice(CLASSES)}" for end in ends]
        if number >= 2 and rng.random() < 0.7:
            p, q = rng.sample(properties[:number], 2)
            links = ["rdfs:subPropertyOf", "rdfs:subPropertyOf", "owl:inverseOf", "owl:propertyDisjointWith"]
            axioms = [f"{link} {p}" for link in links] + [f"owl:propertyChainAxiom ({p} {q})"]
            statements.append(f"{name} {rng.choice(axioms)}")
    return PREFIXES + "".join(f"{statement} .\n" for statement in statements)
