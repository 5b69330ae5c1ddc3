"""The base class of every rule over the whole field."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

from shalewater.plugin.node import Field
from shalewater.plugin.parameters import Record


class Rule(Record, ABC):
    """A limit, or a price, that spans nodes. An entry of `rules` picks it by `type`."""

    type: ClassVar[str]

    @abstractmethod
    def build(self, field: Field) -> None:
        """Add the rule to the model, in which every node and arc is already built."""
