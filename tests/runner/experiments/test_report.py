import csv
import shutil
from dataclasses import replace

import pytest
from PIL import Image

from benching import CORRIDOR, bench, script
from mapfsat.experiments.store import read_results
from mapfsat.experiments.summary import by_family, tallies
from support import run_cli

pytestmark = pytest.mark.sweep  # plots take seconds to start
pytest.importorskip("matplotlib")

HOSTILE = "=1+1 <script>document.title='owned'</script>"
FAMILY = "_$\\notlatex{$ <img src=x>"
PLOTS = ["success-rate", "solved-by-time", "sorted-times", "formula-sizes", "time-split"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    done = bench(
        folder,
        f'run = ["mapfsat", "icbs", "{HOSTILE}"]',
        script(HOSTILE, "print('cost 999' if sys.argv[1] == '2' else '<b>')", "{agents}"),
        f"[[instances]]\nfamily = '{FAMILY}'\nsize = '4x4'\nagents = [2, 3]",
        "[[instances]]\nsize = '5x5'\nagents = 2\nrun = 'icbs'",
    )
    assert done.returncode == 1, done.stderr
    done = run_cli("report", folder / "out")
    assert (done.returncode, done.stderr) == (0, "")
    return folder / "out"


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium).new_page(offline=True)


def rows(path):
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def test_the_csv_files_hold_every_run_and_no_formula(folder):
    runs = rows(folder / "results.csv")
    assert len(runs) == 7
    assert {run["label"] for run in runs} == {"mapfsat", "ICBS (pure Python)", f"'{HOSTILE}"}
    assert all(float(run["encode_seconds"]) >= 0 for run in runs if run["label"] == "mapfsat")
    counts = [f"{row['solved']}/{row['runs']}" for row in rows(folder / "summary.csv")]
    assert counts == ["2/2", "2/2", "1/2", "1/1"]


def test_families_are_totalled_only_when_they_have_the_same_contenders(folder):
    records = read_results(folder).records
    assert list(by_family(records)) == [FAMILY, "5x5"]
    assert len(by_family([r for r in records if r.contender == "icbs"])["all instances"]) == 3


@pytest.mark.parametrize("name", PLOTS)
def test_each_plot_is_an_image_file(folder, name):
    with Image.open(folder / f"{name}.png") as image:
        assert len(set(image.convert("L").tobytes())) > 50
    assert "<script" not in (folder / f"{name}.svg").read_text()


def test_means_compare_like_with_like(folder):
    run = read_results(folder).records[0]
    timed = {"encode_seconds": 1, "solve_seconds": 2}
    table = tallies(
        [
            replace(run, label="a", instance="1", seconds=2, stats=timed),
            replace(run, label="a", instance="2", seconds=8, stats=timed),
            replace(run, label="a", instance="3", seconds=10, stats=timed),
            replace(run, label="b", instance="1", seconds=1, stats={}),
            replace(run, label="b", instance="2", seconds=9, stats={}),
            replace(run, label="b", instance="3", seconds=0.1, stats={}, status="error"),
        ]
    )
    assert [tally.mean_seconds for tally in table.values()] == pytest.approx([4, 3])
    assert [(t.solved, t.fastest, t.encode_share) for t in table.values()] == [
        (3, 2, 0.15),
        (2, 1, None),
    ]


def test_an_unfinished_experiment_says_so(folder, tmp_path):
    shutil.copy(folder / "runs.json", tmp_path)
    lines = (folder / "results.jsonl").read_text().splitlines(keepends=True)
    (tmp_path / "results.jsonl").write_text(lines[2] + lines[3][:50])
    assert run_cli("report", tmp_path, "-o", tmp_path / "page").returncode == 0
    assert "6 more to run" in (tmp_path / "page" / "report.html").read_text()


def test_a_folder_without_results_is_refused(tmp_path):
    done = run_cli("report", tmp_path)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "no results here" in done.stderr


def test_the_page_stands_alone_in_a_browser(folder, tmp_path, page):
    address = shutil.copy(folder / "report.html", tmp_path / "alone.html").as_uri()
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(address)
    assert [url for url in requested if not url.startswith("data:")] == [address]
    assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0 && i.id)") == PLOTS
    assert page.locator("script").count() == 0
    assert page.locator("#solved thead th").all_inner_texts()[-1] == HOSTILE
    first_row = page.locator("#solved tbody tr").first.locator("th, td").all_inner_texts()
    assert first_row == [FAMILY, "2 / 2", "2 / 2", "1 / 2"]
    assert page.locator(".alert h2").all_inner_texts() == ["Disagreements: 1", "Failed runs: 1"]


def test_plans_that_are_not_proved_optimal_get_a_table(tmp_path):
    loose = script(HOSTILE, "print('cost 12')", extra="suboptimality = 1.5")
    bench(tmp_path, loose, script("exact", "print('cost 10')"), CORRIDOR)
    run_cli("report", tmp_path / "out")
    table = (tmp_path / "out/report.html").read_text().partition('id="plans"')[2]
    assert "&ge; 8 (1.500)" in table
    assert "<b>10</b>" in table
    assert "<script>" not in table
