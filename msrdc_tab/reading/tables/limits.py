"""The largest inputs that are read. Past them a file is refused before it takes much memory."""

from msrdc_tab.base.errors import InputError

MAX_BYTES = 1 << 30
MAX_EXPANSION = 250
"""How many times its size a compressed file may expand, once it is past `SMALL_BYTES`."""
SMALL_BYTES = 16 << 20
MAX_VERTICES = 10_000_000
MAX_EDGES = 50_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 200_000_000
MAX_SHEET_CELLS = 30_000_000
MAX_NESTING = 64


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}")


def check_expansion(expanded: int, packed: int) -> None:
    if expanded > MAX_BYTES:
        raise InputError(f"it expands to more than the limit of {MAX_BYTES:,} bytes")
    if expanded > max(SMALL_BYTES, MAX_EXPANSION * packed):
        raise InputError(
            f"it expands to more than the limit of {MAX_EXPANSION} times its size: "
            "if you trust it, unpack it first"
        )
