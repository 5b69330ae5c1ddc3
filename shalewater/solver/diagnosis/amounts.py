"""Write amounts for messages, in the file's `display_units`."""

from shalewater.measures.display import conversion, format_number, singular
from shalewater.program.data.program import Program


def amount_text(program: Program, amount: float, unit: str = "m3", series: str = "") -> str:
    """Return an amount in a metric `unit` as text, in the units that the file displays."""
    factor, shown = conversion(unit, program.display_units, series)
    shown = shown.replace("/period", f"/{program.calendar.step}")
    number = format_number(amount * factor, None)
    return f"{number} {singular(shown) if number == '1' else shown}".strip()


def daily_text(program: Program, volume: float) -> str:
    """Return the m³ of one period as a rate for a day, which is how pumps are rated."""
    return f"{amount_text(program, volume / program.calendar.days_per_period)}/day"
