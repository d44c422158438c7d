"""A certificate's file, as docs/checking.md describes it."""

import json
import math
import os
from collections.abc import Hashable
from contextlib import suppress
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from msrdc_tab.base.errors import InputError, naming
from msrdc_tab.base.labels import distinct_reprs, spell
from msrdc_tab.base.network import Network
from msrdc_tab.base.paths import user_path
from msrdc_tab.base.writing import write_file
from msrdc_tab.proof.checker.core import Proof, Row
from msrdc_tab.proof.checker.task import exact

FORMAT, VERSION = "msrdc-tab certificate", 1

Kind = TypeVar("Kind")
_KINDS = {dict: "an object", list: "a list", bool: "true or false", int: "a whole number"}


class Certificate(NamedTuple):
    plan: dict[int, Fraction] | None
    """The radius of each open facility, or None if no solution is known."""
    proof: Proof


def writable_file(path: str | PathLike[str]) -> Path:
    """Makes the folder, so that a place that cannot be written to fails before a long run."""
    file = user_path(path)
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
    place = file if file.exists() else file.parent
    if file.is_dir() or not file.parent.is_dir() or not os.access(place, os.W_OK):
        raise InputError(f"a certificate cannot be written to {file}: name a file of your own")
    return file


def write_certificate(certificate: Certificate, network: Network, file: Path) -> None:
    names, (plan, proof) = _names(network), certificate

    def by_name(numbers: dict[int, Fraction]) -> dict[str, float]:
        return {names[vertex]: _plain(number) for vertex, number in numbers.items()}

    def entry(row: Row) -> dict[str, object]:
        clients = [names[client] for client in sorted(row.clients)]
        return {"clients": clients, "value": _plain(row.value)} | (
            {"with_k": True} if row.with_k else {}
        )

    content = {
        "format": FORMAT,
        "version": VERSION,
        **({} if network.origin.numbers is None else {"own_ids": True}),
        "plan": None if plan is None else by_name(plan),
        "target": None if proof.target is None else _plain(proof.target),
        "denominator": proof.denominator,
        "values": by_name(proof.values),
        "rounds": [list(map(entry, rows)) for rows in proof.rounds],
    }
    lines = (f'"{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in content.items())
    write_file(file, ("{\n" + ",\n".join(lines) + "\n}\n").encode())


def read_certificate(path: str | PathLike[str], network: Network) -> Certificate:
    """Checks the file's form, and nothing of what it claims."""
    file, vertices = user_path(path), {name: v for v, name in enumerate(_names(network))}

    def vertex(name: object) -> int:
        if not isinstance(name, str) or name not in vertices:
            raise InputError(f"the graph has no vertex {name!r}: is this another's certificate?")
        return vertices[name]

    def by_vertex(key: str) -> dict[int, Fraction]:
        numbers = _of_kind(content.get(key), dict, key)
        return {vertex(name): _number(x, f"{name!r} in {key}") for name, x in numbers.items()}

    def row(entry: object) -> Row:
        own = _of_kind(entry, dict, "a row")
        return Row(
            frozenset(map(vertex, _of_kind(own.get("clients"), list, "a row's clients"))),
            _of_kind(own.get("with_k", False), bool, "a row's with_k"),
            _number(own.get("value"), "a row's value"),
        )

    with naming(file):
        content = _content(file)
        if network.origin.numbers is not None and not content.get("own_ids"):
            vertices = {str(number): v for v, number in enumerate(network.origin.numbers.tolist())}
        target, rounds = content.get("target", "missing"), content.get("rounds")
        proof = Proof(
            None if target is None else _number(target, "target"),
            _of_kind(content.get("denominator"), int, "denominator"),
            by_vertex("values"),
            [
                list(map(row, _of_kind(rows, list, "a round")))
                for rows in _of_kind(rounds, list, "rounds")
            ],
        )
        return Certificate(None if content.get("plan") is None else by_vertex("plan"), proof)


def _content(file: Path) -> dict[str, Any]:
    try:
        content = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is no certificate, or a damaged one: {error}") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError("this is no certificate: `solve --certificate` writes one")
    if content.get("version") != VERSION:
        raise InputError(
            f"the certificate has version {content.get('version')!r}, and this release reads "
            f"version {VERSION}: upgrade msrdc-tab"
        )
    return content


def _of_kind(value: object, kind: type[Kind], name: str) -> Kind:
    if not isinstance(value, kind):
        raise InputError(f"the certificate is damaged: {name} must be {_KINDS[kind]}")
    return value


def _number(value: object, name: str) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e308:
        raise InputError(f"the certificate is damaged: {name} must be a number of at least 0")
    return exact(value)


def _plain(number: Fraction) -> float:
    return math.floor(number) if number.denominator == 1 else float(number)


def _names(network: Network) -> list[str]:
    """Each vertex as text. Only where two would read alike, as 1 and "1" do, all are reprs."""
    texts: dict[Hashable, str] = {label: spell(label)[0] for label in network.labels}
    if len(set(texts.values())) < len(texts):
        texts = distinct_reprs(network.labels)
    return list(texts.values())
