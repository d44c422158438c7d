"""Warnings about input that can be read, but may not say what its author meant."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal

import polars as pl

from msrdc_tab.base.errors import shown, warn
from msrdc_tab.base.labels import storable
from msrdc_tab.reading.tables.columns import plain
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import number

NO = ("false", "f", "0", "0.0", "no", "n", "off", "falsch", "nein", "faux", "non", "falso")
YES = ("true", "t", "1", "1.0", "yes", "y", "wahr", "ja", "vrai", "oui", "verdadero", "vero")
_IDLE = ("closed", "inactive", "disabled", "abandoned", "removed", "retired", "decommissioned")
_SWITCHES = {
    re.compile(r"(is)?(inservice|inuse|inoperation|inbetrieb|active|enabled|operational)"): NO,
    re.compile(r"(is)?(outofservice|inactive|disabled|abandoned|blocked)"): YES,
    re.compile(r"(br|branch|line|link|pipe|initial|service)?status"): (
        *NO,
        *_IDLE,
        "outofservice",
        "notinservice",
    ),
}
"""The names of columns that say whether a row counts, and the values that say it does not."""


def doubt_service(table: Table) -> None:
    """Warns of rows that are marked as out of service. They count like any other."""
    for i, name in enumerate(table.names):
        for pattern, idle in _SWITCHES.items():
            if pattern.fullmatch(plain(name)):
                values = table.texts(i)
                rows = values.str.to_lowercase().str.replace_all("[ _-]", "").is_in(idle).arg_true()
                if len(rows):
                    more = f" and {len(rows) - 1:,} more like it" if len(rows) > 1 else ""
                    warn(
                        f"{table.place(rows[0])}{shown(name)} is {shown(values[rows[0]])}, but "
                        f"this entry{more} will be used all the same: remove what is out of "
                        "service, or mark it as in service"
                    )


def doubt_repeats(clients: Sequence[Hashable], penalties: Sequence[object]) -> None:
    """Warns where penalties add up that look like those of a table with a row for each pair."""
    counts = Counter(clients)
    repeated = [client for client, count in counts.items() if count > 1]
    if len(repeated) > max(2, len(counts) / 2):
        values = list(map(number, penalties))
        own = dict(zip(clients, values, strict=True))
        if len(set(values)) > 1 and values == [own[client] for client in clients]:
            warn(
                f"client {shown(repeated[0])} and {len(repeated) - 1:,} more are listed several "
                "times, each always with the same penalty, and these add up: if each is to pay "
                "once, list it once"
            )


def doubt_spellings(labels: Sequence[Hashable], place: Callable[[str], str]) -> None:
    """Warns of labels that differ only in case, blanks, Unicode form or how a number is spelled.

    `place` gives the start of a message about a label.
    """
    if isinstance(labels, range):
        return
    words = [label for label in labels if isinstance(label, str)]
    try:
        texts = pl.Series(words, dtype=pl.String)
    except UnicodeEncodeError:
        texts = pl.Series([word for word in words if word == storable(word)], dtype=pl.String)
    folded = texts.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s+", " ")
    folded = folded.str.strip_chars()
    numbers = folded.cast(pl.Float64, strict=False)
    is_number = (numbers.is_finite() & (folded.str.len_bytes() < 40)).fill_null(False)
    suspects = folded.is_duplicated() | (is_number & numbers.is_duplicated())
    seen: dict[object, str] = {}
    pairs = []
    for text, key, numeric in zip(
        *(s.filter(suspects) for s in (texts, folded, is_number)), strict=True
    ):
        # Long numbers that differ may be one float, so they are compared exactly.
        exact = Decimal(key) if numeric and not re.search(r"e[+-]?\d{4}", key) else key
        if (first := seen.setdefault(exact, text)) != text:
            pairs.append((first, text))
    if pairs:
        one, other = pairs[0]
        spelled = f"{shown(one)} and {shown(other)}"
        if len(set(pl.Series([one, other]).str.normalize("NFC"))) == 1:
            spelled += f" (in two Unicode forms, {one!a} and {other!a})"
        more = f" (there are {len(pairs):,} such pairs)" if len(pairs) > 1 else ""
        warn(
            f"{place(other)}{spelled} are taken as two vertices{more}: "
            "if they are one, spell it the same way throughout"
        )
