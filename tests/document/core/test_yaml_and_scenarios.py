"""Reading a superstructure: YAML, scenarios, overrides, and the messages for bad input."""

import pytest
import yaml
from support import CASES, MARCELLUS, ONE_WELL, read_case

import shalewater
from shalewater.document.core import yaml_text

SMALL = """\
format: 1
horizon: {periods: 2}
nodes:
  river: {type: source, cost: 2}
  creek: {type: discharge, price: 3, capacity: 10}
arcs:
  - {from: river, to: creek}
"""


@pytest.fixture
def write(tmp_path):
    def field(text, encoding="utf-8"):
        (tmp_path / "field.yaml").write_bytes(text.encode(encoding))
        return tmp_path / "field.yaml"

    return field


@pytest.fixture
def expand(cli):
    def flat(*arguments):
        run = cli("expand", *arguments)
        assert run.code == 0, run.err
        return yaml.safe_load(run.out)

    return flat


@pytest.mark.parametrize(
    ("text", "value"), [("1e6", 1e6), ("1_000", 1000), ("010", 10), (".5", 0.5)]
)
def test_a_number_is_read_as_an_engineer_means_it(write, expand, text, value):
    assert expand(write(SMALL.replace("10", text)))["nodes"]["creek"]["capacity"] == value


@pytest.mark.parametrize("name", ["NO", "on", "02142", "1e3", "2024-01-01", "St.Mary", "Łódź 井"])
def test_a_name_stays_a_name(write, expand, name):
    flat = expand(write(SMALL.replace("river", name)))
    assert list(flat["nodes"]) == [name, "creek"]
    assert flat["arcs"][0]["from"] == name


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_file_saved_on_windows_is_read(write, encoding):
    text = f"name: Río\n{SMALL}".replace("\n", "\r\n")
    assert shalewater.load(write(text, encoding)).name == "Río"


def test_a_change_to_an_anchor_leaves_its_aliases_alone(write, expand):
    more = "  lake: *water\n  pond: {<<: *water, cost: 5}\n  creek:"
    file = write(SMALL.replace("river: {", "river: &water {").replace("  creek:", more))
    nodes = expand(file, "--set", "nodes.river.cost=9")["nodes"]
    assert [nodes[name]["cost"] for name in ("river", "lake", "pond")] == [9, 2, 5]


@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    [
        ("format: 1", "format: 2", "1: format", "reads only 1"),
        ("horizon", "horizn", "2: horizn", "did you mean 'horizon'"),
        ("periods: 2", "periods: 0", "2: horizon.periods", "at least 1"),
        ("periods: 2", "periods: 2.5", "2: horizon.periods", "a whole number"),
        ("periods: 2", "periods: 1e9", "2: horizon.periods", "at most 5000"),
        ("periods: 2", "periods: 2, step: weak", "2: horizon.step", "did you mean 'week'"),
        ("source", "sorce", "4: nodes.river.type", "did you mean 'source'"),
        ("type: source, ", "", "4: nodes.river", "'type' is missing"),
        ("cost: 2", "costs: 2", "4: nodes.river.costs", "did you mean 'cost'"),
        ("cost: 2", "cost: cheap", "4: nodes.river.cost", "must be a number"),
        ("cost: 2", "cost: .nan", "4: nodes.river.cost", "finite"),
        ("cost: 2", "cost: ", "4: nodes.river.cost", "is blank"),
        ("cost: 2", "cost: [1, 2, 3]", "4: nodes.river.cost", "3 entries"),
        ("cost: 2", "cost: [1, x]", "4: nodes.river.cost.2", "must be a number"),
        ("cost: 2", "cost: 2, cost: 3", "4: nodes.river.cost", "repeated"),
        ("cost: 2", "cost: *cheap", "4: nodes.river.cost", "no anchor"),
        ("cost: 2", "cost: &a [*a]", "4: nodes.river.cost.1", "no anchor"),
        ("cost: 2", "cost: !!python/name:math.pi ''", "4: nodes.river.cost", "not allowed"),
        ("cost: 2", "quality: {salt: 1}", "4: nodes.river.quality.salt", "not listed"),
        ("cost: 2", "cost: " + "[" * 200 + "]" * 200, "4", "nested"),
        ("10", "-1", "5: nodes.creek.capacity", "must not be negative"),
        ("10", ".inf", "5: nodes.creek.capacity", "leave the key out"),
        ("10", "1e30", "5: nodes.creek.capacity", "leave the key out"),
        ("  creek:", "\tcreek:", "5", "tab"),
        ("to: creek", "to: creak", "7: arcs.1.to", "did you mean 'creek'"),
        ("to: creek", "to: creek.side", "7: arcs.1.to", "no inlet 'side'"),
        ("to: creek", "to: river", "7: arcs.1.to", "it has no inlets"),
        ("to: creek", "to: creek, mode: rail", "7: arcs.1.mode", "no mode 'rail'"),
        ("creek}", "creek}\n  - {from: river.out, to: creek.in}", "8: arcs.2", "twice"),
        ("creek}", "creek}\n---\nformat: 1", "8", "a second document"),
    ],
    ids=lambda text: text[:24],
)
def test_bad_input_is_told_with_its_place_and_cause(cli, write, old, new, place, cause):
    run = cli("check", write(SMALL.replace(old, new)).name)
    assert (run.code, run.out) == (2, "")
    (line,) = run.err.splitlines()
    assert line.startswith(f"error: field.yaml:{place}: ")
    assert cause in line


@pytest.mark.parametrize("content", [b"", b"- 1", b"words", b"name: R\xedo", b"\x00\x01", b"{"])
def test_what_is_no_superstructure_is_bad_input(cli, tmp_path, content):
    (tmp_path / "field.yaml").write_bytes(content)
    run = cli("check", "field.yaml")
    assert (run.code, run.out) == (2, "")
    assert run.err.startswith("error: field.yaml")


def test_aliases_cannot_fill_the_memory(cli, write, monkeypatch):
    monkeypatch.setattr(yaml_text, "MOST_ALIASED_VALUES", 10_000)
    levels = [f"l{n}: &l{n} [{', '.join([f'*l{n - 1}'] * 20)}]" for n in range(1, 5)]
    run = cli("check", write("\n".join(["l0: &l0 [1]", *levels])))
    assert run.code == 2
    assert "aliases expand" in run.err


def test_every_fault_is_told_at_once_in_reading_order(write):
    text = SMALL.replace("to: creek", "to: sea").replace("10", "-1").replace("cost", "cots")
    with pytest.raises(shalewater.InputError) as caught:
        shalewater.load(write(text))
    assert [problem.place.line for problem in caught.value.problems] == [4, 5, 7]


def paths_in(tree, path=()):
    children = tree.items() if isinstance(tree, dict) else enumerate(tree)
    for key, value in children:
        yield (*path, key)
        if isinstance(value, dict | list):
            yield from paths_in(value, (*path, key))


@pytest.mark.parametrize("wrong", [None, "?", -1, [[]], {"?": {}}], ids=repr)
def test_a_wrong_value_anywhere_is_refused_or_builds(wrong):
    valid, refused = shalewater.load(ONE_WELL, scenario="daily").to_dict(), 0
    paths = list(paths_in(valid))
    for *parents, last in paths:
        holder = valid
        for key in parents:
            holder = holder[key]
        before, holder[last] = holder[last], wrong
        try:
            shalewater.build(valid)
        except shalewater.PluginError:
            raise
        except shalewater.InputError:
            refused += 1
        holder[last] = before
    assert refused > len(paths) / 2


def test_a_scenario_sets_values_by_wildcard(expand):
    expected = read_case("one_well")
    del expected["scenarios"]
    expected["horizon"]["step"] = "day"
    for tank in ("fresh_tank", "frac_tank"):
        expected["nodes"][tank]["max_tanks"] = 200
    assert expand(ONE_WELL, "--scenario", "daily") == expected


def test_set_replaces_creates_and_removes_after_the_scenario(expand):
    settings = [
        "nodes.frac_tank.max_tanks=1",
        "nodes.*_tank.max_tanks=7",
        "nodes.frac_tank.max_tanks=8",
        "nodes.river.quality.tds=[1, 2, 3, 4, 5]",
        "gas_price.2=0.5",
        "social=null",
        "name=a=b",
    ]
    flat = expand(ONE_WELL, "--scenario", "daily", *(f"--set={each}" for each in settings))
    assert [flat["nodes"][tank]["max_tanks"] for tank in ("fresh_tank", "frac_tank")] == [7, 8]
    assert flat["nodes"]["river"]["quality"] == {"tds": [1, 2, 3, 4, 5]}
    assert (flat["gas_price"][:3], flat["name"]) == ([0.1, 0.5, 0.12], "a=b")
    assert "social" not in flat


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("horizon.periods", "write PATH=VALUE"),
        ("nodes.lake*.cost=1", "matches nothing"),
        ("nodes.rivr.cost=1", "did you mean 'river'"),
        ("nodes..cost=1", "empty part"),
        ("gas_price.6=1", "entries 1 to 5"),
        ("name.first=1", "single value"),
        ("nodes.river.cost=[1,", "not valid YAML"),
        ("nodes.river.cost=x", "override: nodes.river.cost"),
        ("nodes.river.capacity=null", "nothing at"),
        ("scenarios.daily=5", "must be a mapping"),
        ("horizon=null", "'horizon' is missing"),
    ],
)
def test_a_bad_setting_is_bad_input(cli, setting, cause):
    run = cli("check", ONE_WELL, "--set", setting)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err


def test_disable_removes_nodes_and_the_arcs_of_ports(expand):
    file, whole = CASES / "desalination.yaml", read_case("desalination")
    flat = expand(file, "--scenario", "free_brine")
    assert flat["nodes"] == whole["nodes"]
    assert flat["arcs"] == [arc for arc in whole["arcs"] if not arc["from"].endswith(".brine")]

    flat = expand(file, "--scenario", "plant_only")
    gone = set(whole["nodes"]) - set(flat["nodes"])
    assert gone == {"pretreatment", "membranes", "evaporator"}
    assert flat["arcs"] == [arc for arc in whole["arcs"] if not any(n in str(arc) for n in gone)]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("disable: ['lake*']", "matches nothing"),
        ("disable: [river.side]", "there is no 'river.side'"),
        ("set: {nodes.*.wells.*.start: 1}", "matches nothing"),
        ("set: {nodes.river.cost: x}", "must be a number"),
    ],
)
def test_a_bad_scenario_is_an_error_if_chosen_and_else_a_warning(cli, write, body, cause):
    file = write(f"{SMALL}scenarios:\n  odd: {{{body}}}\n")
    for options, code, kind in ((["--scenario", "odd"], 2, "error"), ([], 0, "warning")):
        run = cli("check", file, *options)
        assert (run.code, run.err.split(":")[0]) == (code, kind)
        assert "field.yaml:9" in run.err
        assert cause in run.err


def test_an_unknown_scenario_suggests_the_nearest(cli):
    run = cli("check", ONE_WELL, "--scenario", "dayly")
    assert run.code == 2
    assert "did you mean 'daily'" in run.err


def test_a_node_left_with_no_arcs_is_a_warning(cli, write):
    run = cli("check", write(SMALL + "scenarios: {dry: {disable: [river]}}").name, "--scenario=dry")
    assert (run.code, run.err) == (0, "warning: field.yaml:5: nodes.creek: the node has no arcs\n")


@pytest.mark.parametrize("file", [*sorted(CASES.glob("*.yaml")), MARCELLUS], ids=lambda f: f.stem)
def test_expanding_loses_nothing_and_is_stable(cli, write, file):
    text = cli("expand", file).out
    assert yaml.safe_load(text) == yaml.safe_load(file.read_text(encoding="utf-8"))
    assert cli("expand", write(text)).out == text


@pytest.mark.parametrize("name", ["1.50", "true", "1e3", "1_000", "+1", "007", "12", "null", "<<"])
def test_a_scenario_means_the_same_once_expanded(cli, write, expand, name):
    changes = f"{{name: '{name}', transport: {{'{name}': {{}}}}, arcs.1.mode: '{name}'}}"
    file = write(f"{SMALL}scenarios: {{odd: {{set: {changes}}}}}")
    direct = expand(file, "--scenario", "odd")
    assert direct["name"] == name
    assert expand(write(cli("expand", file).out), "--scenario", "odd") == direct
