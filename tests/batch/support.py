"""Small instances, costs that misbehave in a worker, and ways to watch processes."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import networkx as nx
import psutil

import msrdc_tab as mt

PATH_CSV = "u,v,weight\na,b,1\nb,c,2\nc,d,4\n"
"""With one ball, the best is radius 4 around c. With two, radius 2 around b and 0 around d."""


def path_instance(length=3, cost=None):
    """Three vertices in a row and one ball: the optimum is g(length)."""
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, length, "weight")
    return mt.Instance(graph, k=1, cost=cost or mt.Power())


def acting(action, length=3):
    """An instance of optimum `length` whose cost calls `action` when the solver asks it.

    Making an instance tries its cost on single edges only, and the one ball here spans two.
    """
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, length / 2), (1, 2, length / 2)])

    def cost(radius):
        if radius == length:
            action()
        return radius

    return mt.Instance(graph, k=1, facilities=[0], cost=cost)


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def hang():
    time.sleep(600)


def sign(folder):
    """Leaves this process's id in the folder."""
    Path(folder, str(os.getpid())).touch()


def signatures(folder):
    return [int(file.name) for file in Path(folder).iterdir() if file.name.isdecimal()]


def is_gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def wait_for(condition):
    """The condition's first true value. The patience only keeps a failing test from hanging."""
    for _ in range(3000):
        if value := condition():
            return value
        time.sleep(0.02)
    raise AssertionError("the condition never came true")


@contextmanager
def python(*arguments, cwd):
    """A Python process that does not outlive the block."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        try:
            yield process
        finally:
            process.kill()
