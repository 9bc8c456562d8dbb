"""The parts of each directive that name variables."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from eqsolve.language.directives.words import Word, as_word, words_of
from eqsolve.language.tree import Directive

_CONDITIONS = re.compile(
    r"min/max|\b(?:minmax|integraltable|uncertainty|parametric(?:table)?)\b(?![$#])", re.IGNORECASE
)


class Part(NamedTuple):
    """An expression. A `mention` counts only where the model has such a variable, since other words look the same."""

    word: Word
    role: Literal["use", "mention", "plotted", "definition", "common", "mixture"] = "use"


def parts_of(directive: Directive) -> Iterator[Part]:
    return _READERS.get(directive.name, _string_variables)(as_word(directive))


def plots_arrays(directive: Directive, is_scalar: Callable[[str], bool]) -> bool:
    """T may be both a scalar and an array. The rest of a $Plot line tells which is meant."""
    names = [part.word.text.casefold() for part in parts_of(directive) if part.role == "plotted"]
    has_fluid = any(key.text.casefold() == "fluid" for key, _ in _settings(as_word(directive))[1])
    return has_fluid or any("[]" in name or ".." in name or not ("[" in name or is_scalar(name)) for name in names)


def _settings(whole: Word) -> tuple[list[Word], list[tuple[Word, Word]]]:
    """The words before the first key=value, and the pairs. The line may be half written."""
    words = words_of(whole)
    keys = [place - 1 for place, word in enumerate(words) if word.text == "=" and place]
    ends = [*(words[key].span.start for key in keys[1:]), whole.span.end]
    pairs = [
        (words[key], whole.part(words[key + 1].span.end - whole.span.start, end - whole.span.start))
        for key, end in zip(keys, ends, strict=False)
    ]
    return words[: keys[0]] if keys else words, pairs


def _string_variables(whole: Word) -> Iterator[Part]:
    return (Part(word, "mention") for word in words_of(whole) if word.text.endswith("$"))


def _setting_values(whole: Word) -> Iterator[Part]:
    for key, value in _settings(whole)[1]:
        if key.text.casefold() in ("guess", "lower", "upper"):
            yield Part(value, "mention")
        elif name := re.fullmatch(r"\s*['\[]?([^\s'\[]+\$)['\]]?[\s,;]*", value.text):
            yield Part(value.part(*name.span(1)), "mention")


def _variable_information(whole: Word) -> Iterator[Part]:
    yield from map(Part, _settings(whole)[0])
    yield from _setting_values(whole)


def _objective(whole: Word) -> Iterator[Part]:
    objective = whole.text.partition("(")[0]
    yield Part(whole.part(0, len(objective)))
    yield from (Part(word, "definition") for word in words_of(whole.part(len(objective) + 1)))


def _uncertainty(whole: Word) -> Iterator[Part]:
    names, pairs = _settings(whole)
    yield from map(Part, names)
    for name, value in pairs:
        yield from (Part(name), Part(value.part(0, len(value.text.rstrip(" %,;")))))


def _condition(whole: Word) -> Iterator[Part]:
    text = _CONDITIONS.sub(lambda mode: "0" * len(mode[0]), whole.text)
    yield Part(whole._replace(text=text), "mention")


def _without_format(word: Word) -> Word:
    return word.part(0, len(word.text.partition(":")[0]))


def _file_and_variables(role: Literal["mention", "definition"]) -> Callable[[Word], Iterator[Part]]:
    def read(whole: Word) -> Iterator[Part]:
        words = [word for word in words_of(whole) if not word.text.startswith("/")]
        if place := next((k + 1 for k, word in enumerate(words[:-1]) if word.text == "="), None):  # /SkipLines=n
            yield Part(words[place])
            del words[place - 1 : place + 1]
        if words:
            yield from _string_variables(words[0])
        yield from (Part(_without_format(word), role) for word in words[1:])

    return read


def _integral_table(whole: Word) -> Iterator[Part]:
    """In t:dt, y:F2, the first colon is followed by a step, and the others by formats."""
    words = words_of(whole._replace(text=whole.text.replace(":", "=")))
    return (Part(word, "mention") for k, word in enumerate(words) if k <= 2 or words[k - 1].text != "=")


def _constant(whole: Word) -> Iterator[Part]:
    name = whole.text.partition("=")[0]
    yield Part(whole.part(0, len(name)), "definition")
    values = whole.part(len(name) + 1)
    yield Part(values._replace(text=re.sub(r"\[[^\]]*\]", lambda units: " " * len(units[0]), values.text)), "mention")


def _mixture(whole: Word) -> Iterator[Part]:
    return (Part(word, "mixture") for word in words_of(whole)[:1])


def _binary(whole: Word) -> Iterator[Part]:
    yield from _mixture(whole)
    yield from (Part(value) for _, value in _settings(whole)[1])


def _plot(whole: Word) -> Iterator[Part]:
    names, pairs = _settings(whole)
    yield from (Part(word, "plotted") for word in names if word.text.casefold() not in ("vs", "vs.", "versus"))
    for _, value in pairs:
        yield from _string_variables(value)


_READERS: dict[str, Callable[[Word], Iterator[Part]]] = {
    "varinfo": _variable_information,
    "defaultvarinfo": _setting_values,
    "minimize": _objective,
    "maximize": _objective,
    "uncertainty": _uncertainty,
    "common": lambda whole: (Part(word, "common") for word in words_of(whole)),
    "if": _condition,
    "ifnot": _condition,
    "import": _file_and_variables("definition"),
    "importtext": _file_and_variables("definition"),
    "export": _file_and_variables("mention"),
    "integraltable": _integral_table,
    "constant": _constant,
    "mixture": _mixture,
    "binary": _binary,
    "plot": _plot,
}
