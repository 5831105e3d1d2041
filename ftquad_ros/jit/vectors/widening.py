"""A whole function for all lanes at once.

Each block is passed in turn, with a mask of the lanes that have come to it, and is skipped when
there are none. A loop goes round until its last lane has left.
"""

import re

from ftquad_ros.jit.vectors.flow import Nest, nested, rejoins
from ftquad_ros.jit.vectors.operations import Operations
from ftquad_ros.jit.vectors.reading import (
    Blocks,
    Operand,
    Unsupported,
    blocks_of,
    listed,
    operand,
    targets,
)

BOARDS = ("%own", "%wires", "%truth")
_PARAMETERS = ", ".join([*(f"ptr noalias {name}.first" for name in BOARDS), "i64 %lanes"])
_EITHER = """
define i1 @main({0}) {{
  %is_full = icmp eq i64 %lanes, {1}
  br i1 %is_full, label %full, label %partly
full:
  %one = call i1 @all_lanes({0})
  ret i1 %one
partly:
  %other = call i1 @some_lanes({0})
  ret i1 %other
}}"""


def widened(module: str, width: int, twice: bool) -> str:
    """`module`, with a `main` for the lanes whose bits are set. It says whether any raised.

    In `main`, a value of a loop must be used outside it only by way of a phi (LCSSA).
    With `twice` it has a form of its own for all lanes, where most masks fall away.
    """
    function = re.search(r"(?ms)^define [^\n]*@main\(.*?^}", module)
    if not function:
        raise Unsupported("no function main")
    code, full = _Function(blocks_of(function[0]), width).code, 2**width - 1
    body = "\n".join([f"({_PARAMETERS}) noinline {{", *code.allocations, *code.lines, "}"])
    lines = [f"define i1 @main{body}"]
    if twice:
        lines = [
            _EITHER.format(_PARAMETERS, full),
            f"define internal i1 @some_lanes{body}",
            f"define internal i1 @all_lanes{body}".replace("trunc i64 %lanes", f"trunc i64 {full}"),
        ]
    lines += [
        line for line in code.declarations if line.partition("(")[0].split()[-1] + "(" not in module
    ]
    return module.replace(function[0], "\n".join(lines))


class _Function:
    def __init__(self, blocks: Blocks, width: int) -> None:
        self._blocks, self.code = blocks, Operations(width)
        code = self.code
        self._arrived = {label: code.slot("i1", "zeroinitializer") for label in blocks}
        # By phi: its type, its variable, and its value for each block that a lane may come from.
        self._phis: dict[str, tuple[str, str, dict[str, str]]] = {}
        for name, opcode, rest in (each for block in blocks.values() for each in block):
            if opcode == "phi":
                kind, choices = operand(rest)
                pairs = (listed(choice[1:-1]) for choice in listed(choices))
                self._phis[name] = kind, code.slot(kind), {label: value for value, label in pairs}
        self._raised = code.slot("i1", "zeroinitializer")
        for name in BOARDS:
            code.board(name, f"{name}.first")
        bits = code.add(f"trunc i64 %lanes to i{width}")
        used = code.add(f"bitcast i{width} {bits} to {code.mask_type}")
        self._graph = {label: targets(block) for label, block in blocks.items()}
        self._pass(nested(self._graph), used)
        _, none = code.if_any(code.held("i1", self._raised))
        code.lines += ["ret i1 true", f"{none[1:]}:", "ret i1 false"]

    def _nest(self, nest: Nest) -> None:
        code, arrived = self.code, self._arrived[nest.label]
        code.jump(top := code.fresh(), top)
        mask = code.held("i1", arrived)
        code.lines.append(f"store {code.mask_type} zeroinitializer, ptr {arrived}")
        _, past = code.if_any(mask)
        self._pass(nest, mask)
        code.jump(top if nest.is_loop else past, past)

    def _pass(self, nest: Nest, mask: str) -> None:
        code = self.code
        *body, last = self._blocks[nest.label]
        for instruction in body:
            if instruction.opcode == "phi":
                kind, slot, _ = self._phis[instruction.name]
                code.held(kind, slot, instruction.name)
            else:
                code.emit(instruction, mask)
        self._leave(nest.label, last.opcode, last.rest, mask)
        for index, inner in enumerate(nest.inside):
            if rejoins(self._graph, nest, index):
                self._pass(inner, mask)
            else:
                self._nest(inner)

    def _leave(self, label: str, opcode: str, rest: str, mask: str) -> None:
        code, onward = self.code, targets(self._blocks[label])
        if opcode == "ret":
            code.put(mask, operand(rest), self._raised)
        elif opcode not in ("br", "switch", "unreachable"):
            raise Unsupported(opcode)
        tests = [operand(listed(rest)[0]).value] if opcode == "br" and len(onward) == 2 else []
        if opcode == "switch":
            chosen, onward = code.vector(operand(listed(rest)[0])), [*onward[1:], onward[0]]
            cases = re.findall(r"(i\d+ [-\w]+), label", rest.partition("[")[2])
            tests = [code.add(f"icmp eq {chosen}, splat ({case})") for case in cases]
        for test, target in zip(tests, onward, strict=False):
            taken = code.select(mask, Operand("i1", test), "false")
            self._cross(label, target, taken)
            mask = code.select(taken, Operand("i1", "false"), mask)
        if onward:
            self._cross(label, onward[-1], mask)

    def _cross(self, source: str, target: str, mask: str) -> None:
        self.code.put(mask, Operand("i1", "true"), self._arrived[target])
        for name, opcode, _ in self._blocks[target]:
            if opcode == "phi":
                kind, slot, values = self._phis[name]
                self.code.put(mask, Operand(kind, values[source]), slot)
