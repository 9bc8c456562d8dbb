"""--plot FILE, for run and sweep."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from eqsolve.base.diagnostics import ModelError
from eqsolve.cli import console
from eqsolve.cli.options import PATH
from eqsolve.files.access import Files

if TYPE_CHECKING:
    from eqsolve.output.plots.chart import Charts
    from eqsolve.output.plots.of_sweep import SweepPlots
    from eqsolve.pipeline.result import Result
    from eqsolve.sweeps.chunk import Heading
    from eqsolve.sweeps.sweep import Sweep

plot_option = click.option("--plot", type=PATH, metavar="FILE", help="Draw the plots in a .png, .svg or .pdf file.")


def check_plot_path(path: Path, files: Files, output: Path | None = None) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise ModelError(f"--plot needs the name of a .png, .svg or .pdf file, not {path}")
    if output and output.resolve() == path.resolve():
        raise ModelError(f"{path} cannot hold both the plot and the results")
    console.check_destination(path, files)


def sweep_plots(
    sweep: Sweep, path: Path, files: Files, output: Path | None, recorded: Heading | None = None
) -> SweepPlots:
    """Checks the path and what can be plotted, before any row is solved. `add` each chunk to what it returns."""
    from eqsolve.output.plots.of_sweep import SweepPlots

    check_plot_path(path, files, output)
    return SweepPlots(sweep, recorded)


def write_solution_plot(result: Result, path: Path) -> None:
    from eqsolve.output.plots.of_solution import solution_charts

    try:
        charts = solution_charts(result)
    except ModelError as error:
        error.warnings = tuple(warning for warning in error.warnings if warning not in result.warnings)
        raise
    charts.warnings = [warning for warning in charts.warnings if warning not in result.warnings]
    write_charts(charts, path)


def write_charts(charts: Charts, path: Path) -> None:
    from eqsolve.output.plots.drawing import picture

    console.show_messages(charts.warnings)
    if charts.made:
        console.deliver(picture(charts.made, path.suffix[1:].lower()), path)
    else:
        console.say(f"there is nothing to plot, so {path} was not written")
