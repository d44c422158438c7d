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
        describer = Describer()
        yield lambda state: display.update(task, description=describer(state) + hint(state))


class Describer:
    """Describes the states of one run, naming k from the moment that it changes."""

    def __init__(self) -> None:
        self._seen: set[int] = set()

    def __call__(self, state: "Progress") -> str:
        if state.k is None:
            return describe(state)
        self._seen.add(state.k)
        return f"k = {state.k}: {describe(state)}" if len(self._seen) > 1 else describe(state)


def hint(state: "Progress") -> str:
    """A second line, for a run that has lasted long enough for someone to want to stop it."""
    is_due = state.seconds >= 2 and state.cost is not None
    return "\nCtrl-C stops, and keeps the best plan so far." if is_due else ""


def describe(state: "Progress") -> str:
    """The nodes done, the bounds and the phase, on one line. A bound of 0 says nothing."""
    parts = ["no solution yet" if state.cost is None else f"best {state.cost:.7g}"]
    if state.lower_bound > 0:
        parts.append(f"lower bound {state.lower_bound:.7g}")
        if state.cost:
            parts.append(f"gap {(state.cost - state.lower_bound) / state.cost:.2%}")
    if state.nodes is not None:
        parts.insert(0, "{:,} of {:,} nodes done".format(*state.nodes))
    return f"{', '.join(parts)} ({state.phase})"
