"""YAML text to a plain tree that knows its lines. Nothing is ever constructed from a tag.

Scalars stay text. Only the key knows whether `001` or `no` is a number, a name or a flag.
"""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from ftquad_ros.errors import InputError, printable
from ftquad_ros.tables.cells import encoding_of

MAX_BYTES = 1280 * 1024  # a stored path takes up to 890 KiB
MAX_DEPTH = 20
MAX_VALUES = 50_000  # with every alias written out

# launch_ros writes its arrays with the tuple tag.
_TAGS = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|seq|map|merge|python/tuple)")
_ODD_SPACES = re.compile("[\u00a0\u2007\u2009\u202f\u3000]")


class Place(NamedTuple):
    source: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.source}:{self.line}" if self.line else self.source


class Item(NamedTuple):
    """One `name: value` of a mapping."""

    name: str
    value: "Tree"
    place: Place


class Section(tuple[Item, ...]):
    """A mapping, with its repeated keys still in it."""


Tree = Section | list[Any] | str | None


class Mistake(NamedTuple):
    place: Place
    key: str
    text: str

    def __str__(self) -> str:
        return printable(": ".join(filter(None, (str(self.place), self.key[:200], self.text))))


class ScenarioError(InputError):
    """A scenario that cannot be flown, with a line for each mistake."""


def refuse(*mistakes: Mistake) -> ScenarioError:
    lines = list(dict.fromkeys(map(str, mistakes)))
    more = [f"and {len(lines) - 50} more"] if len(lines) > 50 else []
    return ScenarioError("\n".join(lines[:50] + more))


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise refuse(Mistake(Place(str(path)), "", f"cannot read it: {error.strerror}")) from None
    if len(data) > MAX_BYTES:
        raise refuse(Mistake(Place(str(path)), "", f"larger than the limit of {MAX_BYTES} bytes"))
    try:
        return data.decode(encoding_of(data))
    except UnicodeDecodeError:
        # A legacy code page. Keys and values are ASCII, so a wrong guess only touches comments.
        return data.decode("cp1252", errors="replace")


def parse(text: str, source: str) -> list[Tree]:
    """The documents in `text`. Raises ScenarioError where it is not YAML or passes a limit."""
    text = re.sub("[\ufeff\u200b]|\x1a$", "", _ODD_SPACES.sub(" ", text))
    lines = re.split("\r\n|\r|\n", text)
    tabs = [n for n, line in enumerate(lines, 1) if re.match(r" *\t\s*[^\s#]", line)]
    if tabs:
        text = "indented with a tab, expected spaces"
        names = [lines[n - 1].split(":")[0].strip() for n in tabs]
        raise refuse(
            *(Mistake(Place(source, n), k, text) for n, k in zip(tabs, names, strict=True))
        )
    # A fence is what is left of a code block that was copied from a page.
    lines = ["" if line.startswith("```") else line.replace("\t", " ") for line in lines]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _Builder(YAML(typ="safe", pure=True).parse("\n".join(lines)), source).documents()
    except ScenarioError:
        raise
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line if mark else "\n".join(lines).count("\n", 0, getattr(error, "position", 0))
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        start = getattr(error, "context_mark", None)
        since = f" (in what starts on line {start.line + 1})" if start and start.line < line else ""
        raise refuse(Mistake(Place(source, line + 1), "", f"not YAML: {problem}{since}")) from None


def flattened(section: Section, prefix: str = "") -> Iterator[Item]:
    """The leaves, under their dotted names in lower case."""
    for name, value, place in section:
        dotted = prefix + name.strip().lower()
        if isinstance(value, Section) and value:
            yield from flattened(value, dotted + ".")
        else:
            yield Item(dotted, None if isinstance(value, Section) else value, place)


class _Builder:
    """Works from the parser's events, so that a limit is met before the work is done."""

    def __init__(self, stream: Iterator[Any], source: str) -> None:
        self.stream = stream
        self.source = source
        self.anchors: dict[str, tuple[Tree, int, int]] = {}
        self.values = 0
        self.deepest = 0

    def documents(self) -> list[Tree]:
        starts = (event for event in self.stream if isinstance(event, events.DocumentStartEvent))
        return [self.tree(next(self.stream), 0) for _ in starts]

    def place(self, event: Any) -> Place:
        return Place(self.source, event.start_mark.line + 1)

    def fail(self, event: Any, text: str) -> ScenarioError:
        return refuse(Mistake(self.place(event), "", text))

    def count(self, event: Any, values: int, depth: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise self.fail(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if self.values > MAX_VALUES:
            raise self.fail(event, f"more than the limit of {MAX_VALUES} values, aliases included")

    def tree(self, event: Any, depth: int) -> Tree:
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.fail(event, f"the alias *{event.anchor} has no anchor before it")
            known, values, height = self.anchors[event.anchor]
            self.count(event, values, depth + height)
            return known
        if event.tag is not None and not _TAGS.fullmatch(str(event.tag)):
            raise self.fail(event, f"the tag {event.tag} is not allowed, expected a plain value")
        before, deepest, self.deepest = self.values, self.deepest, depth
        self.count(event, 1, depth)
        value: Tree
        if isinstance(event, events.ScalarEvent):
            empty = not event.style and event.value in ("", "~", "null", "Null", "NULL")
            value = None if empty else event.value
        elif isinstance(event, events.SequenceStartEvent):
            value = [self.tree(child, depth + 1) for child in self.children()]
        else:
            value = self.section(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.values - before, self.deepest - depth)
        self.deepest = max(deepest, self.deepest)
        return value

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            yield event

    def section(self, depth: int) -> Section:
        own: list[Item] = []
        merged: dict[str, Item] = {}
        for event in self.children():
            name, value = self.tree(event, depth), self.tree(next(self.stream), depth)
            if not isinstance(name, str):
                raise self.fail(event, "expected a name before the colon")
            if name != "<<":
                own.append(Item(name, value, self.place(event)))
                continue
            for other in value if isinstance(value, list) else [value]:
                if not isinstance(other, Section):
                    raise self.fail(event, "expected << to name a mapping")
                merged = {item.name: item for item in other} | merged
        names = {item.name for item in own}
        return Section([item for item in merged.values() if item.name not in names] + own)
