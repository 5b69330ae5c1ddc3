"""Each row of a dated table covers real days: volumes are shared by day, and prices averaged."""

import random
from datetime import date, timedelta
from itertools import groupby, pairwise

import pandas as pd
import pytest

import shalewater as sw

DAY = timedelta(1)
PRICES = "Date,Value\n2027-01-15,9\n2027-01-18,{}\n2027-01-19,2\n2027-01-20,4\n2027-01-25,9"


@pytest.fixture
def read(tmp_path):
    """Return the series that a table gives as a volume or a cost, and the warnings."""

    def reader(text, horizon, key="volume", **options):
        (tmp_path / "table.csv").write_text(text, "utf-8")
        source = {"table": str(tmp_path / "table.csv"), "column": "Value", **options}
        periods, step, start = horizon.split()
        name = "pad" if key == "volume" else "swd"
        document = {
            "format": 1,
            "horizon": {"periods": periods, "step": step, "start": start},
            "nodes": {"pad": {"type": "produced_water", "volume": 1}, "swd": {"type": "disposal"}},
            "arcs": [{"from": "pad", "to": "swd"}],
        }
        field = sw.load(document, overrides={f"nodes.{name}.{key}": source})
        return field.to_dict()["nodes"][name][key], " ".join(map(str, field.warnings))

    return reader


def quarter(day):
    return (day.month + 2) // 3


GROUPS = {
    "day": lambda day: day,
    "week": lambda day: day.isocalendar()[:2],
    "four weeks": lambda day: day.toordinal() // 28,
    "month": lambda day: (day.year, day.month),
    "quarter": lambda day: (day.year, quarter(day)),
    "half": lambda day: (day.year, day.month > 6),
    "year": lambda day: day.year,
}
# How long a row lasts, its header, and its cells, in which `a` is its first day and `z` its last.
LAYOUTS = [
    ("day", "Date", "{a}"),
    ("day", "Year,Month,Day", "{a.year},{a:%b},{a.day}"),
    ("week", "Week,Week ending", "{a:%V},{z}"),
    ("week", "W/E", "{z:%m/%d/%Y}"),
    ("week", "Month,WeekEndDate", "{z:%Y-%m},{z:%Y%m%d}"),
    ("week", "Date (week ending)", "{z}"),
    ("week", "From,To", "{a},{z}"),
    ("four weeks", "Period end", "{z}"),
    ("four weeks", "Date", "{a}"),
    ("four weeks", "Start date,End date", "{a},{following}"),
    ("month", "Month", "{a:%Y-%m}"),
    ("month", "period", "{a:%b-%y}"),
    ("month", "Date", "{z}"),
    ("month", "Date", "{a}"),
    ("month", "Date", "{a:%Y-%m}-10"),
    ("month", "Through", "{a:%b %Y}"),
    ("quarter", "Quarter", "{a.year}-Q{q}"),
    ("quarter", "Qtr", "Q{q} {a.year}"),
    ("quarter", "Period", "{q}Q{a:%y}"),
    ("quarter", "Year,Quarter", "{a.year},{q}"),
    ("quarter", "Quarter,Year", "Q{q},{a.year}"),
    ("quarter", "Quarter", "{z:%b-%y}"),
    ("quarter", "Quarter ending", "{z:%b %Y}"),
    ("quarter", "Date", "{a}"),
    ("quarter", "Date", "{z}"),
    ("half", "Date", "{z}"),
    ("half", "From,To", "{a:%Y-%m},{z:%Y-%m}"),
    ("year", "Year", "{a.year}"),
    ("year", "Calendar year", "{a.year}"),
    ("year", "Date", "{z}"),
]


def first_days(start, step, periods):
    if step != "month":
        return [start + timedelta(t * (7 if step == "week" else 1)) for t in range(periods + 1)]
    months = (divmod(12 * start.year + start.month - 1 + t, 12) for t in range(periods + 1))
    return [date(year, month + 1, start.day) for year, month in months]


@pytest.mark.parametrize("step", ["day", "week", "month"])
@pytest.mark.parametrize(("length", "header", "cells"), LAYOUTS)
def test_rows_agree_with_a_count_day_by_day(read, length, header, cells, step):
    rng = random.Random(f"{length} {header} {cells} {step}")
    start = date(2027, 10, 2) + timedelta(rng.randrange(150))
    start = start.replace(day=min(start.day, 27))  # or month ends would be periods' first days
    edges = first_days(start, step, rng.randint(3, 6) * (9 if step == "day" else 1))
    days = (date(2026, 1, 1) + timedelta(n) for n in range(1826))
    lines, volume, price = [], {}, {}
    for group in [list(each) for _, each in groupby(days, GROUPS[length])][1:-1]:
        a, z, value = group[0], group[-1], rng.randint(1, 999)
        if len(group) > 7 or edges[0] - 30 * DAY < a < edges[-1] + 30 * DAY:
            lines.append(f"{cells.format(a=a, z=z, q=quarter(a), following=z + DAY)},{value}")
            volume |= dict.fromkeys(group, value / len(group))
            price |= dict.fromkeys(group, value)
    rng.shuffle(lines)
    text, horizon = "\n".join([f"{header},Value", *lines]), f"{len(edges) - 1} {step} {start}"
    periods = [[a + timedelta(n) for n in range((z - a).days)] for a, z in pairwise(edges)]
    found, said = read(text, horizon, unit="m3")
    assert found == pytest.approx([sum(map(volume.get, each)) for each in periods])
    assert bool(said) == (length in ("four weeks", "half") and "," not in header)
    means = [sum(map(price.get, each)) / len(each) for each in periods]
    assert read(text, horizon, "cost") == (pytest.approx(means), "")


@pytest.mark.parametrize(
    ("rows", "horizon", "volumes"),
    [
        ("Week ending;2027-01-10,1400", "7 day 2027-01-04", [200] * 7),
        ("Quarter;2027-Q1,9000", "3 month 2027-01-01", [3100, 2800, 3100]),
        ("Month;2027-01,3100;2027-02,5600;2027-03,9300", "2 month 2027-01-16", [4600, 7100]),
        ("Date;2027-01-16,5;2027-02-16,7;2027-03-16,9", "2 month 2027-01-16", [5, 7]),
        ("Date;2027-01-31,5;2027-02-28,7;2027-03-31,9", "3 month 2027-01-31", [5, 7, 9]),
        ("Period ending;2027-02-15,5;2027-03-15,7", "2 month 2027-01-16", [5, 7]),
        (
            "Date;2027-01-16,16;2027-02-01,28;2027-03-01,31;2027-04-01,1",
            "2 month 2027-01-16",
            [31, 28],
        ),
        ("When;2027-01,5;2027-02,6;2027-03,7;2027-Q2,91", "4 month 2027-01-01", [5, 6, 7, 30]),
        ("Week;2027-W01,7;2027-W02,14", "2 day 2027-01-10", [1, 2]),
        ("Date;2028-09-29,92;2028-12-29,184", "2 month 2028-09-01", [30, 62]),
        ("Week ending;46397,7;46404,14", "2 day 2027-01-10", [1, 2]),
        # Weekly rows at a weekly step are their periods, unless the header says where they end.
        ("Date;2027-01-08,7;2027-01-15,14;2027-01-22,21", "2 week 2027-01-04", [7, 14]),
        ("W/E;2027-01-08,7;2027-01-15,14;2027-01-22,21", "2 week 2027-01-04", [9, 16]),
    ],
)
def test_volumes_keep_their_total(read, rows, horizon, volumes):
    text = rows.replace(";", ",Value (m3)\n", 1).replace(";", "\n")
    assert read(text, horizon) == (pytest.approx(volumes), "")


@pytest.mark.parametrize("unit", ["m3", "m3/month"])
def test_a_monthly_figure_is_that_of_its_own_month(read, unit):
    text = "Month,Value\n2027-01,31\n2027-02,56"
    assert read(text, "2 day 2027-01-31", unit=unit) == (pytest.approx([1, 2]), "")
    assert read(text, "4 month 2027-01-01", unit=unit, hold_last=True) == ([31, 56, 56, 56], "")


@pytest.mark.parametrize(
    ("rows", "horizon", "volumes", "missing"),
    [
        (
            "Date;2028-02-28,9;2028-03-01,1;2028-03-02,1",
            "3 day 2028-02-28",
            [9, 0, 1],
            "2028-02-29",
        ),
        ("Date;2027-01-04,1;2027-01-05,-;2027-01-10,2", "1 week 2027-01-04", [3], "2027-01-05 to"),
        ("Date;2027-01-04,1;2027-01-11,2;2027-01-25,4", "3 week 2027-01-04", [1, 2, 0], "01-18 to"),
        ("W/E;2027-01-10,1;2027-01-24,2;2027-02-07,4", "3 week 2027-01-04", [1, 0, 2], "01-11 to"),
        ("When;2027-01,1;2027-04,2", "4 month 2027-01-01", [1, 0, 0, 2], "02-01 to 2027-03-31"),
        ("Q;2027-Q1,90;2027-Q3,92", "2 month 2027-03-01", [31, 0], "04-01 to 2027-04-30"),
    ],
)
def test_a_gap_in_volumes_is_named_and_adds_nothing(read, rows, horizon, volumes, missing):
    found, said = read(rows.replace(";", ",Value (m3)\n", 1).replace(";", "\n"), horizon)
    assert found == pytest.approx(volumes)
    assert "missing" in said
    assert missing in said


def test_a_gap_in_rates_is_named_too(read):
    text = "Date,Value (m3/d)\n2027-01-04,1\n2027-01-05,2\n2027-01-07,3"
    found, said = read(text, "4 day 2027-01-04")
    assert (found, "missing for 1 day" in said) == ([1, 2, 2, 3], True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Date;2027-01-01,1;2027-01-20,1;2027-03-30,1", "do not show how long each row lasts"),
        ("From,To;2027-01-01,2027-01-20,1;2027-01-15,2027-03-31,1", "2027-01-15 is repeated"),
        ("From,To;2027-03-31,2027-01-01,1", "must end after it begins"),
        ("When;2027-01,1;2027-02,1;2027-03,1;2027-Q1,3", "2027-01-01 is repeated"),
        ("Month ending;2026-12-31,1;2027-01-31,1", "cover 2026-12-01 to 2027-01-31"),
        ("Date;2027-01-01,1;2027-02-01,", "is blank"),
        ("Quarter;Q1,1;Q2,1", "has no dates"),
    ],
)
def test_volumes_whose_days_are_unknown_are_refused(read, rows, message):
    with pytest.raises(sw.InputError, match=message):
        read(rows.replace(";", ",Value (m3)\n", 1).replace(";", "\n"), "2 month 2027-01-01")


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("Half;H1 2027,1;H2 2027,2", "'Half' cannot be read as dates"),
        ("Month;Jan,1;Feb,2", "month Jan is taken as the horizon's first"),
        ("Month ending;2027-03-01,1;2027-04-01,1;2027-05-01,1", "end on the first of a month"),
        ("Date;2026-10-01,1;2027-01-01,1;2027-04-01,1;2027-05-01,1", "for the 30 days from"),
    ],
)
def test_doubtful_dates_draw_a_warning(read, rows, warning):
    text = rows.replace(";", ",Value (m3)\n", 1).replace(";", "\n")
    assert warning in read(text, "2 month 2027-03-01")[1]


@pytest.mark.parametrize("mark", ["", ".", "-", "N/A", "#N/A", "NA"])
def test_a_day_with_no_quote_does_not_count(read, mark):
    assert read(PRICES.format(mark), "1 week 2027-01-18", "cost") == ([3], "")
    assert read(PRICES.format(mark), "2 day 2027-01-18", "cost") == ([9, 2], "")


def test_a_price_holds_until_the_next(read):
    text = "Date,Value\n2027-01-01,\n2027-01-02,3\n2027-01-03,\n2027-01-20,"
    assert read(text, "3 day 2027-01-01", "cost") == ([3, 3, 3], "")
    assert "missing for 12 days" in read(text, "2 week 2027-01-01", "cost")[1]
    text = "Valid from,Valid to,Value\n2026-06-01,2027-01-05,1\n2027-01-06,,8"
    assert read(text, "2 week 2027-01-04", "cost") == ([6, 8], "")


def test_a_pandas_series_may_be_by_quarter():
    fees = pd.Series([2.0], pd.period_range("2027Q1", periods=1, freq="Q"))
    document = {"format": 1, "horizon": {"periods": 3, "step": "month", "start": "2027-01-01"}}
    document |= {"nodes": {"swd": {"type": "disposal", "cost": fees}}, "arcs": []}
    assert sw.load(document).to_dict()["nodes"]["swd"]["cost"] == [2, 2, 2]


def test_a_rate_runs_for_the_days_produced(read):
    text = "Month,Hours on,Value (m3/d)\n2027-01,120,100\n2027-02,672,50"
    assert read(text, "2 month 2027-01-01", days_produced="Hours on") == ([500, 1400], "")
    assert "`days_produced: Hours on`" in read(text, "2 month 2027-01-01")[1]
    with pytest.raises(sw.InputError, match="no column 'days'"):
        read(text, "2 month 2027-01-01", days_produced="Days")
    with pytest.raises(sw.InputError, match=r"csv:3.*at most 31"):
        read(text.replace("672", "960"), "2 month 2027-01-01", days_produced="Hours on")


@pytest.fixture
def flowback(tmp_path):
    def reader(text, step, **options):
        (tmp_path / "table.csv").write_text(text, "utf-8")
        pad = {"type": "wellpad", "wells": {"w": {"water_demand": 1, "frac_time": 1}}}
        document = {"format": 1, "horizon": {"periods": 300, "step": step}, "crews": {"c": {}}}
        document["tables"] = {"profiles": {"table": str(tmp_path / "table.csv"), **options}}
        document["nodes"] = {"river": {"type": "source"}, "pad": pad, "swd": {"type": "disposal"}}
        arcs = [{"from": "river", "to": "pad.fresh"}, {"from": "pad.flowback", "to": "swd"}]
        field = sw.load(document | {"arcs": arcs})
        return field.to_dict()["nodes"]["pad"]["wells"]["w"]["flowback"], str(field.warnings)

    return reader


@pytest.mark.parametrize("step", ["day", "week", "month"])
def test_a_well_flows_for_its_days_produced(flowback, step):
    text = "Well,Month,Days produced,Flowback (m3/d)\nw,2027-01,5,100\nw,2027-02,28,50"
    found, said = flowback(text, step)
    assert (sum(found), said) == (pytest.approx(1900), "()")
    text, picks = (
        text.replace("Days produced,", "Days,").replace(",5,", ",1,"),
        {"flowback": "Flowback"},
    )
    assert "'Days' is not read" in flowback(text, step, read=picks)[1]
    found, said = flowback(text, step, read=picks | {"days_produced": "Days"})
    assert (sum(found), said) == (pytest.approx(1500), "()")


@pytest.mark.parametrize("cells", [("2027-Q4", "2028-Q1"), ("2027-12-31", "2028-03-31"), (1, 2)])
def test_a_well_may_have_a_row_for_each_quarter(flowback, cells):
    text = "Well,Quarter,Flowback (m3)\nw,{},30\nw,{},60".format(*cells)
    assert flowback(text, "month") == (pytest.approx([10] * 3 + [20] * 3), "()")
