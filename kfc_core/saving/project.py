"""A project: the files as they were uploaded, the settings and the plans, in one zip.

Its first entry is JSON that lists the others with their SHA-256; the zip's comment holds its own.
"""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.options import MAX_CLUSTERS
from kfc_core.model.result import ORIGINS, Certificate
from kfc_core.preparing.choices import join_name
from kfc_core.reading.archives import Unpacker
from kfc_core.reading.formats import BROKEN, ZIP
from kfc_core.reading.reader import File
from kfc_core.saving.settings_file import Saved, dump_saved, load_saved
from kfc_core.study.analysis import Memo, Study
from kfc_core.study.plans import Plan, Solved

FORMAT, VERSION = "kfc-project", 1
CONTENTS = "kfc-project.json"
MAX_CONTENTS = 50 * 2**20  # parsed JSON takes about ten times its size
NAME_AT = 30  # where a zip has the name of its first entry
ZONE = np.dtype("<i2")
BESIDE = "sites", "travel", "shapes", "neighbors"
AGAIN = "Use an earlier copy, or save the project again."


@dataclass(frozen=True, eq=False)
class Project:
    files: Mapping[str, File]  # "people", those of BESIDE, "join", "join2"…, and brought plans
    saved: Saved
    plan: Plan | None = None
    scenario_plans: Mapping[str, Plan] = field(default_factory=dict)

    def study(self, memo: Memo) -> Study:
        beside: dict[str, Any] = {part: self.files.get(part) for part in BESIDE}
        joined = tuple(file for part, file in self.files.items() if part.startswith("join"))
        return Study(self.files["people"], memo=memo, joined=joined, **beside)

    def with_plan_pinned(self, name: str) -> "Project":
        assert self.plan
        while name in self.saved.scenarios:
            name += " again"
        scenarios = {**self.saved.scenarios, name: self.plan.settings or self.saved.settings}
        saved, plans = (
            Saved(self.saved.settings, scenarios),
            {**self.scenario_plans, name: self.plan},
        )
        return Project(self.files, saved, None, plans)


def files_of(study: Study) -> dict[str, File]:
    found = {part: getattr(study, part) for part in ("people", *BESIDE)}
    found |= {join_name(place): file for place, file in enumerate(study.joined)}
    return {part: file for part, file in found.items() if file}


def is_project(file: File) -> bool:
    """By its first bytes, so that one that is cut off is still known for what it was."""
    is_marked = file.data.startswith(ZIP) and file.data.startswith(CONTENTS.encode(), NAME_AT)
    return is_marked or file.name.lower().endswith(".kfc")


def dump_project(project: Project) -> bytes:
    entries: dict[str, bytes] = {}

    def kept(data: bytes) -> str:
        entries[digest := hashlib.sha256(data).hexdigest()] = data
        return digest

    def described(plan: Plan | None) -> dict[str, Any] | None:
        return (
            None
            if plan is None
            else {
                "zones": kept(plan.zones.astype(ZONE).tobytes()),
                "names": plan.names,
                "origin": plan.origin,
                "settings": plan.settings and kept(dump_saved(Saved(plan.settings)).encode()),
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
            part: {"name": file.name, "unit": file.unit, "data": kept(file.data)}
            for part, file in project.files.items()
        },
        "settings": kept(dump_saved(project.saved).encode()),
        "plan": described(project.plan),
        "scenario_plans": {name: described(plan) for name, plan in project.scenario_plans.items()},
    }
    text = json.dumps(contents, indent=1).encode()
    with zipfile.ZipFile(held := io.BytesIO(), "w") as archive:
        archive.comment = hashlib.sha256(text).hexdigest().encode()
        for name, data in ({CONTENTS: text} | entries).items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, compresslevel=1)
    return held.getvalue()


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
        if contents["version"] != VERSION:
            raise InputError(
                f"{self._file.name} is a project of version {contents['version']!r}, but this "
                f"release reads version {VERSION}. Upgrade the program to open it."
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
        return Project(files, saved, plan and self._plan(plan), plans)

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
            plan["settings"] and load_saved(self._entry(plan["settings"])).settings,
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
