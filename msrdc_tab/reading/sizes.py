"""Amounts of memory and time, and gaps, as people write them."""

import re
from contextlib import suppress

from msrdc_tab.base.errors import InputError

_AMOUNT = r"([0-9]{1,20}(?:\.[0-9]*)?(?:e\+?[0-9]{1,2})?|\.[0-9]+)"
_SIZE = re.compile(rf"{_AMOUNT} *(?:([kmgt])(i?))?(b|bytes?)?")
_LEAST_BARE_SIZE = 1_000_000
"""A smaller number with no unit is hardly meant as bytes, and might be megabytes or gigabytes."""

_SECONDS = {
    "d|days?": 86_400,
    "h|hrs?|hours?": 3_600,
    "m|mins?|minutes?": 60,
    "s|secs?|seconds?": 1,
    "ms": 0.001,
}
_DURATION = re.compile("".join(rf"(?:{_AMOUNT} *(?:{unit}) *)?" for unit in _SECONDS))
_CLOCK = re.compile(r"(?:([0-9]{1,9})-)?([0-9]{1,9}):([0-5][0-9]):([0-5][0-9])()")


def parse_size(text: str) -> int:
    """The bytes in "2GB", "1.5 GiB", "500m" or "1000000". kB is 1,000 bytes and KiB 1,024."""
    match = _SIZE.fullmatch(text.strip().lower())
    if not match:
        raise InputError(f"{text!r} is not a size: write it like 500MB, 2GB or 1.5GiB")
    amount, prefix, binary, in_bytes = match.groups()
    if not (prefix or in_bytes) and 0 < float(amount) < _LEAST_BARE_SIZE:
        raise InputError(
            f"{text!r} has no unit, and is too little to mean bytes: write {amount}MB or {amount}GB"
        )
    unit: int = (1024 if binary else 1000) ** ("kmgt".index(prefix) + 1 if prefix else 0)
    return round(float(amount) * unit)


def parse_gap(text: str) -> float:
    """The share in "1%", "0,5 %" or "0.01"."""
    amount, percent, rest = text.strip().partition("%")
    with suppress(ValueError):
        share = float(amount.replace(",", ".")) / 100 if percent else float(amount)
        if 0 <= share < 1 and not rest:
            return share
    raise InputError(f"{text!r} is not a gap from 0 to below 100%: write it like 1% or 0.01")


def parse_duration(text: str) -> float:
    """The seconds in "90", "1m", "1.5 hours", "1h30m" or "01:30:00"."""
    with suppress(ValueError):
        if (seconds := float(text)) >= 0:
            return seconds
    spelled = text.strip().lower()
    match = _DURATION.fullmatch(spelled) or _CLOCK.fullmatch(spelled)
    if not match or not spelled:
        raise InputError(f"{text!r} is not a duration: write it like 90, 90s, 5m, 1h30m or 1:30:00")
    parts = zip(match.groups(), _SECONDS.values(), strict=True)
    return sum(float(amount or 0) * unit for amount, unit in parts)
