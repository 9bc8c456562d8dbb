"""y = y_0 + Integral(...) with y = 5 is square at each moment, if y_0 changes while y stands still. Undo that reading.

But m_0 = m + Integral(...) with m_0 = 5 has the same structure, and means what it says. The rates tell the two apart,
since they use what changes; where they use both or neither, the names do.
"""

from __future__ import annotations

import numpy as np

from eqsolve.base.diagnostics import Diagnostic
from eqsolve.studies.integration.written import Written
from eqsolve.symbolic.kernels import Arithmetic


def hold_starts(written: Written) -> list[Diagnostic]:
    """Returns warnings about the readings that were in doubt."""
    structure = written.structure
    is_square = ~(structure.overdetermined | structure.underdetermined)
    is_plain = (structure.solves == written.sides) & structure.is_alone
    suspects = np.flatnonzero(written.has_integral & is_square & ~is_plain).tolist()
    if not suspects:
        return []
    finder = _Finder(written)
    written.held += [start for equation in suspects if (start := finder.start_in(equation)) is not None]
    written.match()
    return finder.doubts


class _Finder:
    def __init__(self, written: Written) -> None:
        self.written, self.structure, self.sources = written, written.structure, set(written.sources)
        structure, mentions = self.structure, written.mentions
        self.needed, self.changing = structure.needs(written.integrands), structure.changes_with(written.sources)
        by_rates = mentions.columns[structure.upstream(written.integrands)[mentions.rows]]
        self.uses = np.bincount(np.append(by_rates, written.integrands), minlength=len(self.needed))
        self.doubts: list[Diagnostic] = []

    def start_in(self, equation: int) -> int | None:
        """The unknown of this equation that is a constant, though the matching has it change."""
        written, structure = self.written, self.structure
        kernel, slots = written.system.equation(equation)
        if not isinstance(kernel, Arithmetic):
            return None
        solved, side = int(structure.solves[equation]), written.sides[equation]
        integrals = {slot for slot, place in enumerate(slots) if place in self.sources}
        multiplies = kernel.is_linear(integrals) and not kernel.is_linear({slots.index(solved), *integrals})
        if multiplies and self.needed[solved] and side not in (-1, solved):
            return solved  # at the start, where the integral is zero, nothing would fix it
        for peers in kernel.peers:
            places = (slots[slot] for slot in dict.fromkeys(peers))
            named = [place for place in places if written.system.is_named[place] and structure.unknown[place]]
            if solved in named and len(named) > 1:
                state, start = named[0], solved if solved != named[0] else named[1]
                is_start = self._is_tied if self.changing[state] else self._is_start
                if is_start(equation, state, start):
                    written.sides[equation] = state
                    return start
        return None

    def _is_tied(self, equation: int, state: int, start: int) -> bool:
        """Where the state changes too: it is prescribed by another line, or tied to its start, as in T = T_0."""
        structure, written = self.structure, self.written
        lines = structure.solved_by[[state, start]].tolist()
        if structure.block_of[lines[0]] != structure.block_of[lines[1]]:
            return lines[1] == equation
        other = lines[lines[0] == equation]
        return written.is_start_of(start, state) or len(written.system.equation(other)[1]) == 2

    def _is_start(self, equation: int, state: int, start: int) -> bool:
        """Where another line gives the state a constant value."""
        written, is_needed = self.written, bool(self.needed[start])
        if written.is_start_of(start, state) or written.looks_like_start(start) > written.looks_like_start(state):
            return True
        if written.is_start_of(state, start) or written.looks_like_start(state) or self.uses[state] <= is_needed:
            return False
        if is_needed or written.sides[equation] != state:
            changes, stands = map(written.name, (start, state) if is_needed else (state, start))
            message = (
                f"{changes} is taken to change during the integration, and {stands} to be constant. To settle that, "
                "write the one that changes alone on the left, and any final value with IntegralValue"
            )
            self.doubts.append(Diagnostic(message, written.span(equation)))
        return not is_needed
