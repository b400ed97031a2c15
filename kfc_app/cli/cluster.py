"""`kfc cluster` and `kfc audit`: solve or measure, and make the files and the text."""

import json
import sys
from argparse import Namespace
from dataclasses import dataclass, replace

from kfc_app.cache import Cache
from kfc_app.cli.files import load, names_a_file
from kfc_app.cli.flag_settings import settings_from_flags
from kfc_app.cli.idle_flags import idle_k, idle_min_cell
from kfc_app.cli.locks import offering_locks
from kfc_app.cli.outputs import check_outputs, save_all, writers
from kfc_app.cli.projects import plans_replaced, project_from_flags
from kfc_app.cli.summary import notice_lines, sentences, summary, warnings_on
from kfc_app.cli.terminal import say
from kfc_app.cli.waiting import Interruption
from kfc_core import progress
from kfc_core.audit.breaches import CAME
from kfc_core.errors import InputError
from kfc_core.model.statements import public
from kfc_core.notices import Notice, kept_with_errors, quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.saving.export import to_xlsx
from kfc_core.saving.project import Project, dump_project, too_large_to_open
from kfc_core.saving.settings_file import Saved, dump_saved
from kfc_core.saving.xlsx import cut_cells
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.bringing import plan_in_column, plan_in_file
from kfc_core.study.plans import Plan
from kfc_core.study.renumbering import find_renumbering
from kfc_core.study.settings import Settings

CUT_SHORT = "The search was cut short by Ctrl-C. This is the best plan that it had found."


@dataclass(frozen=True)
class Output:
    """All that a command gives. None of it is written while the progress line is showing."""

    files: dict[str, bytes]
    text: list[str]
    warnings: list[str]

    def deliver(self) -> None:
        save_all(self.files)
        say(self.text, sys.stdout)
        say(self.warnings, sys.stderr)


def run(arguments: Namespace, interruption: Interruption) -> Output:
    progress.report("Reading the files")
    check_outputs(arguments)
    project = project_from_flags(arguments)
    study = project.study(Cache(max_bytes=0, max_entries=0))
    settings = settings_from_flags(arguments, study, project.saved)
    dataset = study.dataset(settings)
    exports = writers(arguments, dataset)
    plan, notices = _plan_to_measure(arguments, project, study, settings)
    progress.report("Measuring the plan" if plan else "Solving")
    interruption.is_worth_waiting = plan is None
    with kept_with_errors(notices), offering_locks(arguments, dataset, settings):
        analysis = study.analyse(settings, plan)
    interruption.is_worth_waiting = True
    is_cut_short = plan is None and interruption.asked.is_set()

    notices += idle_k(arguments, analysis)
    if replaced := _work_replaced(project, plan):
        notices.append(replaced)
        project = project.with_plan_pinned("Set aside")
    if to_xlsx in exports.values():
        notices += cut_cells(analysis.dataset.table)
    analysis = _with_notices(analysis, notices)

    progress.report("Writing the results")
    contents = {name: write(analysis.dataset, analysis.result) for name, write in exports.items()}
    min_cell = project.min_cell if arguments.min_cell is None else arguments.min_cell
    if arguments.report:
        from kfc_app.report.build import build_report  # Plotly takes a while to import

        report = build_report(analysis, arguments.report_rows, study, min_cell)
        contents[arguments.report] = report.encode()
    if arguments.save_settings:
        contents[arguments.save_settings] = dump_saved(Saved(analysis.settings)).encode()
    if path := arguments.save_project:
        kept = _with_result(project, analysis)
        contents[path] = dump_project(kept.with_min_cell(min_cell))
        notices = plans_replaced(path, kept) + too_large_to_open(kept, len(contents[path]))
        analysis = _with_notices(analysis, notices)

    warnings = notice_lines(idle_min_cell(arguments))
    if arguments.json:
        fields = summary(analysis, arguments.command == "audit", study)
        fields["cut_short"] = is_cut_short
        text = json.dumps(fields, indent=2).splitlines()
    else:
        text = sentences(analysis, study)
        warnings += notice_lines([*analysis.dataset.joins, *warnings_on(analysis, study)])
    if is_cut_short and arguments.json:
        warnings.append(f"kfc: {CUT_SHORT}")
    elif is_cut_short:
        text.insert(0, CUT_SHORT)
    return Output(contents, text, warnings)


def _plan_to_measure(
    arguments: Namespace, project: Project, study: Study, settings: Settings
) -> tuple[Plan | None, list[Notice]]:
    """The plan to measure, or None if one is to be solved; and what must be said about it."""
    plan = project.scenario_plans.get(arguments.scenario) if arguments.scenario else project.plan
    if arguments.command == "cluster":
        has_new_locks = arguments.lock is not None and settings.preparing.lock is None  # a file's
        return plan if plan and plan.answers(settings) and not has_new_locks else None, []
    dataset = study.dataset(settings)
    notices: list[Notice] = []
    if arguments.plan is not None:
        plan, notices = _brought(arguments.plan, dataset, settings)
    if plan is None:
        raise InputError(
            "kfc audit needs a plan. Name its column, or a file of ids and zones (--plan). The "
            f"columns are {quoted(dataset.table.columns, 12)}."
        )
    if not arguments.pair_zones:
        return plan, notices
    with kept_with_errors(notices):
        as_named = study.analyse(settings, plan)
    if renumbering := find_renumbering(as_named.dataset, as_named.result):
        text: str = public(f"As you asked, we take the plan's {renumbering.pairs}.")
        return renumbering.paired, [*notices, Notice(text)]
    text = "No zones were paired (--pair-zones): this is not today's plan under other numbers."
    return plan, [*notices, Notice(text)]


def _brought(name: str, dataset: Dataset, settings: Settings) -> tuple[Plan, list[Notice]]:
    """The plan in the column, or else in the file, of this name."""
    if names_a_file(name, dataset.table):
        return plan_in_file(load(name), dataset, settings.preparing)
    return plan_in_column(dataset.table.column(name), dataset)


def _work_replaced(project: Project, plan: Plan | None) -> Notice | None:
    """A warning, if the project's plan holds somebody's work and the flags ask for another."""
    if not project.plan or project.plan is plan:
        return None
    if project.plan.origin:
        came = CAME[project.plan.origin]
    elif project.saved.settings.request.locks:
        came = "was made around locks"
    else:
        return None
    return Notice(
        f"The project's own plan {came}, but these flags ask for another. A project that is saved "
        "now keeps it, as a scenario."
    )


def _with_notices(analysis: Analysis, notices: list[Notice]) -> Analysis:
    return replace(analysis, dataset=analysis.dataset.with_notices(notices))


def _with_result(project: Project, analysis: Analysis) -> Project:
    """The project with this analysis as its settings and its plan."""
    plan = Plan.of(analysis.dataset, analysis.result, analysis.settings)
    return replace(project, saved=replace(project.saved, settings=analysis.settings), plan=plan)
