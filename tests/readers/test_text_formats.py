"""A number that is stored as text takes the unit that its cell's text format shows."""

import openpyxl
import pytest

import shalewater as sw

BBL = 0.158987294928
WELL = {"water_demand": 1, "frac_time": 1}


@pytest.fixture
def load(tmp_path):
    def read(header, *cells, header_format="General", table="wells"):
        """Each cell is a value and its format. Return the pad and the warnings."""
        sheet = openpyxl.Workbook().active
        sheet.append(["Pad", "Well", header] if table == "wells" else ["Name", "Type", header])
        sheet["C1"].number_format = header_format
        for row, (value, code) in enumerate(cells, 2):
            sheet.append(["pad", f"w{row - 1}" if table == "wells" else "wellpad", value])
            sheet.cell(row, 3).number_format = code
        sheet.parent.save(tmp_path / "table.xlsx")
        source = {"table": str(tmp_path / "table.xlsx")}
        field = sw.load(
            {
                "format": 1,
                "horizon": {"periods": 3},
                "crews": {"crew": {}},
                "templates": {"usual": WELL},
                "nodes": {"river": {"type": "source"}, "pad": {"type": "wellpad"}},
                "arcs": [{"from": "river", "to": "pad.fresh"}],
                "tables": {table: source | {"template": "usual"} if table == "wells" else source},
            }
        )
        return field.to_dict()["nodes"]["pad"], "\n".join(map(str, field.warnings))

    return read


@pytest.mark.parametrize(
    ("header", "value", "code", "volume"),
    [
        ("Water demand", "4000", '@" bbl"', 4000 * BBL),
        ("Water demand", 4000, '@" bbl"', 4000 * BBL),
        ("Water demand", "4,000.5", r"@\ \b\b\l", 4000.5 * BBL),
        ("Water demand", "4000", '0" m3";-0;0;@" bbl"', 4000 * BBL),
        ("Water demand", 4000, '0" m3";-0;0;@" bbl"', 4000),
        ("Water demand", "4000", "@", 4000),
        ("Water demand", "4000 bbl", '@" bbl"', 4000 * BBL),
        ("Water demand (bbl)", "4000", '@" barrels"', 4000 * BBL),
        ("Water demand (bbl)", "4", '@"k"', 4000 * BBL),
    ],
)
def test_a_cell_is_read_as_it_is_shown(load, header, value, code, volume):
    pad, warnings = load(header, (value, code))
    assert (pad["wells"]["w1"]["water_demand"], warnings) == (pytest.approx(volume), "")


def test_a_per_cent_sign_does_not_scale_text(load):
    pad, warnings = load("Royalty", ("12.5", '@"%"'), table="nodes")
    assert (pad["royalty"], warnings) == (0.125, "")


def test_a_header_takes_the_unit_of_its_own_format(load):
    pad, warnings = load("Water demand", (4000, "0"), header_format='@" (bbl)"')
    assert (pad["wells"]["w1"]["water_demand"], warnings) == (pytest.approx(4000 * BBL), "")


@pytest.mark.parametrize(("code", "header_format"), [('@" bbl"', "General"), ("@", '@" bbl"')])
def test_a_format_that_contradicts_the_header_is_refused(load, code, header_format):
    with pytest.raises(sw.InputError, match="its format shows bbl, but the header says m3"):
        load("Water demand (m3)", ("4000", code), header_format=header_format)


@pytest.mark.parametrize(
    ("value", "code", "warning"),
    [
        ("4000", '@" loads"', "'loads', which is no unit"),
        ("4000", '0" bbl"', "other cells of its column show bbl"),
        ("4000 m3", '@" bbl"', "is shown with 'bbl', but only its own text is read"),
    ],
)
def test_a_format_that_is_not_applied_draws_a_warning(load, value, code, warning):
    pad, warnings = load("Water demand", (value, code), (1, '0" bbl"'))
    assert pad["wells"]["w1"]["water_demand"] == 4000
    assert warning in warnings
