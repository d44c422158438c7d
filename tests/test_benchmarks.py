"""The cases that the benchmarks make for themselves must load in a bare clone."""

from tests.shared import ROOT


def test_each_network_of_the_own_cases_is_an_edge_list(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    from networks import own_cases

    headers = set()
    for graph in {row["graph"] for row in own_cases(tmp_path)}:
        with (tmp_path / graph).open(encoding="utf-8") as lines:
            headers.add(next(lines).strip())
    assert headers == {"u,v,weight"}
