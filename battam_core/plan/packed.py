"""A plan in a few kilobytes, so that a study can keep thousands and open any of them."""

import zlib
from dataclasses import dataclass

import numpy as np

from battam_core.milp.problem import Problem
from battam_core.milp.schedule import Fleet, Schedule
from battam_core.plan.planning import plan_with
from battam_core.plan.result import Plan
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.solver.stages import Status


@dataclass(frozen=True)
class PackedSchedule:
    """The units in use and in storage, compressed. Equal schedules are equal when packed."""

    fleets: tuple[bytes, ...]
    periods: int

    @classmethod
    def of(cls, schedule: Schedule) -> "PackedSchedule":
        tables = [np.array([fleet.in_use, fleet.stored], np.int64) for fleet in schedule.fleets]
        packed = tuple(zlib.compress(table.tobytes(), level=1) for table in tables)
        return cls(packed, schedule.problem.periods)

    def applied_to(self, problem: Problem) -> Schedule:
        """The same units, cut or padded to this problem's lives and horizon. It is not checked."""
        fleets = []
        for packed, kind in zip(self.fleets, problem.types, strict=True):
            table = np.frombuffer(zlib.decompress(packed), np.int64).reshape(2, -1, self.periods)
            shared = table[:, : kind.life, : problem.periods]
            fitted = np.zeros((2, kind.life, problem.periods), np.int64)
            fitted[:, : shared.shape[1], : shared.shape[2]] = shared
            fleets.append(Fleet(kind, in_use=fitted[0], stored=fitted[1]))
        return Schedule(problem, tuple(fleets))


@dataclass(frozen=True)
class PackedPlan:
    """All that a solve found. With its scenario, it gives the plan again."""

    schedule: PackedSchedule
    bound: float
    status: Status
    found_wear_price_per_mwh: float | None

    @classmethod
    def of(cls, plan: Plan) -> "PackedPlan":
        schedule = PackedSchedule.of(plan.solution)
        wear_price = plan.plant.found_wear_price_per_mwh
        return cls(schedule, plan.bound, plan._progress.status, wear_price)

    def plant(self, scenario: Scenario) -> Plant:
        return Plant(scenario, self.found_wear_price_per_mwh)

    def unpack(self, scenario: Scenario) -> Plan:
        plant = self.plant(scenario)
        schedule = self.schedule.applied_to(plant.problem)
        return plan_with(plant, schedule, self.bound, self.status, looks_past_the_edge=True)
