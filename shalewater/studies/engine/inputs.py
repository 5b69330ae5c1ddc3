"""Turn the field and the plans that a study is given into runs."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, cast

from shalewater import api
from shalewater.document.core.format import FlatDocument
from shalewater.document.load.flat import Source
from shalewater.errors import InputError
from shalewater.model.build import Model, superstructure_of
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.plugin.hooks import PROJECT
from shalewater.results.types import PlanData
from shalewater.solver.options import Options
from shalewater.studies.engine.plugin_digest import plugin_digest
from shalewater.studies.engine.run import Run


def open_field(field: Superstructure | Model | Source) -> Superstructure:
    if isinstance(field, Model):
        return superstructure_of(field)
    return field if isinstance(field, Superstructure) else api.load(field)


def variant_loader(
    field: Superstructure | Model | Source,
) -> Callable[[str | None, Mapping[str, Any] | None], Superstructure]:
    """Return a function that loads the field again with a scenario and overrides."""
    given = superstructure_of(field) if isinstance(field, Model) else field
    source = given.to_dict() if isinstance(given, Superstructure) else given

    def load(scenario: str | None, overrides: Mapping[str, Any] | None) -> Superstructure:
        variant = api.load(source, scenario=scenario, overrides=overrides)
        if isinstance(given, Superstructure):
            variant.scenario = scenario or given.scenario
        return variant

    return load


@contextmanager
def naming_plan(plan: PlanData, field: Superstructure, name: str = "") -> Iterator[None]:
    """If a plan does not fit the field, add its name and the likeliest reason to the error."""
    try:
        yield
    except InputError as error:
        problems = [f"{name}: {each}" if name else each for each in error.problems]
        if (scenario := plan.get("run", {}).get("scenario")) not in (None, field.scenario):
            problems.append(f"the plan was made with --scenario {scenario}")
        raise type(error)(*problems) from error


def make_run(field: Superstructure, options: Options, **more: Any) -> Run:
    """Return a run that solves the field. `more` sets other attributes of the run."""
    flat, kept = network_of(field).flat, field.to_dict().items()
    document = cast(FlatDocument, {k: v for k, v in kept if k not in ("scenarios", "uncertainty")})
    used = {type(each) for part in (flat.units, flat.modes, flat.rules) for each in part.values()}
    plugins = [each for each in flat.plugins() if each["name"] != PROJECT]
    return Run(document, field.scenario, [*plugins, *plugin_digest(used)], options, **more)
