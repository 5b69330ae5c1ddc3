"""Expand `template`: a named set of keys that gives what a mapping does not give itself."""

from typing import Any

from shalewater.document.core import tree
from shalewater.document.core.tree import MOST_DEPTH, Map
from shalewater.document.shorthand.context import Context
from shalewater.errors import KeyPath, no_such

_USED_IN = ("nodes", "arcs", "crews", "transport", "rules")


def apply_templates(context: Context) -> None:
    for key in _USED_IN:
        _apply_within(context, context.root.get(key), (key,), ())


def _apply_within(context: Context, value: Any, path: KeyPath, chain: tuple[str, ...]) -> None:
    """Apply the templates at every depth. `chain` has those that are already being applied."""
    for key, inner in tree.entries(value):
        if isinstance(inner, dict | list):
            _apply_within(context, inner, (*path, key), chain)
    apply_own(context, value, path, chain)


def apply_own(context: Context, value: Any, path: KeyPath, chain: tuple[str, ...] = ()) -> None:
    """Apply only the templates that `value` names, so that tables can still fill what it holds."""
    # A mapping under that key is a node or a well that happens to be called "template".
    if not isinstance(value, Map) or not isinstance(value.get("template"), str | list):
        return
    templates, place = tree.section(context.sections, "templates"), value.places["template"]
    beneath = Map()
    for name in map(str, tree.as_list(value.pop("template"))):
        if name not in templates:
            cause = no_such("template", name, templates)
        elif name in chain:
            cycle = " -> ".join([*chain[chain.index(name) :], name])
            cause = f"the templates form a cycle: {cycle}"
        elif len(chain) + len(path) > MOST_DEPTH:
            cause = f"templates are nested more than {MOST_DEPTH} deep"
        else:
            template = context.copy(templates[name], place)
            _apply_within(context, template, path, (*chain, name))
            tree.fill(template, beneath)
            beneath = template
            continue
        context.findings.error((*path, "template"), cause, place)
        context.findings.incomplete = True
    tree.fill(value, beneath)
