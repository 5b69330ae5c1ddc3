"""The changes that the user has made by hand, and their form as a scenario's settings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

from shalewater.errors import InputError
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.program.data.crews import CrewModel
from shalewater.program.data.program import Program
from shalewater.results.types import PlanData, ScheduleRow


class JobName(NamedTuple):
    """A job's pad, and the name of its batch or well."""

    node: str
    name: str

    def __str__(self) -> str:
        return f"{self.name} on {self.node}"

    @classmethod
    def of(cls, row: ScheduleRow) -> JobName:
        return cls(row["node"], row.get("batch") or row["well"])

    def index_in(self, crew_model: CrewModel) -> int:
        if self not in (names := job_names(crew_model)):
            raise InputError(f"the field has no job {self}")
        return names.index(self)


class Pin(NamedTuple):
    """The start and the crew that the user has fixed for a job."""

    start: int
    crew: str


def job_names(crew_model: CrewModel) -> list[JobName]:
    return [JobName(crew_model.sites[job.site], job.name) for job in crew_model.jobs]


@dataclass(frozen=True)
class Changes:
    """Pinned jobs and sizes. They only narrow the file, unless they omit a required job."""

    jobs: Mapping[JobName, Pin | None] = field(default_factory=dict)
    """None leaves a job out."""
    builds: Mapping[str, str | None] = field(default_factory=dict)
    """The size to build at each node or arc. None builds nothing."""

    def __bool__(self) -> bool:
        return bool(self.jobs or self.builds)

    def with_job(self, job: JobName, pin: Pin | None) -> Changes:
        return replace(self, jobs={**self.jobs, job: pin})

    def with_build(self, where: str, size: str | None) -> Changes:
        return replace(self, builds={**self.builds, where: size})

    def without(self, *subjects: JobName | str) -> Changes:
        return Changes(
            {job: pin for job, pin in self.jobs.items() if job not in subjects},
            {where: size for where, size in self.builds.items() if where not in subjects},
        )

    def waivers(self, crew_model: CrewModel) -> Changes:
        """Return the changes that leave out a job that the file requires."""
        out = (job for job, pin in self.jobs.items() if pin is None)
        return Changes(
            {job: None for job in out if crew_model.jobs[job.index_in(crew_model)].required}
        )

    @classmethod
    def all_of(cls, plan: PlanData, program: Program) -> Changes:
        """Return changes that pin every job and every size as a plan has it."""
        done = {JobName.of(row): Pin(row["start"], row["crew"]) for row in plan["schedule"]}
        built = {row["node"]: row["size"] for row in plan.get("built", [])}
        jobs = {job: done.get(job) for job in job_names(program.crew_model)}
        return cls(jobs, {where: built.get(where) for where in program.capacity_options})

    def describe(self, step: str) -> Iterator[tuple[JobName | str, str]]:
        """Yield the subject of each change, and a sentence about it."""
        for job, pin in self.jobs.items():
            outcome = f"starts in {step} {pin.start}, with {pin.crew}" if pin else "is left out"
            yield job, f"{job} {outcome}"
        for where, size in self.builds.items():
            yield where, f"{where} builds {'nothing' if size is None else size}"

    def settings(self, superstructure: Superstructure, crew_model: CrewModel) -> dict[str, Any]:
        """Return the changes as values by dotted path, for a scenario's `set`."""
        root, settings = network_of(superstructure).flat.root, dict[str, Any]()
        for name, pin in self.jobs.items():
            job = crew_model.jobs[name.index_in(crew_model)]
            if not set(job.wells) <= set(root["nodes"][name.node].get("wells", ())):
                raise InputError(f"{name} is not listed under `wells`, so no scenario can pin it")
            for path in (f"nodes.{name.node}.wells.{well}" for well in job.wells):
                if pin is None:
                    settings[path] = None
                else:
                    settings |= {f"{path}.start": pin.start, f"{path}.crew": pin.crew}
                    settings |= {} if job.required else {f"{path}.required": True}
        numbered = (f"build_{number}" for number in count(1))
        unused = (name for name in numbered if name not in root.get("rules", ()))
        for where, size in self.builds.items():
            choice = {"built": False} if size is None else {"size": size}
            settings[f"rules.{next(unused)}"] = {"type": "build", "where": where, **choice}
        return settings
