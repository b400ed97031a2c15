"""Drives the dashboard's pages in this process, through Streamlit's AppTest."""

from streamlit.testing.v1 import AppTest

from kfc_app.dashboard.shell.navigation import PAGES
from tests.helpers import ROOT

SITES, TRAVEL = "sites_file", "travel_file"
TABS = {
    "data": ["Groups", "Rows left out"],
    "clusters": [
        "Sizes and profiles",
        "Who changes",
        "Who pays",
        "Look up a row",
        "Audit",
        "Roster",
    ],
    "venn": ["Who is in the region", "Map", "Joiner counts", "Flow to clusters"],
    "tradeoffs": ["Who pays?", "How many clusters?", "How stable is it?"],
    "compare": ["Kinds of fairness", "Goals", "Published methods"],
}
SLOW_TABS = ("Who pays?", "How many clusters?", "How stable is it?", "Kinds of fairness", "Goals")


def start(**query):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params.update(query)
    return ran(app)


def ran(thing):
    # AppTest forgets that a fold is open.
    (thing if isinstance(thing, AppTest) else thing.root._runner).session_state["more"] = True
    app = thing.run()
    assert not app.exception
    return app


def visit(app, page, tab=None):
    if tab:
        app.session_state[f"{page}_tab"] = tab
    return ran(app.switch_page(f"pages/{page}.py"))


def upload(app, content, key="people_file", name="people.csv"):
    data = content if isinstance(content, str) else content.to_csv(index=False)
    return send(app, data.encode(), key, name)


def send(app, data, key="people_file", name="map.zip"):
    box = next(box for box in app.file_uploader if box.key.rpartition("_")[0] == key)
    return ran(box.set_value((name, data, "application/octet-stream")))


def settings(app):
    return app.session_state.session.settings


def text(app):
    kinds = (
        app.main.markdown,
        app.main.caption,
        app.subheader,
        app.error,
        app.warning,
        app.success,
        app.info,
    )
    return (
        " ".join(item.value for kind in kinds for item in kind)
        .replace("\\", "")
        .replace("\u2060", "")
    )


def click(app, label):
    return ran(next(button for button in app.button if button.label.startswith(label)).click())


def walk(app, skip=()):
    """Every page and tab; returns the errors that they showed."""
    errors = []
    for page in PAGES:
        for tab in [None, *(tab for tab in TABS.get(page, []) if tab not in skip)]:
            errors += [error.value for error in visit(app, page, tab).error]
            assert app.title
    return errors


def analysis(app):
    return app.session_state.session.study.analyse(settings(app))


def several(app, name):
    return next(box for box in app.sidebar.multiselect if box.key.startswith(name))


def job(name):
    return ran(start().selectbox(key="job").set_value(name))


def fewest_moves(app):
    """The goal of the fewest moves under share bounds, with the job's other limits off."""
    ran(app.button_group(key="plan_goal").set_value("changes"))
    app.session_state.session.update(
        max_detour=None, max_size_change=None, max_border=None, contiguous=False
    )
    return ran(app)
