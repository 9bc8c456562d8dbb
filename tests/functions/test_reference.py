"""The pages that list what the code has: functions, limits and directives."""

import ast
import re
import runpy

from support.models import ROOT

from eqsolve.language.directives.kinds import IGNORED, OBEYED, REFUSED


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_function_reference_is_current():
    written = runpy.run_path(str(ROOT / "scripts" / "write_function_reference.py"))["page"]()
    assert page("functions.md") == written, "run python scripts/write_function_reference.py"


def test_the_page_of_limits_has_every_limit_at_its_value():
    package = ROOT / "eqsolve"
    in_code = {
        (path.relative_to(package).as_posix(), name): eval(compile(ast.parse(value, mode="eval"), path, "eval"))
        for path in package.rglob("*.py")
        for name, value in re.findall(r"^(_?MAX_\w+) = (.+)", path.read_text(encoding="utf-8"), re.MULTILINE)
    }
    rows = re.findall(r"\| ([\d,]+)( MiB)? \| `(\S+)` `(\w+)` \|", page("limits.md"))
    assert {(path, name): int(n.replace(",", "")) * (2**20 if mib else 1) for n, mib, path, name in rows} == in_code


def test_every_ignored_or_refused_directive_is_listed():
    ignored, refused = page("from-ees.md").split("## Directives")[1].split("## Missing")[0].split("Refused by name")
    assert set(re.findall(r"`\$(\w+)`", ignored)) - {"If"} == {kind.name[1:] for kind in IGNORED}
    assert {name.lower() for name in re.findall(r"`\$(\w+)`", refused)} == {kind.key for kind in REFUSED}


def test_every_obeyed_directive_is_in_the_language_reference():
    assert {kind.name for kind in OBEYED} <= set(re.findall(r"\$\w+", page("language.md")))
