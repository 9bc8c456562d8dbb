import numpy as np
import pytest
from support.standard_problems import PROBLEMS

import eqsolve
from eqsolve.base.effort import effort


@pytest.mark.parametrize("factor", [1, 10, 100, None], ids=["start", "10x", "100x", "no_guesses"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_more_garbow_hillstrom(name, factor):
    problem = PROBLEMS[name]
    start = np.array(problem.start, float)
    # As in MINPACK, a start of zeros is shifted, not scaled.
    guesses = {} if factor is None else {"x": start * factor if start.any() or factor == 1 else start + factor}
    x = eqsolve.loads("$UnitSystem rad\n" + problem.text, guesses=guesses).solve()["x"]
    assert np.abs(problem.residuals(x)).max() < 1e-8


def test_chebyquad_of_order_eight_has_no_solution():
    with pytest.raises(eqsolve.SolveError), effort.searches_limited_to(500_000):
        eqsolve.loads(PROBLEMS["chebyquad_9"].text.replace("9", "8")).solve()
