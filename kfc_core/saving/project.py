"""A project: the files as they were uploaded, the settings and the plans, in one zip.

Its first entry is JSON that lists the others with their SHA-256; the zip's comment holds its own.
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
from kfc_core.reading.archives import Unpacker
from kfc_core.reading.formats import BROKEN, ZIP
from kfc_core.reading.limits import LARGE, MB, STANDARD
from kfc_core.reading.reader import File
from kfc_core.saving.settings_file import Saved, dump_saved, load_saved
from kfc_core.study.analysis import Study
from kfc_core.study.files import Memo
from kfc_core.study.plans import Plan, Solved
from kfc_core.study.settings import Settings

FORMAT, VERSION = "kfc-project", 2
CONTENTS = "kfc-project.json"
MAX_CONTENTS = 50 * 2**20  # parsed JSON takes about ten times its size
NAME_AT = 30  # where a zip has the name of its first entry
ZONE = np.dtype("<i2")
AGAIN = "Use an earlier copy, or save the project again."


@dataclass(frozen=True, eq=False)
class SavedJob:
    """One of the dashboard's jobs that was not on screen."""

    settings: Settings
    plan: Plan | None = None


@dataclass(frozen=True, eq=False)
class Project:
    files: Mapping[str, File]  # "people", each side file, "join", "join2"…, and brought plans
    saved: Saved
    plan: Plan | None = None
    scenario_plans: Mapping[str, Plan] = field(default_factory=dict)
    job: str = ""  # the dashboard's job that `saved` and `plan` belong to, if it is known
    other_jobs: Mapping[str, SavedJob] = field(default_factory=dict)
    min_cell: int = MIN_CELL  # of its reports

    @property
    def plans(self) -> dict[str, Plan]:
        """Every plan, by what a message calls it."""
        named = {"its plan": self.plan}
        named |= {f"the scenario “{name}”": plan for name, plan in self.scenario_plans.items()}
        named |= {f"the plan of the job “{job}”": one.plan for job, one in self.other_jobs.items()}
        return {words: plan for words, plan in named.items() if plan}

    def with_files(self, files: Mapping[str, File]) -> "Project":
        """With these added, or in place of its own. Its plans stay, but were not made for them."""
        known = {part: file.digest for part, file in self.files.items()}
        if all(known.get(part) == file.digest for part, file in files.items()):
            return self
        return replace(
            self,
            files={**self.files, **files},
            plan=self.plan and replace(self.plan, settings=None),  # so that it answers nothing
            scenario_plans={name: plan.outdated() for name, plan in self.scenario_plans.items()},
            other_jobs={
                job: replace(one, plan=one.plan and one.plan.outdated())
                for job, one in self.other_jobs.items()
            },
        )

    def with_min_cell(self, people: int) -> "Project":
        """Never under the usual, so that no project makes a report protect less than expected."""
        return replace(self, min_cell=max(people, MIN_CELL))

    def study(self, memo: Memo) -> Study:
        return Study.of(self.files, memo)

    def with_plan_pinned(self, name: str) -> "Project":
        assert self.plan
        while name in self.saved.scenarios:
            name += " again"
        scenarios = {**self.saved.scenarios, name: self.plan.settings or self.saved.settings}
        saved = Saved(self.saved.settings, scenarios)
        plans = {**self.scenario_plans, name: self.plan}
        return replace(self, saved=saved, plan=None, scenario_plans=plans)


def is_project(file: File) -> bool:
    """By its first bytes, so that one that is cut off is still known for what it was."""
    is_marked = file.data.startswith(ZIP) and file.data.startswith(CONTENTS.encode(), NAME_AT)
    return is_marked or file.name.lower().endswith(".kfc")


def too_large_to_open(project: Project, packed_bytes: int | None = None) -> list[Notice]:
    """A warning, if it unpacks to more than a reader takes. Give its size once it is packed."""
    rough = sum(len(file.data) for file in project.files.values())
    rough += sum(2 * plan.zones.nbytes for plan in project.plans.values())
    if rough < STANDARD.file_bytes / 2:  # as nearly always, and without the work of counting
        return []
    size = sum(map(len, _entries(project).values()))
    if max(size, packed_bytes or 0) <= STANDARD.file_bytes:
        return []
    said = (
        f"The project holds {size / MB:,.0f} MB, but the dashboard opens at most "
        f"{STANDARD.file_bytes // MB} MB"
    )
    if packed_bytes is None:
        said += ", so at best the command `kfc` will open it."
    elif size <= (most := LARGE.for_file(packed_bytes).file_bytes):
        said += ", so only the command `kfc` will open it."
    else:
        said += f", and `kfc` {most / MB:,.0f} MB of it, so neither will open it."
    return [Notice(f"{said} Keep the original files, with the settings and the assignments.")]


def dump_project(project: Project) -> bytes:
    entries = _entries(project)
    with zipfile.ZipFile(held := io.BytesIO(), "w") as archive:
        archive.comment = hashlib.sha256(entries[CONTENTS]).hexdigest().encode()
        for name, data in entries.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, compresslevel=1)
    return held.getvalue()


def _entries(project: Project) -> dict[str, bytes]:
    """The zip's entries by name, the list of contents first."""
    entries = {file.digest: file.data for file in project.files.values()}

    def kept(data: bytes) -> str:
        entries[digest := hashlib.sha256(data).hexdigest()] = data
        return digest

    def kept_settings(settings: Settings) -> str:
        return kept(dump_saved(Saved(settings)).encode())

    def described(plan: Plan | None) -> dict[str, Any] | None:
        return (
            None
            if plan is None
            else {
                "zones": kept(plan.zones.astype(ZONE).tobytes()),
                "names": plan.names,
                "origin": plan.origin,
                "settings": plan.settings and kept_settings(plan.settings),
                "center_rows": plan.center_rows,
                "means": plan.means,
                "solved": plan.solved and asdict(plan.solved),
                "blind": described(plan.blind),
            }
        )

    contents = {
        "format": FORMAT,
        "version": VERSION,
        "files": {
            part: {"name": file.name, "unit": file.unit, "data": file.digest}
            for part, file in project.files.items()
        },
        "settings": kept(dump_saved(project.saved).encode()),
        "plan": described(project.plan),
        "scenario_plans": {name: described(plan) for name, plan in project.scenario_plans.items()},
        "job": project.job,
        "min_cell": project.min_cell,
        "other_jobs": {
            job: {"settings": kept_settings(one.settings), "plan": described(one.plan)}
            for job, one in project.other_jobs.items()
        },
    }
    return {CONTENTS: json.dumps(contents, indent=1).encode()} | entries


def load_project(file: File) -> Project:
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            return _Opened(file, archive).project()
    except InputError:
        raise
    except (*BROKEN, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(
            f"{file.name} is cut off or damaged, or is no project of this program. {AGAIN}"
        ) from error


class _Opened:
    def __init__(self, file: File, archive: zipfile.ZipFile) -> None:
        self._file, self._archive = file, archive
        self._unpacker = Unpacker(file.limits.for_file(len(file.data)))
        self._entries: dict[str, bytes] = {}

    def project(self) -> Project:
        text = self._unpacker.entry(self._archive, self._archive.getinfo(CONTENTS))
        if len(text) > MAX_CONTENTS or (contents := json.loads(text))["format"] != FORMAT:
            raise ValueError
        if contents["version"] == 1:  # it held one job, and did not name it
            contents |= {"job": "", "other_jobs": {}, "min_cell": MIN_CELL}
        elif contents["version"] != VERSION:
            raise InputError(
                f"{self._file.name} is a project of version {contents['version']!r}, but this "
                f"release reads versions 1 to {VERSION}. Upgrade the program to open it."
            )
        self._check(text, self._archive.comment.decode())
        limits = self._file.limits
        files = {
            part: File(str(one["name"]), self._entry(one["data"]), str(one["unit"]), limits)
            for part, one in contents["files"].items()
        }
        plans = {name: self._plan(plan) for name, plan in contents["scenario_plans"].items()}
        saved, plan = load_saved(self._entry(contents["settings"])), contents["plan"]
        if "people" not in files:
            raise ValueError
        others = {
            job: SavedJob(self._settings(one["settings"]), one["plan"] and self._plan(one["plan"]))
            for job, one in contents["other_jobs"].items()
        }
        job, min_cell = str(contents["job"]), int(contents["min_cell"])
        project = Project(files, saved, plan and self._plan(plan), plans, job, others)
        return project.with_min_cell(min_cell)

    def _settings(self, digest: str) -> Settings:
        return load_saved(self._entry(digest)).settings

    def _plan(self, plan: dict[str, Any]) -> Plan:
        zones, names = (
            np.frombuffer(self._entry(plan["zones"]), ZONE),
            tuple(map(str, plan["names"])),
        )
        is_sound = -1 <= zones.min() <= zones.max() < len(names) <= MAX_CLUSTERS
        if not is_sound or plan["origin"] not in ("", *ORIGINS):
            raise ValueError
        return Plan(
            zones,
            names,
            plan["origin"],
            plan["settings"] and self._settings(plan["settings"]),
            tuple(map(int, plan["center_rows"])),
            tuple(map(tuple, np.array(plan["means"], dtype=float).tolist())),
            plan["solved"] and _solved(plan["solved"]),
            plan["blind"] and self._plan(plan["blind"]),
        )

    def _entry(self, digest: str) -> bytes:
        if digest not in self._entries:
            data = self._unpacker.entry(self._archive, self._archive.getinfo(digest))
            self._entries[digest] = self._check(data, digest)
        return self._entries[digest]

    def _check(self, data: bytes, digest: str) -> bytes:
        if hashlib.sha256(data).hexdigest() != digest:
            raise InputError(
                f"{self._file.name} was altered after it was saved, so its plan may not be the "
                f"one that it describes. {AGAIN}"
            )
        return data


def _solved(said: dict[str, Any]) -> Solved:
    radius, here, anywhere = (
        None if said[name] is None else float(said[name])
        for name in ("lp_radius", "bound_here", "bound_anywhere")
    )
    proof = Certificate(
        float(said["certificate"]["lower_bound"]), str(said["certificate"]["reason"])
    )
    return Solved(radius, proof, here, anywhere, tuple(map(str, said["notes"])))
