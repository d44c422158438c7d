"""What PACE, DIMACS and STP share: lines of words, vertices 1 to n, and counts to hold them to."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from msrdc_tab.base.errors import InputError, shown
from msrdc_tab.base.network import Network
from msrdc_tab.reading.networks.lengths import HOPS, assemble
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.delimited import lines_of
from msrdc_tab.reading.tables.values import number


def worded_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line, but for blank ones and comments ("c...")."""
    for line, content in enumerate(lines_of(text), 1):
        words = content.split()
        if words and not words[0].startswith("c"):
            yield line, words


def unexpected(line: int, words: list[str], form: str) -> InputError:
    return InputError(f"line {line}: expected {form}, but found {shown(' '.join(words))}")


def whole(line: int, word: str, what: str, least: int, most: int) -> int:
    """A whole number within bounds."""
    if not (word.isascii() and word.isdigit()):
        raise InputError(f"line {line}: {what} is {shown(word)}, which is not a whole number")
    if len(word) > 30 or not least <= (value := int(word)) <= most:
        raise InputError(
            f"line {line}: {what} is {word[:30]}, outside the limits of {least} to {most:,}"
        )
    return value


def check_count(line: int, declared: int, found: int, what: str) -> None:
    if declared != found:
        raise InputError(
            f"line {line}: this declares {declared:,} {what}, but the file has {found:,}: "
            "correct the count, unless the file is cut off"
        )


@dataclass
class NumberedEdges:
    """Edges between the vertices 1 to `size`, as they are read."""

    size: int
    ends: "array[int]" = field(default_factory=lambda: array("q"))
    lengths: "array[float]" = field(default_factory=lambda: array("d"))
    lines: "array[int]" = field(default_factory=lambda: array("q"))

    def vertex(self, line: int, word: str) -> int:
        return whole(line, word, "a vertex", 1, self.size) - 1

    def add(self, line: int, u: str, v: str, length: str = "1") -> None:
        self.ends.extend((self.vertex(line, u), self.vertex(line, v)))
        self.lengths.append(number(length))
        self.lines.append(line)

    def network(self, kind: str, reading: Reading, *, weighted: bool, directed: bool) -> Network:
        reading.refuse_columns(kind)
        reading.refuse_matrix(kind)
        if reading.weight not in ((None, "weight") if weighted else (None,)):
            has = "one length an edge" if weighted else "no lengths"
            raise InputError(
                f"{kind} has {has} and no latitudes, so there is no weight "
                f"{shown(reading.weight)}: leave out --weight; {HOPS}"
            )
        ends = np.array(self.ends, np.int64)
        return assemble(
            range(1, self.size + 1),
            ends[0::2],
            ends[1::2],
            np.array(self.lengths, np.float64) if weighted and not reading.hops else None,
            place=lambda edge: f"line {self.lines[edge]}: ",
            needs_reverses=directed and not reading.undirected,
            travel=reading.travel if directed else None,
        )
