"""A cell is read as its spreadsheet shows it, or a message says why it cannot be."""

import openpyxl
import pytest
import xlsxwriter

import shalewater as sw

BBL, MCF = 0.158987294928, 28.316846592


def load(**keys):
    nodes = {"river": {"type": "source"}, "pit": {"type": "disposal"}}
    horizon, arcs = {"periods": 2, "start": "2027-01-04"}, [{"from": "river", "to": "pit"}]
    field = sw.load({"format": 1, "horizon": horizon, "nodes": nodes, "arcs": arcs, **keys})
    # These tables add nodes that nothing joins.
    said = [str(each) for each in field.warnings if each.path[:1] != ("nodes",)]
    return field.to_dict(), "\n".join(said)


def wells(table, **options):
    source = {"table": table, "pads": {"type": "wellpad"}, **options}
    document, said = load(crews={"crew": {}}, tables={"wells": source})
    pads = {name: node for name, node in document["nodes"].items() if "wells" in node}
    return {name: node["wells"] for name, node in pads.items()}, said


@pytest.fixture
def csv(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text, "utf-8")
        return str(tmp_path / "table.csv")

    return write


@pytest.fixture
def book(tmp_path):
    def write(*rows, merged=(), hidden=(), **formats):
        sheet = openpyxl.Workbook().active
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
        for line in hidden:
            sheet.row_dimensions[line].hidden = True
        for cell, code in formats.items():
            sheet[cell].number_format = code
        sheet.parent.save(tmp_path / "table.xlsx")
        return str(tmp_path / "table.xlsx")

    return write


@pytest.mark.parametrize("header", ["Price ($/Mcf)", "PRICE (USD/MCF)", "Price $/Mcf"])
@pytest.mark.parametrize(
    ("cell", "dollars"),
    [
        ("$1,203.10", 1203.1),
        ("US$ 3.10", 3.1),
        ("3.10 $", 3.1),
        ("$ -   ", 0),
        *((cell, -0.5) for cell in ("-$0.50", "$-0.50", "($0.50)", "$ (0.50)", "(0.50)", "0.50-")),
    ],
)
def test_a_price_is_read_as_accountants_write_it(csv, header, cell, dollars):
    table = csv(f'Period,{header}\n1,$2.00\n2,"{cell}"\n')
    document, said = load(gas_price={"table": table, "column": header})
    assert (document["gas_price"], said) == (pytest.approx([2 / MCF, dollars / MCF]), "")


def test_a_dollar_sign_leaves_the_unit_to_the_header(csv):
    table = csv(
        "Name,Type,Tank volume,Lease cost (USD/day),Install cost (kUSD)\n"
        "t,frac_tank,60,$10.00,$1.50"
    )
    tank = load(tables={"nodes": table})[0]["nodes"]["t"]
    assert (tank["lease_cost"], tank["install_cost"]) == (70, 1500)


@pytest.mark.parametrize(("header", "cell"), [("cost", "€2"), ("cost", "C$2"), ("cost (£/m3)", 2)])
def test_another_currency_is_refused(csv, header, cell):
    with pytest.raises(sw.InputError, match="money must be in USD"):
        load(tables={"nodes": csv(f"name,type,{header}\nswd,disposal,{cell}")})


@pytest.mark.parametrize(
    ("code", "warns"), [('"$"#,##0.00', False), ("[$$-409]0.00", False), ("0.00 [$€-407]", True)]
)
def test_a_format_in_another_currency_draws_a_warning(book, code, warns):
    table = book(["name", "type", "cost"], ["swd", "disposal", 2.5], C2=code)
    document, said = load(tables={"nodes": table})
    assert (document["nodes"]["swd"]["cost"], "shown in €" in said) == (2.5, warns)


@pytest.mark.parametrize("header", ["Recovery", "Recovery (%)", "Recovery %", "RECOVERY [PERCENT]"])
@pytest.mark.parametrize(
    ("value", "code"), [(0.9, "0%"), (0.9, "0.00%"), (90, '0"%"'), (90, r"0\%"), ("90 %", "@")]
)
def test_a_cell_that_shows_90_per_cent_is_nine_tenths(book, header, value, code):
    table = book(["name", "type", header], ["plant", "treatment", value], C2=code)
    assert load(tables={"nodes": table})[0]["nodes"]["plant"]["recovery"] == 0.9


@pytest.mark.parametrize(
    "header", ["Water demand\n(bbl)", "Water\r\ndemand (BBL)", "Water\ndemand\nbbl"]
)
def test_a_wrapped_header_keeps_its_unit(book, csv, header):
    text = f'pad,well,"{header}",frac_time\np,w,1000,1'
    for table in (csv(text), book(["pad", "well", header, "frac_time"], ["p", "w", 1000, 1])):
        assert wells(table)[0]["p"]["w"]["water_demand"] == pytest.approx(1000 * BBL)


def test_a_row_of_units_belongs_to_the_header(csv):
    text = (
        "pad,well,water_demand,frac_time,latitude,longitude\n,-,BBL,(days),deg,°\np,w,1000,14,4,5"
    )
    expected = {"water_demand": pytest.approx(1000 * BBL), "frac_time": 2}
    for options in ({}, {"where": {"pad": "p"}}):
        assert wells(csv(text), **options) == ({"p": {"w": expected}}, "")
    with pytest.raises(
        sw.InputError, match=r"csv:2 \(column C\).*says BBL, but the header says m3"
    ):
        wells(csv(text.replace("water_demand", "water_demand (m3)")))


def test_names_that_are_also_units_are_no_row_of_units(csv):
    table = csv("pad,well,water_demand,frac_time\nm,t,5,1\n1,2,5,1")
    assert list(wells(table)[0]) == ["m", "1"]


def test_a_merged_cell_serves_each_row_that_it_covers(book):
    rows = [
        ["Wells of 2027"],
        ["Pad", "Well", "Batch", "Water demand", "Frac time", "Earliest"],
        ["p", "a", "zip", 10, 1, "2027-01-11"],
        [None, "b", None, 20, 1, None],
        [None, "c", None, 30, 1, None],
    ]
    merged = ["A1:F1", "A3:A5", "C3:C4", "F3:F4"]
    found, said = wells(book(*rows, merged=merged))
    shown = [(well.get("batch"), well.get("earliest")) for well in found["p"].values()]
    assert (shown, said) == ([("zip", 2), ("zip", 2), (None, None)], "")
    found, said = wells(book(*rows, merged=[*merged, "D3:D4"]))
    assert [well["water_demand"] for well in found["p"].values()] == [10, 10, 30]
    assert "D3): is merged over several rows" in said


def test_a_header_may_be_merged_over_rows_and_columns(book):
    table = book(
        ["Pad", "Well", "Job", None],
        [None, None, "Water demand (bbl)", "Frac time"],
        ["p", "w", 1000, 2],
        merged=["A1:A2", "B1:B2", "C1:D1"],
    )
    expected = {"water_demand": pytest.approx(1000 * BBL), "frac_time": 2}
    assert wells(table) == ({"p": {"w": expected}}, "")


@pytest.mark.parametrize("column", range(3))
def test_a_formula_with_no_stored_value_is_refused(book, column):
    row = ["swd", "disposal", 2]
    row[column] = "=Z1"
    with pytest.raises(
        sw.InputError, match=rf"{'ABC'[column]}2\): the formula '=Z1' has no stored"
    ):
        load(tables={"nodes": book(["name", "type", "cost"], row)})


@pytest.mark.parametrize("stored", [0, 6])
def test_a_formula_gives_its_stored_value_and_a_placeholder_draws_a_warning(tmp_path, stored):
    with xlsxwriter.Workbook(tmp_path / "nodes.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["name", "type", "cost"])
        sheet.write_row(1, 0, ["swd", "disposal"])
        sheet.write_formula(1, 2, "=2*3", None, stored)
    document, said = load(tables={"nodes": str(tmp_path / "nodes.xlsx")})
    assert document["nodes"]["swd"]["cost"] == stored
    assert ("never to have been calculated" in said) == (stored == 0)


def test_a_table_with_no_rows_is_named(csv):
    assert "table.csv:1 (column A): the table has no rows" in wells(csv("pad,well\n,\n"))[1]
    for text in ("", "date,price\n"):
        with pytest.raises(sw.InputError, match=r"table\.csv.*no rows"):
            load(gas_price={"table": csv(text), "column": "price"})


def test_weeks_out_of_order_draw_a_warning(csv):
    source = {"table": csv("week,price\n2,20\n1,10"), "column": "price"}
    assert "'week' is out of order" in load(gas_price=source)[1]
    document, said = load(gas_price=source | {"step": "week"})
    assert (document["gas_price"], said) == ([10, 20], "")


def test_a_no_break_space_in_yaml_is_named(tmp_path):
    (tmp_path / "field.yaml").write_text("format:\u00a01\nhorizon: {periods: 1}\n", "utf-8")
    with pytest.raises(sw.InputError, match="no-break space"):
        sw.load(tmp_path / "field.yaml")


def test_dates_in_the_column_of_values_are_refused(csv):
    source = {"table": csv("price\n2027-01-04\n2027-01-11"), "column": "price"}
    for options in ({}, {"date_column": "price"}):
        with pytest.raises(sw.InputError, match=r"table\.csv:\d \(column A\)"):
            load(gas_price=source | options)


def test_hidden_rows_and_totals_draw_warnings(book):
    table = book(["name", "cost"], ["river", 1], ["pit", 2], ["Total", 3], hidden=[3])
    source = {"table": table, "template": "well"}
    said = load(templates={"well": {"type": "disposal"}}, tables={"nodes": source})[1]
    assert "A3): 1 hidden row" in said
    assert "A4): the row 'Total' is read" in said


@pytest.mark.parametrize(
    ("other", "warns"),
    [
        *((twin, True) for twin in ("PEÑA 1", "Peña 1.", "Peña-1")),
        *((same, False) for same in ("Peña 1", "Peña\u00a01", "Pen\u0303a 1")),
        ("Peña 11", False),
    ],
)
def test_a_pad_or_a_batch_typed_in_two_ways_draws_a_warning(csv, other, warns):
    header = "pad,batch,well,water_demand,frac_time\n"
    assert ("the pad" in wells(csv(f"{header}Peña 1,,a,1,1\n{other},,b,1,1"))[1]) == warns
    assert ("the batch" in wells(csv(f"{header}p,Peña 1,a,1,1\np,{other},b,1,1"))[1]) == warns
