"""The answer of OSRM's table service: a row for each source, and a column for each destination."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from msrdc_tab.base.errors import InputError, listing, shown, warn
from msrdc_tab.base.network import Network
from msrdc_tab.reading.networks.matrices import ASK, grid, is_square, matrix_network
from msrdc_tab.reading.networks.positions import positions
from msrdc_tab.reading.options import Reading

_TABLES = ("durations", "distances")


_OTHERS = {
    "sources_to_targets": (
        "Valhalla",
        "[[pair['time'] for pair in row] for row in answer['sources_to_targets']]",
    ),
    "times": ("GraphHopper", "answer['times']"),
    "origin_addresses": (
        "Google",
        "[[pair.get('duration', {}).get('value') for pair in row['elements']] "
        "for row in answer['rows']]",
    ),
    "matrixId": (
        "HERE",
        "numpy.reshape(answer['matrix']['travelTimes'], (answer['matrix']['numOrigins'], -1))"
        ".tolist()",
    ),
}
"""By a key that gives it away, another router and the Python that takes the rows of its answer."""


def refuse_router(answer: Mapping[str, Any]) -> None:
    for key, (router, rows) in _OTHERS.items():
        if key in answer:
            raise InputError(
                f"this is an answer of {router}, which is not read as it is: load it in Python, "
                f"save {rows} as JSON, and give --matrix facility-rows or client-rows"
            )


def is_osrm(answer: object) -> bool:
    return isinstance(answer, dict) and any(isinstance(answer.get(t), list) for t in _TABLES)


def osrm_network(answer: Mapping[str, Any], reading: Reading) -> Network:
    """Sources and destinations count from 0. They are one set of vertices if their places agree."""
    tables = [name for name in _TABLES if isinstance(answer.get(name), list)]
    name = tables[0] if reading.weight is None else reading.weight.removesuffix("s") + "s"
    if name not in tables:
        raise InputError(f"--weight: there is no {shown(reading.weight)}, only {listing(tables)}")
    if len(tables) > 1 and reading.weight is None and not reading.hops:
        warn(
            "the lengths are 'durations', but could be 'distances': choose with --weight (weight=)"
        )
    if answer.get("fallback_speed_cells"):
        warn(
            "OSRM found no way for the pairs in 'fallback_speed_cells', and its estimates for "
            "them count like the other entries: ask without fallback_speed to leave them out"
        )
    values = grid(answer[name])
    rows, columns = map(range, values.shape)
    sources, destinations = (_places(answer.get(key)) for key in ("sources", "destinations"))
    if reading.matrix is None and not (
        sources == destinations and is_square(rows, columns, values)
    ):
        raise InputError(f"the sources of this table are not its destinations. {ASK}")
    kind = reading.matrix and reading.matrix.replace("origins", "rows")
    network = matrix_network(rows, columns, values, replace(reading, weight=None, matrix=kind))
    places = sources + destinations if network.has_sides else sources
    return replace(
        network.noting(lengths=repr(name), length_name=name),
        positions=positions(places) if len(places) == network.size else None,
        aliases=network.aliases and network.aliases._replace(are_shown=True),
    )


def _places(waypoints: object) -> list[dict[str, Any]]:
    points = waypoints if isinstance(waypoints, list) else []
    return [{"pos": p.get("location") if isinstance(p, Mapping) else None} for p in points]
