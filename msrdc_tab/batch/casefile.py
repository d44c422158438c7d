"""Collections on disk: a cases file, or a folder of graphs swept over k and alpha."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.batch.collection import Case, Collection, check_names
from msrdc_tab.batch.folder import own_files
from msrdc_tab.batch.jobs import Attachment, Files, Job, Settings, storable
from msrdc_tab.batch.sheet import read_sheet
from msrdc_tab.inputs.columns import plain
from msrdc_tab.readers.files import naming, read_bytes
from msrdc_tab.readers.sizes import parse_size

_FILES = ("graph", "clients", "facilities", "existing", "td")
_NUMBERS = ("k", "alpha", "fixed", "scale", "max_radius", "time_limit")
_FLAGS = ("hops", "undirected")
_TEXTS = ("source", "target", "weight", "decimal", "encoding", "prune", "memory_limit")
_COLUMNS = {plain(name): name for name in ("name", *_FILES, *_NUMBERS, *_FLAGS, *_TEXTS)}
_SETTINGS = ("prune", "time_limit", "memory_limit")
_DEFAULTS = {"alpha": 1, "fixed": 0, "scale": 1, "hops": False, "undirected": False}
"""Left out of a key, so that writing a default down is no change."""
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read_cases(path: Path, reading: Mapping[str, Any] | None = None) -> Collection:
    """The cases of a file. `reading` holds options of `read_network` for cells left empty."""
    reading = reading or {}
    with naming(path):
        sheet = read_sheet(path, reading.get("decimal"), reading.get("encoding"))
        known: dict[str, str] = {}
        for column in sheet.cells.columns:
            option = _COLUMNS.get(plain(column))
            if option and known.setdefault(option, column) != column:
                raise InputError(f"two columns give {option}: {known[option]!r} and {column!r}")
        texts = pl.DataFrame({option: sheet.text(column) for option, column in known.items()})
        numbers = {option: sheet.numbers(known[option]) for option in _NUMBERS if option in known}
        for row in texts["name"].is_null().arg_true():
            raise InputError(f"{sheet.place(row)}the case has no name: give it one")
    check_names(texts["name"], str(path))
    options = {column: option for option, column in known.items()}
    carried = [
        texts[options[column]]
        if options.get(column) in ("name", *_FILES)
        else sheet.carried(column).alias(options.get(column, column))
        for column in sheet.cells.columns
    ]
    shelf = _Shelf(path.parent)

    def prepare(row: int, cells: dict[str, str | None], settings: Settings) -> tuple[str, Job]:
        try:
            stated = _values(cells, {option: float(numbers[option][row]) for option in numbers})
        except InputError as error:
            raise InputError(f"{path.name}, {sheet.place(row)}{error}") from None
        return shelf.job({**reading, **stated}, settings)

    def cases() -> Iterator[Case]:
        for row, cells in enumerate(texts.iter_rows(named=True)):
            yield Case(cells.pop("name"), partial(prepare, row, cells))

    return Collection(cases, texts.height, pl.DataFrame(carried))


def misspelt(collection: Collection) -> dict[str, str]:
    """The columns that are only carried, but look like an option that has no column; and which."""
    given = [] if collection.columns is None else collection.columns.columns
    unused = [spelling for spelling, option in _COLUMNS.items() if option not in given]
    return {
        column: _COLUMNS[match]
        for column in given
        if plain(column) not in _COLUMNS
        for match in get_close_matches(plain(column), unused, 1, 0.75)
    }


def sweep(
    folder: Path, ks: Sequence[int], alphas: Sequence[float], reading: Mapping[str, Any]
) -> Collection:
    """A case for each graph in the folder, each k and each alpha."""
    if not ks:
        raise InputError(
            f"{folder} is a folder: give the values to sweep, such as -k 2,5,10, "
            "or name a cases file"
        )
    others = {"cases.csv", *own_files(folder)}
    graphs = sorted(
        path.name
        for path in folder.iterdir()
        if not (path.is_dir() or path.name.startswith(".") or path.name in others)
        and path.suffix.lower() not in (".td", ".md")
    )
    if not graphs:
        raise InputError(f"{folder} holds no graph files. Its subfolders are not searched")
    rows = [
        (f"{storable(graph)}-k{k}-alpha{alpha:.15g}", graph, k, float(alpha))
        for graph, k, alpha in product(graphs, ks, alphas)
    ]
    shelf = _Shelf(folder)

    def cases() -> Iterator[Case]:
        for name, graph, k, alpha in rows:
            yield Case(name, partial(shelf.job, dict(reading, graph=graph, k=k, alpha=alpha)))

    shown = [(name, storable(graph), k, alpha) for name, graph, k, alpha in rows]
    columns = pl.DataFrame(shown, ["name", "graph", "k", "alpha"], orient="row")
    return Collection(cases, len(rows), columns)


def _values(cells: dict[str, str | None], numbers: dict[str, float]) -> dict[str, Any]:
    """The options that a row states."""
    for option in ("graph", "k"):
        if cells[option] is None:
            raise InputError(f"{option} is empty: every case needs one")
    return {
        option: _value(option, text, numbers.get(option, math.nan))
        for option, text in cells.items()
        if text is not None
    }


def _value(option: str, text: str, number: float) -> object:
    if option == "k":
        if not number.is_integer():
            raise InputError(f"k is {text!r}: give a whole number")
        return int(number)
    if option in _NUMBERS:
        if math.isnan(number):
            raise InputError(f"{option} is {text!r}: give a number, or leave the cell empty")
        return number
    if option in _FLAGS:
        if text.lower() not in _TRUTHS:
            raise InputError(f"{option} is {text!r}: give true or false")
        return _TRUTHS[text.lower()]
    if option == "memory_limit":
        return parse_size(text)
    return text.lower() if option == "prune" else text


class _Shelf:
    """Makes jobs from the files of one folder. A job holds the very bytes that its key digests."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        # Neighbouring cases mostly share their files.
        self._fetch = lru_cache(len(_FILES))(self._read)

    def job(self, stated: Mapping[str, Any], settings: Settings) -> tuple[str, Job]:
        options = {o: v for o, v in stated.items() if v is not None and v != _DEFAULTS.get(o)}
        settings = replace(settings, **{o: options.pop(o) for o in _SETTINGS if o in options})
        files = {o: self._fetch(options.pop(o)) for o in _FILES if o in options}
        described = options | {option: digest for option, (_, digest) in files.items()}
        key = hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()
        attachments = {option: attachment for option, (attachment, _) in files.items()}
        return f"{settings.prune}:{key}", Job(Files(attachments, options), settings)

    def _read(self, name: str) -> tuple[Attachment, str]:
        path = self._folder / name
        if "\\" in name and not path.exists():  # The cases file was written on Windows.
            path = self._folder / name.replace("\\", "/")
        with naming(name):
            # A pipe would block the whole batch, which no limit on a worker could help.
            if path.exists() and not path.is_file():
                raise InputError("this is not a file")
            content = read_bytes(path)
        return Attachment(name, content), hashlib.sha256(content).hexdigest()
