"""The pages while teams are made: who is in which team, and how well they are balanced."""

from collections.abc import Callable

import streamlit as st

from kfc_app.dashboard.controls.advanced import settings_download
from kfc_app.dashboard.shell.display import (
    plain,
    remedy_button,
    show_cells,
    show_chart,
    show_metric,
    show_notices,
)
from kfc_app.dashboard.shell.downloads import (
    assignment_downloads,
    names_from,
    report_download,
    report_options,
)
from kfc_app.dashboard.shell.running import improve_button, solved_analysis
from kfc_app.dashboard.shell.saving import project_download
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import roster
from kfc_app.dashboard.views.teams import offer_without_clusters
from kfc_app.dashboard.work.editing import swap
from kfc_app.figures.teams import scores_chart
from kfc_app.jobs.group.teams import team_tiles
from kfc_core.audit import teams
from kfc_core.errors import InputError
from kfc_core.model.constants import MIN_CELL
from kfc_core.preparing.people_names import names_in_use
from kfc_core.preparing.teams.class_list import NO_TEAMS
from kfc_core.study.analysis import Analysis

MOST_TO_SWAP = 2_000  # people; a menu of more is too slow


def render() -> None:
    st.title("Your teams", anchor=False)
    analysis = solved_analysis()
    _verdict(analysis)
    with st.container():
        _offer_new_teams(analysis)
        show_notices(analysis.dataset.notices)
        if unused := teams.unused_sentence(analysis):  # no warning: they wait for the way back
            st.caption(plain(unused))
    st.subheader("Who is in each team", anchor=False)
    roster.render(analysis)
    _changes(analysis)
    for position, score in enumerate(analysis.dataset.scores):
        show_chart(scores_chart(analysis, score, names_from()), f"scores_{position}")
    st.subheader("Each team's mix", anchor=False)
    table = teams.team_table(analysis)
    titles = [f"{upper}: {lower}".removeprefix(": ") for upper, lower in table.columns]
    titles = [title.removeprefix("People by ") for title in titles]
    show_cells(table.set_axis(_told_apart(titles), axis=1), hide_index=True)
    _downloads(analysis)


def _told_apart(titles: list[str]) -> list[str]:
    """Streamlit refuses a table with two columns of one name."""
    return [title + " " * titles[:place].count(title) for place, title in enumerate(titles)]


def or_teams(view: Callable[[], None], for_teams: Callable[[], None]) -> Callable[[], None]:
    """A page that shows `view`, or `for_teams` while teams are made."""

    def page() -> None:
        if session().settings.preparing.teams:
            for_teams()
            return
        try:
            view()
        except InputError:
            offer_without_clusters()
            raise

    return page


def not_for_teams() -> None:
    """In place of a page that measures how near the people of a cluster are."""
    st.title("This page is about clusters", anchor=False)
    st.markdown("It looks at how alike the people in a cluster are. Teams are meant to be mixed.")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.page_link("pages/overview.py", label="See your teams", icon=":material/groups:")
        remedy_button(NO_TEAMS, "not_for_teams")


def _verdict(analysis: Analysis) -> None:
    result = analysis.result
    icon = ":green[:material/check_circle:]" if teams.are_even(result) else ":blue[:material/info:]"
    st.subheader(f"{icon} {plain(teams.headline(result))}", anchor=False)
    sentences = teams.sentences(analysis, names_from=names_from())
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))
    with st.container(horizontal=True):
        for tile in team_tiles(analysis):
            show_metric(tile, st)


def _offer_new_teams(analysis: Analysis) -> None:
    """Teams that were edited stay as they are, so the slider alone makes no new ones."""
    held, asked = analysis.result.problem.k, session().settings.request.k
    if held != asked:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(f"You asked for k = {asked}, but these teams are kept until you start over.")
            improve_button("other_k", has_sites=False)


def _changes(analysis: Analysis) -> None:
    """The ways to other teams: a new deal, or a swap by hand."""
    state = session()
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(analysis.dataset.rows) <= MOST_TO_SWAP:
            with st.popover("Swap two people", icon=":material/swap_horiz:"):
                _swap(analysis)
        if state.plan and state.plan.origin:
            improve_button("teams", has_sites=False)
        else:
            seed = state.settings.method.seed + 1
            st.button(
                "Deal again",
                help="Starts from another shuffle. A very small class may get the same teams.",
                icon=":material/shuffle:",
                on_click=state.update,
                kwargs={"seed": seed},
            )


def _swap(analysis: Analysis) -> None:
    dataset, labels = analysis.dataset, analysis.result.labels
    names = names_in_use(dataset, names_from()).tolist()
    key = f"swap_{hash(labels.tobytes())}"  # they empty themselves when the teams change
    entries = [
        f"{name} ({analysis.cluster_names[team]})" for name, team in zip(names, labels, strict=True)
    ]
    first, second = (
        st.selectbox(
            label,
            range(len(entries)),
            index=None,
            format_func=entries.__getitem__,
            key=f"{key}_{label}",
            width=280,
        )
        for label in ("Swap", "With")
    )
    if first is None or second is None or labels[first] == labels[second]:
        st.button("Swap them", disabled=True, help="Choose two people in different teams.")
    else:
        st.button("Swap them", on_click=session().do, args=(swap(first, second),))


def _downloads(analysis: Analysis) -> None:
    st.subheader("Take it away", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        report_download(analysis)
        assignment_downloads(analysis)
        settings_download("overview")
        project_download("overview")
    report_options()
    view = session().work.view
    if not view.get("report_rows", False):
        advice = "Tick “Report with individual rows” for a report with the roster."
        if analysis.result.sizes.min() < view.get("min_cell", MIN_CELL):
            advice += " Without it, the report hides the figures of teams this small."
        st.caption(advice)
