"""Amounts of memory as people write them."""

import re

from msrdc_tab.base.errors import InputError

_SIZE = re.compile(r"([0-9]{1,20}(?:\.[0-9]*)?(?:e\+?[0-9]{1,2})?|\.[0-9]+) *(?:([kmgt])(i?))?b?")


def parse_size(text: str) -> int:
    """The bytes in "2GB", "1.5 GiB", "500m" or "1000000". kB is 1,000 bytes and KiB 1,024."""
    match = _SIZE.fullmatch(text.strip().lower())
    if not match:
        raise InputError(f"{text!r} is not a size: write it like 500MB, 2GB or 1.5GiB")
    amount, prefix, binary = match.groups()
    unit: int = (1024 if binary else 1000) ** ("kmgt".index(prefix) + 1 if prefix else 0)
    return round(float(amount) * unit)
