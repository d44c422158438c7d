"""A decomposition that the user brings: checked, rooted, and fitted to a shrunk graph."""

from collections.abc import Hashable
from os import PathLike
from typing import TYPE_CHECKING, Any

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.network import Network
from msrdc_tab.graph.decomposition import Bags

if TYPE_CHECKING:
    import networkx as nx


def check_decomposition(network: Network, tree: "nx.Graph[Any] | str | PathLike[str]") -> Bags:
    """The bags of a tree decomposition of the network, rooted at its "root" or else its middle.

    `tree` is the path of a PACE .td file, or a networkx tree whose nodes are sets of vertices
    or have one as the attribute "bag". The pair (width, tree) that networkx returns works too.
    """
    import networkx as nx

    if isinstance(tree, str | PathLike):
        from msrdc_tab.reading.formats.td import read_decomposition

        tree = read_decomposition(tree, network)
    given: Any = tree
    if isinstance(given, tuple) and len(given) == 2:
        given = given[1]
    if not isinstance(given, nx.Graph):
        raise InputError(
            f"decomposition has the type {type(given).__name__}: "
            "give a networkx tree of bags, or the path of a PACE .td file"
        )
    names, parents = _rooted(given.to_undirected(as_view=True))
    bags = [_bag(network, name, given.nodes[name].get("bag", name)) for name in names]
    forest = Bags(bags, parents)
    _check_cover(network, forest, names)
    return forest


def contracted(forest: Bags, images: Ints) -> Bags:
    """The decomposition after each vertex v is contracted into `images[v]`, or deleted if -1."""
    image = images.tolist()
    return Bags([frozenset(image[v] for v in bag) - {-1} for bag in forest.bags], forest.parents)


def _rooted(tree: "nx.Graph[Any]") -> tuple[list[Hashable], list[int]]:
    """The nodes, children first, and their parents' places."""
    import networkx as nx

    if not len(tree):
        return [], []
    start = next(iter(tree))
    reached = nx.single_source_shortest_path_length(tree, start)
    if len(reached) < len(tree):
        apart = next(node for node in tree if node not in reached)
        raise InputError(
            f"the decomposition is not a tree: no path joins bag {_show(start)} "
            f"to bag {_show(apart)}. Connect its parts"
        )
    if tree.number_of_edges() >= len(tree):
        cycle = ", ".join(_show(edge[0]) for edge in nx.find_cycle(tree)[:10])
        raise InputError(f"the decomposition is not a tree: it has a cycle through bags {cycle}")
    end = list(reached)[-1]
    longest = nx.shortest_path(
        tree, end, list(nx.single_source_shortest_path_length(tree, end))[-1]
    )
    stated = tree.graph.get("root")
    root = stated if stated in tree else longest[len(longest) // 2]
    above = {child: parent for parent, child in nx.bfs_edges(tree, root)}
    names = [*reversed(above), root]
    place = {name: i for i, name in enumerate(names)}
    return names, [place[above[name]] for name in names[:-1]] + [-1]


def _bag(network: Network, name: Hashable, labels: object) -> frozenset[int]:
    if not isinstance(labels, frozenset | set | tuple | list):
        raise InputError(
            f"node {name!r} of the decomposition is no bag: make it a frozenset of vertices, "
            'or give it one as the attribute "bag"'
        )
    return frozenset(network.vertices(labels, f"bag {_show(name)}").tolist())


def _check_cover(network: Network, forest: Bags, names: list[Hashable]) -> None:
    top: dict[int, int] = {}
    for place, (bag, parent) in enumerate(zip(forest.bags, forest.parents, strict=True)):
        for vertex in bag - forest.bags[parent] if parent >= 0 else bag:
            if vertex in top:
                raise InputError(
                    f"the bags that hold vertex {network.labels[vertex]!r} are not connected: "
                    f"add it to every bag between {_show(names[top[vertex]])} "
                    f"and {_show(names[place])}"
                )
            top[vertex] = place
    missing = [label for vertex, label in enumerate(network.labels) if vertex not in top]
    if missing:
        raise InputError(f"no bag of the decomposition holds vertex {listing(missing)}: add it")
    for u, v in zip(network.tails.tolist(), network.heads.tolist(), strict=True):
        # Two subtrees meet exactly if one holds the top of the other.
        if u not in forest.bags[top[v]] and v not in forest.bags[top[u]]:
            raise InputError(
                "no bag of the decomposition holds both ends of the edge "
                f"({network.labels[u]!r}, {network.labels[v]!r}): put them in one bag"
            )


def _show(name: Hashable) -> str:
    if isinstance(name, frozenset):
        return "{" + listing(sorted(name, key=repr)) + "}"
    return repr(name)
