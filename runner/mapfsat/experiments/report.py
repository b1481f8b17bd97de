"""The report: one self-contained page, two CSV files, and each plot as an image."""

import base64
import csv
import io
import json
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2

from mapfcnf.errors import InputError
from mapfsat.experiments.disagreements import crashes, disagreements
from mapfsat.experiments.record import Record
from mapfsat.experiments.store import read_results
from mapfsat.experiments.summary import by_family, by_label, open_instances, tallies
from mapfsat.storage.files import atomic_write, write_text

_COLUMNS = (
    *("family", "instance", "agents", "obstacles", "distance", "rule", "objective"),
    *("contender", "label", "status", "cost", "lower_bound", "known_cost"),
    *("seconds", "peak_memory_mb", "encode_seconds", "solve_seconds"),
    *("variables", "clauses", "sat_calls", "time_limit", "memory_limit", "host", "message"),
    "shortest",
)


def write_report(folder: Path, output: Path) -> Path:
    """Gives the path of the page."""
    results = read_results(folder)
    records = results.records
    if not records:
        raise InputError("no run has finished yet; start `mapfsat bench` again", str(folder))
    if find_spec("matplotlib") is None:
        raise InputError("the report needs matplotlib: install mapfsat's extra 'plots'")
    from mapfsat.experiments.plots import draw_plots

    output.mkdir(parents=True, exist_ok=True)
    table = {family: tallies(runs) for family, runs in by_family(records).items()}
    _write_csv(output / "results.csv", [_row(record) for record in records])
    _write_csv(
        output / "summary.csv",
        [
            {"family": family, "label": label, **asdict(tally)}
            for family, row in table.items()
            for label, tally in row.items()
        ],
    )
    plots = []
    for plot, images in draw_plots(records):
        for suffix, image in images.items():
            with atomic_write(output / f"{plot.name}.{suffix}") as stream:
                stream.write(image)
        plots.append((plot, base64.b64encode(images["svg"]).decode()))
    page = _template().render(
        results=results,
        table=table,
        contenders={label: runs[0].options for label, runs in by_label(records).items()},
        open_instances=open_instances(records),
        plots=plots,
        disagreements=disagreements(records),
        crashes=crashes(records),
        setups={json.dumps([r.machine, r.versions]): r for r in records}.values(),
    )
    write_text(output / "report.html", page)
    return output / "report.html"


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html.j2")


def _row(record: Record) -> dict[str, Any]:
    fields = {**record.stats, **record.varied, **record.machine, **vars(record)}
    return {column: fields.get(column) for column in _COLUMNS}


def _write_csv(path: Path, rows: list[dict[str, Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0])
    writer.writerows(map(_cell, row.values()) for row in rows)
    write_text(path, text.getvalue())


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # a spreadsheet would run it as a formula
    return round(value, 4) if isinstance(value, float) else value
