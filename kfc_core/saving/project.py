"""A project: the files as they were uploaded, the settings and the plans, in one zip.

The zip's first entry is a list of contents in JSON, whose SHA-256 is the zip's comment. Every other
entry is named by its own SHA-256, and the list refers to it by that name.
"""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.certificates import Certificate
from kfc_core.model.constants import MAX_CLUSTERS, MIN_CELL
from kfc_core.model.result import ORIGINS
from kfc_core.notices import Notice
from kfc_core.preparing.inputs import MAIN_TABLE
from kfc_core.reading.archives import Unpacker
from kfc_core.reading.formats import BROKEN, ZIP
from kfc_core.reading.limits import LARGE, MB, STANDARD
from kfc_core.reading.reader import File
from kfc_core.saving.settings_file import Saved, dump_saved, load_saved
from kfc_core.study.analysis import Study
from kfc_core.study.files import Memo
from kfc_core.study.plans import Plan, Solved
from kfc_core.study.settings import Settings

FORMAT = "kfc-project"
VERSION = 2
CONTENTS = "kfc-project.json"
MAX_CONTENTS = 50 * 2**20  # parsed JSON takes about ten times its size
FIRST_NAME_AT = 30  # the byte at which a zip has the name of its first entry
ZONE = np.dtype("<i2")  # how a plan stores each row's zone
SAVE_AGAIN = "Use an earlier copy, or save the project again."


@dataclass(frozen=True, eq=False)
class SavedJob:
    """One of the dashboard's jobs that was not on screen."""

    settings: Settings
    plan: Plan | None = None


@dataclass(frozen=True, eq=False)
class Project:
    """All that is needed to take up a piece of work again."""

    # By name: the main table, each side file, "join", "join2"…, and the files of brought plans.
    files: Mapping[str, File]
    saved: Saved
    plan: Plan | None = None
    scenario_plans: Mapping[str, Plan] = field(default_factory=dict)
    job: str = ""  # the dashboard's job that `saved` and `plan` belong to, if it is known
    other_jobs: Mapping[str, SavedJob] = field(default_factory=dict)
    min_cell: int = MIN_CELL  # its reports give no figure that rests on fewer people

    @property
    def plans(self) -> dict[str, Plan]:
        """Every plan, by what a message calls it."""
        plans = {"its plan": self.plan}
        for name, plan in self.scenario_plans.items():
            plans[f"the scenario “{name}”"] = plan
        for key, job in self.other_jobs.items():
            plans[f"the plan of the job “{key}”"] = job.plan
        return {phrase: plan for phrase, plan in plans.items() if plan}

    def with_files(self, files: Mapping[str, File]) -> "Project":
        """The project with these files added, or in place of its own.

        Its plans stay, but are marked as not having been made for these files.
        """
        digests = {name: file.digest for name, file in self.files.items()}
        if all(digests.get(name) == file.digest for name, file in files.items()):
            return self
        return replace(
            self,
            files={**self.files, **files},
            # Without its settings, the plan answers no request, so the next one is solved afresh.
            plan=replace(self.plan, settings=None) if self.plan else None,
            scenario_plans={name: plan.outdated() for name, plan in self.scenario_plans.items()},
            other_jobs={
                key: replace(job, plan=job.plan.outdated() if job.plan else None)
                for key, job in self.other_jobs.items()
            },
        )

    def with_min_cell(self, people: int) -> "Project":
        """Sets `min_cell`, but never under the default: no project may weaken a report unasked."""
        return replace(self, min_cell=max(people, MIN_CELL))

    def study(self, memo: Memo) -> Study:
        return Study.of(self.files, memo)

    def with_plan_pinned(self, name: str) -> "Project":
        """The project with its plan made a scenario, under this name or a free one like it."""
        assert self.plan
        while name in self.saved.scenarios:
            name += " again"
        scenarios = {**self.saved.scenarios, name: self.plan.settings or self.saved.settings}
        saved = Saved(self.saved.settings, scenarios)
        plans = {**self.scenario_plans, name: self.plan}
        return replace(self, saved=saved, plan=None, scenario_plans=plans)


def is_project(file: File) -> bool:
    """Goes by the first bytes or the name, so that a project that is cut off is still known."""
    is_marked = file.data.startswith(ZIP) and file.data.startswith(CONTENTS.encode(), FIRST_NAME_AT)
    return is_marked or file.name.lower().endswith(".kfc")


def too_large_to_open(project: Project, packed_bytes: int | None = None) -> list[Notice]:
    """A warning, if the project unpacks to more than a reader takes.

    Give `packed_bytes` once it is packed, as the command line's limit depends on that.
    """
    rough_size = sum(len(file.data) for file in project.files.values())
    rough_size += sum(2 * plan.zones.nbytes for plan in project.plans.values())
    if rough_size < STANDARD.file_bytes / 2:  # as nearly always, which spares the exact count
        return []
    size = sum(len(data) for data in _Writer().entries(project).values())
    if max(size, packed_bytes or 0) <= STANDARD.file_bytes:
        return []
    warning = (
        f"The project holds {size / MB:,.0f} MB, but the dashboard opens at most "
        f"{STANDARD.file_bytes // MB} MB, {_who_can_open(size, packed_bytes)}. Keep the original "
        "files, with the settings and the assignments."
    )
    return [Notice(warning)]


def _who_can_open(size: int, packed_bytes: int | None) -> str:
    if packed_bytes is None:
        return "so at best the command `kfc` will open it"
    limit = LARGE.for_file(packed_bytes).file_bytes
    if size <= limit:
        return "so only the command `kfc` will open it"
    return f"and `kfc` {limit / MB:,.0f} MB of it, so neither will open it"


def dump_project(project: Project) -> bytes:
    entries = _Writer().entries(project)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = _digest(entries[CONTENTS]).encode()
        for name, data in entries.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def load_project(file: File) -> Project:
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            return _Reader(file, archive).project()
    except InputError:
        raise
    except (*BROKEN, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(
            f"{file.name} is cut off or damaged, or is no project of this program. {SAVE_AGAIN}"
        ) from error


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class _Writer:
    """Turns one project into the entries of its zip."""

    def __init__(self) -> None:
        self._stored: dict[str, bytes] = {}  # by their digests

    def entries(self, project: Project) -> dict[str, bytes]:
        """The zip's entries by name, with the list of contents first."""
        for file in project.files.values():
            self._stored[file.digest] = file.data
        contents = {
            "format": FORMAT,
            "version": VERSION,
            "files": {
                name: {"name": file.name, "unit": file.unit, "data": file.digest}
                for name, file in project.files.items()
            },
            "settings": self._store(dump_saved(project.saved).encode()),
            "plan": self._plan(project.plan),
            "scenario_plans": {
                name: self._plan(plan) for name, plan in project.scenario_plans.items()
            },
            "job": project.job,
            "min_cell": project.min_cell,
            "other_jobs": {
                key: {"settings": self._settings(job.settings), "plan": self._plan(job.plan)}
                for key, job in project.other_jobs.items()
            },
        }
        return {CONTENTS: json.dumps(contents, indent=1).encode()} | self._stored

    def _plan(self, plan: Plan | None) -> dict[str, Any] | None:
        if plan is None:
            return None
        return {
            "zones": self._store(plan.zones.astype(ZONE).tobytes()),
            "names": plan.names,
            "origin": plan.origin,
            "settings": self._settings(plan.settings) if plan.settings else None,
            "center_rows": plan.center_rows,
            "means": plan.means,
            "solved": asdict(plan.solved) if plan.solved else None,
            "blind": self._plan(plan.blind),
        }

    def _settings(self, settings: Settings) -> str:
        return self._store(dump_saved(Saved(settings)).encode())

    def _store(self, data: bytes) -> str:
        """Makes `data` an entry, and returns the entry's name."""
        digest = _digest(data)
        self._stored[digest] = data
        return digest


class _Reader:
    """Reads one project from its zip. `load_project` words whatever shows it to be damaged."""

    def __init__(self, file: File, archive: zipfile.ZipFile) -> None:
        self._file = file
        self._archive = archive
        self._unpacker = Unpacker(file.limits.for_file(len(file.data)))
        self._unpacked: dict[str, bytes] = {}  # by their digests

    def project(self) -> Project:
        contents = self._contents()
        files = {name: self._input(entry) for name, entry in contents["files"].items()}
        scenario_plans = {
            name: self._plan(entry) for name, entry in contents["scenario_plans"].items()
        }
        saved = load_saved(self._entry(contents["settings"]))
        if MAIN_TABLE not in files:
            raise ValueError("there is no main table")
        other_jobs = {
            key: SavedJob(self._settings(job["settings"]), self._optional_plan(job["plan"]))
            for key, job in contents["other_jobs"].items()
        }
        plan = self._optional_plan(contents["plan"])
        project = Project(files, saved, plan, scenario_plans, str(contents["job"]), other_jobs)
        return project.with_min_cell(int(contents["min_cell"]))

    def _contents(self) -> dict[str, Any]:
        """The list of contents, checked, and brought up to the present version."""
        text = self._unpack(CONTENTS)
        if len(text) > MAX_CONTENTS:
            raise ValueError("the list of contents is too long")
        contents = json.loads(text)
        if contents["format"] != FORMAT:
            raise ValueError("the list of contents is of another format")
        if contents["version"] == 1:  # it held one job, and did not name it
            contents |= {"job": "", "other_jobs": {}, "min_cell": MIN_CELL}
        elif contents["version"] != VERSION:
            raise InputError(
                f"{self._file.name} is a project of version {contents['version']!r}, but this "
                f"release reads versions 1 to {VERSION}. Upgrade the program to open it."
            )
        self._check_unaltered(text, self._archive.comment.decode())
        return contents

    def _input(self, entry: dict[str, Any]) -> File:
        data = self._entry(entry["data"])
        return File(str(entry["name"]), data, str(entry["unit"]), self._file.limits)

    def _settings(self, digest: str) -> Settings:
        return load_saved(self._entry(digest)).settings

    def _optional_plan(self, entry: dict[str, Any] | None) -> Plan | None:
        return self._plan(entry) if entry else None

    def _plan(self, entry: dict[str, Any]) -> Plan:
        zones = np.frombuffer(self._entry(entry["zones"]), ZONE)
        names = tuple(map(str, entry["names"]))
        if not -1 <= zones.min() <= zones.max() < len(names) <= MAX_CLUSTERS:
            raise ValueError("a plan's zones do not fit its names")
        if entry["origin"] not in ("", *ORIGINS):
            raise ValueError("a plan's origin is unknown")
        return Plan(
            zones=zones,
            names=names,
            origin=entry["origin"],
            settings=self._settings(entry["settings"]) if entry["settings"] else None,
            center_rows=tuple(map(int, entry["center_rows"])),
            means=tuple(map(tuple, np.array(entry["means"], dtype=float).tolist())),
            solved=_solved(entry["solved"]) if entry["solved"] else None,
            blind=self._optional_plan(entry["blind"]),
        )

    def _entry(self, digest: str) -> bytes:
        if digest not in self._unpacked:
            data = self._unpack(digest)
            self._check_unaltered(data, digest)
            self._unpacked[digest] = data
        return self._unpacked[digest]

    def _unpack(self, name: str) -> bytes:
        return self._unpacker.entry(self._archive, self._archive.getinfo(name))

    def _check_unaltered(self, data: bytes, digest: str) -> None:
        if _digest(data) != digest:
            raise InputError(
                f"{self._file.name} was altered after it was saved, so its plan may not be the "
                f"one that it describes. {SAVE_AGAIN}"
            )


def _solved(entry: dict[str, Any]) -> Solved:
    def number(name: str) -> float | None:
        return None if entry[name] is None else float(entry[name])

    certificate = entry["certificate"]
    return Solved(
        lp_radius=number("lp_radius"),
        certificate=Certificate(float(certificate["lower_bound"]), str(certificate["reason"])),
        bound_here=number("bound_here"),
        bound_anywhere=number("bound_anywhere"),
        notes=tuple(map(str, entry["notes"])),
    )
