"""A picture of a table: by Graphviz where that is installed, and otherwise as a plain SVG."""

import logging
import shutil
import subprocess
from collections import Counter, defaultdict
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple

from keta_host.errors import KetaError
from keta_host.files import write_whole
from keta_host.meaning import plain_tags
from keta_host.model import Grammar, Word
from keta_host.printing import printable

MOST_EDGES = 150
_SOURCE_SUFFIXES, _PICTURE_SUFFIXES = (".dot", ".gv"), (".svg", ".png", ".pdf", ".jpg")
_LINES, _LINE_LENGTH = 6, 40  # of one label
_COLUMN, _ROW, _RADIUS = 260, 130, 20  # the plain picture's pixels

_log = logging.getLogger(__name__)


class _Node(NamedTuple):
    lines: list[str]
    final: bool


class _Sketch(NamedTuple):
    nodes: dict[int, _Node]
    edges: dict[tuple[int, int], list[str]]


def draw(table: Grammar, words: Sequence[Word], path: Path) -> None:
    """The file's suffix chooses the format. A large table is drawn from its start as far as stays readable."""
    suffix = path.suffix.lower()
    if suffix not in _SOURCE_SUFFIXES + _PICTURE_SUFFIXES:
        raise KetaError(
            f"cannot draw {path}: end its name with one of {', '.join(_PICTURE_SUFFIXES + _SOURCE_SUFFIXES)}"
        )
    sketch = _sketch(table, words)
    if suffix in _SOURCE_SUFFIXES:
        write_whole(path, _dot(sketch).encode())
    elif program := shutil.which("dot"):
        run = subprocess.run([program, f"-T{suffix[1:]}"], input=_dot(sketch).encode(), capture_output=True)
        if run.returncode:
            raise KetaError(f"Graphviz could not draw {path}: {run.stderr.decode(errors='replace').strip()}")
        write_whole(path, run.stdout)
    elif suffix == ".svg":
        write_whole(path, _svg(sketch).encode())
    else:
        raise KetaError(f"drawing {path} needs Graphviz: install it, or draw an .svg file")


def _line(text: str, weight: int = 0, tags: Sequence[str] = ()) -> str:
    """XML has no way to write the two non-characters."""

    def shorten(part: str) -> str:
        part = printable(part).replace("\ufffe", "?").replace("\uffff", "?")
        return part if len(part) <= _LINE_LENGTH else part[: _LINE_LENGTH - 1] + "…"

    marks = " ".join(f"{{{tag}}}" for tag in tags)
    return " ".join(filter(None, [shorten(text), f"/{weight}" if weight else "", shorten(marks)]))


def _word_list(words: list[Word], digits: set[Word]) -> str:
    """Where all the words for a digit are there, its numeral stands for them."""
    whole = {word.symbol for word in digits} - {word.symbol for word in digits - set(words)}
    numerals = ["0-9"] if len(whole) == 10 else sorted(whole)
    return " | ".join(numerals + [word.name for word in words if word.symbol not in whole])


def _sketch(table: Grammar, words: Sequence[Word]) -> _Sketch:
    digits = {word for word in words if word.symbol in list("0123456789")}
    edges: dict[tuple[int, int], list[str]] = defaultdict(list)
    drawn = 0
    for state, arcs in enumerate(table.arcs):
        if edges and len(edges) + len({arc.target for arc in arcs}) > MOST_EDGES:
            _log.warning("The picture shows the arcs of the first %d of %d states.", drawn, len(table.arcs))
            break
        parallel = defaultdict(list)
        for arc in arcs:
            parallel[arc.target, arc.weight, plain_tags(arc.tags)].append(words[arc.word])
        for (target, weight, tags), own in parallel.items():
            edges[state, target].append(_line(_word_list(own, digits), weight, tags))
        drawn += 1
    nodes = {}
    for state in sorted({0, *(state for edge in edges for state in edge)}):
        final = table.finals[state]
        name = f"{state}…" if state >= drawn and table.arcs[state] else str(state)
        nodes[state] = _Node(
            list(filter(None, [name, _line("", final.weight, plain_tags(final.tags)) if final else ""])),
            final is not None,
        )
    for lines in edges.values():
        if len(lines) > _LINES:
            lines[_LINES - 1 :] = [f"and {len(lines) - _LINES + 1} more"]
    return _Sketch(nodes, edges)


def _dot(sketch: _Sketch) -> str:
    def label(lines: list[str]) -> str:
        """Graphviz gives a meaning to backslashes and to HTML's entities."""
        escaped = (line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
        return '"' + "\\n".join(escaped) + '"'

    lines = ["rankdir=LR", "nslimit=2", "node [fontname=Helvetica]", "edge [fontname=Helvetica]"]
    lines += ["start [shape=point]", "start -> 0"]
    for state, node in sketch.nodes.items():
        lines.append(f"{state} [shape={'doublecircle' if node.final else 'circle'}, label={label(node.lines)}]")
    lines += [f"{source} -> {target} [label={label(own)}]" for (source, target), own in sketch.edges.items()]
    return "digraph grammar {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _svg(sketch: _Sketch) -> str:
    """States stand in columns by their distance from the start."""
    depths = {0: 0}
    for source, target in sketch.edges:
        depths.setdefault(target, depths.get(source, 0) + 1)
    heights: Counter[int] = Counter()
    places = {}
    for state in sketch.nodes:
        heights[depth := depths.get(state, 0)] += 1
        places[state] = complex(_COLUMN * (depth + 0.5), _ROW * (heights[depth] + 0.3))

    def text(lines: list[str], bottom: complex) -> str:
        spots = ((bottom.imag - 14 * index, line) for index, line in enumerate(reversed(lines)))
        return "".join(f'<text x="{bottom.real:.0f}" y="{y:.0f}">{escape(line)}</text>' for y, line in spots)

    shapes = []
    for (source, target), lines in sketch.edges.items():
        start, end = places[source], places[target]
        bow = 0 if depths.get(target) == depths.get(source, 0) + 1 else -0.25j * (end - start)
        one, two = start + (end - start) / 3 + bow, end - (end - start) / 3 + bow
        if source == target:
            one, two = start - 40 - 70j, start + 40 - 70j
        start, end = (spot + _RADIUS * (to - spot) / abs(to - spot) for spot, to in ((start, one), (end, two)))
        points = [f"{point.real:.0f} {point.imag:.0f}" for point in (start, one, two, end)]
        shapes.append(
            f'<path d="M{points[0]} C{" ".join(points[1:])}" fill="none" stroke="grey" marker-end="url(#a)"/>'
        )
        shapes.append(text(lines, (start + 3 * one + 3 * two + end) / 8 - 5j))
    for state, node in sketch.nodes.items():
        spot = places[state]
        for radius in (_RADIUS, _RADIUS - 4)[: 1 + node.final]:
            shapes.append(
                f'<circle cx="{spot.real:.0f}" cy="{spot.imag:.0f}" r="{radius}" fill="white" stroke="black"/>'
            )
        shapes.append(text(node.lines[:1], spot + 4j) + text(node.lines[1:], spot + 36j))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_COLUMN * len(heights)}" '
        f'height="{_ROW * (max(heights.values()) + 2)}" font-family="sans-serif" font-size="12" text-anchor="middle">\n'
        '<marker id="a" markerWidth="10" markerHeight="8" refX="10" refY="4" orient="auto"><path d="M0 0L10 4L0 8z"/>'
        '</marker>\n<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(shapes) + "\n</svg>\n"
    )
