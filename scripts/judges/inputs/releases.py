"""Random series of releases: a bibliography that grows, with the hubs, triangles and gaps of real data."""

from random import Random

PREFIXES = "@prefix : <https://example.org/random#> .\n"
RELEASES = 4


class Bibliography:
    """Teams of people write papers. Who is much named is named again, which makes hubs."""

    def __init__(self, seed: int) -> None:
        self.rng = Random(seed)
        self.lines: list[str] = []
        self.teams: list[list[str]] = []
        # These list a name once for each use.
        self.institutes: list[str] = []
        self.papers: list[str] = []
        self.most_authors = self.rng.randint(3, 5)
        self.optional_share = self.rng.uniform(0.2, 0.7)
        self.new_team_share = self.rng.uniform(0.1, 0.25)

    def entity(self, kind: str, optional: list[str]) -> str:
        name = f":{kind.lower()}{len(self.lines)}"
        self.lines.append(f'{name} a :{kind} ; :label "{kind} {len(self.lines)}" .')
        for key in optional:
            if self.rng.random() < self.optional_share:
                self.lines.append(f"{name} :{key} {self.rng.randrange(2000)} .")
        return name

    def add_team(self) -> None:
        is_new = not self.institutes or self.rng.random() < 0.4
        institute = self.entity("Institute", ["founded"]) if is_new else self.rng.choice(self.institutes)
        self.institutes.append(institute)
        team = [self.entity("Person", ["born", "room", "extension"]) for _ in range(self.rng.randint(5, 9))]
        for person in team:
            self.lines.append(f"{person} :memberOf {institute} . {institute} :member {person} .")
        self.lines += [f"{person} :advisor {team[0]} ." for person in team[1:] if self.rng.random() < 0.6]
        self.teams.append(team)

    def add_paper(self) -> None:
        if not self.teams or self.rng.random() < self.new_team_share:
            self.add_team()
        paper = self.entity(self.rng.choice(["Article", "Article", "Poster"]), ["pages", "volume"])
        # Recent teams write the papers, so that a person's degree does not grow with the graph.
        team = self.rng.choice(self.teams[-5:])
        for author in self.rng.sample(team, self.rng.randint(1, self.most_authors)):
            self.lines.append(f"{paper} :author {author} . {author} :wrote {paper} .")
        cited = self.rng.sample(self.papers, min(len(self.papers), self.rng.randrange(3)))
        self.lines += [f"{paper} :cites {each} ." for each in cited]
        self.papers += [paper, *cited]


def releases(seed: int) -> list[str]:
    """Turtle documents, oldest first. Each holds the one before it, and the last about 1,000 entities."""
    bibliography, documents = Bibliography(seed), []
    for papers in [320] + [50] * (RELEASES - 1):
        for _ in range(papers):
            bibliography.add_paper()
        documents.append(PREFIXES + "\n".join(bibliography.lines) + "\n")
    return documents
