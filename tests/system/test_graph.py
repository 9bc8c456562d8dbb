"""Small graphs take our own code and large ones SciPy's, so each is a check on the other."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eqsolve.system import graph

EDGES = st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), min_size=1, max_size=40)


def graph_of(edges):
    return graph.Graph(*np.array(edges).T, (12, 12))


@given(EDGES)
def test_small_graphs_agree_with_scipy(edges):
    def measured():
        matched = graph.matching(graph_of(edges))
        assert {(row, column) for row, column in enumerate(matched.tolist()) if column >= 0} <= set(edges)
        components, reached = graph.strong_components(graph_of(edges)), graph.reachable(graph_of(edges), np.array([0]))
        return len(set(matched.tolist()) - {-1}), components.tolist(), reached.tolist()

    ours = measured()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(graph, "SMALL", 0)
        assert measured() == ours


@given(EDGES)
def test_a_level_is_one_above_the_highest_that_feeds_it(edges):
    forward = [(a, b) for a, b in edges if a < b] or [(0, 1)]
    levels = graph.levels(graph_of(forward))
    assert levels.tolist() == [max((levels[a] + 1 for a, b in forward if b == node), default=0) for node in range(12)]
