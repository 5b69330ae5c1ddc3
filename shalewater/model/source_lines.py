"""Record which line of which plugin stated each part of the model, so that errors can name it."""

import inspect
import logging
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from shalewater.document.core import tree
from shalewater.document.load.flat import ValidDocument
from shalewater.errors import KeyPath, PluginError, Problem, ShalewaterError
from shalewater.plugin import Record
from shalewater.plugin.lines import is_built_in, line_among
from shalewater.plugin.loading import describe_error
from shalewater.program.data.arrays import Label

logger = logging.getLogger(__name__)


class SourceLines:
    def __init__(self, flat: ValidDocument) -> None:
        self._flat = flat
        self._builders: dict[str, tuple[Record, KeyPath]] = {}
        self._lines: dict[int, tuple[Any, str | None]] = {}
        """By `id`, each part, which is kept so that no other gets its `id`, and its line."""
        self._building: type | None = None

    @contextmanager
    def building(self, record: Record, name: str, block: Any, *path: str | int) -> Iterator[None]:
        """While `record` builds on `block`, note what it states and blame it for what it raises."""

        def add_component(called: str, component: Any) -> None:
            self.note(component)
            type(block).add_component(block, called, component)

        outer, self._building = self._building, None  # one part may wait while another is built
        if not is_built_in(type(record)):
            self._builders[name], self._building = (record, path), type(record)
            vars(block)["add_component"] = add_component
        try:
            with self._flat.blaming(record, *path):
                yield
        finally:
            self._building = outer
            vars(block).pop("add_component", None)

    def note(self, part: Any) -> None:
        if self._building:
            stack = traceback.walk_stack(inspect.currentframe())
            self._lines[id(part)] = part, line_among(stack, self._building)

    def of_plugin(self, node: str) -> bool:
        return node in self._builders

    def fault(self, node: str, cause: str, parts: Iterable[Any] = ()) -> PluginError:
        """Return an error at the line that stated the first of `parts` whose line is known."""
        if not self.of_plugin(node):
            return PluginError(f"{node}: {cause}")
        record, path = self._builders[node]
        line = next((self._lines[id(part)][1] for part in parts if id(part) in self._lines), None)
        message = self._flat.catalogue.failure(type(record), line, cause)
        return PluginError(Problem(message, path, tree.locate(self._flat.root, path)))

    @contextmanager
    def reading(self, label: Label, parts: Iterable[Any]) -> Iterator[None]:
        """Turn an exception raised while the parts are read into an error at their line."""
        try:
            yield
        except ShalewaterError:
            raise
        except Exception as error:
            raise self.fault(label.node, f"'{label.name}': {error_text(error)}", parts) from error


def error_text(error: Exception) -> str:
    """Return an exception's text for a message, and log its traceback."""
    logger.debug("A part of the model could not be read.", exc_info=error)
    return str(error) if type(error) is ValueError else describe_error(error)
