"""Tables as people save them give the clean table's result, or say what is in doubt."""

import openpyxl
import pytest
import yaml
from support import read_case

import shalewater as sw

CLEAN = "pad,well,water_demand,frac_time\npad,Müller 1,8400.5,1\npad,02142,1200,2\n"
WELLS = {
    "Müller 1": {"water_demand": 8400.5, "frac_time": 1},
    "02142": {"water_demand": 1200, "frac_time": 2},
}


@pytest.fixture
def load(tmp_path):
    def loader(content, name="wells.csv", profiles=None, **options):
        document = read_case("one_well")
        del document["nodes"]["pad"]["wells"]
        document["tables"] = {"wells": {"table": name, **options}}
        if profiles:
            (tmp_path / "profiles.csv").write_text(profiles, "utf-8")
            document["tables"]["profiles"] = "profiles.csv"
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        (tmp_path / "field.yaml").write_text(yaml.safe_dump(document))
        return sw.load(tmp_path / "field.yaml")

    return loader


def wells(field):
    return field.to_dict()["nodes"]["pad"]["wells"]


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace("8400.5", '"8,400.5"').replace("1200", '"1,200"'),
    "German thousands": CLEAN.replace(",", ";")
    .replace("8400.5", "8.400,5")
    .replace("1200", "1.200"),
    "spaced thousands": CLEAN.replace("8400.5", "8\u00a0400.5"),
    "a title": "Wells, by pad\n\n" + CLEAN,
    "a separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "letter case": CLEAN.replace(
        "pad,well,water_demand,frac_time", "PAD, Well, Water Demand, Frac-Time"
    ),
    "units": CLEAN.replace("frac_time", "frac_time [days]")
    .replace(",1\n", ",7\n")
    .replace(",2\n", ",2 weeks\n"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_saved_form_reads_as_the_clean_one(load, content):
    field = load(content)
    assert (wells(field), field.warnings) == (WELLS, ())


def test_a_code_page_is_never_guessed_in_silence(load):
    field = load(CLEAN.encode("cp1252"))
    assert wells(field) == WELLS
    assert "wells.csv:2" in str(field.warnings[0])
    assert "Windows-1252" in str(field.warnings[0])
    polish = load(CLEAN.replace("Müller", "Łódź").encode("cp1250"), encoding="cp1250")
    assert (next(iter(wells(polish))), polish.warnings) == ("Łódź 1", ())


@pytest.mark.parametrize("row", ['pad,a,"1,200",1', "pad;a;1.200;1", "pad;a;1,200;1"])
def test_a_number_that_reads_two_ways_is_refused_until_the_mark_is_given(load, row):
    content = row[3].join(["pad", "well", "water_demand", "frac_time"]) + "\n" + row
    with pytest.raises(sw.InputError, match=r"wells.csv:2 \(column C\).*may be.*decimal"):
        load(content)
    found = {wells(load(content, decimal=mark))["a"]["water_demand"] for mark in ".,"}
    assert found == {1200, 1.2}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("water_demand", "water_demnd", r"csv:1 \(column C\).*did you mean 'water_demand'"),
        ("well,", "wel,", r"csv:1.*no column 'well'; did you mean 'wel'"),
        ("1200", "", r"csv:3 \(column C\).*water_demand: is blank"),
        ("02142", "", r"csv:3 \(column B\).*'well' is blank"),
        ("pad,02142", "pod,02142", r"csv:3.*no pad 'pod'; did you mean 'pad'"),
        ("02142", "Müller 1", r"csv:3.*repeated; the first is at .*csv:2"),
        ("1200", "-5", r"csv:3 \(column C\).*must not be negative"),
        ("1200", "#N/A", r"csv:3 \(column C\).*error, #N/A"),
        ("1200", "12 mi", r"csv:3 \(column C\).*cannot be converted to m3"),
        ("1200", "1,200", r"csv:3 \(column E\).*no header"),
        ("frac_time", "Water demand", r"csv:1 \(column D\).*repeated"),
    ],
)
def test_a_fault_names_its_cell(load, old, new, message):
    with pytest.raises(sw.InputError, match=message) as caught:
        load(CLEAN.replace(old, new))
    assert len(caught.value.problems) == 1


def test_profiles_follow_their_ages(load):
    profiles = "well,age,flowback,TDS,gas\n02142,2,-,-,20\n02142,1,5,900,30\n"
    lists = {"flowback": [5], "quality": {"tds": [900]}, "gas": [30, 20]}
    assert wells(load(CLEAN, profiles=profiles))["02142"] == WELLS["02142"] | lists
    with pytest.raises(sw.InputError, match=r"profiles.csv:2.*age 2 should come next"):
        load(CLEAN, profiles=profiles.replace(",2,", ",3,"))
    with pytest.raises(sw.InputError, match=r"profiles.csv:2.*no well '2142'; did you mean"):
        load(CLEAN, profiles=profiles.replace("02142", "2142"))


def test_a_workbook_is_read_and_its_faults_name_sheet_and_cell(load, tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Our wells")
    for row in [
        ["Title"],
        [],
        ["Pad", "Well", "Water demand", "Frac time"],
        ["pad", "Müller 1", 8400.5, 1],
        ["pad", "02142", "1200", 2.0],
    ]:
        sheet.append(row)
    book.save(tmp_path / "w.xlsx")
    assert wells(load(None, "w.xlsx", sheet="our wells")) == WELLS
    with pytest.raises(sw.InputError, match="did you mean 'Our wells'"):
        load(None, "w.xlsx", sheet="Or wells")
    sheet["C5"] = None
    book.save(tmp_path / "w.xlsx")
    with pytest.raises(sw.InputError, match=r"sheet Our wells, cell C5.*blank"):
        load(None, "w.xlsx", sheet="Our wells")
    with pytest.raises(sw.InputError, match="not a workbook"):
        load(CLEAN, "text.xlsx")
    with pytest.raises(sw.InputError, match=r"field.yaml:\d+.*absent.csv: cannot be read"):
        load(None, "absent.csv")
