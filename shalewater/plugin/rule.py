"""The base class of every rule over the whole field."""

from abc import ABC, abstractmethod
from typing import ClassVar

from shalewater.plugin.node import Field
from shalewater.plugin.parameters import Record


class Rule(Record, ABC):
    """The base class of a limit or a price that spans nodes.

    An entry of `rules` picks a rule by `type` and gives its parameters.
    """

    type: ClassVar[str]
    """The name that an entry of `rules` gives as its `type`."""

    @abstractmethod
    def build(self, field: Field) -> None:
        """Add the rule to the model, in which every node and arc is already built."""
