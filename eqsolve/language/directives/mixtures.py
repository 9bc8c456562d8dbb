"""$Mixture and $Binary, read into words. Compounds' names hold commas and blanks, so they split in their own way."""

import re

from eqsolve.base.diagnostics import ModelError
from eqsolve.language.tree import Directive

_MIXTURE_USAGE = "$Mixture wine = ethanol, water liquid=NRTL vapor=ideal"
_BINARY_USAGE = "$Binary wine ethanol water a12=-58 a21=1242 alpha=0.29"
_LONGEST_LINE = 20_000
_SETTING_OR_NESTING = r"'[^']*'|[()\[\]]|(?<![^\s,;'])(\w+)\s*="

Settings = list[tuple[str, str]]


def mixture(directive: Directive) -> tuple[str, str, Settings]:
    """Its name, the text that lists its compounds, and its settings."""
    named = re.match(r"\s*(?:([^\W\d]\w*)|'([^']+)')\s*=", _checked(directive))
    if not named:
        raise ModelError(f"a mixture needs a name and its compounds, as in {_MIXTURE_USAGE}")
    return named[1] or named[2], *_settings(directive.text[named.end() :])


def binary(directive: Directive) -> tuple[list[str], Settings]:
    """The words of the mixture and two compounds, and the parameters."""
    words, settings = words_and_settings(_checked(directive))
    if len(words) < 3 or not settings:
        raise ModelError(f"$Binary needs a mixture, two of its compounds and their values, as in {_BINARY_USAGE}")
    return words, settings


def _checked(directive: Directive) -> str:
    if len(directive.text) > _LONGEST_LINE:
        raise ModelError(f"this line is longer than the limit of {_LONGEST_LINE:,} characters")
    if directive.text.count("'") % 2:
        raise ModelError("a quote on this line is never closed")
    return directive.text


def words_and_settings(text: str) -> tuple[list[str], Settings]:
    head, settings = _settings(text)
    return [word.strip("',") for word in re.findall(r"'[^']*'|[^\s';]+", head) if word.strip("',")], settings


def _settings(text: str) -> tuple[str, Settings]:
    """What comes before the first key=value, and the pairs."""
    keys, depth = [], 0
    for match in re.finditer(_SETTING_OR_NESTING, text):
        depth += (match[0] in ("(", "[")) - (match[0] in (")", "]"))
        if match[1] and not depth:
            keys.append(match)
    starts = [*(key.start() for key in keys), len(text)]
    pairs = [(key[1], text[key.end() : end].strip(" \t\n,;")) for key, end in zip(keys, starts[1:], strict=True)]
    for key, value in pairs:
        if not value:
            raise ModelError(f"{key}= has no value")
    return text[: starts[0]], pairs
