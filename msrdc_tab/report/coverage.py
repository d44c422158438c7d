"""A result in the user's own rows: who is served, from where, and what that changes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Bools, Floats, Ints, firsts
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.extras import require
from msrdc_tab.base.paths import user_path
from msrdc_tab.base.places import Rows
from msrdc_tab.model.instance import Instance, indexed, with_indexed
from msrdc_tab.model.outcome import Outcome
from msrdc_tab.plans.reading import plan_of, read_plan
from msrdc_tab.plans.survey import as_it_stands
from msrdc_tab.report.columns import OwnRows, appended, beside, gathered, site_names, with_texts
from msrdc_tab.report.places import id_column, whole
from msrdc_tab.report.service import TOTALS, Service, homes_of
from msrdc_tab.report.writing import WRITERS


class Coverage:
    """Who a result covers, with the user's own columns and coordinates.

    Args:
        instance: The problem. If `load_instance` made it, each row of its tables is kept.
        result: What `solve` or `check` returned for it.
        today: The plan to compare with, in any form that `check` takes. By default it is the
            existing facilities, if there are any.
        others: Further results to compare with, as from `options`.
    """

    def __init__(
        self,
        instance: Instance,
        result: Outcome,
        *,
        today: Any = None,
        others: Sequence[Outcome] = (),
    ) -> None:
        data = indexed(instance)
        if not isinstance(result, Outcome):
            raise InputError(f"expected the Result of solve, not a {type(result).__name__}")
        if isinstance(today, str | PathLike):  # Its rows have the names of the sites.
            today, network = read_plan(data.network, today)
            instance = with_indexed(instance, data := replace(data, network=network))
        self._instance, self._data, self._network = instance, data, data.network
        self._result, self._service = result, Service(instance, result)
        self._own = OwnRows(data.network)
        self._today, self._others = today, others

    @property
    def people(self) -> float:
        """The sum of the clients' own penalties, or the number of clients if they have none."""
        return math.fsum(self._service.people)

    @property
    def covered(self) -> float:
        """How many of `people` are covered."""
        return math.fsum(self._service.people[self._service.is_covered])

    @cached_property
    def before(self) -> "Coverage | None":
        """The coverage of today's plan, if there is one."""
        if self._today is None and not len(self._data.existing):
            return None
        plan = plan_of(self._network, [] if self._today is None else self._today)
        before = Coverage(self._instance, as_it_stands(self._data, plan))
        before.before = None
        return before

    @cached_property
    def clients(self) -> pl.DataFrame:
        """A row for each client: `client`, `covered`, `facility`, `distance`, its own columns,
        and its `nearest` open facility."""
        assignment, service = self._result.assignment, self._service
        far, nearest = service.nearest
        columns = [
            self._network.column("client", service.homes.vertices),
            pl.Series("covered", service.is_covered),
            gathered(assignment["facility"], service.row),
            gathered(assignment["distance"], service.row),
        ]
        more = [
            gathered(self._result.balls["facility"], nearest).alias("nearest"),
            pl.Series("nearest_distance", far).replace(np.inf, None),
        ]
        sites, ball = self._sites
        if (ids := id_column(sites.frame)) is not None:
            ids = ids.filter(firsts(ball))
            columns.append(gathered(ids, service.ball).alias("facility_id"))
            more.insert(1, gathered(ids, nearest).alias("nearest_id"))
        if self._data.penalties is not None:
            columns.append(pl.Series("penalty", self._penalties()))
        if self.before is not None:
            more.append(pl.Series("covered_before", self.before._service.is_covered))
        return appended(self._own.table(columns, service.homes), more)

    @cached_property
    def facilities(self) -> pl.DataFrame:
        """A row for each open facility: `facility`, `radius`, `cost`, its `clients` and `people`,
        its own columns, `people_only` and `change`."""
        service, balls = self._service, self._result.balls
        sites, ball = self._sites
        is_first = firsts(ball)  # Of existing facilities on one vertex, the first does the work.
        is_alone = np.bincount(ball)[ball] == 1
        clients = service.by_ball(np.ones(service.is_covered.sum()))
        people = service.by_ball(service.people[service.is_covered])
        columns = [
            gathered(balls["facility"], ball),
            balls["radius"].gather(ball),
            balls["cost"].gather(ball) * pl.Series(is_first),
            pl.Series("clients", clients[ball] * is_first).cast(pl.Int64),
            whole(pl.Series("people", people[ball] * is_first)),
        ]
        if len(self._data.existing):
            columns.append(pl.Series("existing", np.isin(sites.vertices, self._data.existing)))
        more = [whole(pl.Series("people_only", service.people_only()[ball] * is_alone))]
        if self.before is not None:
            changes = np.where(self._is_new(sites.vertices), "opens", "stays")
            more.append(pl.Series("change", changes.tolist(), pl.String))
        return appended(self._own.table(columns, sites), more)

    @cached_property
    def sites(self) -> pl.DataFrame:
        """The sites of all plans, with the columns of `facilities` in their own. The `role` is
        "facility", "closed" for one of today that closes, or "option" for one of the others."""
        return pl.concat([frame for frame, _ in self._all_sites], how="diagonal_relaxed")

    @cached_property
    def totals(self) -> pl.DataFrame:
        """A row for today, one for the result, and one for each of the others."""
        plans = {"today": self.before} if self.before is not None else {}
        for number, option in enumerate(self._options, 1):
            plans[f"option {number}" if self._others else "plan"] = option
        return _counts(pl.concat(plan._total(name) for name, plan in plans.items()))

    def by(self, column: str) -> pl.DataFrame:
        """The totals for each value in a column of the clients' table, such as their district."""
        district = district_column(self._instance, column)
        frame, totals = self._service.frame, {"clients": pl.len().cast(pl.Int64), **TOTALS}
        if self.before is not None:
            frame = frame.with_columns(was_covered=self.before._service.is_covered)
            totals["covered_before"] = pl.col("people").filter("was_covered").sum()
        groups = frame.with_columns(district=district).group_by("district").agg(**totals)
        groups = _counts(groups.sort("district", nulls_last=True))
        return appended(groups.select(pl.col("district").alias(district.name)), groups[:, 1:])

    def write(self, path: str | PathLike[str]) -> None:
        """Saves the facilities and clients as .geojson or, with the extra `geo`, .gpkg."""
        write_map(self, user_path(path))

    def __repr__(self) -> str:
        """Such as `1,200 of 1,600 people (75.0%)`."""
        covered, people = self.covered, self.people
        share = covered / people if people else float(self._service.is_covered.all())
        unit = "clients" if self._service.homes.people is None else "people"
        return f"{covered:,.12g} of {people:,.12g} {unit} ({share_text(share)})"

    @cached_property
    def _options(self) -> list["Coverage"]:
        others = [Coverage(self._instance, other) for other in self._others]
        for other in others:
            other.before = self.before
        return [self, *others]

    @cached_property
    def _all_sites(self) -> list[tuple[pl.DataFrame, Ints]]:
        """The parts of `sites`, each with its vertices."""
        parts = [
            (self._numbered(plan.facilities, number), plan._sites[0].vertices)
            for number, plan in enumerate(self._options, 1)
        ]
        if self.before is not None and has_plan(self._result):
            stood = self.before._sites[0].vertices
            closes = ~np.isin(stood, self._service.centres)
            change = pl.Series("change", ["closes"] * len(stood), pl.String)
            closed = appended(self.before.facilities, [change]).filter(closes)
            parts.insert(1, (_with_role(closed, "closed"), stood[closes]))
        return parts

    def _numbered(self, sites: pl.DataFrame, number: int) -> pl.DataFrame:
        option = pl.Series("option", [number] * len(sites), pl.Int64)
        sites = appended(sites, [option] if self._others else [])
        return _with_role(sites, "facility" if number == 1 else "option")

    def _is_new(self, vertices: Ints) -> Bools:
        return ~np.isin(vertices, [] if self.before is None else self.before._service.centres)

    def _total(self, name: str) -> pl.DataFrame:
        result, (sites, ball) = self._result, self._sites
        is_new = self._is_new(sites.vertices) & (name != "today")
        names = site_names(beside(gathered(result.balls["facility"], ball).to_frame(), sites.frame))
        stood = 0 if self.before is None else len(self.before._service.centres)
        stays = len(np.unique(sites.vertices[~is_new]))
        is_costed, is_solved = result.cost is not None, result.status in ("optimal", "limit")
        costs = {
            "cost": result.cost,
            "ball_cost": math.fsum(result.balls["cost"]) if is_costed else None,
            "penalties": math.fsum(result.uncovered["penalty"]) if is_costed else None,
            "gap": result.gap if is_solved else None,
        }
        counts = {
            "opens": result.balls.height - stays,
            "stays": stays,
            "closes": stood - stays if stood and has_plan(result) else 0,
        }
        return self._service.frame.select(
            plan=pl.lit(name),
            status=pl.lit(result.status),
            **{key: pl.lit(count, pl.Int64) for key, count in counts.items()},
            **TOTALS,
            **{key: pl.lit(cost, pl.Float64) for key, cost in costs.items()},
            new_sites=pl.lit(", ".join(names[i] for i in np.flatnonzero(is_new))),
        )

    def _penalties(self) -> Floats:
        homes, penalties = self._service.homes, self._data.penalties
        assert penalties is not None
        if homes.people is not None:
            return homes.people
        return np.asarray(penalties[homes.vertices] / np.bincount(homes.vertices)[homes.vertices])

    @cached_property
    def _sites(self) -> tuple[Rows, Ints]:
        """The user's rows of the open facilities, and the ball of each."""
        rows = self._own.of_sites(self._service.centres)
        return rows, self._service.ball_at[rows.vertices]


def write_map(coverage: Coverage, path: Path, sites: pl.DataFrame | None = None) -> None:
    """`sites` are further places with `lon` and `lat`, which get the role "site"."""
    check_map(path, coverage._instance)
    layers = {
        "facilities": coverage._numbered(coverage.facilities, 1),
        "clients": _with_role(coverage.clients, "client"),
    }
    rest = [coverage.sites.filter(pl.col("role") != "facility")]
    if sites is not None:
        rest.append(_with_role(sites, "site"))
    if rest := [part for part in rest if part.height]:
        layers["other_sites"] = pl.concat(rest, how="diagonal_relaxed")
    WRITERS[path.suffix.lower()](layers, path)


def site_vertices(coverage: Coverage) -> Ints:
    """The vertex of each row of `sites`. A function, to keep it out of the public interface."""
    return np.concatenate([vertices for _, vertices in coverage._all_sites])


def has_plan(result: Outcome) -> bool:
    """Whether there is a solution, or a plan that was checked."""
    return result.cost is not None or result.status == "invalid" or result.balls.height > 0


def share_text(share: float) -> str:
    """Rounding must not make all or none of what is neither."""
    return f"{share if share in (0, 1) else min(max(share, 0.001), 0.999):.1%}"


def district_column(instance: Instance, name: str) -> pl.Series:
    """A column of the user's table of clients. Its letter case matters only where it must."""
    frame = homes_of(instance).frame
    alike = [own for own in frame.columns if own.casefold() == str(name).casefold()]
    if name not in alike and len(alike) != 1:
        known = f"choose from {listing(frame.columns)}" if frame.width else "give --clients a table"
        raise InputError(f"--by: the clients have no column {name!r}: {known}")
    return frame[name if name in alike else alike[0]]


def check_map(path: Path, instance: Instance) -> None:
    """Refuses a map that could not be written."""
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path} must end in {' or '.join(WRITERS)}")
    if indexed(instance).network.coordinates is None:
        raise InputError(
            f"{path} is to be a map, but the graph has no coordinates: give them with --nodes"
        )
    if path.suffix.lower() == ".gpkg":
        require("pyogrio", "geo")


def _counts(totals: pl.DataFrame) -> pl.DataFrame:
    """Numbers of people are integers where they are whole."""
    names = ("people", "covered", "unreached", "covered_before")
    return totals.with_columns(whole(totals[name]) for name in names if name in totals)


def _with_role(frame: pl.DataFrame, role: str) -> pl.DataFrame:
    """A layer of the map: each feature says its role, and labels of any type are text."""
    roles = pl.Series("role", [role] * frame.height, pl.String)
    return beside(roles.to_frame(), with_texts(frame))
