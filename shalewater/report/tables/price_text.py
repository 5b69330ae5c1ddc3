"""A shadow price in words."""

from shalewater.measures.display import format_number, singular, unit_symbol


def shadow_price_text(usd: float | None, unit: str) -> str:
    if not usd:
        return "zero" if usd == 0 else "not worked out"
    return f"{format_number(usd, None)} USD per {unit_symbol(singular(unit)) or 'unit'}"
