"""A planner's turns on Fairfax: edit, improve, save, open and report."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measuring import print_table, timed
from benchmarks.serving import chromium, serving, settle
from kfc_app.cache import Cache
from kfc_app.cli.files import load
from kfc_app.report.build import build_report
from kfc_core.reading.reader import File
from kfc_core.saving.project import Project, dump_project, load_project
from kfc_core.saving.settings_file import Saved
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings

FILES = {
    "people": "fairfax_blocks.geojson",
    "sites": "fairfax_high_schools.csv",
    "travel": "fairfax_high_seconds.csv.gz",
}
BOARD = Settings().changed(
    counts=(("high_black_or_hispanic", "high_other"),),
    current="high_school",
    capacity="seats",
    use_sites=True,
    use_travel=True,
    goal="segregation",
    max_changes=0.05,
    max_detour=1.5,
    max_size_change=0.15,
    max_border=1.1,
    contiguous=True,
)
LOCKED, EDITS = 20, 7
DRAWN = """before => {
    const plot = document.querySelector('.st-key-edit_map .js-plotly-plot');
    const now = plot && JSON.stringify([plot.data.map(trace => trace.x?.bdata?.length),
        [...document.querySelectorAll('[data-testid=stMetricValue]')].map(one => one.innerText)]);
    const idle = document.querySelector('[data-test-script-state=notRunning]');
    return idle && now !== before && now;
}"""


def planner(places: Path | None) -> None:
    folder = places and places.parent / "districts"
    if not (folder and (folder / FILES["people"]).exists()):
        print("Without --places, and the districts beside it, the planner's part is skipped.")
        return
    files = {part: load(str(folder / name)) for part, name in FILES.items()}
    print_table("A planner's turns on Fairfax", ["Step", "Time", "Beside"], _rows(files))


def _study(project: Project) -> Study:
    return project.study(Cache(max_bytes=2**31, max_entries=200))


def _rows(files: dict[str, File]) -> Iterator[list[str]]:
    project = Project(files, Saved(BOARD))
    reading, _ = timed(lambda: _study(project).dataset(BOARD))
    yield ["Read and join the files", f"{reading:.2f} s", ""]
    study = _study(project)
    study.analyse(BOARD.changed(search_rounds=1, seed=1))  # loads the compiled search
    solving, solved = timed(lambda: study.analyse(BOARD), repeat_under=0)
    yield ["First solve", f"{solving:.2f} s", f"dissimilarity {solved.result.objective:.4f}"]
    for name, moves in (("put back as today", True), ("locked as they are", False)):
        settings, edited = _edited(solved, moves)
        seconds, plan = timed(partial(study.improve, settings, edited))
        value = study.analyse(settings, plan).result.objective
        said = f"{seconds / solving:.2f} of a first solve; {value:.4f}"
        said += f"; {(plan.zones != edited.zones).sum()} other areas change"
        yield [f"Improve around {LOCKED} areas, {name}", f"{seconds:.2f} s", said]
    data = dump_project(Project(files, Saved(settings), plan))

    def opened() -> Analysis:
        project = load_project(File("fairfax.kfc", data))
        return _study(project).analyse(project.saved.settings, project.plan)

    seconds, _ = timed(opened)
    yield [
        f"Open the project ({len(data) / 2**20:.1f} MB)",
        f"{seconds:.2f} s",
        _times(seconds, reading),
    ]
    fresh = [opened() for _ in range(3)]  # so that no outline is kept from an earlier report
    seconds, _ = timed(lambda: build_report(fresh.pop()))
    yield ["Build the report", f"{seconds:.2f} s", _times(seconds, reading)]
    ids = solved.dataset.row_names(np.flatnonzero(solved.result.people)[:EDITS])
    waits = _in_a_browser(data, ids)
    yield [
        "From an edit to new figures and map",
        f"{statistics.median(waits):.2f} s",
        f"at worst {max(waits):.2f} s",
    ]


def _times(seconds: float, reading: float) -> str:
    return f"{seconds / reading:.2f} times the reading"


def _edited(solved: Analysis, moves: bool) -> tuple[Settings, Plan]:
    """Of the areas that the plan moves, those nearest to one of them."""
    dataset, result = solved.dataset, solved.result
    assert result.switched is not None and result.home is not None
    moved = np.flatnonzero(result.switched & (result.people > 0))
    apart = np.linalg.norm(dataset.values[moved] - dataset.values[moved[0]], axis=1)
    rows, plan = moved[np.argsort(apart)[:LOCKED]], Plan.of(dataset, result, BOARD)
    keys = [plan.names[zone] for zone in (result.home if moves else result.labels)[rows]]
    for row, key in zip(rows, keys, strict=True):
        plan = plan.with_rows_in(dataset.rows[[row]], key)
    locks = zip(dataset.row_numbers(rows).tolist(), keys, strict=True)
    return BOARD.changed(locks=tuple(locks)), plan


def _in_a_browser(project: bytes, ids: list[str]) -> list[float]:
    """From the click on Move until the figures and the map are drawn anew."""
    waits = []
    with serving() as server, chromium() as browser, tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "fairfax.kfc")).write_bytes(project)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(server.url)
        settle(page)
        page.locator(".st-key-people_file input[type=file]").set_input_files(path)
        page.get_by_role("button", name="Edit this plan").click()
        for one in ids:
            page.get_by_label("Pick by id").fill(one)
            page.keyboard.press("Enter")
            page.get_by_text("1 area picked").wait_for()
            settle(page)
            before = page.wait_for_function(DRAWN, arg="").json_value()
            (
                move := page.get_by_role("button", name="Move", exact=True)
            ).scroll_into_view_if_needed()
            began = time.perf_counter()
            move.dispatch_event("click")
            page.wait_for_function(DRAWN, arg=before)
            page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            waits.append(time.perf_counter() - began)
    return waits
