"""From a path to bytes to text, for every format."""

import codecs
import gzip
import io
import re
import zlib
from os import PathLike

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.errors import naming as naming
from msrdc_tab.base.forks import refuse_broken_fork
from msrdc_tab.base.paths import user_path
from msrdc_tab.readers import codepages, limits

AnyPath = str | PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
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


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text, with "\\n" for every line end. `encoding` serves where it is not in Unicode."""
    for start, cause in _UNREAD.items():
        if data.startswith(start):
            raise InputError(f"the file is {cause}")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked_utf16(data))
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeError as error:
        if marked:
            raise InputError(f"it starts as {marked} text, but is damaged ({error})") from None
        declared = _XML_ENCODING.match(data)
        text = _legacy(data, encoding or (declared[1].decode() if declared else None))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: a NUL byte shows that this is not text, or is damaged")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.removeprefix("\ufeff").removesuffix("\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if 8 * abs(even - odd) > min(len(data), 400):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(data: bytes, encoding: str | None) -> str:
    """Text in a code page. A wrong guess misspells labels, but keeps them distinct."""
    if encoding is None:
        if re.search(rb"[\xc2-\xc5][\x80-\xbf]", data) and _is_mostly_utf8(data):
            try:
                data.decode()
            except UnicodeDecodeError as error:
                line = data.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"line {line}: this line is not UTF-8, though others are: "
                    "save the file in one encoding, or give --encoding"
                ) from None
        encoding = codepages.guess(data)
    try:
        return data.decode(encoding).encode().decode()
    except (LookupError, ValueError) as error:
        raise InputError(
            f"it cannot be decoded as {encoding} ({error}): give --encoding, or save it as UTF-8"
        ) from None


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    faults = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - faults >= faults
