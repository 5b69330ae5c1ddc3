"""Warn of fractions that are valid, but so large that they were surely meant as percentages."""

from collections.abc import Iterator

from shalewater.plugin import Fault


def check_percent_sign(key: str, value: float | None, least: float = 1) -> Iterator[Fault]:
    """Yield a warning if the share under `key` is `least` or more."""
    if value is not None and value >= least:
        cause = f"{value:g} is read as {100 * value:,g} %"
        yield Fault(key, f"{cause}; if you mean {value:g} %, write it with its sign", warning=True)
