import numpy as np
import pytest

from eqsolve.base.diagnostics import ModelError
from eqsolve.cli.options import Request, rows_from
from eqsolve.cli.plot import sweep_plots, write_charts
from eqsolve.output.plots.drawing import figure_of
from eqsolve.output.plots.of_sweep import SweepPlots
from eqsolve.pipeline.stages import variants_of
from eqsolve.sweeps.sweep import Sweep

MODEL = "a = 1 [m]\nb = 1\nz = a + 10*b*1 [m]\nr = sqrt(b)\n"


@pytest.fixture
def sweep(tmp_path):
    def make(text, *vary, show=(), table=None):
        (tmp_path / "m.eqs").write_text(text)
        request = Request(tmp_path / "m.eqs")
        definition = request.definition(request.new_files())
        return Sweep(variants_of(definition), rows_from(definition, vary, table), {}, show)

    return make


def charts(sweep):
    plots = SweepPlots(sweep)
    for chunk in sweep.chunks():
        plots.add(chunk)
    return plots.charts()


def test_without_a_plot_line_each_result_that_varies_gets_a_panel(sweep):
    (chart,) = charts(sweep(MODEL, "a=3,1,2")).made
    assert (chart.x.names, chart.x.units, chart.y.names) == (("a",), "m", ("z",))
    assert (chart.curves[0].x.tolist(), chart.curves[0].y.tolist()) == ([1, 2, 3], [11, 12, 13])


def test_show_chooses_and_need_not_name_the_input(sweep):
    (chart,) = charts(sweep(f"{MODEL}$Plot z vs b", "b=1,4", show=["r"])).made
    assert (chart.curves[0].x.tolist(), chart.curves[0].y.tolist()) == ([1, 4], [1, 2])


def test_a_line_about_another_input_is_passed_over(sweep):
    found = charts(sweep(f"{MODEL}$Plot z vs a\n$Plot z vs r", "b=1,4"))
    assert [chart.x.names for chart in found.made] == [("r",)] and not found.warnings


def test_a_failed_row_is_a_gap_and_a_lone_point_still_shows(sweep):
    (chart,) = charts(sweep(f"{MODEL}$Plot z style=lines", "b=-2,-1,4")).made
    assert np.isnan(chart.curves[0].y).tolist() == [True, True, False]
    assert figure_of([chart]).axes[0].lines[0].get_markevery().tolist() == [False, False, True]


@pytest.mark.parametrize("vary", [("a=1,2,3", "b=1,2"), ("b=1,2", "a=1,2,3")])
def test_two_inputs_give_a_family_or_a_contour(sweep, vary):
    family, contour = charts(sweep(f"{MODEL}$Plot z vs b\n$Plot z vs a style=contour", *vary)).made
    assert [curve.y.tolist() for curve in family.curves] == [[11, 21], [12, 22], [13, 23]]
    axes = figure_of([family, contour]).axes
    assert [text.get_text() for text in axes[0].get_legend().get_texts()] == ["1 m", "2 m", "3 m"]
    assert contour.surface.z.values.tolist() == [[11, 12, 13], [21, 22, 23]] and contour.y.names == ("b",)


def test_a_fine_grid_gives_a_contour_unasked(sweep):
    (chart,) = charts(sweep(MODEL, "a=0:1:10", "b=0:1:12", show=["z"])).made
    assert chart.surface.z.values.shape == (10, 12)


def test_text_inputs_name_curves_or_ticks(sweep):
    text = "n$ = 'a'\nk = 1\ny = k*StringLen(n$)\n$Plot y\n$Plot y vs n$"
    by_number, by_text = figure_of(charts(sweep(text, "n$=one,three", "k=1,2")).made).axes
    assert [text.get_text() for text in by_number.get_legend().get_texts()] == ["one", "three"]
    assert [text.get_text() for text in by_text.get_xticklabels()] == ["one", "three"]


def test_a_table_is_plotted_against_its_first_column_that_moves(sweep, tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,4\n1,1\n1,9\n")
    (chart,) = charts(sweep(f"{MODEL}$Plot r", table=str(tmp_path / "t.csv"))).made
    assert (chart.curves[0].y.tolist(), chart.curves[0].style, chart.x.names) == ([2, 1, 3], "points", ("b",))


def test_an_index_that_is_swept_is_refused(sweep):
    found = charts(sweep("N = 2\nx[i] = i for i = 1 to N\nlast = x[N]\n$Plot x[N] vs N", "N=2,3"))
    assert "N is swept" in found.warnings[0].message and found.warnings[0].line == 4


def test_the_file_is_checked_before_solving_and_written_after(sweep, tmp_path):
    good, files = sweep(MODEL, "a=1,2"), Request(tmp_path / "m.eqs").new_files()
    write_charts(charts(good), tmp_path / "p.png")
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    for bad, message in ((sweep("a = 1\nb = 2", "a=1,2"), "nothing to plot"), (sweep(MODEL, "a=0:1:3e6"), "at most")):
        with pytest.raises(ModelError, match=message):
            sweep_plots(bad, tmp_path / "q.png", files, None)
    with pytest.raises(ModelError, match="both the plot and the results"):
        sweep_plots(good, tmp_path / "q.png", files, tmp_path / "q.png")
