"""eqsolve check"""

from __future__ import annotations

import sys
from typing import Any

import click

from eqsolve.base.limits import guarded
from eqsolve.cli import console
from eqsolve.cli.options import Request, model_options
from eqsolve.output.documents import document, json_text
from eqsolve.output.plots.warnings import plot_warnings


@click.command("check")
@model_options
@click.option("--format", "format_name", type=click.Choice(["table", "json"]), help="The default is table.")
def command(format_name: str | None, **options: Any) -> None:
    """Check MODEL's structure and units, and show its blocks in order, without solving."""
    from eqsolve.output.structure_text import step_record, steps_of, structure_text
    from eqsolve.pipeline.result import Result
    from eqsolve.pipeline.stages import compile_model

    request = Request(**options)
    with guarded():
        compiled = compile_model(request.definition(request.new_files()), request.inputs)
        warnings = (*compiled.warnings, *plot_warnings(compiled, request.inputs))
        if format_name == "json":
            content = document("valid", None, warnings, ())
            content["units"] = Result(compiled, compiled.system.values, compiled.catalog).units()
            console.deliver(json_text(content | {"blocks": list(map(step_record, steps_of(compiled)))}), None)
        else:
            console.deliver(structure_text(compiled, console.style_for(sys.stdout)) + "\n", None)
    console.show_messages(warnings)
