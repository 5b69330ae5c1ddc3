"""A field's graph loads back as the same field, and a graph may be built or edited by hand."""

import copy
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracle.arc_fields import with_arc_keys
from oracle.limit_fields import with_limits
from oracle.loop_fields import loop_field
from oracle.modern_fields import modern_field
from oracle.order_fields import with_orders
from oracle.random_fields import random_field
from support import ONE_WELL, ROOT, plant_or_well

import shalewater as sw
from shalewater import plugin
from shalewater.model.compile import compile_model
from shalewater.network.superstructure import network_of
from shalewater.program.data.digest import digest

EXAMPLES = [*sorted(ROOT.glob("superstructures/*.yaml")), *sorted(ROOT.glob("plugins/*/*.yaml"))]
GENERATORS = {
    "random": random_field,
    "loop": loop_field,
    "modern": modern_field,
    "arc keys": lambda seed: with_arc_keys(modern_field(seed), seed),
    "limits": lambda seed: with_limits(modern_field(seed), seed),
    "orders": lambda seed: with_orders(modern_field(seed), seed),
}


def reloaded(field):
    """Load a field's graph, and check that its flat form is the same, in order and spelling too."""
    again = sw.load(field.graph)
    assert again.to_dict() == field.to_dict()
    assert network_of(again).digest() == network_of(field).digest()
    return again


def program_digest(field):
    return digest(compile_model(sw.build(field)))


def value_of(field):
    return sw.solve(field, workers=1).value


@pytest.mark.parametrize("file", EXAMPLES, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_an_example_loads_back(file, register):
    for module in file.parent.glob("shalewater_*/__init__.py"):
        if module.parent.name not in {
            each.__module__ for each in plugin.registry.catalogue().owners
        }:
            register(module)
    reloaded(sw.load(file))


def test_a_field_with_a_scenario_applied_loads_back():
    field = sw.load(ROOT / "superstructures" / "tutorial.yaml", scenario="no_reuse")
    assert program_digest(reloaded(field)) == program_digest(field)


@pytest.mark.parametrize("kind", GENERATORS)
@pytest.mark.parametrize("seed", range(2))
def test_a_generated_field_loads_back_to_the_same_program(kind, seed):
    field = sw.load(GENERATORS[kind](seed))
    assert program_digest(reloaded(field)) == program_digest(field)


def test_a_copy_loads_back_and_the_released_attributes_remain():
    field = sw.load(plant_or_well())
    graph = field.graph
    for each in (copy.deepcopy(graph), pickle.loads(pickle.dumps(graph)), nx.DiGraph(graph)):
        assert sw.load(each).to_yaml() == field.to_yaml()
    assert (graph.name, graph.nodes["well"]["unit"].cost[1]) == ("", 10)
    edge = graph.edges["pad", "well", 1]
    assert [edge[key] for key in ("outlet", "inlet", "mode", "distance")] == ["out", "in", None, 0]


def by_hand(kind=nx.DiGraph):
    graph = kind(horizon={"periods": 2}, transport={"truck": {"cost": 0.1}})
    graph.add_node("pad", type="produced_water", volume=np.array([100, 50]), _colour="red")
    graph.add_node("well", type="disposal", cost=np.float32(2), capacity=None)
    graph.add_edge("pad", "well", mode="truck", distance=np.int64(10), capacity=np.nan)
    return graph


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_a_graph_built_by_hand_is_solved(kind):
    assert value_of(by_hand(kind)) == pytest.approx(-150 * (2 + 1))


def test_a_graph_takes_shorthands_and_overrides_and_is_left_as_it_was():
    graph = nx.DiGraph(horizon={"periods": 1}, templates={"swd": {"type": "disposal", "cost": 3}})
    graph.graph["sites"] = {"pad": {"nodes": {"water": {"type": "produced_water", "volume": 1}}}}
    graph.add_node("north", site="pad")
    graph.add_nodes_from([1, 2], template="swd")
    graph.add_edge("north_water.out", 1, cost="1 USD/m3")
    graph.add_edge("*_water", 2)
    before = copy.deepcopy(graph)
    flat = sw.load(graph, overrides={"nodes.2.cost": 7}).to_dict()
    assert flat["arcs"] == [
        {"from": "north_water.out", "to": "1", "cost": 1},
        {"from": "north_water", "to": "2"},
    ]
    assert [flat["nodes"][name]["cost"] for name in "12"] == [3, 7]
    assert nx.utils.graphs_equal(graph, before)


def test_a_graph_from_an_edge_list_has_no_keys_where_that_is_blank():
    edges = pd.DataFrame({"source": "pad", "target": ["plant", "well"], "capacity": [60, None]})
    graph = nx.from_pandas_edgelist(edges, edge_attr=True, create_using=nx.DiGraph)
    nx.set_node_attributes(graph, plant_or_well()["nodes"])
    graph.graph["horizon"] = {"periods": 1}
    assert value_of(graph) == pytest.approx(-(300 + 60 * 4 + 40 * 10))


def test_edits_count_in_the_new_field_alone():
    field = sw.load(plant_or_well())
    before, graph = field.to_yaml(), field.graph
    graph.nodes["plant"]["sizes"]["one"]["capital"] = 100
    graph.edges["pad", "plant", 0]["capacity"] = 50
    graph.add_node("far", **graph.nodes["well"] | {"cost": 7})
    graph.add_edge("pad", "far", **graph.edges["pad", "well", 1])
    assert [arc["to"] for arc in sw.load(graph).to_dict()["arcs"]] == ["plant", "well", "far"]
    assert value_of(graph) == pytest.approx(-(100 + 50 * 4 + 50 * 7))
    assert field.to_yaml() == before


def test_a_location_follows_its_node_and_only_a_distance_left_out_is_measured():
    document = plant_or_well() | {"transport": {"truck": {"cost": 1}}}
    places = {"well": (3, 4), "plant": (0, 1), "pad": (0, 0)}
    document["locations"] = {name: {"x": x, "y": y} for name, (x, y) in places.items()}
    graph = nx.relabel_nodes(reloaded(sw.load(document)).graph, {"well": "swd"})
    nx.set_edge_attributes(graph, "truck", "mode")
    graph.remove_node("plant")
    graph.add_node("near", type="disposal", at={"x": 1, "y": 0})
    graph.add_edge("pad", "near", mode="truck", distance=0)
    flat = sw.load(graph).to_dict()
    assert set(flat["locations"]) == {"pad", "swd", "near"}
    assert [(arc["to"], arc["distance"]) for arc in flat["arcs"]] == [("swd", 5), ("near", 0)]


def test_removing_a_node_is_like_disabling_it():
    document = plant_or_well()
    document["nodes"]["plant"] |= {"recovery": 0.5}
    document["nodes"]["pit"] = {"type": "disposal", "cost": 1}
    document["arcs"].append({"from": "plant.residual", "to": "pit"})
    graph = sw.load(document).graph
    graph.remove_node("pit")
    document["scenarios"] = {"no pit": {"disable": ["pit"]}}
    assert sw.load(graph).to_dict() == sw.load(document, scenario="no pit").to_dict()
    assert value_of(graph) == pytest.approx(-1000)


def test_a_plugin_s_keys_may_have_the_names_of_the_graph_s_own_attributes(register):
    class Meter(plugin.Unit):
        type = "meter"
        inlets = ["in"]
        unit = plugin.Text("What it shows")

        def build(self, node):
            pass

    class Hose(plugin.Mode):
        class Keys(plugin.Record):
            outlet = plugin.Text("Its nozzle")
            key = plugin.Text("Its key")

        type = "hose"
        arc_keys = Keys

        def build(self, link):
            pass

    register(Meter)
    register(Hose)
    document = plant_or_well() | {"transport": {"hose": {"type": "hose"}}}
    document["nodes"]["meter"] = {"type": "meter", "unit": "bbl"}
    document["arcs"].append(
        {"outlet": "a", "to": "meter", "key": "b", "from": "pad", "mode": "hose"}
    )
    node = reloaded(sw.load(document)).graph.nodes["meter"]
    assert (node["unit_"], node["unit"].unit) == ("bbl", "bbl")


@pytest.mark.parametrize(
    ("edit", "told"),
    [
        (
            lambda g: g.add_edge("pad", "wel"),
            "nodes.wel: has edges but no `type`; did you mean 'well'",
        ),
        (lambda g: g.add_node("pond"), "graph: nodes.pond: the key 'type' is missing"),
        (
            lambda g: g.add_node("well", cots=1),
            "graph: nodes.well.cots: unknown key 'cots'; did you",
        ),
        (
            lambda g: g.add_edge("pad", "well", cost=-1),
            r"\(edge pad -> well\): arcs.1.cost: must not",
        ),
        (lambda g: g.add_edge("pad", "well", outlet="gas"), "pad -> well.* has no outlet 'gas'"),
        (lambda g: g.add_edge("pad", "well", to="pad"), "to: cannot be an attribute"),
        (lambda g: g.graph.pop("horizon"), "graph: the key 'horizon' is missing"),
        (lambda g: g.graph.update(arcs=[]), "arcs: cannot be an attribute"),
        (lambda g: g.add_nodes_from([1, "1"], type="disposal"), "two nodes have this name"),
    ],
)
def test_a_bad_graph_is_refused_with_the_place(edit, told):
    edit(graph := by_hand())
    with pytest.raises(sw.InputError, match=told):
        sw.load(graph)


def test_an_undirected_graph_is_refused():
    with pytest.raises(sw.InputError, match="undirected"):
        sw.load(by_hand(nx.Graph))


def test_a_change_to_a_unit_is_not_lost_in_silence():
    graph = sw.load(ONE_WELL).graph
    unit = graph.nodes["injection"]["unit"]
    graph.add_node("another", type=unit.type, unit=unit)
    graph.nodes["river"]["unit"].cost[1] = 0.123
    with pytest.raises(sw.InputError, match="give each key as an attribute") as caught:
        sw.load(graph)
    assert [problem.path[1] for problem in caught.value.problems] == ["river", "another"]


def test_a_study_takes_a_graph():
    study = sw.sweep(by_hand(), {"nodes.well.cost": [1, 3]}, workers=1)
    assert study.table["value"].tolist() == pytest.approx([-300, -600])
