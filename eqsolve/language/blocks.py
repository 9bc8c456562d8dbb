"""Nest a file's clauses into loops, Ifs and routines."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from eqsolve.base.diagnostics import Diagnostic, ModelError
from eqsolve.language import tree
from eqsolve.language.parser import Marker

MAX_BLOCK_DEPTH = 100

_OPENER = {
    "end": "loop or routine",
    "until": "Repeat",
    "else": "If",
    "endif": "If",
    "arm": "Case",
    "endcase": "Case",
}


class Parsed(NamedTuple):
    node: tree.Statement | Marker
    last_on_line: bool


class Nester:
    """Recursive descent over clauses. Errors are collected, and reading goes on."""

    def __init__(self, clauses: Sequence[Parsed]) -> None:
        self.clauses = clauses
        self.position = 0
        self.depth = 0
        self.in_routine = False  # in a Function or Procedure, whose statements run in order
        self.open_ifs = 0
        self.has_ladder = False
        self.routines: list[tree.Routine] = []
        self.errors: list[Diagnostic] = []

    def program(self) -> tuple[tree.Statement, ...]:
        return self._body(())

    def _peek(self) -> str | None:
        """The kind of the next clause: a marker's, "" for a statement, None at the end."""
        if self.position == len(self.clauses):
            return None
        node = self.clauses[self.position].node
        return node.kind if isinstance(node, Marker) else ""

    def _take(self, kind: str) -> Marker | None:
        if self._peek() != kind:
            return None
        self.position += 1
        node = self.clauses[self.position - 1].node
        assert isinstance(node, Marker)
        return node

    @property
    def _at_line_start(self) -> bool:
        return self.clauses[self.position - 1].last_on_line

    def _body(self, closers: tuple[str, ...]) -> tuple[tree.Statement, ...]:
        statements: list[tree.Statement] = []
        while (kind := self._peek()) is not None and kind not in closers:
            if closers and kind in ("end", "routine"):
                break
            statements += self._statement()
        return tuple(statements)

    def _statement(self) -> tuple[tree.Statement, ...]:
        node = self.clauses[self.position].node
        self.position += 1
        if isinstance(node, tree.GoTo | tree.Label | tree.Return):
            self._only_in_routine(type(node).__name__, node)
        if not isinstance(node, Marker):
            return (node,)
        self.depth += 1
        if self.depth > MAX_BLOCK_DEPTH:
            raise ModelError(f"blocks are nested more than {MAX_BLOCK_DEPTH} deep, which is the limit", node.span)
        block = self._block(node)
        self.depth -= 1
        return (block,) if block else ()

    def _block(self, marker: Marker) -> tree.Statement | None:
        match marker.kind:
            case "loop":
                body = self._body(("end",))
                self._close("end", "End", marker, "loop")
                return marker.node._replace(body=body)
            case "routine":
                self._routine(marker)
            case "if" | "ifnot":
                self._only_in_routine("If", marker)
                return self._if(marker)
            case "repeat":
                self._only_in_routine("Repeat", marker)
                body = self._body(("until",))
                until = self._close("until", "Until", marker, "Repeat")
                return until and tree.Repeat(body, until.node, marker.span)
            case "case":
                self._only_in_routine("Case", marker)
                return self._case(marker)
            case "endif" if self.in_routine:
                pass  # EES tolerates a surplus one
            case kind:
                self.errors.append(Diagnostic(f"this {marker.span.text} belongs to no {_OPENER[kind]}", marker.span))
        return None

    def _routine(self, marker: Marker) -> None:
        routine: tree.Routine = marker.node
        self.in_routine = not routine.holds_equations
        body = self._body(("end",))
        self._close("end", "End", marker, routine.kind.title())
        self.in_routine = False
        self.routines.append(routine._replace(body=body))

    def _if(self, marker: Marker) -> tree.If:
        otherwise: tuple[tree.Statement, ...] = ()
        is_block = self._at_line_start
        then = self._branch(is_block)
        if (is_block or not self._at_line_start or not self.open_ifs) and self._take("else"):
            self.has_ladder |= is_block and not self._at_line_start and self._peek() == "if"
            is_block = is_block or self._at_line_start
            otherwise = self._branch(is_block)
        if is_block:
            self._close("endif", "EndIf", marker, "If")
        elif not self._at_line_start:
            self._take("endif")
        if marker.kind == "ifnot":
            then, otherwise = otherwise, then
        return tree.If(marker.node, then, otherwise, marker.span)

    def _branch(self, is_block: bool) -> tuple[tree.Statement, ...]:
        if not is_block:
            return () if self._peek() in (None, "else", "endif", "end") else self._statement()
        self.open_ifs += 1
        body = self._body(("else", "endif"))
        self.open_ifs -= 1
        return body

    def _case(self, marker: Marker) -> tree.Case:
        arms = []
        while arm := self._take("arm"):
            arms.append(tree.Arm(arm.node, self._body(("arm", "endcase"))))
        self._close("endcase", "EndCase", marker, "Case")
        return tree.Case(marker.node, tuple(arms), marker.span)

    def _close(self, kind: str, word: str, opener: Marker, block: str) -> Marker | None:
        closer = self._take(kind)
        if closer is None:
            hint = "; after Else If, each If needs its own" if kind == "endif" and self.has_ladder else ""
            self.errors.append(Diagnostic(f"this {block} has no {word}{hint}", opener.span))
        return closer

    def _only_in_routine(self, word: str, node: Marker | tree.Statement) -> None:
        if not self.in_routine:
            hint = "; among equations, use the function If(a, b, x, y, z)" if word == "If" else ""
            self.errors.append(Diagnostic(f"{word} works only inside a Function or Procedure{hint}", node.span))
