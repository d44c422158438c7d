"""Formulas in the DIMACS CNF format."""

import re
from pathlib import Path

from msrdc_tab.base.errors import InputError, naming, shown
from msrdc_tab.generate.sat import from_3sat
from msrdc_tab.model.instance import Instance
from msrdc_tab.reading.formats.numbered import check_count, unexpected, whole, worded_lines
from msrdc_tab.reading.tables.files import decode, read_bytes

_HEADER = "'p cnf VARIABLES CLAUSES'"
_LITERAL = re.compile(r"[+-]?[0-9]{1,18}")
_MOST = 10**18


def read_formula(path: Path) -> Instance:
    """The `from_3sat` instance of a file."""
    clauses = read_clauses(path)
    with naming(path):
        return from_3sat(clauses)


def read_clauses(path: Path) -> list[list[int]]:
    with naming(path):
        return _clauses(decode(read_bytes(path))[0])


def _clauses(text: str) -> list[list[int]]:
    lines = ((line, words) for line, words in worded_lines(text) if words[0][0] not in "cC")
    first, header = next(lines, (0, []))
    if not header:
        raise InputError(f"there is no line {_HEADER}")
    if len(header) != 4 or [word.lower() for word in header[:2]] != ["p", "cnf"]:
        raise unexpected(first, header, _HEADER)
    variables = whole(first, header[2], "the number of variables", 0, _MOST)
    declared = whole(first, header[3], "the number of clauses", 0, _MOST)
    clauses: list[list[int]] = [[]]
    for line, words in lines:
        if words == ["%"]:  # SATLIB's files end in "%" and a "0" that is no empty clause.
            break
        for word in words:
            if literal := _literal(line, word, variables):
                clauses[-1].append(literal)
            else:
                clauses.append([])
    if not clauses[-1]:
        clauses.pop()
    check_count(first, declared, len(clauses), "clauses")
    return clauses


def _literal(line: int, word: str, variables: int) -> int:
    if not _LITERAL.fullmatch(word):
        raise InputError(f"line {line}: {shown(word)} is no literal: write whole numbers, like -3")
    if abs(int(word)) > variables:
        raise InputError(
            f"line {line}: variable {abs(int(word))} is beyond the {variables} of the 'p' line"
        )
    return int(word)
