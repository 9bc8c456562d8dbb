"""The $Mixture and $Binary lines."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from eqsolve.base.diagnostics import Diagnostic, ModelError, Span, did_you_mean, listed
from eqsolve.functions.declaration import Environment
from eqsolve.language.directives import kinds
from eqsolve.language.directives.mixtures import words_and_settings
from eqsolve.language.tree import Directive
from eqsolve.mixtures.binaries import choose_models, parameters_of
from eqsolve.mixtures.compounds import Compound, find, known
from eqsolve.mixtures.evaluation import Evaluator
from eqsolve.mixtures.expressions import Operand, variable
from eqsolve.mixtures.properties import Models

_MOST_COMMAS_IN_A_NAME = 3

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
# Each key's parameter, and whether it runs from the second compound to the first.
_KEYS = {
    **{f"{name}12": (name, False) for name in ("a", "b")},
    **{f"{name}21": (name, True) for name in ("a", "b")},
    **dict.fromkeys(("alpha", "alpha12"), ("alpha", False)),
    **dict.fromkeys(("kij", "k12"), ("kij", False)),
}


@dataclass(frozen=True, eq=False)
class Declared:
    name: str
    evaluator: Evaluator
    captures: tuple[str, ...]  # the text of each binary value that is not a plain number


@dataclass
class _Draft:
    name: str
    compounds: list[Compound]
    liquid: str
    vapor: str
    span: Span | None = None
    given: dict[tuple[str, int, int], Operand] = field(default_factory=dict)
    captures: list[str] = field(default_factory=list)


def declared_mixtures(environment: Environment) -> dict[str, Declared]:
    """By their names in lower case."""
    drafts: dict[str, _Draft] = {}
    for directive in environment.lines(kinds.MIXTURE):
        with _reading(directive):
            draft = _read_mixture(directive)
            if (earlier := drafts.get(draft.name.casefold())) and earlier.span:
                raise ModelError(f"the mixture {draft.name} is already declared on line {earlier.span.line}")
            drafts[draft.name.casefold()] = draft
    for directive in environment.lines(kinds.BINARY):
        with _reading(directive):
            environment.warnings.extend(Diagnostic(text, directive.span) for text in _read_binary(directive, drafts))
    mixtures = {}
    for key, draft in drafts.items():
        try:
            models = Models(draft.compounds, draft.liquid, draft.vapor, draft.given)
        except ModelError as error:
            raise error.at(draft.span) from None
        for text in models.warnings():
            environment.warnings.append(Diagnostic(f"{text}; a $Binary line can give them", draft.span))
        mixtures[key] = Declared(draft.name, Evaluator(models), tuple(draft.captures))
    return mixtures


def models_from_words(
    compounds: Sequence[str], liquid: str | None, vapor: str | None, binaries: Sequence[str]
) -> tuple[Models, list[str]]:
    """A mixture outside any model, and warnings. Each of `binaries` is a $Binary line without the mixture's name."""
    found = [compound for word in compounds for compound in _compounds(word)]
    draft = _Draft("given", found, *choose_models(liquid, vapor))
    warnings = []
    for text in binaries:
        words, settings = words_and_settings(text)
        if len(words) < 2 or not settings:
            raise ModelError(f"a pair's parameters are written like 'ethanol water a12=-58 a21=1242', not '{text}'")
        warnings += _add_values(draft, words, settings, decimal_comma=False)
    if draft.captures:
        raise ModelError(f"a binary parameter must be a number here, not {draft.captures[0]}")
    return Models(draft.compounds, draft.liquid, draft.vapor, draft.given), warnings


def unknown_mixture(name: str, names: list[str]) -> ModelError:
    return ModelError(f"no $Mixture line declares {name}{did_you_mean(name, names)}")


@contextmanager
def _reading(directive: Directive) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise error.at(directive.span) from None


def _read_mixture(directive: Directive) -> _Draft:
    name, names, settings = kinds.MIXTURE.read(directive)
    models: dict[str, str] = {}
    for key, value in settings:
        phase = key.casefold().replace("vapour", "vapor")
        if phase not in ("liquid", "vapor"):
            raise ModelError(f"{key} is not a setting of $Mixture, which takes liquid= and vapor=")
        if phase in models:
            raise ModelError(f"{key}= is given twice")
        models[phase] = value.strip("'")
    liquid, vapor = choose_models(models.get("liquid"), models.get("vapor"))
    return _Draft(name, list(_compounds(names)), liquid, vapor, directive.span)


def _compounds(text: str) -> Iterator[Compound]:
    """A comma separates compounds, unless it is part of a name such as 1,3-butadiene."""
    for group in re.findall(r"'[^']*'|[^';]+", text):
        if group.startswith("'"):
            yield find(group[1:-1])
            continue
        pieces = group.split(",")
        while pieces:
            count = next((n for n in range(_MOST_COMMAS_IN_A_NAME + 1, 1, -1) if _is_one_name(pieces[:n])), 1)
            name, pieces = ",".join(pieces[:count]), pieces[count:]
            if name.strip():
                yield find(name)


def _is_one_name(pieces: list[str]) -> bool:
    return not any(piece[:1].isspace() for piece in pieces[1:]) and known(",".join(pieces)) is not None


def _read_binary(directive: Directive, drafts: dict[str, _Draft]) -> list[str]:
    words, settings = kinds.BINARY.read(directive)
    draft = drafts.get(words[0].casefold())
    if draft is None:
        raise unknown_mixture(words[0], [each.name for each in drafts.values()])
    return _add_values(draft, words[1:], settings, directive.decimal_comma)


def _add_values(draft: _Draft, words: list[str], settings: list[tuple[str, str]], decimal_comma: bool) -> list[str]:
    """Returns the warnings."""
    first, second = _pair(words, draft)
    warnings = []
    for key, text in settings:
        if key.casefold() not in _KEYS:
            raise ModelError(f"{key} is not a binary parameter; they are a12, a21, b12, b21, alpha and kij")
        name, backward = _KEYS[key.casefold()]
        if name not in parameters_of(draft.liquid, draft.vapor):
            warnings.append(f"liquid={draft.liquid} and vapor={draft.vapor} do not use {key}; it was ignored")
            continue
        i, j = sorted((first, second)) if name in ("alpha", "kij") else (second, first) if backward else (first, second)
        if (name, i, j) in draft.given:
            raise ModelError(
                f"{key} of {draft.compounds[first].name} and {draft.compounds[second].name} is given twice"
            )
        number = text.replace(",", ".") if decimal_comma else text
        if not _NUMBER.fullmatch(number):
            draft.given[name, i, j] = variable()
            draft.captures.append(text)
        elif math.isfinite(float(number)):
            draft.given[name, i, j] = float(number)
        else:
            raise ModelError(f"{key}={text} is too large a number")
    return warnings


def _pair(words: list[str], draft: _Draft) -> tuple[int, int]:
    """The places of two compounds, whose names may be of several words."""
    splits = [(" ".join(words[:cut]), " ".join(words[cut:])) for cut in range(1, min(len(words), 6))]
    names = max(splits, key=lambda split: sum(known(name) is not None for name in split))
    first, second = pair = [find(name) for name in names]
    for compound in pair:
        if compound not in draft.compounds:
            members = listed([each.name for each in draft.compounds])
            raise ModelError(f"{compound.name} is not in the mixture, which has {members}")
    if first == second:
        raise ModelError(f"$Binary needs two different compounds, not {first.name} twice")
    return draft.compounds.index(first), draft.compounds.index(second)
