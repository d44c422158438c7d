"""One call of the solver: what was asked of it, and its tally of work."""

from collections.abc import Callable
from dataclasses import dataclass, field

from msrdc_tab.base.limits import Stopped
from msrdc_tab.base.options import Options, Prune
from msrdc_tab.dp.subproblem import Recorder
from msrdc_tab.graph.decomposition import Bags
from msrdc_tab.model.outcome import Progress, Stats

INTERRUPTED = "interrupted"
OVERRULED = "keep_rows dropped rows that may have led to a cheaper plan"


class Overruled(Stopped):
    """The user's own rule has dropped rows that the proof needs."""

    def __init__(self) -> None:
        super().__init__(OVERRULED)


@dataclass(eq=False)
class Tally:
    """The work on tables so far. `Stats` describes each count."""

    width: int | None = None
    passes: int = 0
    rows: int = 0
    largest_table: int = 0

    def add(self, other: "Tally | Stats") -> None:
        if other.width is not None:
            self.width = max(self.width or 0, other.width)
        self.passes += other.passes
        self.rows += other.rows
        self.largest_table = max(self.largest_table, other.largest_table)

    def stats(self, seconds: dict[str, float]) -> Stats:
        return Stats(self.width, self.passes, self.rows, seconds, self.largest_table)


@dataclass(eq=False)
class Run:
    options: Options = field(default_factory=Options)
    given: Bags | None = None
    recorder: Recorder | None = None
    progress: Callable[[Progress], None] | None = None
    k: int | None = None
    """The k that progress is reported for."""
    tally: Tally = field(default_factory=Tally)
    """Copies of a run share it."""

    @property
    def prune(self) -> Prune:
        return self.options.prune

    def stop_of(self, work: Callable[[], None]) -> str | None:
        """Does some work. Returns what stopped it, if anything did."""
        try:
            work()
        except Stopped as limit:
            return str(limit)
        except MemoryError:
            return "the machine ran out of memory"
        except KeyboardInterrupt:
            if not self.options.catch_interrupt:
                raise
            return INTERRUPTED
        return None
