"""Quantities are converted as an engineer means them, or refused if they are ambiguous."""

import pytest

from shalewater.measures.calendar import DAYS
from shalewater.measures.quantities import QuantityError, convert
from shalewater.readers.dates import ROW_DAYS

BBL = 0.158987294928


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1 M3", "m3", 1),
        ("1 BBLS", "m3", BBL),
        ("1 MBBL", "bbl", 1e3),
        ("1 MMBBL", "bbl", 1e6),
        ("1 MMSCF/D", "Mcf/period", 7000),
        ("1 E3M3 PER DAY", "m3/period", 7000),
        ("1 MG/L", "mg/L", 1),
        ("1 G/L", "mg/L", 1000),
        ("1 KUSD", "USD", 1000),
        ("1 MWH", "kWh", 1000),
        ("1 Miles", "km", 1.609344),
    ],
)
def test_a_unit_in_capitals_keeps_its_meaning(text, unit, value):
    assert convert(text, unit, 7) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        *((f"1 {volume}", "m3") for volume in ("MM3", "Mm3", "mbbl", "ML", "MG")),
        *((f"1 {mass}", "kg") for mass in ("Mg", "MG", "MT")),
        ("1 MUSD", "USD"),
        ("$1M", "USD"),
        ("1 PPM", "mg/L"),
    ],
)
def test_a_unit_that_may_mean_two_things_is_refused(text, unit):
    with pytest.raises(QuantityError):
        convert(text, unit, 7)


@pytest.mark.parametrize(
    ("rate", "daily"),
    [
        ("gpm", 5.450992969),
        ("MGD", 3785.411784),
        *((unit, 2446.575546) for unit in ("cfs", "ft3/s", "ft³/sec")),
        *((unit, 228.9417047) for unit in ("bbl/min", "BPM", "barrels per minute")),
    ],
)
def test_the_rates_of_pumps_and_rivers(rate, daily):
    assert convert(f"1 {rate}", "m3/period", 1) == pytest.approx(daily)


def test_quantities_periods_and_rows_share_one_month_and_one_year():
    assert convert("1 month", "day", 7) == DAYS["month"] == ROW_DAYS["month"]
    assert convert("1 year", "day", 7) == 12 * DAYS["month"] == ROW_DAYS["year"]
