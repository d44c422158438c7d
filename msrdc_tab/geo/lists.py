"""Clients and facilities, whether they come as vertices or as points, on a network or on none."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, naming, warn
from msrdc_tab.base.labels import storable
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import Rows
from msrdc_tab.geo import terms
from msrdc_tab.geo.layer import Layer, frame_layer, own_frame, with_numbers
from msrdc_tab.geo.nodes import vertex_degrees
from msrdc_tab.geo.points import Points, points_of
from msrdc_tab.geo.sheets import point_layer
from msrdc_tab.geo.snapping import distance_text, snap
from msrdc_tab.inputs.columns import Rank, plain, vertex_rank
from msrdc_tab.inputs.geo import kilometres
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.readers.files import read_bytes
from msrdc_tab.readers.spellings import Spellings
from msrdc_tab.readers.vertices import OWN_OUTPUT, Listed, VertexLists

_RESULTS = ("clients", "people", "existing", "snap_metres")
"""The other columns of balls.csv that tell of an earlier plan, and not of its sites."""


@dataclass(frozen=True)
class Stated:
    """What the user says about the tables."""

    reading: Reading
    client_column: str | None = None
    facility_column: str | None = None
    penalty_column: str | None = None
    penalty: float | None = None
    costs: Mapping[str, float] = field(default_factory=dict)
    """The alpha, fixed, scale and max_radius of a facility that has none of its own."""


def name_of(source: Any, role: str) -> str:
    """What messages call a file or a frame."""
    return str(source) if isinstance(source, str | PathLike) else f"the frame of {role}"


def read_table(network: Network, source: Any, role: str, stated: Stated) -> Points | Listed:
    """A file or frame: points if it has coordinates and no column of vertices, or else a list."""
    column = stated.client_column if role == "clients" else stated.facility_column
    penalty = stated.penalty_column if role == "clients" else None
    decimal, encoding = stated.reading.decimal, stated.reading.encoding
    name = name_of(source, role)
    with naming(name):
        data = read_bytes(source) if isinstance(source, str | PathLike) else None
        layer = point_layer(source, role, decimal, encoding, data)
        layer = layer and _part_of_map(layer, role)
        if layer is not None and _is_from_other_streets(network, layer):
            warn(
                "the vertices in 'facility' do not lie where its coordinates say, so the "
                "coordinates are used: remove them to use the vertices"
            )
            return points_of(layer if role == "plan" else layer.without(*OWN_OUTPUT, *_RESULTS))
        if layer is not None and _are_points(network, layer, role, column):
            return points_of(layer)
        content = _cells(source, role) if data is None else data
        if layer is not None and layer.shapes is not None:
            content = layer.frame
    return VertexLists(network, decimal, encoding).read(name, role, column, penalty, content)


def _listed(network: Network, vertices: Ints, numbers: Mapping[str, Floats]) -> Listed:
    labels: list[Hashable] = [network.labels[vertex] for vertex in vertices.tolist()]
    cells = {t: [None if math.isnan(v) else v for v in numbers[t].tolist()] for t in numbers}
    return Listed(labels, cells)


def _part_of_map(layer: Layer, role: str) -> Layer:
    """Of a map that `Coverage` wrote, the clients, or else the facilities as in balls.csv.
    Any other layer stays as it is."""
    frame = layer.frame
    if layer.shapes is None or not {"role", *OWN_OUTPUT} <= set(frame.columns):
        return layer
    kind, first = ("client", []) if role == "clients" else ("facility", OWN_OUTPUT)
    rows = (frame["role"].cast(pl.String) == kind).arg_true().to_numpy()
    frame = frame[rows].select(*first, pl.exclude("role", *OWN_OUTPUT))
    own = [column for column in frame if column.count() or column.name in first]
    return replace(layer, frame=pl.DataFrame(own), shapes=layer.shapes[rows])


def _is_from_other_streets(network: Network, layer: Layer) -> bool:
    """Whether these are the facilities of an earlier plan, whose vertices now lie elsewhere.

    The vertices of lines get other numbers as soon as one line is added.
    """
    frame = layer.frame
    is_plan = frame.columns[: len(OWN_OUTPUT)] == OWN_OUTPUT
    if not is_plan or (degrees := vertex_degrees(network)) is None:
        return False
    known = Spellings(network, "facilities")
    labels = [known.get(text or "") for text in frame["facility"].cast(pl.String)]
    if None in labels:
        return True
    places = degrees[[network.index[label] for label in labels]]
    away = 1000 * kilometres(points_of(layer, may_lack=True).degrees, places)
    snapped = layer.numbers(frame.columns.index("snap_metres")) if "snap_metres" in frame else 0
    return bool((away > np.nan_to_num(snapped) + 1).any())


def _are_points(network: Network, layer: Layer, role: str, column: str | None) -> bool:
    """Whether the rows of a layer are told by their coordinates, and not by labels."""
    known = Spellings(network, "facilities" if role == "plan" else role)
    if _has_vertices(layer, known, column):
        return False
    if "coordinates" in network.origin:  # The user gave them in order to snap.
        return True
    is_located = network.coordinates is not None
    least = Rank.GENERAL if is_located else Rank.QUANTITY + 1
    for cells in layer.frame:
        names_points = is_located and plain(cells.name) == "id"
        if (
            vertex_rank(cells.name, role) >= least
            and not names_points
            and _share(cells, known) == 1
        ):
            warn(
                f"its coordinates are not used, since {cells.name!r} holds vertices: name that "
                "column 'node' to confirm this, or "
                + ("'id' to snap the points" if is_located else "give --nodes to snap the points")
            )
            return False
    return True


def _cells(source: Any, role: str) -> pl.DataFrame:
    if layer := frame_layer(source):
        return layer.frame
    if not isinstance(source, Iterable):
        raise InputError(f"{role} is a {type(source).__name__}: give a file, a frame or vertices")
    return pl.DataFrame({"vertex": [storable(str(vertex)) for vertex in source]})


def _has_vertices(layer: Layer, known: Spellings, wanted: str | None) -> bool:
    """Whether a column is named as that of the vertices, by the user or by its header."""
    if layer.frame.columns[: len(OWN_OUTPUT)] == OWN_OUTPUT:
        return True
    return any(
        wanted in (str(i), column.name)
        or (wanted is not None and plain(wanted) == plain(column.name))
        or (vertex_rank(column.name, "clients") == Rank.VERTEX and _share(column, known) > 0.5)
        for i, column in enumerate(layer.frame, 1)
    )


def _share(column: pl.Series, known: Spellings) -> float:
    sample = column[:: len(column) // 1000 + 1].cast(pl.String)
    return sum((text or "") in known for text in sample) / len(sample) if len(sample) else 1


def on_network(
    network: Network, sources: Mapping[str, Any], stated: Stated
) -> tuple[Network, dict[str, Listed]]:
    """The vertices of each role's file or frame, and the network that remembers its rows."""
    listed, rows = {}, {}
    for role, source in sources.items():
        table = read_table(network, source, role, stated)
        if isinstance(table, Points):
            with naming(name := name_of(source, role)):
                table = with_terms(table, role, stated)
                vertices, metres = snap(network, table, role)
                listed[role], rows[role] = placed(network, table, vertices, metres, role, stated)
            moved = (
                f"{distance_text(np.median(metres))} (median) and at most " if len(table) else ""
            )
            moved += distance_text(metres.max(initial=0))
            origin = f"{len(table):,} point{'s' * (len(table) != 1)} of {name}, moved to vertices"
            listed[role] = replace(listed[role], origin=f"{origin} by {moved}")
        else:
            listed[role] = table
            if table.cells is not None:
                rows[role] = _listed_rows(network, table, role, stated)
    return replace(network, rows=rows or None), listed


def with_terms(points: Points, role: str, stated: Stated) -> Points:
    """The points with the penalties or costs that their table gives them."""
    if not len(points) and role != "existing":
        raise InputError("it has no points: give one a row")
    if role == "plan":
        names = enumerate(map(plain, points.layer.frame.columns))
        return replace(
            points, terms={n: terms.amounts(points, i, n) for i, n in names if n == "radius"}
        )
    if role != "clients":
        terms.doubt_costs(points)
        return terms.with_costs(points)
    if stated.penalty_column is None:
        return points
    return terms.with_penalties(points, stated.penalty_column, stated.penalty)


def placed(
    network: Network,
    points: Points,
    vertices: Ints,
    metres: Floats | None,
    role: str,
    stated: Stated,
) -> tuple[Listed, Rows]:
    """Points on these vertices: as the solver takes them, each vertex once; and as they were."""
    people = points.terms.get("penalty") if role == "clients" else None
    sums: dict[str, Floats] = {}
    if role == "clients":
        distinct = np.unique(vertices)
        if people is not None or stated.penalty is not None:
            paid = np.full(len(vertices), stated.penalty) if people is None else people
            sums["penalty"] = np.bincount(vertices, paid)[distinct].astype(np.float64)
    elif role == "plan":
        distinct, sums = vertices, dict(points.terms)
    else:
        away = np.zeros(len(points)) if metres is None else metres
        best = terms.best_on_each_vertex(points, vertices, away, stated.costs)
        distinct, sums = vertices[best], {t: values[best] for t, values in points.terms.items()}
        others = np.setdiff1d(np.arange(len(points)), best)
        if role == "existing" and len(others):
            warn(
                f"{points.called(int(others[0]))} is snapped to the same vertex as another, and "
                "the two count as one facility: leave one out, or give finer streets"
            )
        kept = np.append(best, others) if role == "existing" else best
        points, vertices = points.take(kept), vertices[kept]
        metres = None if metres is None else metres[kept]
    rows = Rows(points.own, vertices, people, points.degrees, metres)
    return _listed(network, distinct, sums), rows


def _listed_rows(network: Network, table: Listed, role: str, stated: Stated) -> Rows:
    assert table.cells is not None
    frame = with_numbers(
        own_frame(table.titles or [""] * table.cells.width, table.cells.get_columns())
    )
    if frame.columns[: len(OWN_OUTPUT)] == OWN_OUTPUT:
        frame = frame.drop(*OWN_OUTPUT, *_RESULTS, strict=False)
        return Rows(frame, network.vertices(table.labels, role), says_more=frame.width > 0)
    people = None
    if "penalty" in table.terms:
        people = np.array(table.terms["penalty"], np.float64)
        people[np.isnan(people)] = math.inf if stated.penalty is None else stated.penalty
    vertices = network.vertices(table.labels, role)
    return Rows(frame, vertices, people, says_more=frame.width > 1 + len(table.terms))
