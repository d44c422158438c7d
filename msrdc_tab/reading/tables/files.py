"""From a path to bytes to text, for every format."""

import gzip
import io
import re
import zlib
from os import PathLike

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.forks import refuse_broken_fork
from msrdc_tab.base.labels import storable
from msrdc_tab.base.paths import user_path
from msrdc_tab.reading.tables import limits

AnyPath = str | PathLike[str]

_ENCODINGS = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp874"),
    *("mac-roman", "koi8-r", "cp866", "gb18030", "cp932", "cp949", "big5", "euc-jp"),
)
"""What the detector chooses from. Each further code page would cost more readings than it gains."""
_USUAL, _ODDS, _HEAD_START = "Windows-1252", 1.5, 0.012
"""A few names hardly tell code pages apart, and this one is by far the commonest. So the detector's
confidence in it counts so many times, and gets so much more."""
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file: save it as plain .xlsx or as CSV",
    b"\xfd7zXZ\x00": "compressed with xz: unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd: unpack it, or use gzip",
    b"BZh91AY&SY": "compressed with bzip2: unpack it, or use gzip",
}
_XML_ENCODING = re.compile(
    rb"""\s*<\?xml[^>]*?encoding\s*=\s*["'](?!utf)([\w.-]+)""", re.IGNORECASE
)
_CHUNK = 1 << 20


def read_bytes(path: AnyPath) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"expected the path of a file, not a {type(path).__name__}")
    refuse_broken_fork()  # Every reader starts here, and most go on with polars.
    place = user_path(path)
    try:
        size = place.stat().st_size
        limits.check_limit(size, limits.MAX_BYTES, "bytes")
        with place.open("rb") as file:
            parts = [file.read(size)]
            while part := file.read(1 << 16):  # A pipe has no size.
                parts.append(part)
                limits.check_limit(size := size + len(part), limits.MAX_BYTES, "bytes")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    data = b"".join(parts)
    return _gunzip(data) if data.startswith(b"\x1f\x8b") else data


def _gunzip(data: bytes) -> bytes:
    packed = io.BytesIO(data)
    try:
        with gzip.GzipFile(fileobj=packed) as file:
            # Measured first and kept second, so that a refusal costs no memory.
            while file.read(_CHUNK):
                limits.check_expansion(file.tell(), packed.tell())
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged ({error})") from None


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, with "\\n" for every line end; and its encoding, unless that is Unicode.

    `encoding` serves only where the text is not in Unicode.
    """
    for start, cause in _UNREAD.items():
        if data.startswith(start):
            raise InputError(f"the file is {cause}")
    name = _encoding(data, encoding)
    try:
        text = data.decode(name)
    except (LookupError, ValueError) as error:
        raise InputError(
            f"it is damaged, or is not in {name} ({error}): give --encoding, or save it as UTF-8"
        ) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: a NUL byte shows that this is not text, or is damaged")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    return (text, None) if name.lower().startswith("utf") else (storable(text), name)


def _encoding(data: bytes, stated: str | None) -> str:
    try:
        if "\0" not in data.decode():
            return "utf-8"
    except UnicodeDecodeError as error:
        # In any one encoding, a label that stands in both kinds of line would be two vertices.
        if stated is None and _is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"line {line}: this line is not UTF-8, though others are: "
                "save the file in one encoding, or give --encoding"
            ) from None
    import chardet

    # Lines in plain ASCII would only dilute the evidence.
    telling = (line for line in data.splitlines() if not line.isascii())
    sample = data if b"\0" in data else b"\n".join(telling)
    readings = chardet.detect_all(sample, ignore_threshold=True, include_encodings=_ENCODINGS)
    scores = {reading["encoding"]: reading["confidence"] for reading in readings}
    if _USUAL in scores:
        scores[_USUAL] = _ODDS * scores[_USUAL] + _HEAD_START
    found = max(scores, key=scores.__getitem__)
    if found and found.lower().startswith("utf"):
        return found
    declared = _XML_ENCODING.match(data)
    return stated or (declared[1].decode() if declared else found or "utf-8")


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    return len(re.findall("[\x80-\u017f]", text)) >= text.count("\ufffd")
