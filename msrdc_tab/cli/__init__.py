"""The command line. It parses, calls and prints.

Each command is the `command` of the module of its name. Such a module imports the library
inside its function, so that `--help` does not wait for polars.
"""

import io
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from msrdc_tab import __version__
from msrdc_tab.base.errors import InputError
from msrdc_tab.cli.output import printable

_COMMANDS = (
    *("solve", "check", "curve", "center", "alternatives", "info"),
    *("batch", "query", "view", "diff", "generate"),
)


class _BadInput(click.ClickException):
    exit_code = 2


@contextmanager
def _terminating_like_ctrl_c() -> Iterator[None]:
    """Job schedulers stop a run with SIGTERM. Some send it twice, and only the first counts."""

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGTERM, lambda *_: None)
        raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _terminating_like_ctrl_c():
                return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(printable(str(error))) from None
        except BrokenPipeError:
            raise  # click ends quietly when a pager closes.
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise _BadInput(printable(f"{where}{error.strerror or error}")) from None
        except KeyboardInterrupt:
            click.echo("\nInterrupted.", err=True)
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="msrdc-tab")
def main() -> None:
    """Exact clustering on networks: cover every client with at most k balls at the least cost."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal's code page lacks must not cost the user the result.
        sys.stdout.reconfigure(errors="backslashreplace")
