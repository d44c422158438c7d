"""The rows of clients or facilities, each with its terms, and with its vertex or its place."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, ignore_warnings, warn
from msrdc_tab.base.network import Network
from msrdc_tab.reading.members.lists import (
    collection_table,
    label_column,
    labelled_vertices,
    list_table,
    lists_distances,
)
from msrdc_tab.reading.members.saved import is_own_output, part_of_map, results_in
from msrdc_tab.reading.members.terms import amounts, doubt_costs, penalty_place, term_places
from msrdc_tab.reading.networks.doubts import doubt_service
from msrdc_tab.reading.networks.positions import vertex_degrees
from msrdc_tab.reading.networks.spellings import Spellings
from msrdc_tab.reading.options import Snapping, Stated
from msrdc_tab.reading.places.points import Points, coordinate_header, located_table, points_of
from msrdc_tab.reading.places.snapping import Snapper
from msrdc_tab.reading.sphere import kilometres
from msrdc_tab.reading.tables.columns import Rank, called, numbers_as_names, plain, vertex_rank
from msrdc_tab.reading.tables.grid import Grid
from msrdc_tab.reading.tables.opening import name_of, open_table
from msrdc_tab.reading.tables.table import Table

_ASTRAY = 100
"""A vertex does not fit a point's coordinates if another is nearer by so many metres."""


@dataclass(frozen=True, eq=False)
class Members:
    role: str
    """One of "clients", "facilities", "existing" and "plan"."""
    name: str
    """What messages call the file or frame."""
    table: Table
    columns: tuple[int, ...]
    """The places of the labels, or of the coordinates."""
    origin: str
    """Those in words, for a summary."""
    vertices: Ints
    """-1 for a point that has yet to be given one."""
    degrees: Floats | None = None
    metres: Floats | None = None
    """How far each point lies from where it meets the network."""
    terms: Mapping[str, Floats] = field(default_factory=dict)
    """Numbers by their meaning, such as "penalty". NaN where a cell is empty."""
    term_places: Mapping[str, int] = field(default_factory=dict)
    by_alias: bool = False
    are_pairs: bool = False
    """Whether the table has a row for each pair of vertices, and so repeats each."""

    def take(self, rows: Ints) -> "Members":
        return replace(
            self,
            table=self.table.take(rows),
            vertices=self.vertices[rows],
            degrees=None if self.degrees is None else self.degrees[rows],
            metres=None if self.metres is None else self.metres[rows],
            terms={term: values[rows] for term, values in self.terms.items()},
        )


def read_members(network: Network, source: Any, role: str, stated: Stated) -> Members:
    """A file, a frame or a collection: points if it has coordinates and no column of vertices."""
    name, known = name_of(source, role), Spellings(network, role)
    opened = open_table(source, role, stated.reading, coordinate_header)
    if table := located_table(opened):
        table = part_of_map(table, role, stated.penalty_column)
        if not table.height or _are_points(network, table, known, role, stated):
            return as_members(points_of(table), role, name)
    elif isinstance(opened, Grid):
        paying = stated.penalty_column if role == "clients" else None
        table = list_table(opened, known, list(filter(None, (stated.column_of(role), paying))))
    else:
        table = _without_blank_rows(opened or collection_table(source, role))
    table = part_of_map(table, role, stated.penalty_column)
    if not table.height:
        if role in ("clients", "facilities"):
            raise InputError(f"it lists no vertices: give one a line, or leave out --{role}")
        return Members(role, name, table.select([]), (), name, np.zeros(0, np.int64))
    column = label_column(table, known, role, stated)
    vertices, by_alias = labelled_vertices(table, column, known, role)
    origin = called(table.names, column)
    if (paying_place := penalty_place(table, role, stated)) is not None:
        origin += f", with penalties from {called(table.names, paying_place)},"
    origin = name if table.names == numbers_as_names(1) else f"{origin} of {name}"
    are_pairs = role != "plan" and lists_distances(network, table, column, vertices, role)
    return Members(
        role, name, table, (column,), origin, vertices, by_alias=by_alias, are_pairs=are_pairs
    )


def as_members(points: Points, role: str, name: str) -> Members:
    table, degrees, origin, columns = points
    if not len(degrees) and role in ("clients", "facilities"):
        raise InputError("it has no points: give one a row")
    unknown = np.full(len(degrees), -1)
    return Members(role, name, table, columns, f"{origin} of {name}", unknown, degrees)


def with_terms(members: Members, stated: Stated, *, doubts: bool = True) -> Members:
    """The members with the penalties, costs or radii that their table gives them."""
    table, role = members.table, members.role
    places = term_places(table, role, stated)
    if doubts and role in ("facilities", "existing"):
        doubt_costs(table, [*members.columns, *places.values(), *results_in(table)])
    if doubts:
        doubt_service(table)
    terms = {term: amounts(table, i, term) for term, i in places.items()}
    return replace(members, terms=terms, term_places=places)


def _without_blank_rows(table: Table) -> Table:
    is_filled = np.zeros(table.height, np.bool_)
    for i in range(len(table.names)):
        if not is_filled.all():
            is_filled |= (table.texts(i) != "").to_numpy()
    return table if is_filled.all() else table.take(np.flatnonzero(is_filled))


def _are_points(
    network: Network, table: Table, known: Spellings, role: str, stated: Stated
) -> bool:
    """Whether the rows of a table with coordinates are told by those, and not by labels."""
    names, wanted = table.names, stated.column_of(role)

    def share(i: int) -> float:
        sample = table.take(np.arange(0, table.height, table.height // 1000 + 1)).texts(i)
        return sum(text in known for text in sample) / len(sample)

    if is_own_output(table):
        if stated.snapping != Snapping() and share(0) < 1:
            return True  # Snapping gave the plan its vertices, and will do so again.
        return _are_elsewhere(network, table, 0, known, role)
    if wanted and any(
        wanted == str(i) or plain(wanted) == plain(n) for i, n in enumerate(names, 1)
    ):
        return False
    for i, name in enumerate(names):
        if vertex_rank(name, "clients") == Rank.VERTEX and share(i) > 0.5:
            return _are_elsewhere(network, table, i, known, role)
    if network.origin.is_located:  # The user gave the coordinates in order to snap.
        return True
    is_located = network.coordinates is not None
    least = Rank.GENERAL if is_located else Rank.QUANTITY + 1
    for i, name in enumerate(names):
        names_points = is_located and plain(name) == "id"
        if vertex_rank(name, role) >= least and not names_points and share(i) == 1:
            warn(
                f"its coordinates are not used, since {name!r} holds vertices: name that "
                "column 'node' to confirm this, or "
                + ("'id' to snap the points" if is_located else "give --nodes to snap the points")
            )
            return False
    return True


def _are_elsewhere(network: Network, table: Table, i: int, known: Spellings, role: str) -> bool:
    """Whether a column of vertices must yield to the coordinates beside it. Warns if they differ.

    It does in an earlier plan, and wherever we numbered the vertices: the numbers change as soon
    as one line is added, and are not those of any other program.
    """
    is_plan = is_own_output(table)
    if not (is_plan or network.origin.is_located) or (places := vertex_degrees(network)) is None:
        return False
    found = [known.get(known.unguarded(text) if table.is_text else text) for text in table.texts(i)]
    vertices = np.array([-1 if vertex is None else vertex for vertex in found])
    try:
        with ignore_warnings(""):
            degrees = points_of(table, may_lack=True).degrees
    except InputError:  # Coordinates that cannot be read say nothing against the vertices.
        return False
    away = np.where(vertices < 0, np.inf, 1000 * kilometres(degrees, places[vertices]))
    yields = is_plan or network.origin.is_numbered
    if is_plan and "snap_metres" in table.names:
        away -= np.nan_to_num(table.numbers(list(table.names).index("snap_metres")))
    rows = np.flatnonzero((away > 1) & (yields | (vertices >= 0)))
    if len(rows) and not is_plan:
        rows = rows[np.isfinite(degrees[rows]).all(axis=1)]
        nearest = Snapper(network, Snapping()).nearest(degrees[rows], role)[1]
        rows = rows[away[rows] > nearest + (1 if yields else _ASTRAY + nearest)]
    if len(rows):
        used, other = ("coordinates", "vertices") if yields else ("vertices", "coordinates")
        warn(
            f"{table.place(int(rows[0]))}the vertices in {table.names[i]!r} do not lie where its "
            f"coordinates say ({len(rows):,} of {table.height:,}), so the {used} are used: remove "
            f"them to use the {other}"
        )
    return yields and bool(len(rows))
