"""An order in which lanes that have branched apart can share one pass through the blocks."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ftquad_ros.jit.vectors.reading import Unsupported

Graph = Mapping[str, Sequence[str]]  # each block's successors; the entry is first


class Nest(NamedTuple):
    """A block, and in order those that no lane reaches but through it."""

    label: str
    is_loop: bool
    inside: list["Nest"]


def nested(graph: Graph) -> Nest:
    """The dominator tree, except that what follows a loop stands after it, and not inside."""
    order = _in_order(graph)
    sources = {label: [each for each in order if label in graph[each]] for label in order}
    above: dict[str, list[str]] = {}  # each block's dominators, from the entry down to itself
    for label in order:
        chains = [above[source] for source in sources[label] if source in above]
        shared = [labels[0] for labels in zip(*chains, strict=False) if len(set(labels)) == 1]
        above[label] = [*shared, label]
    loops: dict[str, set[str]] = {}
    for index, label in enumerate(order):
        if latches := set(sources[label]).intersection(order[index:]):
            if any(label not in above[latch] for latch in latches):
                raise Unsupported("a loop with two ways in")
            loops[label] = _leading_to(latches, label, sources)
    nests = {label: Nest(label, label in loops, []) for label in order}
    parents: dict[str, str] = {}
    for label in order[1:]:
        parent = above[label][-2]
        left = [h for h in above[parent] if parent in loops.get(h, ()) and label not in loops[h]]
        parents[label] = parents[left[0]] if left else parent
        nests[parents[label]].inside.append(nests[label])
    return nests[order[0]]


def rejoins(graph: Graph, nest: Nest, index: int) -> bool:
    """Whether every lane that enters `nest` comes to that one inside it, whichever way it takes."""
    goal, before = nest.inside[index], {x for inner in nest.inside[:index] for x in _labels(inner)}
    seen: set[str] = set()
    fresh = set(graph[nest.label])
    while fresh := fresh - seen - {goal.label}:
        if not (fresh <= before and all(graph[label] for label in fresh)):
            return False
        seen |= fresh
        fresh = {target for label in fresh for target in graph[label]}
    return not goal.is_loop


def _labels(nest: Nest) -> list[str]:
    return [nest.label, *(label for inner in nest.inside for label in _labels(inner))]


def _in_order(graph: Graph) -> list[str]:
    """Reverse postorder: only a loop's way back leads to an earlier block."""
    entry = next(iter(graph))
    seen, done, path = {entry}, [], [entry]
    while path:
        if onward := next((label for label in graph[path[-1]] if label not in seen), None):
            seen.add(onward)
            path.append(onward)
        else:
            done.append(path.pop())
    return done[::-1]


def _leading_to(latches: set[str], header: str, sources: Graph) -> set[str]:
    body, fresh = {header}, latches - {header}
    while fresh:
        body |= fresh
        fresh = {source for label in fresh for source in sources[label]} - body
    return body
