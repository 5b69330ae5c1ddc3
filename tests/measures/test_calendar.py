"""The calendar puts each day in the period that covers it."""

from datetime import date, timedelta

import pytest

from shalewater.measures.calendar import Calendar


@pytest.mark.parametrize("step", ["day", "week", "month"])
@pytest.mark.parametrize("start", ["2027-01-01", "2027-01-31", "2028-02-29"])
def test_a_period_runs_from_its_first_day_to_the_eve_of_the_next(step, start):
    calendar = Calendar.of({"step": step, "start": start})
    for period in range(-14, 40):
        first = calendar.first_day(period)
        assert calendar.period_of(first) == period
        assert calendar.period_of(first - timedelta(1)) == period - 1


def test_monthly_periods_follow_the_calendar():
    calendar = Calendar.of({"step": "month", "start": "2027-01-01"})
    assert (calendar.period_of(date(2027, 3, 1)), calendar.first_day(3)) == (3, date(2027, 3, 1))
