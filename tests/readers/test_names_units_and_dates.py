"""Names, units and dates mean what a person sees, however a file stores them."""

import json
import zipfile
from datetime import date

import openpyxl
import pytest
import yaml
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import shalewater as sw
from shalewater.measures.quantities import convert
from shalewater.readers.header_units import split_unit

BBL = 0.158987294928
PLAIN = "Peña 1H"
SPELLINGS = [
    "Peña\u00a01H",
    "Peña\u202f1H\u00a0",
    "Peña  1H",
    "\ufeffPe\u200bña 1\u200dH\u200e",
    "Pen\u0303a 1H",
    "Peña\u3000\uff11\uff28",
]
WELL = {"water_demand": 1000, "frac_time": 1}


def field(**keys):
    return {
        "format": 1,
        "horizon": {"periods": 3, "step": "month", "start": "2027-01-01"},
        "crews": {"crew": {}},
        "schedule": {"require_all_wells": True},
        "templates": {"usual": WELL},
        "nodes": {"river": {"type": "source", "cost": 1}, "north": {"type": "wellpad"}},
        "arcs": [{"from": "river", "to": "north.fresh"}],
        **keys,
    }


def wells(table, **options):
    loaded = sw.load(field(tables={"wells": {"table": table, "template": "usual", **options}}))
    return loaded.to_dict()["nodes"]["north"]["wells"], "\n".join(map(str, loaded.warnings))


def errors(document):
    with pytest.raises(sw.InputError) as caught:
        sw.load(document)
    return [str(problem) for problem in caught.value.problems]


@pytest.fixture
def csv(tmp_path):
    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return str(tmp_path / name)

    return write


@pytest.fixture
def book(tmp_path):
    def write(header, *cells, from_1904=False):
        """Each cell is the value and the format of one well's third column."""
        sheet = openpyxl.Workbook().active
        sheet.append(["Pad", "Well", header])
        for number, (value, code) in enumerate(cells, 1):
            sheet.append(["north", f"w{number}", value])
            sheet.cell(number + 1, 3).number_format = code
        if from_1904:
            sheet.parent.epoch = CALENDAR_MAC_1904
        sheet.parent.save(tmp_path / "table.xlsx")
        return str(tmp_path / "table.xlsx")

    return write


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_name_matches_in_tables_paths_arcs_and_scenarios(csv, name):
    table = csv(f"pad,well,operator\n{name},{name},{name}\nx,y,z", f"{name} wells.csv")
    document = field(
        description=name,
        tables={
            "wells": {"table": table, "template": "usual", "where": {"operator": PLAIN}},
            "profiles": csv(f"well,month,gas\n{name},1,5"),
        },
        nodes={"river": {"type": "source"}, PLAIN: {"type": "wellpad", "wells": {PLAIN: {}}}},
        arcs=[{"from": "river", "to": f"{name}.fresh", "mode": name}],
        transport={PLAIN: {}},
        distances={"river": {name: 7}},
        scenarios={PLAIN: {"set": {f"nodes.{name}.wells.{name}.frac_time": 2}}},
    )
    path = csv(yaml.safe_dump({"include": csv(yaml.safe_dump(document), f"{name}.yaml")}), "f.yaml")
    loaded = sw.load(path, scenario=name, overrides={f"nodes.{name}.wells.{name}.water_demand": 3})
    flat = loaded.to_dict()
    assert flat["nodes"][PLAIN]["wells"] == {PLAIN: {"water_demand": 3, "frac_time": 2, "gas": [5]}}
    assert (flat["arcs"][0]["distance"], flat["description"], loaded.warnings) == (7, name, ())


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_stored_plan_matches_its_field_in_any_spelling(name):
    pad = {"type": "wellpad", "wells": {name: WELL}}
    document = field(crews={name: {}}, arcs=[{"from": "river", "to": f"{name}.fresh"}])
    document["nodes"] = {"river": {"type": "source", "cost": 1}, name: pad}
    plan = {
        "schedule": [{"node": name, "well": name, "crew": name, "start": 1}],
        "flows": [{"from": "river", "to": f"{name}.fresh", "period": 1, "volume": 1000}],
        "equipment": [],
    }
    verdict = sw.verify(document, plan)
    assert (verdict.holds, verdict.objective.value) == (True, -1000)


def test_a_name_on_a_map_matches(csv):
    point = {"type": "Point", "coordinates": [-103.5, 31.9]}
    feature = {"type": "Feature", "properties": {"name": SPELLINGS[0]}, "geometry": point}
    document = field(maps=csv(json.dumps(feature), "map.geojson"))
    document["nodes"][SPELLINGS[-1]] = {"type": "disposal"}
    assert sw.load(document).to_dict()["locations"][PLAIN]["latitude"] == 31.9


def test_two_keys_that_look_the_same_are_a_repeat():
    nodes = {PLAIN: {"type": "source"}, SPELLINGS[0]: {"type": "source"}}
    assert "the key 'Peña 1H' is repeated" in errors(field(nodes=nodes, arcs=[]))[0]


@pytest.mark.parametrize(
    ("first", "second", "warns"),
    [
        ("42-317-41234", "4231741234", True),
        ("42-317-41234-00-00", "4231741234", True),
        ("423174123401", "42 317 41234 01 00", True),
        ("05-123-45678", "512345678", True),
        ("05123456780000", "512345678.0", True),
        ("42-317-41234", "317-41234", True),
        ("Mesa 1H", "MESA 01-H", True),
        ("Mesa 1H", "4.23174E+13", True),
        ("42-317-41234-01", "42-317-41234-02", False),
        ("42-317-41234", "42-317-41235", False),
    ],
)
def test_one_well_in_two_spellings_draws_a_warning(csv, first, second, warns):
    said = wells(csv(f"pad,well\nnorth,{first}\nnorth,{second}"))[1]
    assert (second in said, bool(said)) == (warns, warns)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        *((header, "bbl") for header in ("WaterBbl", "waterBBL", "H2OBbls", "CumBbl", "TankBbl")),
        ("WATERBBL", "bbl"),
        ("VolumeAcreFt", "acre_ft"),
        ("flow_ft3_s", "cfs"),
        ("Discharge, cubic feet per second", "cfs"),
        *((header, "kbbl") for header in ("WaterMBbl", "WaterMbbl", "WaterKBbl", "WaterkBbl")),
        ("WaterM3", "m3"),
        ("GasE3M3", "e3m3"),
        ("GasMMcf", "MMcf"),
        ("GasMcfd", "Mcfd"),
        ("OilBblPerDay", "bbl/d"),
        ("PriceUSDPerMMBtu", "USD/MMBtu"),
        ("TDSMgL", "mg/L"),
        ("LateralFt", "ft"),
        ("PumpGPM", "gpm"),
        ("Rate bbl/min", "bpm"),
        ("flow_ft3_per_s", "cfs"),
    ],
)
def test_a_header_ends_in_its_unit(header, unit):
    assert convert(f"1 {split_unit(header)[1]}", unit, 7) == pytest.approx(1)


@pytest.mark.parametrize("header", ["FlowMin", "flow_min", "water_bbl_min", "FracTime", "McKenzie"])
def test_a_word_is_no_unit(header):
    assert split_unit(header)[1] == ""


def test_camel_case_headers_name_their_keys_and_units(csv):
    table = csv("Pad,Well,WaterDemandBbl,FracTime\nnorth,w,100,2")
    expected = ({"w": {"water_demand": pytest.approx(100 * BBL), "frac_time": 2}}, "")
    assert wells(table) == expected
    read = {"water_demand": "WaterDemandBbl", "frac_time": "FracTime"}
    assert wells(table, read=read) == expected


@pytest.mark.parametrize("header", ["CUMBBL", "WaterThousandBbl", "Water 000 bbl", "BblOfWater"])
def test_a_unit_that_is_in_doubt_is_asked_for(csv, header):
    with pytest.raises(sw.InputError, match="give its `unit`"):
        wells(csv(f"pad,well,{header}\nnorth,w,100"), read={"water_demand": header})


@pytest.mark.parametrize(
    ("unit", "value", "code"),
    [
        ("", 400_000, '#,##0 "bbl"'),
        ("", 400_000, r"[Blue]#,##0\ \b\b\l_);\(#,##0\);\-"),
        ("", 400_000, 'General" barrels"'),
        ("", 400_000, '#,##0,"k bbl"'),
        ("", 400_000, '#,##0," Mbbl"'),
        ("", 400_000, '[>=1000000]0.0,," MMbbl";[>=1000]0," kbbl";0" bbl"'),
        ("(bbl)", 400_000, '#,##0 "BBLS"'),
        ("(bbl)", 400_000, '#,##0,"k"'),
        ("(bbl)", 400_000, '0.0,,"M"'),
        ("(bbl)", 400_000, '#,##0," Mbbl"'),
        ("(bbl)", 400_000, "0.00E+00"),
        ("(bbl)", 400, '0"k"'),
        ("(Mbbl)", 400_000, "#,##0,"),
        ("(Mbbl)", 400_000, '#,##0," Mbbl"'),
    ],
)
def test_a_cell_that_shows_400_000_barrels(book, unit, value, code):
    found, said = wells(book(f"Water demand {unit}", (value, code)))
    assert (found["w1"]["water_demand"], said) == (pytest.approx(400_000 * BBL), "")


@pytest.mark.parametrize(("unit", "code"), [("m3", '0 "bbl"'), ("Mbbl", '#,##0,"k"')])
def test_a_format_that_contradicts_its_header_is_one_error(book, unit, code):
    table = book(f"Water demand ({unit})", *[(4000, code)] * 3)
    (error,) = errors(field(tables={"wells": {"table": table, "template": "usual"}}))
    assert "cell C2): its format shows" in error


@pytest.mark.parametrize(
    ("code", "other", "warning"),
    [
        ("#,##0,", "0", "divided by 1,000, but the whole number is read"),
        ('0 "loads"', "0", "'loads', which is no unit"),
        ("0", '0 "bbl"', "other cells of its column show bbl"),
    ],
)
def test_a_format_that_leaves_a_doubt_draws_a_warning(book, code, other, warning):
    found, said = wells(book("Water demand", (4000, code), (4000, other)))
    assert found["w1"]["water_demand"] == 4000
    assert warning in said


@pytest.mark.parametrize("code", ['"$"0.00"/bbl"', '0.00 "$/bbl"', '0.00" per bbl"'])
def test_a_price_takes_its_unit_from_its_format(book, code):
    source = {"table": book("Price", *[(2, code)] * 3), "column": "Price"}
    flat = sw.load(field(), overrides={"nodes.river.cost": source}).to_dict()
    assert flat["nodes"]["river"]["cost"] == pytest.approx([2 / BBL] * 3)


@pytest.mark.parametrize(
    "form", ["{} (WGS84)", "{} [NAD 83]", "{} (deg; EPSG:4326)", "{}_NAD27", "{} (WGS84) (DD)"]
)
def test_a_datum_is_no_unit(csv, form):
    table = csv(f"name,{form.format('Latitude')},{form.format('Longitude')}\nriver,31.9,-103.5")
    flat = sw.load(field(tables={"nodes": table})).to_dict()
    assert flat["locations"]["river"] == {"latitude": 31.9, "longitude": -103.5}


@pytest.mark.parametrize("header", ["Eco cost (USD/bbl)", "eco_cost_usd_bbl"])
@pytest.mark.parametrize("below", ["$/bbl", "$", "US$ per barrel"])
def test_a_row_of_units_may_spell_the_header_s_unit_in_another_way(csv, header, below):
    table = csv(f"name,{header}\n,{below}\nriver,2")
    flat = sw.load(field(tables={"nodes": table})).to_dict()
    assert flat["nodes"]["river"]["eco_cost"] == pytest.approx(2 / BBL)


@pytest.mark.parametrize("header", ["water_demand_bbl", "Water demand (bbl)"])
def test_a_row_of_units_may_not_contradict_the_header(csv, header):
    with pytest.raises(sw.InputError, match="says m3, but the header says bbl"):
        wells(csv(f"pad,well,{header}\n,,m3\nnorth,w,1"))


@pytest.mark.parametrize(
    "row", ["Total,,30", "north total,,30", ",TOTAL:,30", "Total (2 wells),,30", ",,30"]
)
def test_a_row_of_totals_is_named_in_place_of_its_errors(csv, row):
    table = csv(f"pad,well,water_demand\nnorth,a,10\nnorth,b,20\n{row}")
    (error,) = errors(field(tables={"wells": {"table": table, "template": "usual"}}))
    assert "table.csv:4" in error
    assert "a row of totals" in error


def test_a_row_of_units_may_be_all_dashes(csv):
    assert wells(csv("pad,well,frac_time\n,,-\nnorth,a,2")) == ({"a": WELL | {"frac_time": 2}}, "")


def test_total_may_be_an_operator(csv):
    assert wells(csv("operator,pad,well\nTotal,north,a"), ignore="operator")[1] == ""


@pytest.mark.parametrize("text", ["name,type\n", "name,type,cost\n,,USD/bbl\n"])
def test_a_table_with_only_a_header_is_named_among_the_errors(csv, text):
    document = field(tables={"nodes": csv(text)}, arcs=[{"from": "lake", "to": "north.fresh"}])
    assert "has no rows below its header" in errors(document)[0]


def test_one_wrong_unit_gives_one_error(csv, book):
    table = csv("period,flow\n1,5\n2,6.5\n3,7")
    for source in (
        {"table": table, "column": "flow", "unit": "buckets"},
        {"table": book("flow (kg)", (5, "0"), (6, "0"), (7, "0")), "column": "flow"},
        {"values": [5, 6, 7], "unit": "buckets"},
    ):
        document = field()
        document["nodes"]["river"]["capacity"] = source
        (error,) = errors(document)
        assert "2 more like it" in error


@pytest.mark.parametrize(
    ("header", "other", "settles"),
    [
        ("Lease", "24-10-31", False),
        ("Ticket", "24-10-2031", False),
        ("Section", "24/10/31", False),
        ("SpudDate", "24/10/26", True),
        ("Rig release", "24/10/2026", True),
    ],
)
def test_only_columns_of_dates_settle_the_order_of_day_and_month(csv, header, other, settles):
    text = f"pad,well,{header},Frac\nnorth,a,{other},02/03/2027"
    if settles:
        assert wells(csv(text), read={"start": "Frac"})[0]["a"]["start"] == 3
        return
    with pytest.raises(sw.InputError, match="dates: month-first"):
        wells(csv(text), read={"start": "Frac"})
    table = csv(f"{text}\nnorth,b,{other},01/15/2027")
    assert wells(table, read={"start": "Frac"})[0]["a"]["start"] == 2


@pytest.mark.parametrize("cell", [(44985, "0"), (date(2027, 3, 1), "yyyy-mm-dd")])
def test_a_workbook_may_count_days_from_1904(book, cell):
    assert wells(book("Earliest", cell, from_1904=True))[0]["w1"]["earliest"] == 3


def test_strict_open_xml_is_read(book, tmp_path):
    usual, strict = b"http://schemas.openxmlformats.org/%b/2006/", b"http://purl.oclc.org/ooxml/%b/"
    with (
        zipfile.ZipFile(book("Water demand", (5, '0 "bbl"'))) as source,
        zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as copy,
    ):
        for name in source.namelist():
            content = source.read(name)
            for part in (b"spreadsheetml", b"officeDocument", b"drawingml"):
                content = content.replace(usual % part, strict % part)
            copy.writestr(name, content)
    assert wells(str(tmp_path / "strict.xlsx"))[0]["w1"]["water_demand"] == pytest.approx(5 * BBL)


def test_fractions_under_a_header_in_per_cent_are_questioned(csv):
    loaded = sw.load(field(tables={"nodes": csv("name,royalty (%)\nnorth,0.125")}))
    assert "is read as 0.125 %, not as 12.5 %" in str(loaded.warnings)


@pytest.mark.parametrize("holder", ["site", "placing"])
def test_arcs_are_added_to_those_of_an_included_site(csv, holder):
    nodes = {"water": {"type": "produced_water", "volume": 1}}
    nodes |= {name: {"type": "disposal"} for name in "abc"}
    old = [{"from": "water", "to": "a"}, {"from": "water", "to": "b", "cost": 1}]
    new = [{"from": "water", "to": "b", "cost": 2}, {"from": "water", "to": "c"}]
    base = field(sites={"pad": {"nodes": nodes}}, nodes={"n": {"site": "pad"}}, arcs=[])
    section, name = ("sites", "pad") if holder == "site" else ("nodes", "n")
    base[section][name]["arcs"] = old
    document = {"include": csv(json.dumps(base), "base.yaml"), section: {name: {"arcs": new}}}
    arcs = sw.load(document).to_dict()["arcs"]
    assert [(arc["to"], arc.get("cost", 0)) for arc in arcs] == [("n_a", 0), ("n_b", 2), ("n_c", 0)]
