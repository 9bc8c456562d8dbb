"""Errors and warnings, in the protocol's form."""

from __future__ import annotations

import os
from pathlib import Path

from lsprotocol import types

from eqsolve.base.diagnostics import Diagnostic, Span
from eqsolve.lsp.findings import Findings
from eqsolve.lsp.positions import Positions
from eqsolve.lsp.symbols import Index

Severity = types.DiagnosticSeverity


def diagnostics_of(
    findings: Findings, uri: str, index: Index | None, positions: Positions, time_limit: float
) -> list[types.Diagnostic]:
    """`index` is needed only to place messages about included files."""

    def location(span: Span) -> types.Location:
        is_own = span.source is findings.source
        return types.Location(
            uri if is_own else Path(os.path.abspath(span.source.name)).as_uri(), positions.range(span)
        )

    def converted(message: Diagnostic, severity: Severity) -> types.Diagnostic:
        text, span = "\n".join((message.message, *message.details)), message.span
        related = [other for other in message.related if other != span]
        if span and span.source is not findings.source:
            text, related = f"{span.source.name}:{span.line}: {text}", [span, *related]
            span = _including_line(index, span) if index else None
        span = span or Span(findings.source, 0, len(findings.source.line_text(1)))
        places = [types.DiagnosticRelatedInformation(location(each), " ".join(each.text.split())) for each in related]
        return types.Diagnostic(
            positions.range(span), text, severity, source="eqsolve", related_information=places or None
        )

    notes = []
    if findings.status == "stopped":
        notes.append(Diagnostic(f"not solved within the editor's limit of {time_limit:g} s; eqsolve run has no limit"))
    by_severity = {Severity.Error: findings.errors, Severity.Warning: findings.warnings, Severity.Information: notes}
    return [converted(message, severity) for severity, messages in by_severity.items() for message in messages]


def cites_other_files(findings: Findings) -> bool:
    return any(each.span and each.span.source is not findings.source for each in findings.errors + findings.warnings)


def _including_line(index: Index, span: Span) -> Span | None:
    """The model's own $Include that leads, perhaps through others, to this place."""
    for line, source in reversed(index.includes.targets):
        if source.name == span.source.name:
            span = line
    return span if span.source is index.draft.source else None
