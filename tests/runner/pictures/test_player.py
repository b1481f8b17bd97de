"""The HTML player, driven in headless Chromium and judged by what it paints."""

import shutil
import sys
from dataclasses import replace
from math import dist, pi

import pytest
from PIL import ImageColor

import mapfsat
from mapfcnf import Instance
from mapfsat.pictures import colours, save_picture
from support import EXAMPLES

pytestmark = pytest.mark.sweep  # a browser takes seconds to start
playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
LANES = Instance.from_rows(["." * 13, "@" * 13, "." * 13], [(0, 0), (12, 2)], [(12, 0), (0, 2)])
ACROSS = [[(x, 0) for x in range(13)], [(x, 2) for x in range(12, -1, -1)]]
HOTTEST = "#c70515"

# The solid pixels of one colour on a canvas: their centre on the page, and their number.
FIND_COLOUR = """async ([id, wanted]) => {
  await new Promise(requestAnimationFrame);
  const canvas = document.getElementById(id), { width, height } = canvas;
  const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
  let x = 0, y = 0, count = 0;
  for (let pixel = 0; pixel < width * height; pixel++) {
    if (data[4 * pixel + 3] === 255 && wanted.every((part, i) => data[4 * pixel + i] === part)) {
      x += pixel % width, y += Math.floor(pixel / width), count++;
    }
  }
  const { left, top } = canvas.getBoundingClientRect();
  return [left + x / count, top + y / count, count];
}"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("there is no chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def watch(browser, tmp_path):
    """Opens a plan. The page must raise no error, and load nothing but itself."""
    page = browser.new_page(viewport={"width": 1000, "height": 640})
    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))

    def open_plan(instance=LANES, paths=ACROSS):
        save_picture(tmp_path / "plan.html", "html", instance, paths, "vacant")
        page.goto((tmp_path / "plan.html").as_uri())
        return page

    yield open_plan
    page.close()
    assert errors == []
    assert requests == [(tmp_path / "plan.html").as_uri()]


def painted(page, colour, canvas="actors"):
    return page.evaluate(FIND_COLOUR, [canvas, list(ImageColor.getrgb(colour))])


def disc(page, agent=0):
    return painted(page, colours.agent_colour(agent))


def test_keys_buttons_and_scrubber_move_through_time(watch):
    page = watch()
    step, start = page.locator("#step"), disc(page)[0]
    for key, time in [("End", 12), ("ArrowRight", 12), ("Shift+ArrowLeft", 2), ("ArrowLeft", 1)]:
        page.keyboard.press(key)
        expect(step).to_have_text(str(time))
    cell = disc(page)[0] - start
    assert cell > 30
    page.get_by_label("Step", exact=True).fill("7")
    page.get_by_label("Step forward").click()
    expect(step).to_have_text("8")
    assert disc(page)[0] == pytest.approx(start + 8 * cell, abs=3)


def test_plays_to_the_end_at_the_chosen_speed_and_pauses(watch):
    page = watch()
    for key in "]]] ":
        page.keyboard.press(key)
    expect(page.get_by_label("Speed")).to_have_value("16")
    expect(page.locator("#step")).to_have_text("12")
    expect(page.locator("#play")).to_have_attribute("aria-pressed", "false")
    page.get_by_label("Speed").select_option("0.5")
    page.click("#play")
    expect(page.locator("#step")).to_have_text("1")
    page.keyboard.press(" ")
    expect(page.locator("#play")).to_have_attribute("aria-pressed", "false")
    assert disc(page) == disc(page)


def test_zooms_around_the_pointer_pans_and_fits(watch):
    page = watch()
    x, y, area = disc(page)
    page.mouse.move(x, y)
    page.mouse.wheel(0, -200)
    page.mouse.down()
    page.mouse.move(x + 90, y + 30)
    page.mouse.up()
    *centre, larger = disc(page)
    assert larger > 2 * area
    assert dist(centre, (x + 90, y + 30)) < 3
    page.keyboard.press("0")
    assert disc(page) == [x, y, area]


def test_picking_an_agent_fades_the_others(watch):
    page = watch()
    page.mouse.click(*disc(page, 1)[:2])
    expect(page.locator("#detail")).to_have_text("agent1 is at (12,2) and moves to (11,2)")
    assert disc(page, 0)[2] == 0 < disc(page, 1)[2]
    page.keyboard.press("ArrowDown")
    assert disc(page, 1)[2] == 0 < disc(page, 0)[2]
    page.keyboard.press("Escape")
    expect(page.locator("#detail")).to_be_hidden()
    page.locator("#agents button").last.click()
    expect(page.locator("#detail")).to_contain_text("agent1")


def test_a_fault_is_listed_marked_and_clickable(watch):
    page = watch(paths=[[*ACROSS[0][:5], (4, -9), *ACROSS[0][4:]], ACROSS[1]])
    expect(page.locator("#verdict")).to_have_text("invalid: 2 faults")
    assert painted(page, colours.FAULT)[2] == 0
    page.locator("#faults button", has_text="off the map").click()
    expect(page.locator("#step")).to_have_text("5")
    assert dist(painted(page, colours.FAULT)[:2], disc(page)[:2]) < 3
    page.keyboard.press("f")
    expect(page.locator("#detail")).to_contain_text("jumps from (4,-9)")


def test_walls_are_where_the_map_has_them(watch):
    page = watch(Instance.from_rows("... ... .@.", [(1, 0)], [(1, 0)]), [[(1, 0)]])
    (wall_x, wall_y, area), (x, y, _) = painted(page, colours.WALL, "backdrop"), disc(page)
    assert dist((wall_x, wall_y), (x, y + 2 * area**0.5)) < 3


def test_a_general_graph_plays(watch):
    ring = Instance.from_edges(6, [(v, (v + 1) % 6) for v in range(6)], [0], [2])
    page = watch(ring, [[0, 1, 2]])
    start = disc(page)[:2]
    page.keyboard.press("End")
    assert dist(disc(page)[:2], start) > 100
    page.keyboard.press("ArrowDown")
    expect(page.locator("#detail")).to_have_text("agent0 is at vertex 2 and stays")


def test_closures_turns_stops_and_leaving_follow_the_clock(watch):
    instance = Instance.from_rows(
        "... ...",
        [(0, 0), (0, 1)],
        [(2, 0), (1, 1)],
        closed=[{"at": (2, 1), "from": 1, "to": 1}],
        one_way=[((0, 1), (1, 1))],
        headings={0: "S"},
        stops={0: [{"at": (1, 0), "wait": 1}]},
        leaves={1: True},
    )
    page = watch(instance, [[(0, 0), (0, 0), (1, 0), (1, 0), (2, 0)], [(0, 1), (1, 1)]])
    assert painted(page, colours.LANE, "backdrop")[2] > 0
    seen = []
    for _ in range(3):
        seen.append((painted(page, colours.CLOSED)[2] > 0, disc(page, 1)[2] > 0))
        page.keyboard.press("ArrowRight")
    assert seen == [(False, True), (True, True), (False, False)]
    expect(page.locator("#gone")).to_have_text("1 gone")
    for key, words in [
        ("ArrowLeft ArrowDown", "agent0 is at (1,0), facing E, and serves stop 1"),
        ("Home", "agent0 is at (0,0), facing S, and turns to E"),
        ("End ArrowDown", "agent1 has left, from (1,1) after step 1"),
    ]:
        for press in key.split():
            page.keyboard.press(press)
        expect(page.locator("#detail")).to_have_text(words)


def test_a_floor_has_robots_of_true_size_and_a_clock_in_seconds(watch):
    instance = mapfsat.load(EXAMPLES / "stockroom.json", agents=1)
    x, y = instance.start_positions[0]
    page = watch(
        replace(instance, tasks=(), goals=(instance.graph.vertex((x + 1, y)),)),
        [[(x, y), (x + 1, y)]],
    )
    before = disc(page)
    page.keyboard.press("End")
    expect(page.locator("#seconds")).to_have_text(f"{instance.floor.step / 0.5:.1f} s")
    pixels_per_metre = (disc(page)[0] - before[0]) / instance.floor.step
    # The disc's number and its soft edge are not of its colour.
    assert 0.26 < (before[2] / pi) ** 0.5 / pixels_per_metre < 0.3


def test_the_heat_map_is_hottest_at_an_overloaded_door(watch):
    rows = ["....@....", "....@....", ".........", "....@....", "....@...."]
    starts = [(0, 0), (0, 2), (0, 4), (8, 1), (8, 3)]
    instance = Instance.from_rows(rows, starts, [(8 - x, y) for x, y in starts])
    page = watch(instance, mapfsat.solve(instance, suboptimality=2).paths)
    expect(page.locator("#losses button span").first).to_have_text("(4,2)")
    assert painted(page, HOTTEST, "backdrop")[2] == 0
    page.keyboard.press("h")
    door = painted(page, HOTTEST, "backdrop")[:2]
    assert dist(door, painted(page, colours.WALL, "backdrop")[:2]) < 3
    page.mouse.click(*door)
    expect(page.locator("#detail")).to_contain_text("steps are lost at (4,2)")


def test_a_crowd_can_be_searched_and_sorted_by_delay(watch):
    count, waits = 1000, {7: 2, 512: 5, 999: 1}
    paths = [[(0, y)] * (1 + waits.get(y, 0)) + [(1, y)] for y in range(count)]
    ends = ([path[end] for path in paths] for end in (0, -1))
    names = [f"Sweeper {agent}" if agent % 500 == 12 else f"r{agent}" for agent in range(count)]
    page = watch(Instance.from_rows([".."] * count, *ends, names), paths)
    listed = page.locator("#roster span")
    assert 5 < listed.count() < 50
    page.get_by_label("Order").select_option("delay")
    assert listed.all_text_contents()[:4] == ["Sweeper 512", "r7", "r999", "r0"]
    expect(page.locator("#roster .delay").first).to_have_text("+5")
    page.keyboard.type("/sweeper ")
    expect(listed).to_have_text(["Sweeper 512", "Sweeper 12"])
    expect(page.locator("#step")).to_have_text("0")
    page.keyboard.press("Enter")
    expect(page.locator("#detail")).to_contain_text("Sweeper 512 is at (0,512)")
    page.fill("#search", "")
    page.keyboard.press("ArrowUp")
    expect(page.locator("#roster [aria-pressed=true] span")).to_have_text("r998")


def test_a_plan_with_no_agents_answers_every_key(watch):
    page = watch(Instance.from_rows(".", [], []), [])
    for key in [" ", "ArrowDown", "ArrowRight", *"fr+-0wasd[]"]:
        page.keyboard.press(key)
    page.click("#actors")
    expect(page.locator("#clock")).to_have_text("step 0 of 0")


def test_names_stay_text(watch):
    name = "</script><script>document.title='changed'</script><!--"
    page = watch(replace(LANES, names=(name, "bell\a"), name=f"</title>{name}"), [[], []])
    page.keyboard.press("ArrowDown")
    expect(page.locator("#detail")).to_contain_text(name)
    expect(page.locator("#agents button span")).to_have_text([name, r"bell\x07"])
    assert page.title() == f"</title>{name} · mapfsat"
    assert page.locator("script").count() == 2


def test_the_example_notebook_runs_in_a_kernel_and_its_players_play_apart(browser, tmp_path):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    notebook = nbformat.read(EXAMPLES / "warehouse.ipynb", 4)
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    client = nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}})
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv[0] = sys.executable  # whatever kernels the user has installed
    client.execute(cleanup_kc=True)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    printed = "".join(output.get("text", "") for output in outputs)
    assert "is at (1.17, 4.60) m" in printed
    assert "open 81, closed for a while 86, closed for good 95" in printed
    assert (tmp_path / "changed.gif").read_bytes().startswith(b"GIF8")

    page = browser.new_page(viewport={"width": 1000, "height": 1500})
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.set_content("".join(out["data"]["text/html"] for out in outputs if "data" in out))
    expect(page.locator("svg .agents")).to_contain_text("picker")
    first, second, _ = page.main_frame.child_frames
    first.click("#forward")
    expect(first.locator("#step")).to_have_text("1")
    expect(second.locator("#step")).to_have_text("0")
    expect(second.locator("#facts")).to_contain_text("sum of costs 95")
    assert painted(first, colours.agent_colour(0))[2] > 100
    first.hover("#actors")
    page.mouse.wheel(0, 200)
    page.wait_for_function("scrollY > 0")
    page.close()
    assert errors == []


def test_names_stay_text_in_a_notebook(browser):
    name = "\"></iframe></svg><img src=x onerror='document.title=1'>"
    named = replace(LANES, names=(name, "b"), name=name)
    stuck = Instance.from_rows([".@."], [(0, 0)], [(2, 0)], [name])
    page = browser.new_page()
    shown = named, mapfsat.solve(named), mapfsat.solve(stuck)
    page.set_content("".join(thing._repr_html_() for thing in shown))
    assert page.locator("img").count() == 0
    expect(page.locator("code").last).to_contain_text("unsolvable: ")
    expect(page.main_frame.child_frames[0].locator("h1")).to_have_text(name)
    page.close()


def test_a_notebook_is_not_filled_with_a_huge_picture():
    html = mapfsat.Instance.from_edges(6000, [], [0], [0])._repr_html_()
    assert "too large to draw" in html
    assert len(html) < 400
