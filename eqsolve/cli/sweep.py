"""eqsolve sweep"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from eqsolve.base.diagnostics import Diagnostic, EqsolveError, SolveError, counted
from eqsolve.base.limits import guarded
from eqsolve.cli import console
from eqsolve.cli.options import Request, model_options, output_options, rows_from, rows_options, solving_options
from eqsolve.cli.plot import plot_option, sweep_plots, write_charts
from eqsolve.cli.progress import progress_bar
from eqsolve.cli.watch import give_way, watch, watch_option
from eqsolve.files.access import Files
from eqsolve.output.documents import document, json_text
from eqsolve.sweeps.tally import Tally

if TYPE_CHECKING:
    from eqsolve.cli.sweep_output import Stream
    from eqsolve.output.plots.of_sweep import SweepPlots

_EXIT_STATUS = {"solved": 0, "failed": 1, "invalid": 2}


@dataclass(frozen=True)
class Order:
    """The options that only a sweep has."""

    vary: Sequence[str]
    table: str | None
    format_name: str | None
    output: Path | None
    jobs: int
    scheduler: str | None
    resume: bool
    plot: Path | None
    watch: bool


@click.command("sweep")
@model_options
@rows_options
@solving_options
@output_options
@click.option("--jobs", type=click.IntRange(1), default=1, metavar="N", help="Solve in this many processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Solve on the Dask cluster at tcp://HOST:PORT.")
@click.option("--resume", is_flag=True, help="Finish the interrupted sweep that was writing to -o FILE.")
@plot_option
@watch_option
def command(**options: Any) -> int:
    """Solve MODEL once for each row of inputs. A row that fails is marked, and the rest go on."""
    order = Order(**{name: options.pop(name) for name in Order.__dataclass_fields__})
    request = Request(**options)
    if order.scheduler:
        import logging

        # Dask logs, with tracebacks, what is reported here in a line. It sets its own levels when imported.
        logging.getLogger("distributed.client").addFilter(lambda _: False)
    if order.watch:
        return watch(request, lambda files: _Run(request, order).run(files), (order.output, order.plot))
    return _Run(request, order).run(request.new_files())


class _Run:
    def __init__(self, request: Request, order: Order) -> None:
        self.request, self.order, self.tally = request, order, Tally()
        self.warnings: list[Diagnostic] = []
        self.output: Stream | None = None
        self.plots: SweepPlots | None = None

    def run(self, files: Files) -> int:
        """Returns the exit status."""
        try:
            with guarded(self.request.timeout):
                self._solve(files)
            self._end(None)
        except EqsolveError as error:
            give_way(files)
            self._end(error)
            return console.exit_status(error)
        except KeyboardInterrupt:
            self._end(SolveError("interrupted"), is_shown=False)
            raise
        finally:
            if self.output:
                self.output.close()
        if self.plots and self.order.plot:
            write_charts(self.plots.charts(), self.order.plot)
        return _EXIT_STATUS[self.tally.status]

    def _solve(self, files: Files) -> None:
        from eqsolve.cli.sweep_output import open_output
        from eqsolve.output.exports.sweep import SweepExports
        from eqsolve.pipeline.stages import variants_of
        from eqsolve.sweeps.dispatch import IN_ORDER, Spread, solved_chunks
        from eqsolve.sweeps.sweep import Sweep

        request, order, tally = self.request, self.order, self.tally
        spread, format_name = (
            Spread(order.jobs, order.scheduler),
            console.chosen_format(order.format_name, order.output),
        )
        definition = request.definition(files)
        rows = rows_from(definition, order.vary, order.table)
        sweep = Sweep(variants_of(definition), rows, request.inputs, request.selections)
        exports = SweepExports(sweep)
        solving = exports.solving  # it may have more columns than are shown
        self.warnings += sweep.warnings
        if spread.is_parallel and sweep.is_sequential:
            console.say(IN_ORDER)
        if order.output:
            console.check_destination(order.output, files)
        if order.plot:
            self.plots = sweep_plots(sweep, order.plot, files, order.output, solving.heading)
        output = self.output = open_output(sweep, solving, definition, format_name, order.output, order.resume)
        with (
            closing(solved_chunks(solving, definition, spread, output.skipped)) as solved,
            progress_bar(rows.count, not output.fills_terminal) as advance,
        ):
            # Every chunk passes here once, in order, those of an earlier run included.
            for chunk in tally.counting(exports.recording(output.with_earlier(solved))):
                output.add(chunk)
                if self.plots:
                    self.plots.add(chunk)
                advance(tally.rows, tally.failed)
        if order.output:  # some files are first read while solving
            console.check_destination(order.output, files)
        for notice in exports.finish():
            console.say(notice)
        self.warnings += exports.warnings

    def _end(self, stop: EqsolveError | None, is_shown: bool = True) -> None:
        """`stop` is what cut the sweep short."""
        from eqsolve.output.sweep_formats import Ending

        tally, output = self.tally, self.output
        warnings = [*(self.warnings or (stop.warnings if stop else ())), *tally.warnings]
        status = console.status_word(stop) if stop else tally.status
        ending = Ending(status, warnings, [*tally.errors, *(stop.errors if stop else ())])
        if output:
            (output.stop_short if stop else output.finish)(ending)
        if stop and self.order.format_name == "json" and not (output and output.has_json):
            content = document(status, None, ending.warnings, ending.errors)
            click.echo(json_text({"format": content["format"], "rows": [], **content}), nl=False)
        console.show_messages(warnings, ending.errors if is_shown else ())
        if tally.failed:
            console.say(f"{tally.failed:,} of {counted(tally.rows, 'row')} failed")
        if output and output.notice:
            console.say(output.notice)
