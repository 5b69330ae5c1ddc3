"""Any text, table or workbook gives a value or a clear error. FUZZ_SEEDS asks for a longer run."""

import csv
import datetime
import io
import json
import os
import random
from contextlib import suppress

import openpyxl
import pandas as pd
import pytest

import shalewater as sw
from shalewater.measures.numerals import Numerals
from shalewater.measures.quantities import QuantityError, convert, unit_words
from shalewater.readers import dates

pytestmark = pytest.mark.parametrize("seed", range(int(os.environ.get("FUZZ_SEEDS", "2"))))

PIECES = [
    *"0179.,-+()[]$%/*^ eE_:;#='\"\n\t\0−€³²·\u00a0\u2003٣①",
    *("1e999", "1e-320", "9" * 400, "nan", "inf", "000", "2027", "-01", "31", "Jan", "T10:00"),
    *("per ", "US$", "1/", "**", "#N/A", "true", "2999-12-31", "1000-01-01", "0001", "46400"),
]
ODD_VALUES = [
    *(None, True, 0, -1, 1.5, 1e300, 1e-300, 10**20, 2027, 46400, 202701, "-", "=A1", "Total"),
    *(datetime.datetime(2027, 1, 4, 12), datetime.date(9999, 12, 31), datetime.time(3)),
    *(datetime.timedelta(7), "bbl", "date", "year", "month", "period", "2027-01-04", "1/2/27"),
]
FORMATS = ["0%", '0"%"', "$0.00", "[$€-407]0", "yyyy-mm-dd", "[h]:mm", "@", "0.0,"]
TABLES = {
    "wells": "pad,well,batch,water_demand (bbl),frac_time,earliest,latitude,longitude\n"
    "pad,a,z,8400.5,1,2027-01-11,31.2,-102\npad,b,z,9,1,2027-01-11,31.3,-102",
    "nodes": "name,type,cost ($/bbl),capacity\nswd,disposal,$1.50,90\nlake,source,2,5 bbl/d",
    "distances": "from,to,distance (mi)\nriver,pad,12\npad,pit,3.5",
    "profiles": "well,month,flowback (bbl),tds\nw,2027-01,90,5000\nw,2027-02,50,9000",
    "gas_price": "date,price\n2027-01-01,3\n2027-01-15,-1\n2027-02-15,2",
    "nodes.river.capacity": "year,month,price (bbl)\n2026,12,30\n2027,1,40\n2027,2,50",
    "nodes.pad.wells.w.gas": "age,price\n1,30\n2,20\n3,10",
}
FIELD = {
    "format": 1,
    "horizon": {"periods": 3, "start": "2027-01-04"},
    "crews": {"crew": {}},
    "nodes": {
        "river": {"type": "source"},
        "pit": {"type": "disposal"},
        "pad": {
            "type": "wellpad",
            "at": {"latitude": 31.2, "longitude": -102},
            "wells": {"w": {"water_demand": 1, "frac_time": 1}},
        },
    },
    "transport": {"truck": {}},
    "locations": {"river": {"latitude": 31, "longitude": -102}},
    "arcs": [
        {"from": "river", "to": "pad.fresh", "mode": "truck"},
        {"from": "pad.flowback", "to": "pit"},
    ],
}


def noise(rng):
    words = rng.choices(unit_words(), k=20)
    return "".join(rng.choices([*PIECES, *words, *map(str.upper, words)], k=rng.randint(1, 5)))


def marred(rng, text):
    at = rng.randint(0, len(text))
    return (
        text[:at] + rng.choice([noise(rng), rng.choice(PIECES), ""]) + text[at + rng.randrange(3) :]
    )


def marred_rows(rng, text):
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(rng.randint(1, 3)):
        row, column = rng.choice(rows), rng.randrange(len(rows[0]))
        match rng.randrange(8):
            case 0:
                rows.insert(rng.randint(0, len(rows)), list(row))
            case 1 if len(rows) > 1:
                rows.remove(row)
            case 2:
                value = rng.choice(ODD_VALUES)
                for each in rows[1:]:
                    each[column] = value
            case 3 | 4:
                row[column] = rng.choice(ODD_VALUES)
            case _:
                row[column] = marred(rng, str(row[column]))
    return rows


def as_csv(rng, rows, folder):
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(rows)
    content = marred(rng, text.getvalue()) if rng.random() < 0.3 else text.getvalue()
    (folder / "table.csv").write_bytes(content.encode(rng.choice(["utf-8", "utf-16"])))
    return str(folder / "table.csv")


def as_workbook(rng, rows, folder):
    def typed(value):
        with suppress(ValueError):
            return float(value) if isinstance(value, str) else value
        return value.replace("\0", "")

    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append([typed(value) for value in row])
    for _ in range(rng.randrange(3)):
        top, left = rng.randint(1, len(rows)), rng.randint(1, len(rows[0]))
        sheet.cell(top, left).number_format = rng.choice(FORMATS)
        if rng.random() < 0.5:
            bottom, right = top + rng.randrange(3), left + rng.randrange(2)
            sheet.merged_cells.add(f"{chr(64 + left)}{top}:{chr(64 + right)}{bottom}")
    sheet.parent.save(folder / "table.xlsx")
    return str(folder / "table.xlsx")


def as_frame(rng, rows, _):
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    if rng.random() < 0.3:
        return frame.iloc[:, -1].set_axis(frame.iloc[:, 0].tolist())
    return frame


def read(key, table, **options):
    if key in ("wells", "nodes", "distances", "profiles"):
        key, table = f"tables.{key}", {"table": table, **options}
    elif not isinstance(table, pd.Series):
        table = {"table": table, "column": "price", **options}
    return sw.load(FIELD, overrides={key: table}).to_dict()


def test_any_text_is_a_quantity_or_is_refused(seed):
    rng, values = random.Random(seed), []
    for _ in range(1000):
        unit = rng.choice(["m3", "USD/m3", "m3/period", "fraction", "mg/L", "km", "degrees", ""])
        text = rng.choice([f"5 {noise(rng)}", marred(rng, f"2.5 {unit}"), noise(rng)])
        with suppress(QuantityError):
            values.append(convert(text, unit, 7, rng.choice([None, 1.037])))
    assert {type(value) for value in values} == {float, type(None)}


def test_a_number_is_read_back_however_it_is_written(seed):
    rng = random.Random(seed)
    for _ in range(500):
        value = round(rng.uniform(-1, 1) * 10 ** rng.randrange(9), 2)
        point, comma = rng.choice([".,", ",.", ", ", ".'", ",\u00a0"])
        digits = f"{abs(value):,.2f}".translate({ord("."): point, ord(","): comma})
        forms = ["-{}", "({})", "{}-", "-${}", "$ ({})"] if value < 0 else ["{}", "$ {}", "{} $"]
        text = rng.choice(forms).format(digits)
        assert float(Numerals([text], None, False).plain(text).lstrip("$")) == value, text


def test_a_date_is_read_back_and_any_other_text_is_no_crash(seed):
    rng = random.Random(seed)
    forms = [
        "%Y-%m-%d",
        "%m/%d/%Y",
        "%d.%m.%y",
        "%d %b %Y",
        "%B %d, %Y",
        "%Y%m%d",
        "%d-%b-%y 00:00",
    ]
    for _ in range(1000):
        day = datetime.date(1970, 1, 1) + datetime.timedelta(rng.randrange(35_000))
        text = day.strftime(rng.choice(forms))
        assert day in dates.readings(text).values(), text
        assert all(1000 <= each.year < 3000 for each in dates.readings(marred(rng, text)).values())


@pytest.mark.parametrize("saved", [as_csv, as_workbook, as_frame])
def test_any_table_gives_a_field_or_an_error_with_a_place(seed, saved, tmp_path):
    rng, without = random.Random(seed), sw.load(FIELD).to_dict()
    for key, text in TABLES.items():
        assert read(key, pd.read_csv(io.StringIO(text))) != without
        for _ in range(5):
            rows, problems = marred_rows(rng, text), ()
            first = text.partition(",")[0]
            tests = [{"not": "x"}, {"from": 1}, {"from": "2027-01-01"}, {"blank": False}]
            options = rng.choice([{}, {}, {"where": {first: rng.choice(tests)}}, {"decimal": ","}])
            try:
                json.dumps(read(key, saved(rng, rows, tmp_path), **options), allow_nan=False)
            except sw.InputError as error:
                problems = error.problems
            assert all(each.cause and (each.place or each.path) for each in problems), rows
