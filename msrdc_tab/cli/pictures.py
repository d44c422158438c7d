"""Saving the pictures that commands draw."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import click

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.extras import require
from msrdc_tab.base.writing import write_file
from msrdc_tab.cli.output import check_writable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf", ".eps", ".jpg", ".jpeg")


def check_picture(path: Path | None, option: str) -> None:
    """Refuses, before a long run, a picture that could not be drawn or saved."""
    if path is None:
        return
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{option}: {path} must end in one of {', '.join(_SUFFIXES)}")
    require("matplotlib", "plot")
    check_writable(path, option)


def save_picture(figure: "Figure", path: Path) -> None:
    picture = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=150)
    write_file(path, picture.getvalue())
    if any("missing from font" in str(warning.message) for warning in caught):
        click.echo(f"The font lacks some letters of the labels in {path}: try .svg.", err=True)
