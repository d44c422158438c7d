"""The tuned numbers that choose between the paths of the search, or that several modules share.

Any other stands beside its only use. None can change an optimum, only how soon it comes.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    entries: int = 20_000_000
    """The most pairs of a ball and a client in a pool, unless a proof needs more. Each takes some
    tens of bytes on its way."""
    list_entries: int = 20_000_000
    """The most pairs of a facility and a client in the lists from which balls are priced."""
    small_ball: int = 2000
    """If the balls of a facility hold no more clients than this between them, listing all balls
    is quicker than generating them."""
    listed: int = 2_000_000
    """But only if all balls together hold no more than this, or if they are nearly trees."""
    cycles: float = 8
    """A ball with no more cycles than this is nearly a tree. Presolve leaves little of such."""
    small_cover: tuple[int, int] = (6000, 400_000)
    """A cover of up to so many clients and entries gets its first good plan from the LP. Any other
    way to one would take a quarter of the run."""
    thin: int = 5
    """A network counts as long and thin if its bandwidth is at most this, and it is this number
    cubed times as long. The LP then wants a dual for nearly every client."""
    ascent_steps: int = 80
    """Subgradient steps, which end within about 0.3% of the LP."""
    rows_per_ball: int = 6
    """About how many working clients the LP needs for each ball."""
    sites_per_ball: int = 6
    """The facilities on the shortlist for each ball."""
    shortlist: int = 200
    """The facilities on the shortlist beyond that. Fewer save less than a round's fixed cost."""
    stretch: float = 1.3
    """The shortlist's radii reach this far beyond those in use."""
    refresh: float = 1.2
    """All balls are priced whenever the working set has grown by this factor, or by more if
    the shortlist is long. Rows that are added against a stale one are mostly wasted."""
    screen_from: int = 45_000
    """From this many pairs of a facility and a client, it pays to limit the radii to look at."""
    cell: int = 16
    """The facilities in one of the smallest cells that screen radii."""
    first_pool: int = 8
    """The first pool has about this many columns for each working client, before presolve."""
    cut_size: int = 20
    """The most clients in a cut without k. Larger cuts gain little and make pivots slow."""
    stall: float = 0.75
    """Cutting and probing go on while two rounds shrink the work for a pass to this share.
    Once a pass has overflowed they are worth more, and go on for smaller gains."""
    heavy: float = 3
    """A split ball is probed if it costs this many times the average."""
    first_cap: int = 4500
    """The rows that a table may keep in the first pass. Below this, fixed costs outweigh them."""
    few_rows: int = 128
    """A wave of fewer rows is not pruned."""
    growth: int = 4
    """The factor by which the work of an attempt grows, if its pool or its cap has fallen short."""
    step: float = 1.8
    """The factor on the target's distance from the bound that makes about that much more work."""
    scout_after: float = 0.3
    """The work after which a second process joins in. Starting it takes longer than that."""
    compiled_from: int = 1000
    """The vertices from which that process compiles its local search."""
    rough_penalties: int = 1000
    """From this many penalties, the first-order method solves the LP. Each is a row."""
    rough_rows: int = 8000
    """From this many clients it also does so if radii are limited, as many will be rows."""
    first_rough_rows: int = 300
    """The rows that it starts with, beside some for each ball. More make each round slow."""
    splits: float = 2.5
    """An LP counts as split if it has this many shares for each whole ball."""
    patience: tuple[float, float] = (0.2, 8.0)
    """The work after which the simplex method hands over: if its LP is split, and if not."""
    estimate_from: int = 3000
    """The clients in a pool from which a first-order method gives its LP a start."""
    estimate_entries: int = 40_000
    """Or the entries, if the balls are listed. The simplex method would need seconds for these."""
    ration: float = 6.0
    """The work that each k of a curve gets at first."""
    near: float = 0.02
    """Within this gap a proof counts as near. The first attempt aims at it."""


SETTINGS = Settings()
