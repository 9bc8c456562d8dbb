"""A mixture's seven functions as a Basic module for Excel and LibreOffice, printed from their expressions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from textwrap import wrap
from typing import ClassVar

from eqsolve.base.diagnostics import ModelError
from eqsolve.base.version import __version__
from eqsolve.mixtures.evaluation import Property
from eqsolve.mixtures.expressions import Expression, require, tidied, variable
from eqsolve.mixtures.printing import SUMS, Printer
from eqsolve.mixtures.properties import Models, State

MOST_COMPOUNDS = 28  # a VBA function takes 60 arguments, and Keq may need 2n + 3

_FUNCTIONS: dict[str, tuple[Property, str]] = {
    "LiquidEnthalpy": (State.liquid_enthalpy, "x"),
    "VaporEnthalpy": (State.vapor_enthalpy, "y"),
    "LiquidEntropy": (State.liquid_entropy, "x"),
    "VaporEntropy": (State.vapor_entropy, "y"),
    "LiquidDensity": (State.liquid_density, "x"),
    "VaporDensity": (State.vapor_density, "y"),
}

_HELPERS = """\
Private Function Pick(ByVal condition As Boolean, ByVal a As Double, ByVal b As Double) As Double
    If condition Then Pick = a Else Pick = b
End Function

Private Function Provided(ByVal a As Double, ByVal condition As Boolean) As Double
    If condition Then Provided = a Else Error 5
End Function

Private Function ArcCos(ByVal a As Double) As Double
    If a <= -1 Then ArcCos = 4 * Atn(1) Else ArcCos = 2 * Atn(Sqr((1 - a) / (1 + a)))
End Function

Private Sub SetVector(target() As Double, values As Variant)
    Dim k As Long
    For k = 0 To UBound(values): target(k) = values(k): Next k
End Sub

Private Sub SetRow(target() As Double, ByVal row As Long, values As Variant)
    Dim k As Long
    For k = 0 To UBound(values): target(row, k) = values(k): Next k
End Sub"""


def basic_module(models: Models) -> tuple[str, list[str]]:
    """The module, in ASCII with Windows line ends as Excel wants, and warnings about it."""
    if models.count > MOST_COMPOUNDS:
        raise ModelError(f"a spreadsheet module holds at most {MOST_COMPOUNDS} compounds, not {models.count}")
    # As in the workbooks, K of a cubic vapour takes both phases.
    k_phases = "xy" if models.k_needs_y else "x" if models.k_needs_x else ""
    functions, warnings = [], models.warnings()
    for name, (wanted, phases) in (_FUNCTIONS | {"Keq": (State.keq, k_phases)}).items():
        try:
            functions.append("\n".join(_function(models, name, wanted, phases)))
        except ModelError as error:
            if wanted is not State.liquid_density:
                raise
            warnings.append(f"{error}; {name} is left out")
    header = [
        'Attribute VB_Name = "Mixture"',
        f"' Written by eqsolve {__version__}. Liquid: {models.liquid}. Vapour: {models.vapor}.",
        *(f"'   {number}: {each.name} (CAS {each.cas})" for number, each in enumerate(models.compounds, 1)),
        "' Units: K, bar, J/mol, J/mol-K, mol/m3. Mole fractions are scaled to sum to 1.",
        "' Correlations are extrapolated without a warning.",
        "' Data: ChemSep, copyright Harry Kooijman and Ross Taylor, Artistic License 2.0.",
        *(f"' {line}" for warning in warnings for line in wrap(f"Warning: {warning}.", 110)),
        "Option Explicit",
    ]
    return ("\n\n".join(["\n".join(header), *functions, _HELPERS]) + "\n").replace("\n", "\r\n"), warnings


def _function(models: Models, name: str, wanted: Property, phases: str) -> Iterator[str]:
    count, is_k = models.count, wanted is State.keq
    T, P, x, y = variable(), variable(), variable(count), variable(count)
    state = State(models, T, P, x, y)
    (result,) = tidied([require(wanted(state), state.separation() > 0) if is_k else wanted(state)])
    printer = _BasicPrinter(result, {T: "T", P: "P", x: "x", y: "y"})
    lists = {phase: ", ".join(f"{phase}{number}" for number in range(1, count + 1)) for phase in phases}
    yield f"Public Function {name}({', '.join(['T', 'P', *lists.values(), *['component'] * is_k])})"
    yield "    Dim i As Long, j As Long"
    yield "    On Error GoTo Failed"
    if is_k:
        yield f"    If component < 1 Or component > {count} Or component <> Int(component) Then GoTo Failed"
    for phase, values in lists.items():
        yield (
            f"    Dim {phase}({count - 1}) As Double: SetVector {phase}, Array({values})"
            if count > 1
            else (f"    Dim {phase} As Double: {phase} = {values}")
        )
    yield from (f"    {line}" for line in printer.statements())
    yield f"    {name} = {printer.text(result, 'component - 1', '0')}"
    yield "    Exit Function"
    yield "Failed:"
    yield f"    {name} = CVErr(2036)"
    yield "End Function"


class _BasicPrinter(Printer):
    templates: ClassVar = {
        **Printer.templates,
        "exp": "Exp({})",
        "log": "Log({})",
        "sqrt": "Sqr({})",
        "cos": "Cos({})",
        "acos": "ArcCos({})",
        "power": "({} ^ {})",
        "where": "Pick({}, {}, {})",
        "require": "Provided({}, {})",
    }

    def __init__(self, result: Expression, variables: Mapping[Expression, str]) -> None:
        super().__init__([result])
        self._tables = [node for node in self.nodes if node.value is not None and node.shape != (1, 1)]
        self.names |= {**variables, **{node: f"c{number}" for number, node in enumerate(self._tables, 1)}}

    def entry(self, node: Expression, i: str | None, j: str | None) -> str:
        if node not in self.names:
            number = _number(node.value.item())
            return f"({number})" if number.startswith("-") else number
        indices = ", ".join(index for index in (i, j) if index)
        return f"{self.names[node]}({indices})" if indices else self.names[node]

    def statements(self) -> Iterator[str]:
        for node in self._tables:
            yield self._declaration(node)
            name, table = self.names[node], node.value[:, :, 0]
            if 1 in node.shape:
                yield f"SetVector {name}, Array({', '.join(map(_number, table.flat))})"
            else:
                yield from (f"SetRow {name}, {i}, Array({', '.join(map(_number, row))})" for i, row in enumerate(table))
        for node in self.steps:
            target, over = self.text(node, "i", "j"), node
            if node.operation in SUMS:
                over = node.operands[0]
                statement = f"{target} = {target} + {self.text(over, 'i', 'j')}"
            else:
                statement = f"{target} = {self.formula(node, 'i', 'j')}"
            for index, length in zip("ji", reversed(over.shape), strict=True):
                if length > 1:
                    statement = f"For {index} = 0 To {length - 1}: {statement}: Next {index}"
            yield f"{self._declaration(node)}: {statement}"

    def _declaration(self, node: Expression) -> str:
        rows, columns = node.shape
        return f"Dim {self.text(node, str(rows - 1), str(columns - 1))} As Double"


def _number(value: float) -> str:
    return f"{float(value)!r}#".upper().replace(".0#", "#")
