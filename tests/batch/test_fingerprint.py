"""An instance's digest changes with what is solved, and with nothing else."""

import sys
import threading
from types import ModuleType

import networkx as nx
import pytest

import msrdc_tab as mt
from msrdc_tab.batch.fingerprint import fingerprint
from tests.batch.support import path_instance, python

COSTS = [
    "cost = lambda r: r + {}",
    "FEE = {}\ndef cost(r): return r + FEE",
    "def cost(r, fee={}): return r + fee",
    "def make(fee): return lambda r: r + fee\ncost = make({})",
    "def fee(n): return fee(n - 1) if n else {}\ncost = lambda r: r + fee(2)",
    "import functools\n@functools.cache\ndef cost(r): return r + {}",
    "import functools, operator\ncost = functools.partial(operator.add, {})",
    "import numpy\nFEES = numpy.array([{}])\ncost = lambda r: r + FEES[0]",
    "import numpy\ncost = numpy.vectorize(lambda r: r + {})",
    "import users_costs\nusers_costs.FEE = {}\ncost = lambda r: r + users_costs.FEE",
    "class Cost:\n    def __call__(self, r): return r + {}\ncost = Cost()",
    "import dataclasses\n@dataclasses.dataclass\nclass Cost:\n    fee: int\n"
    "    def of(self, r): return r + self.fee\ncost = Cost({}).of",
]


@pytest.mark.parametrize("source", COSTS)
def test_an_edit_of_the_cost_counts_and_a_moved_line_does_not(source, monkeypatch):
    def digest(code):
        module = ModuleType("users_costs")
        module.__file__ = "users_costs.py"
        monkeypatch.setitem(sys.modules, module.__name__, module)
        exec(code, vars(module))
        return fingerprint(path_instance(cost=module.cost))

    assert digest(source.format(1)) == digest("\n\n" + source.format(1))
    assert digest(source.format(1)) != digest(source.format(2))


def test_every_part_of_an_instance_counts():
    graph = mt.generate.tree(5)
    changes = [
        {},
        {"k": 3},
        {"clients": [0]},
        {"facilities": [0]},
        {"existing": [0]},
        {"max_radius": 5},
        {"max_radius": {0: 5}},
        {"weight": None},
        {"cost": mt.Power(2)},
        {"graph": nx.relabel_nodes(graph, str)},
    ]
    digests = {fingerprint(mt.Instance(**{"graph": graph, "k": 2, **c})) for c in changes}
    assert len(digests) == len(changes)


def test_the_digest_is_the_same_in_another_session(tmp_path, monkeypatch):
    code = (
        "import networkx as nx, msrdc_tab as mt\n"
        "from msrdc_tab.batch.fingerprint import fingerprint\n"
        "graph = nx.empty_graph([frozenset('abcdef'), ('a', 1)])\n"
        "print(fingerprint(mt.Instance(graph, 2, cost=lambda r: r + ('a' in {'a', 'b', 'c'}))))"
    )
    printed = set()
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        with python("-c", code, cwd=tmp_path) as session:
            printed.add(int(session.communicate()[0], 16))
    assert len(printed) == 1


def test_what_cannot_be_described_never_matches():
    lock = threading.Lock()
    instance = path_instance(cost=lambda r: r + lock.locked())
    assert fingerprint(instance) != fingerprint(instance)
