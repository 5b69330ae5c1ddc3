"""What a study of prices must say of those that it leaves alone."""

from __future__ import annotations

from collections.abc import Sequence
from fnmatch import fnmatchcase

from shalewater.network.superstructure import Superstructure


def unvaried_prices(field: Superstructure, paths: Sequence[str]) -> list[str]:
    """Most of a well's revenue may fall after the horizon, where `beyond` has its own prices."""

    def varied(key: str) -> bool:
        return any(fnmatchcase(key, path) for path in paths)

    return [
        f"The price of {name} varies only inside the horizon. After it, beyond.prices.{name} holds."
        for name in (field.to_dict().get("beyond") or {}).get("prices") or {}
        if varied("gas_price" if name == "gas" else f"products.{name}.price")
        and not any(map(varied, (f"beyond.prices.{name}", "beyond.prices", "beyond")))
    ]
