"""A node's job for a crew."""

from collections.abc import Mapping
from typing import Protocol

from shalewater.plugin.streams import Expression


class Activity(Protocol):
    """A job that one crew may start once, which the plan lists in `schedule`."""

    @property
    def start(self) -> Mapping[int, Expression]:
        """For each period in which it may start: 1 if it does, else 0."""
