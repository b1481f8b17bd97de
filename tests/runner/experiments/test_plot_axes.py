from itertools import pairwise
from types import SimpleNamespace

import pytest

pytest.importorskip("matplotlib")
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from mapfsat.experiments import plots


@pytest.mark.parametrize(
    "times",
    [(0.25, 0.25), (0.21, 0.23), (0.21, 0.9), (0.3, 1.8), (0.11, 90), (0.001, 0.05), (1e-3, 1e5)],
)
@pytest.mark.parametrize(("plot", "side"), [("solved-by-time", "xaxis"), ("sorted-times", "yaxis")])
def test_a_time_axis_has_a_few_plain_labels_that_do_not_touch(plot, side, times):
    runs = [SimpleNamespace(label="a", solved=True, seconds=t, time_limit=times[1]) for t in times]
    figure = Figure((4, 2.7))
    renderer, axes = FigureCanvasAgg(figure).get_renderer(), figure.add_subplot()
    next(known for known in plots.PLOTS if known.name == plot).draw(axes, runs, {"a": {}})
    axis = getattr(axes, side)
    low, high = axis.get_view_interval()
    ticks = zip(axis.get_ticklabels(), axis.get_ticklocs(), strict=True)
    shown = [(label, place) for label, place in ticks if low <= place <= high]
    assert len(shown) >= 3
    for label, place in shown:
        assert "e" not in label.get_text()
        assert float(label.get_text().replace(",", "")) == pytest.approx(place)
    boxes = [label.get_window_extent(renderer) for label, _ in shown]
    assert not any(one.overlaps(other) for one, other in pairwise(boxes))
