"""Puts figures into docs/performance.md: a table after each benchmark's marker, and the chart."""

import re
from html import escape

from scripts.bench.measure import Figure
from scripts.product import ROOT

PAGE = ROOT / "docs" / "performance.md"
CHART = PAGE.with_suffix(".svg")
CHARTED = "compressors"
RATE = "M triples/s"


def row(figure: Figure) -> str:
    value = f"{figure.value:,.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
    bounds = [("at least", figure.at_least), ("at most", figure.at_most)]
    aim = ", ".join(f"{word} {bound:,.10g}" for word, bound in bounds if bound is not None)
    return f"| {figure.name} | {value} {figure.unit} | {aim}{'' if figure.is_met() else ': **missed**'} |\n"


def table(figures: list[Figure]) -> str:
    return "| Figure | Measured | Aim |\n|---|--:|---|\n" + "".join(map(row, figures))


def chart(figures: list[Figure]) -> str:
    rates = [figure for figure in figures if figure.unit == RATE]
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="720" height="{48 + 32 * len(rates)}" '
        'font-family="sans-serif" font-size="14" fill="#222">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        '<text x="250" y="24" font-weight="bold">Million triples a second on one core</text>',
    ]
    for place, figure in enumerate(rates):
        top, width = 38 + 32 * place, round(410 * figure.value / max(it.value for it in rates))
        colour = "#1f6fb2" if figure.name.startswith("Generate") else "#9aa4ad"
        lines += [
            f'<text x="240" y="{top + 17}" text-anchor="end">{escape(figure.name)}</text>',
            f'<rect x="250" y="{top}" width="{width}" height="24" fill="{colour}"/>',
            f'<text x="{258 + width}" y="{top + 17}">{figure.value:.1f}</text>',
        ]
    return "\n".join([*lines, "</svg>\n"])


def update(name: str, figures: list[Figure]) -> None:
    marker = f"<!-- {name} -->\n\n"
    text, found = re.subn(
        re.escape(marker) + r"(\|.*\n)*", lambda _: marker + table(figures), PAGE.read_text()
    )
    if found != 1:
        raise RuntimeError(f"{PAGE} needs the marker {marker.strip()} once")
    PAGE.write_text(text)
    if name == CHARTED:
        CHART.write_text(chart(figures))
