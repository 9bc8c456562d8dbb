"""Calling the property functions without a model."""

from eqsolve.base.diagnostics import Source, Span
from eqsolve.functions.declaration import Argument, CallSite, Directive, Environment
from eqsolve.functions.properties.builtins import BUILTINS
from eqsolve.units.system import UnitSystem

SI = "K Pa J"
_BY_NAME = {name: builtin for builtin in BUILTINS for name in (builtin.name, *builtin.aliases)}


def environment(*references):
    source = Source("model", "\n".join(references))
    starts = source.line_starts
    lines = [
        Directive("reference", t, Span(source, at, at + len(t))) for t, at in zip(references, starts, strict=False)
    ]
    return Environment(files=None, directives=lines)


def bind(name, *plain, units="", references=(), outputs=0, known=True, **named):
    """The implementation, and the arguments to call it with."""
    written = [*((None, value) for value in plain), *named.items()]
    arguments = tuple(
        Argument(keyword, isinstance(value, str), value if known and isinstance(value, str) else None, position)
        for position, (keyword, value) in enumerate(written)
    )
    site = CallSite(name, arguments, UnitSystem().changed(units), environment(*references), None, tuple(range(outputs)))
    return _BY_NAME[name].bind(site), [value for _, value in written]


def call(name, *plain, **named):
    bound, arguments = bind(name, *plain, **named)
    return [part.value(*arguments) for part in bound] if isinstance(bound, list) else bound.value(*arguments)


def warnings(name, *plain, **named):
    bound, arguments = bind(name, *plain, **named)
    return list(bound.review(*arguments))
