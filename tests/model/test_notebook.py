"""The notebook view of an instance states its facts, as text."""

from xml.etree import ElementTree

import networkx as nx

import msrdc_tab as mt
from msrdc_tab.model.instance import indexed
from msrdc_tab.model.notebook import instance_html


def facts(instance):
    html = instance_html(indexed(instance), instance.cost, instance.max_radius)
    rows = ElementTree.fromstring(f"<div>{html}</div>").iter("tr")
    return {name.text: value.text for name, value in rows}


def test_a_plain_instance():
    assert facts(mt.Instance(nx.path_graph(2000), 3, range(20), weight=None)) == {
        "network": "2,000 vertices, 1,999 edges, each of length 1",
        "k": "3",
        "clients": "20: 0, 1, 2, 3, 4, 5, 6, 7 and 12 more",
        "facilities": "every vertex",
        "cost": repr(mt.Power()),
    }


def test_labels_and_functions_stay_text():
    graph = nx.Graph([("<b>", "&", {"weight": 2})])
    instance = mt.Instance(graph, 1, [], cost=lambda r: r, max_radius={"&": 1}, existing=["<b>"])
    shown = facts(instance)
    assert (shown["clients"], shown["existing"], shown["cost"]) == ("none", "1: '<b>'", "<lambda>")
    assert shown["largest radius"] == "set by facility"
