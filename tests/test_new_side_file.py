"""A side file needs only its declaration, and the code that uses its table.

Settings take their fields from the declarations when they are imported. So each check runs in a
new process, which lists the new file before it imports anything else.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from kfc_core.preparing.inputs import SIDE_FILES, SideFile, Topic

ROOT = Path(__file__).parents[1]
RIVERS_FILE = SideFile(
    name="rivers",
    flag="river-list",
    help="the rivers between areas",
    label="Rivers",
    tooltip="A line for each river.",
    topic=Topic.AREAS,
    noun="the rivers",
    if_missing="These settings use rivers, but none were given (--river-list).",
    do_without="Do without rivers",
)
PEOPLE = "x,y,group\n" + "".join(f"{n % 7},{n % 5},{'ab'[n % 2]}\n" for n in range(40))
RIVERS = "river,width\nAire,30\nWharfe,25\n"
SEEN = "The rivers are Aire and Wharfe."


def add_the_side_file():
    """Lists it, and stands in for the step of `prepare` that would use its table."""
    SIDE_FILES.append(RIVERS_FILE)

    from kfc_core.notices import Notice
    from kfc_core.preparing.prepare import prepare
    from kfc_core.study import analysis

    def prepare_with_rivers(table, choices, side_tables):
        dataset = prepare(table, choices, side_tables)
        if rivers := side_tables.get(RIVERS_FILE):
            names = " and ".join(rivers.column("river").text.to_pylist())
            return dataset.with_notices([Notice(f"The rivers are {names}.")])
        return dataset

    analysis.prepare = prepare_with_rivers


def through_the_command_line_and_a_project():
    from contextlib import redirect_stderr, redirect_stdout
    from io import StringIO

    from kfc_app.cli import main
    from kfc_app.cli.flags import build_parser

    def kfc(flags):
        with redirect_stdout(printed := StringIO()), redirect_stderr(printed):
            return main(["cluster", *flags.split()]), printed.getvalue()

    with redirect_stdout(printed := StringIO()), pytest.raises(SystemExit):
        build_parser().parse_args(["cluster", "--help"])
    assert "--river-list FILE" in printed.getvalue() and RIVERS_FILE.help in printed.getvalue()

    Path("people.csv").write_text(PEOPLE)
    Path("rivers.csv").write_text(RIVERS)
    plain = "people.csv --features x,y -k 2"
    assert SEEN not in kfc(plain)[1]
    saving = "--save-project p.kfc --save-settings s.json --report r.html"
    status, text = kfc(f"{plain} --river-list rivers.csv {saving}")
    assert status == 0 and SEEN in text
    assert json.loads(Path("s.json").read_text())["settings"]["use_rivers"] is True
    assert "rivers.csv" in Path("r.html").read_text(encoding="utf-8")

    status, text = kfc("people.csv --settings s.json")
    assert status == 2 and RIVERS_FILE.if_missing in text
    assert kfc(f"{plain} --river-list rivers.csv --out rivers.csv")[0] == 2
    assert Path("rivers.csv").read_text() == RIVERS

    Path("rivers.csv").unlink()
    status, text = kfc("p.kfc")
    assert status == 0 and SEEN in text


def through_the_dashboard():
    from streamlit.testing.v1 import AppTest

    from kfc_app.dashboard.work.choosing import choose
    from kfc_app.dashboard.work.files import add_table, set_file
    from kfc_app.dashboard.work.history import History
    from kfc_app.dashboard.work.projects import project_of
    from kfc_app.dashboard.work.sources import first_work
    from kfc_core.reading.reader import File
    from kfc_core.saving.project import dump_project

    def notices(history):
        space = history.work.space
        return " ".join(map(str, space.study.dataset(space.settings).notices))

    add_people = add_table(File("people.csv", PEOPLE.encode()))
    with_table = History(first_work()).after(add_people)
    assert SEEN not in notices(with_table)
    given = with_table.after(set_file("rivers", File("rivers.csv", RIVERS.encode())))
    assert SEEN in notices(given)
    assert SEEN not in notices(given.undone())
    assert SEEN not in notices(given.after(choose({"use_rivers": False})))

    corrected = File("rivers.csv", RIVERS.replace("Aire", "Ouse").encode())
    assert "Ouse and Wharfe" in notices(given.after(set_file("rivers", corrected)))

    project = File("work.kfc", dump_project(project_of(given.work.space)[0]))
    opened = History(first_work()).after(add_table(project))
    assert SEEN in notices(opened)
    removed = opened.after(choose({"use_rivers": True})).after(set_file("rivers", None))
    assert "as there is no file: using the rivers (on)" in " ".join(removed.lost)

    def boxes():
        from kfc_app.dashboard.controls.areas_files import about_areas

        about_areas()

    app = AppTest.from_function(boxes, default_timeout=120).run()
    assert not app.exception
    assert "Rivers" in [box.label for box in app.get("file_uploader")]


def run_python(*arguments, folder=ROOT):
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_new_side_file_reaches_every_front_end(tmp_path):
    run_python(__file__, folder=tmp_path)


def test_the_declarations_import_nothing_heavy():
    code = "import sys, kfc_core.preparing.inputs, kfc_app.cli.file_flags; print(*sys.modules)"
    assert not {"numpy", "pandas", "scipy", "shapely"} & set(run_python("-c", code).split())


if __name__ == "__main__":
    add_the_side_file()
    through_the_command_line_and_a_project()
    through_the_dashboard()
