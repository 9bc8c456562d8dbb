"""eqsolve spreadsheet"""

from pathlib import Path

import click

from eqsolve.base.diagnostics import ModelError
from eqsolve.files.access import replacing, shown


@click.command("spreadsheet")
@click.argument("compounds", nargs=-1, required=True)
@click.option("--liquid", metavar="MODEL", help="ideal (the default), NRTL, Wilson, UNIQUAC, PR or SRK.")
@click.option(
    "--vapor", "--vapour", metavar="MODEL", help="ideal, PR or SRK. The default is the liquid's cubic, or ideal."
)
@click.option(
    "--binary",
    multiple=True,
    metavar="TEXT",
    help="A pair's parameters, in place of ChemSep's: 'ethanol water a12=-58 a21=1242 alpha=0.29'. May be repeated.",
)
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The .bas file to write, else standard output.")
@click.option("--force", is_flag=True, help="Overwrite the file if it exists.")
def command(
    compounds: tuple[str, ...],
    liquid: str | None,
    vapor: str | None,
    binary: tuple[str, ...],
    output: Path | None,
    force: bool,
) -> None:
    """Write a mixture's functions as a Basic module for Excel and LibreOffice.

    COMPOUNDS are names, CAS numbers or ChemSep IDs, in the order of the mole fractions.
    """
    from eqsolve.functions.mixtures.directives import models_from_words
    from eqsolve.mixtures.basic import basic_module

    if output and output.is_file() and not force:
        raise ModelError(f"{shown(output)} exists; add --force to overwrite it")
    models, ignored = models_from_words(compounds, liquid, vapor, binary)
    text, warnings = basic_module(models)
    if output:
        with replacing(output) as stream:
            stream.write(text.encode("ascii"))
    else:
        click.echo(text.encode("ascii"), nl=False)
    for warning in (*ignored, *warnings):
        click.echo(f"warning: {warning}", err=True)
