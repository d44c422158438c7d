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

from msrdc_tab.base.errors import InputError, naming
from msrdc_tab.base.labels import storable
from msrdc_tab.base.paths import user_path
from msrdc_tab.batch.collection import Case, Collection, check_names
from msrdc_tab.batch.folder import own_files
from msrdc_tab.batch.jobs import Attachment, Files, Job, Settings
from msrdc_tab.batch.options import (
    DEFAULTS,
    FILES,
    KINDS,
    NUMBERS,
    RENAMED,
    SETTINGS,
    SHARED,
    is_meant,
    parse,
)
from msrdc_tab.batch.sheet import Sheet, read_sheet
from msrdc_tab.reading.tables.columns import plain
from msrdc_tab.reading.tables.gis import whole_file

_COLUMNS = {plain(name): name for name in ("name", *KINDS)}
_MEANT = {column: option for option, column in RENAMED.items()}
_GENERATED = ("n", "width", "keep", "rows", "columns", "loops", "max_weight", "seed")
"""The columns in which `generate` notes how it made each case."""


def read_cases(path: Path, reading: Mapping[str, Any] | None = None) -> Collection:
    """The cases of a file. `reading` holds options of `load_instance` for cells left empty."""
    reading = reading or {}
    with naming(path):
        sheet = read_sheet(path, reading.get("decimal"), reading.get("encoding"))
        known: dict[str, str] = {}
        for column in sheet.cells.columns:
            option = _option(sheet, column)
            if option and known.setdefault(option, column) != column:
                raise InputError(f"two columns give {option}: {known[option]!r} and {column!r}")
        texts = pl.DataFrame({option: sheet.text(column) for option, column in known.items()})
        numbers = {option: sheet.numbers(known[option]) for option in NUMBERS if option in known}
        for row in texts["name"].is_null().arg_true():
            raise InputError(f"{sheet.place(row)}the case has no name: give it one")
    check_names(texts["name"], str(path))
    options = {column: option for option, column in known.items()}

    def carried(column: str) -> pl.Series:
        """A cell that is refused is left out, so that it does not decide its column's type."""
        option = options.get(column)
        if option is None:
            return sheet.carried(column)
        if option in ("name", *FILES):
            return texts[option]
        values = numbers.get(option, [math.nan] * texts.height)
        cells = [_parsed(option, t, float(n)) for t, n in zip(texts[option], values, strict=True)]
        refused = [row for row, (_, fault) in enumerate(cells) if fault]
        rest = sheet.without(column, refused)
        if option in NUMBERS:
            written = rest.numeric(column, whole=KINDS[option] == "whole").alias(option)
            if written.count() < rest.text(column).count():  # Some have a unit, as in 5m or 1%.
                return pl.Series(option, [value for value, _ in cells], pl.Float64)
            return written
        return rest.carried(column).alias(option)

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

    return Collection(cases, texts.height, pl.DataFrame(list(map(carried, sheet.cells.columns))))


def _option(sheet: Sheet, column: str) -> str | None:
    """The option that a column sets, if any."""
    option = _COLUMNS.get(plain(column))
    if option not in SHARED:
        return option
    cells = () if sheet.cells[column].dtype.is_nested() else sheet.cells[column].unique()
    return option if any(is_meant(option, str(cell)) for cell in cells) else None


def hints(collection: Collection) -> list[str]:
    """A sentence for each column that is only carried, but looks like an option that has none."""
    given = [] if collection.columns is None else collection.columns.columns
    unused = {
        name: option
        for name, option in (_COLUMNS | RENAMED).items()
        if option not in (*given, *SHARED)
    }
    return [
        f"The column {column!r} sets no option. If it should, name it {unused[match]!r}."
        for column in given
        if plain(column) not in _COLUMNS and column not in _GENERATED
        for match in get_close_matches(plain(column), unused, 1, 0.75)
    ]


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
    """The options that a row states. An error quotes every cell that cannot be used."""
    parsed = {o: _parsed(o, text, numbers.get(o, math.nan)) for o, text in cells.items()}
    faults = [] if cells["graph"] else ["graph is empty: every case needs one"]
    faults += [fault for _, fault in parsed.values() if fault]
    if faults:
        raise InputError("; ".join(faults))
    return {_MEANT.get(o, o): value for o, (value, _) in parsed.items() if value is not None}


def _parsed(option: str, text: str | None, number: float) -> tuple[object, str | None]:
    """A cell's value, and what is wrong with it if it has none though it is filled."""
    try:
        return None if text is None else parse(option, text, number), None
    except InputError as error:
        return None, str(error)


class _Shelf:
    """Makes jobs from the files of one folder. A job holds the very bytes that its key digests."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        # Neighbouring cases mostly share their files.
        self._fetch = lru_cache(len(FILES))(self._read)

    def job(self, stated: Mapping[str, Any], settings: Settings) -> tuple[str, Job]:
        # Defaults stay out of the key, so neither writing one down nor a new option changes it.
        options = {o: v for o, v in stated.items() if v is not None and v != DEFAULTS.get(o)}
        settings = replace(settings, **{o: options.pop(o) for o in SETTINGS if o in options})
        files = {o: self._fetch(options.pop(o)) for o in FILES if o in options}
        described = options | {option: digest for option, (_, digest) in files.items()}
        key = hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()
        attachments = {option: attachment for option, (attachment, _) in files.items()}
        return f"{settings.prune}:{key}", Job(Files(attachments, options), settings)

    def _read(self, name: str) -> tuple[Attachment, str]:
        path = self._folder / user_path(name)
        if "\\" in name and not path.exists():  # The cases file was written on Windows.
            path = self._folder / user_path(name.replace("\\", "/"))
        with naming(name):
            # A pipe would block the whole batch, which no limit on a worker could help.
            if path.exists() and not path.is_file():
                raise InputError("this is not a file")
            content = whole_file(path)
        return Attachment(name, content), hashlib.sha256(content).hexdigest()
