"""The kinds of value that a key takes, read from text or from Python alike."""

import cmath
import difflib
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, Protocol

from ftquad_ros.geometry.vectors import ZERO, Vec3

_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII)
_RADIX = re.compile(r"[-+]?0(x[0-9a-f]+|o[0-7]+|b[01]+)")
_QUOTES = "'\"\u2018\u2019\u201c\u201d"


class Mismatch(ValueError):
    """The value is not of the kind. The message, if there is one, is a hint."""


class Kind(Protocol):
    @property
    def expected(self) -> str: ...

    def read(self, raw: Any) -> Any: ...


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    return next(iter(difflib.get_close_matches(name, list(known), n=1, cutoff=cutoff)), None)


def word_of(raw: Any) -> str:
    if isinstance(raw, Enum):
        return raw.name.lower()
    if not isinstance(raw, str | bool):
        raise Mismatch
    return str(raw).strip().strip(_QUOTES).lower()


def _number(raw: Any) -> numbers.Real | float:
    if isinstance(raw, numbers.Real) and not isinstance(raw, bool):
        return raw
    text = word_of(raw).replace("\u2212", "-")
    text = re.sub(r"(?<=\d)_(?=\d)", "", text)
    if _RADIX.fullmatch(text):
        return int(text, 0)
    if _DECIMAL.fullmatch(text):
        return int(text) if text.isdigit() and len(text) < 30 else float(text)
    if re.fullmatch(r"[-+]?[\d.]*,[\de+-]+", text):
        raise Mismatch("write decimals with a point, and no commas")
    if text.endswith("%"):
        raise Mismatch("write a fraction, such as 0.5 for 50%")
    raise Mismatch("leave the unit out" if _DECIMAL.match(text) else "")


def _items(raw: Any) -> list[Any]:
    """A list's items. Anything else is a list of one, or text such as `1, 2` or `(1, 2)`."""
    if hasattr(raw, "tolist"):
        raw = raw.tolist()
    if isinstance(raw, list | tuple):
        return list(raw)
    if isinstance(raw, str):
        return re.split(r"\s*,\s*|\s+", raw.strip(" []()"))
    return [raw]


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    whole: bool = False

    @property
    def expected(self) -> str:
        return f"a {'whole ' if self.whole else ''}number {self.span}"

    @property
    def span(self) -> str:
        return f"from {self.low:.10g} to {self.high:.10g}"

    def read(self, raw: Any) -> float:
        value: Any = _number(raw)
        if not self.low <= value <= self.high:
            percent = (self.low, self.high) == (0, 1) and 1 < value <= 100
            raise Mismatch(f"{value:g}% is {value / 100:g}" if percent else "")
        if self.whole and value != int(value):
            raise Mismatch
        return int(value) if self.whole else float(value) + 0.0


@dataclass(frozen=True)
class Numbers:
    each: Number
    parts: tuple[str, ...] = ("x", "y", "z")

    @property
    def expected(self) -> str:
        return f"{len(self.parts)} numbers ({', '.join(self.parts)}), each {self.each.span}"

    def read(self, raw: Any) -> tuple[float, ...]:
        items = _items(raw)
        if len(items) != len(self.parts):
            raise Mismatch
        return tuple(self.each.read(item) for item in items)


@dataclass(frozen=True)
class Points:
    """Flat, since a ROS parameter cannot nest; a list of triples is read too."""

    each: Number
    most: int = 1000

    @property
    def expected(self) -> str:
        return f"1 to {self.most} points as x, y, z, x, y, z, ..., each number {self.each.span}"

    def read(self, raw: Any) -> tuple[float, ...]:
        items = _items(raw)
        if all(len(_items(item)) == 3 for item in items):
            items = [number for item in items for number in _items(item)]
        if len(items) % 3 or not 0 < len(items) <= 3 * self.most:
            raise Mismatch
        return tuple(self.each.read(item) for item in items)


class Hubs:
    expected = "4 hubs as x, y, z each, in m from the centre of mass, and at most 20 from it"

    def read(self, raw: Any) -> tuple[float, ...]:
        items = _items(raw)
        if len(items) == 4 and all(len(_items(item)) == 2 for item in items):
            items = [[*_items(item), 0.0] for item in items]
        flat = Points(Number(-20, 20)).read(items)
        if len(flat) != 12:
            raise Mismatch
        # Round a convex frame, every three hubs turn the same way.
        flat_hubs = [complex(*flat[at : at + 2]) for at in range(0, 12, 3)]
        a, b, c, d = sorted(flat_hubs, key=cmath.phase)
        corners = [(q - p, r - q, p, q) for p, q, r in ((a, b, c), (b, c, d), (c, d, a), (d, a, b))]
        if not all(
            (u.conjugate() * v).imag > 1e-8 < (p.conjugate() * q).imag for u, v, p, q in corners
        ):
            raise Mismatch("they must be the corners of a convex frame, with the centre inside it")
        return flat

    def typed(self, value: Any) -> tuple[Vec3, ...]:
        return tuple(Vec3(*value[at : at + 3]) if value else ZERO for at in range(0, 12, 3))


class Directions:
    expected = "cw or ccw, seen from above, for each of the 4 rotors"

    def read(self, raw: Any) -> tuple[str, ...]:
        words = tuple(map(word_of, _items(raw)))
        if len(words) != 4 or not set(words) <= {"cw", "ccw"}:
            raise Mismatch
        return words

    def typed(self, value: Any) -> tuple[float, ...]:
        return tuple(1.0 if word == "ccw" else -1.0 for word in value) if value else (0.0,) * 4


class Orientation:
    expected = "a unit quaternion (x, y, z, w)"

    def read(self, raw: Any) -> tuple[float, ...]:
        parts = tuple(Number(-1.05, 1.05).read(item) for item in _items(raw))
        if len(parts) != 4 or abs(math.hypot(*parts) - 1.0) > 0.05:
            raise Mismatch
        return parts


class Rotors:
    expected = "a list of different rotors, which count from 1 to 4"

    def read(self, raw: Any) -> tuple[int, ...]:
        rotors = [int(Number(1, 4, whole=True).read(item)) for item in _items(raw)]
        if not rotors or len(set(rotors)) != len(rotors):
            raise Mismatch
        return tuple(sorted(rotors))


class Flag:
    expected = "true or false"

    def read(self, raw: Any) -> bool:
        word = str(raw) if type(raw) is int else word_of(raw)
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise Mismatch
        return word in ("true", "yes", "on", "1")


@dataclass(frozen=True)
class Choice:
    enum: type[Enum]
    aliases: Mapping[str, str] | None = None

    @property
    def names(self) -> list[str]:
        return [member.name.lower() for member in self.enum]

    @property
    def expected(self) -> str:
        also = f" (or {', '.join(self.aliases)})" if self.aliases else ""
        return f"one of {', '.join(self.names)}{also}"

    def read(self, raw: Any) -> str:
        word = re.sub(r"[-\s]", "_", word_of(raw))
        word = (self.aliases or {}).get(word, word)
        if word not in self.names:
            meant = nearest(word[:100], self.names)
            raise Mismatch(f"did you mean {meant}?" if meant else "")
        return word
