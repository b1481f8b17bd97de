"""The five plots. Each is one figure with a panel per family."""

import io
import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mapfsat.experiments.record import Record
from mapfsat.experiments.summary import EVERYTHING, by_family, by_label, grouped, tallies

Styles = dict[str, dict[str, Any]]

IMAGE_FORMATS = ("svg", "png")
_MARKERS = "osD^vP<X>h*"
_MOST_TICKS = 6
_DASHES = ("-", "--", ":", "-.")
_SETTINGS: Any = {
    "text.parse_math": False,  # a name with dollar signs stays text
    "text.usetex": False,
    "svg.hashsalt": "mapfsat",
    "font.size": 9,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.08,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "lines.markersize": 5,
}


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    caption: str
    draw: Callable[[Axes, list[Record], Styles], None]
    pooled: bool  # whether a panel of all families together means anything


def draw_plots(records: list[Record]) -> Iterator[tuple[Plot, dict[str, bytes]]]:
    """Each plot with its image in every format."""
    styles = {
        label: {
            "color": f"C{number % 10}",
            "marker": _MARKERS[number % len(_MARKERS)],
            "linestyle": _DASHES[number % len(_DASHES)],  # lines that coincide all stay visible
        }
        for number, label in enumerate(by_label(records))
    }
    for plot in PLOTS:
        with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
            figure = _figure(plot, records, styles)
            images = {suffix: _image(figure, suffix) for suffix in IMAGE_FORMATS}
        yield plot, images


def _figure(plot: Plot, records: list[Record], styles: Styles) -> Figure:
    panels = {k: v for k, v in by_family(records).items() if plot.pooled or k != EVERYTHING}
    columns = 2 if len(panels) in (2, 4) else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    figure = Figure(
        (max(7, 4 * columns), 2.7 * rows + 0.5 + len(styles) / 15), layout="constrained"
    )
    legend: dict[str, Any] = {}
    for number, (family, runs) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, columns, number)
        axes.set_title(_shown(family))
        plot.draw(axes, runs, styles)
        if not axes.has_data():
            axes.set_axis_off()
            axes.text(0.5, 0.5, "nothing to show", ha="center", transform=axes.transAxes)
        artists: list[Any] = [*axes.lines, *axes.containers]
        for artist in artists:
            # Without a prefix matplotlib would drop a label that starts with an underscore.
            legend.setdefault(f" {_shown(str(artist.get_label()))}", artist)
    if legend:
        place: Any = "outside upper center"
        figure.legend(legend.values(), legend, loc=place, ncols=max(3, 2 * columns), frameon=False)
    return figure


def _image(figure: Figure, suffix: str) -> bytes:
    stream = io.BytesIO()
    metadata = {"Date": None} if suffix == "svg" else {}
    figure.savefig(stream, format=suffix, dpi=110, metadata=metadata)
    figure.set_layout_engine("none")  # laid out once is enough
    return stream.getvalue()


def _shown(name: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    return text if len(text) <= 48 else f"{text[:30]}…{text[-17:]}"


def _swept(axes: Axes, runs: list[Record]) -> Callable[[Record], float]:
    """The x axis: the number of agents, unless that is fixed and something else varies."""
    if len({run.agents for run in runs}) == 1:
        for name in runs[0].varied:
            if len({run.varied.get(name) for run in runs}) > 1:
                axes.set_xlabel(name)
                return lambda run: run.varied.get(name, math.nan)
    axes.set_xlabel("agents")
    axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, min_n_ticks=1))
    return lambda run: run.agents


def _label_log_axis(axis: Any, formatter: ticker.Formatter) -> None:
    axis.set_major_locator(ticker.FixedLocator(_log_ticks(*axis.get_view_interval())))
    axis.set_major_formatter(formatter)
    axis.set_minor_formatter(ticker.NullFormatter())


def _log_ticks(low: float, high: float) -> list[float]:
    """Three to six round numbers, however wide or narrow the range."""
    powers = [10.0**n for n in range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)]
    for digits in (1, 2, 5), (1, 3), (1,):
        ticks = [d * power for power in powers for d in digits if low <= d * power <= high]
        if len(ticks) <= _MOST_TICKS:
            break
    if len(ticks) < 3:  # so narrow that the scale is nearly even
        even = ticker.MaxNLocator(4, steps=[1, 2, 5, 10], min_n_ticks=3).tick_values(low, high)
        ticks = [tick for tick in even if low <= tick <= high]
    return ticks[:: math.ceil(len(ticks) / _MOST_TICKS)]


def _seconds(value: float, _: int) -> str:
    """Never with an exponent."""
    return f"{value:,.9f}".rstrip("0").rstrip(".")


def _solved_times(runs: list[Record]) -> list[float]:
    return sorted(run.seconds for run in runs if run.solved)


def _success_rate(axes: Axes, runs: list[Record], styles: Styles) -> None:
    position = _swept(axes, runs)
    for label, own in by_label(runs).items():
        points = sorted(grouped(own, position).items())
        rates = [100 * sum(run.solved for run in group) / len(group) for _, group in points]
        axes.plot([x for x, _ in points], rates, label=label, fillstyle="none", **styles[label])
    axes.set(ylabel="solved (%)", ylim=(-5, 105))


def _solved_by_time(axes: Axes, runs: list[Record], styles: Styles) -> None:
    limit = max(run.time_limit for run in runs)
    for label, own in by_label(runs).items():
        times = _solved_times(own)
        xs, ys = [*(times[:1] or [limit]), *times, limit], [*range(len(times) + 1), len(times)]
        axes.step(xs, ys, where="post", label=label, markevery=[-1], **styles[label])
    axes.set(xscale="log", xlabel="seconds (log scale)", ylabel="instances solved")
    axes.yaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, min_n_ticks=1))
    _label_log_axis(axes.xaxis, ticker.FuncFormatter(_seconds))


def _sorted_times(axes: Axes, runs: list[Record], styles: Styles) -> None:
    for label, own in by_label(runs).items():
        if times := _solved_times(own):
            spacing = 1 + len(times) // 25
            ranks = range(1, len(times) + 1)
            axes.plot(ranks, times, label=label, markevery=spacing, **styles[label])
    if axes.has_data():
        axes.set(yscale="log", xlabel="instances, fastest first", ylabel="seconds (log scale)")
        axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, min_n_ticks=1))
        _label_log_axis(axes.yaxis, ticker.FuncFormatter(_seconds))


def _formula_sizes(axes: Axes, runs: list[Record], styles: Styles) -> None:
    position = _swept(axes, runs)
    for label, own in by_label(r for r in runs if r.solved and r.stats.get("clauses")).items():
        xs, ys = [position(run) for run in own], [run.stats["clauses"] for run in own]
        style: dict[str, Any] = {**styles[label], "linestyle": "none"}
        axes.plot(xs, ys, fillstyle="none", label=label, **style)
    if axes.has_data():
        axes.set(yscale="log", ylabel="clauses")
        _label_log_axis(axes.yaxis, ticker.EngFormatter(sep=""))


def _time_split(axes: Axes, runs: list[Record], styles: Styles) -> None:
    shares = {
        label: (100 * tally.encode_share, 100 * (tally.solve_share or 0))
        for label, tally in tallies(runs).items()
        if tally.encode_share is not None
    }
    if not shares:
        return
    encoding, solving = zip(*shares.values(), strict=True)
    both = [sum(pair) for pair in shares.values()]
    rest = [max(100 - share, 0) for share in both]
    for stage, widths, left, colour in (
        ("encoding", encoding, 0, "#f2b263"),
        ("solving", solving, encoding, "#7fb2dd"),
        ("start-up and the rest", rest, both, "#d9d9d9"),
    ):
        bars = axes.barh(range(len(shares)), widths, left=left, color=colour, label=stage)
        numbers = [f"{width:.0f}" if width >= 6 else "" for width in widths]
        axes.bar_label(bars, numbers, label_type="center")
    axes.set_yticks(range(len(shares)), [_shown(label) for label in shares])
    axes.set(xlabel="% of wall time", xlim=(0, 100))
    axes.invert_yaxis()
    axes.grid(False)


PLOTS = (
    Plot(
        "success-rate",
        "Success rate",
        "The share of instances solved within the limits. Higher is better.",
        _success_rate,
        pooled=False,
    ),
    Plot(
        "solved-by-time",
        "Instances solved by time",
        "How many instances each took no longer than a given time. Higher is better.",
        _solved_by_time,
        pooled=True,
    ),
    Plot(
        "sorted-times",
        "Sorted run times",
        "Each contender's solved runs in its own order. Lower and longer is better.",
        _sorted_times,
        pooled=True,
    ),
    Plot(
        "formula-sizes",
        "Formula sizes",
        "The largest formula of each solved run of mapfsat.",
        _formula_sizes,
        pooled=False,
    ),
    Plot(
        "time-split",
        "Encoding and solving",
        "Where the summed time of the solved runs of mapfsat went.",
        _time_split,
        pooled=True,
    ),
)
