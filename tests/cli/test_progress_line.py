"""What the progress line says during a pass, and along a curve."""

from msrdc_tab import Progress
from msrdc_tab.cli.progress import Describer, describe, hint


def test_a_pass_shows_nodes_done_and_no_gap_without_a_bound():
    assert describe(Progress("tables", 1, 0, 4, nodes=(12, 3400))) == (
        "12 of 3,400 nodes done, best 4 (tables)"
    )
    assert describe(Progress("tables", 1, 3, 4, nodes=(0, 9))) == (
        "0 of 9 nodes done, best 4, lower bound 3, gap 25.00% (tables)"
    )
    assert describe(Progress("lp", 1, 2, None)) == "no solution yet, lower bound 2 (lp)"


def test_k_is_named_once_it_has_changed():
    describer = Describer()
    lines = [describer(Progress("lp", 1, 0, 4, k)) for k in (None, 1, 1, 2, 1)]
    assert lines == ["best 4 (lp)"] * 3 + ["k = 2: best 4 (lp)", "k = 1: best 4 (lp)"]


def test_a_long_run_with_a_plan_says_that_ctrl_c_keeps_it():
    assert "Ctrl-C" in hint(Progress("pricing", 3, 0, 4))
    assert not hint(Progress("pricing", 0.1, 0, 4))
    assert not hint(Progress("pricing", 3, 0, None))
