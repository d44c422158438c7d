"""The line that shows how a run is going."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from msrdc_tab.model.outcome import Progress


@contextmanager
def progress_line() -> Iterator["Callable[[Progress], None] | None"]:
    """A callback that draws on stderr and leaves nothing behind. None if that is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return

    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.SpinnerColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    ) as display:
        task = display.add_task("starting", total=None)
        yield lambda state: display.update(task, description=describe(state))


def describe(state: "Progress") -> str:
    """The bounds, their gap and the phase, on one line."""
    bound = f"lower bound {state.lower_bound:.7g}"
    if state.cost is None:
        return f"no solution yet, {bound} ({state.phase})"
    gap = (state.cost - state.lower_bound) / state.cost if state.cost else 0
    return f"best {state.cost:.7g}, {bound}, gap {gap:.2%} ({state.phase})"
