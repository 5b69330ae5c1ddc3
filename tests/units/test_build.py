"""The rule that settles what is built."""

import pytest
from oracle.modern_fields import tiny_field
from oracle.order_fields import with_orders
from planting import compiled
from support import plant_or_well

import shalewater
from shalewater.plugin import Rule


def with_rule(field, **keys):
    return field | {"rules": {**field.get("rules", {}), "settled": {"type": "build", **keys}}}


def test_a_forbidden_plant_is_not_built_and_verify_refuses_a_plan_with_it():
    free, field = (
        shalewater.solve(plant_or_well()),
        with_rule(plant_or_well(), where="plant", built=False),
    )
    assert (free.value, shalewater.solve(field).value) == (-700, -1000)
    assert [each.rule for each in shalewater.verify(field, free).violations] == ["it is not built"]


@pytest.mark.parametrize("seed", [0, 2])
def test_the_best_of_every_choice_is_the_free_optimum_in_random_fields(seed):
    field = with_orders(tiny_field(seed), seed)
    where, menu = list(compiled(field).capacity_options.items())[-1]
    values = []
    for size in (None, *(each.name for each in menu.sizes)):
        choice = {"size": size} if size else {"built": False}
        try:
            plan = shalewater.solve(with_rule(field, where=where, **choice), gap=1e-7)
        except shalewater.InfeasibleError:
            continue
        assert {row["node"]: row["size"] for row in plan.to_dict()["built"]}.get(where) == size
        values.append(plan.value)
    assert max(values) == pytest.approx(shalewater.solve(field, gap=1e-7).value, abs=0.05)


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({"where": "plnt"}, "there is no node 'plnt'"),
        ({"where": "well", "built": False}, "'well' has nothing to build; there is plant"),
        ({"where": "plant", "size": "two"}, "there is no size 'two'; there is one"),
    ],
)
def test_what_cannot_be_built_is_refused_by_name(keys, told):
    with pytest.raises(shalewater.InputError, match=told):
        shalewater.build(with_rule(plant_or_well(), **keys))


def test_a_disabled_node_may_be_forbidden_but_not_forced():
    def disabled(built):
        field = with_rule(plant_or_well(), where="plant", built=built)
        return shalewater.load(
            field | {"scenarios": {"off": {"disable": ["plant"]}}}, scenario="off"
        )

    shalewater.build(disabled(False))
    with pytest.raises(shalewater.InputError, match="'plant' has nothing to build"):
        shalewater.build(disabled(True))


def test_a_plugin_that_had_taken_the_name_keeps_it(register):
    class Theirs(Rule):
        type = "build"

        def build(self, field):
            field.spend("fee", 1, 50)

    register(Theirs)
    assert shalewater.solve(with_rule(plant_or_well())).value == -750
