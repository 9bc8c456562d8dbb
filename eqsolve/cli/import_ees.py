"""eqsolve import"""

from __future__ import annotations

import os
from pathlib import Path

import click

from eqsolve.base.limits import guarded
from eqsolve.cli import console
from eqsolve.cli.options import PATH


@click.command("import")
@click.argument("file", type=PATH)
@click.option("-o", "--output", type=PATH, metavar="FOLDER", help="Write here. The default is the folder of FILE.")
@click.option("--force", is_flag=True, help="Replace files that are already there.")
def command(file: Path, output: Path | None, force: bool) -> None:
    """Convert FILE, a binary .EES model, .LIB library or .LKT table, to text.

    A model is then solved, and its answer compared with the one that EES stored.
    """
    from eqsolve.output.imported import summary
    from eqsolve.output.imported.comparison import compare
    from eqsolve.output.imported.conversion import convert
    from eqsolve.output.imported.saving import save

    file = Path(os.path.abspath(file))
    folder = Path(os.path.abspath(output or file.parent))
    with guarded():
        conversion = convert(file, elsewhere=folder.resolve() != file.parent.resolve())
    for line in summary.file_lines(save(conversion, folder, file, force), folder / conversion.main):
        console.say(line)
    console.show_messages(conversion.warnings)
    if conversion.kind != "model":
        console.deliver(summary.advice(conversion, folder) + "\n", None)
        return
    comparison = compare(conversion, folder)
    lines = summary.comparison_lines(comparison, conversion, folder)
    console.deliver("".join(line + "\n" for line in lines), None)
    console.show_messages(comparison.warnings, comparison.errors)
