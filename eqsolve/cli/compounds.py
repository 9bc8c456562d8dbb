"""eqsolve compounds"""

import click

from eqsolve.base.diagnostics import ModelError


@click.command("compounds")
@click.argument("words", nargs=-1, metavar="[WORD]")
def command(words: tuple[str, ...]) -> None:
    """List the compounds for mixtures.

    WORD is part of a name, or a CAS number, a ChemSep ID or a formula. Without it, all are listed.
    """
    from eqsolve.mixtures.compounds import search, unknown

    word = " ".join(words)
    found = search(word)
    if not found:
        raise ModelError(unknown(word))
    rows = [("ID", "name", "CAS", "M [g/mol]", "Tc [K]", "Pc [bar]", "lacks")]
    for each in found:
        mass, Tc, Pc = map(each.constant, ("MolecularWeight", "CriticalTemperature", "CriticalPressure"))
        numbers = (f"{1e3 * mass:.3f}", f"{Tc:.2f}", f"{Pc:.2f}")
        rows.append((str(each.id), each.name, each.cas, *numbers, ", ".join(each.lacks)))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, "><>>>><", widths, strict=True))
        click.echo("  ".join(cells).rstrip())
