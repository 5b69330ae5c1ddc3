"""Importing PARETO's workbooks: a small synthetic one, and its own where they are at hand."""

import openpyxl
import pytest
from support import ROOT

import shalewater

THEIRS = ROOT.parent / "shared" / "pareto"
ANNUITY = 0.1018522088
WEEKS = ["T1", "T2"]


def listed(key, **values):
    return [[key, "VALUE"], *map(list, values.items())]


def sheets():
    """P1 gives 100 bbl/day, which is trucked to K1 or piped by way of N1 to C1's fracturing."""
    units = {"volume": "bbl", "distance": "mile", "currency": "USD", "time": "day"}
    units |= {"concentration": "mg/liter", "decision period": "week"}
    return {
        "Units": listed("INDEX", **units),
        "ProductionPads": [["P1"]],
        "CompletionsPads": [["C1"]],
        "ExternalWaterSources": [["F1"]],
        "SWDSites": [["K1"]],
        "NetworkNodes": [["N1"]],
        "PipelineDiameters": [["D0"], ["D4"]],
        "WaterQualityComponents": [["TDS"]],
        "PNA": [["ProductionPads", "N1"], ["P1", 1]],
        "NCA": [["NetworkNodes", "C1"], ["N1", 1]],
        "FCA": [["ExternalWaterSources", "C1"], ["F1", 1]],
        "PKT": [["ProductionPads", "K1"], ["P1", 1]],
        "CompletionsDemand": [["CompletionsPads", *WEEKS], ["C1", None, 300]],
        "PadRates": [["ProductionPads", *WEEKS], ["P1", 100, 100]],
        "ExtWaterSourcingAvailability": [["ExternalWaterSources", *WEEKS], ["F1", 999, 999]],
        "ExternalSourcingCost": listed("ExternalWaterSources", F1=2),
        "DisposalOperationalCost": listed("SWDSites", K1=1),
        "InitialDisposalCapacity": listed("SWDSites", K1=500),
        "ReuseOperationalCost": listed("CompletionsPads", C1=0.5),
        "TruckingHourlyCost": listed("NODES", P1=55),
        "InitialPipelineCapacity": [["NODES", "N1"], ["P1", 100]],
        "PipelineCapacityIncrements": listed("PipelineDiameters", D0=0, D4=150),
        "PipelineDiameterValues": listed("PipelineDiameters", D0=0, D4=4),
        "PipelineExpansionDistance": [["NODES", "N1", "C1"], ["P1", 9], ["N1", None, 2]],
        "PipelineCapexDistanceBased": listed("INDEX", pipeline_expansion_cost=1000),
        "PadWaterQuality": [["Pads", "TDS"], ["P1", 120_000]],
    }


# Week 1 is trucked, for 12 hours by default. Week 2 takes two pipes at 0.01 USD/bbl by default.
TRUCKED, PIPED, FRESH = 700 * (12 * 55 / 110 + 1), 700 * (0.02 + 0.5), 1400 * 2.01
RUNNING = TRUCKED + PIPED + FRESH


@pytest.fixture
def workbook(tmp_path):
    def write(name="field.xlsx", **changes):
        book = openpyxl.Workbook()
        book.active.title = "Overview"
        for title, rows in (sheets() | changes).items():
            sheet = book.create_sheet(title)
            for row in [["A title"], *rows]:
                sheet.append(row)
        book.save(tmp_path / name)
        return tmp_path / name

    return write


def cost(book, pipe_cost="distance", **overrides):
    shalewater.import_pareto(book, out := book.with_suffix(".yaml"), pipe_cost=pipe_cost)
    return -shalewater.solve(shalewater.load(out, overrides=overrides), gap=0, workers=1).value


def test_the_cost_is_pareto_s_and_its_defaults_are_told(cli, workbook, tmp_path):
    run = cli("import-pareto", book := workbook(), "--out", "field.yaml")
    assert (run.code, "TruckingTime: 12 hours for P1/K1" in run.err) == (0, True)
    assert "hours: 12, hourly_cost: 55}" in (tmp_path / "field.yaml").read_text()
    assert cost(book) == pytest.approx(RUNNING + ANNUITY * 1000 * 4 * 2)
    assert cost(book, "capacity") == pytest.approx(RUNNING + ANNUITY * 30 * 150)


def test_quality_is_carried_over_and_can_be_limited(workbook):
    """At 30,000 mg/L only a quarter of the 2,100 bbl may be P1's, and not a third."""
    limited = cost(book := workbook(), **{"nodes.C1.max_quality": {"tds": 30_000}})
    assert limited - cost(book) == pytest.approx(175 * (7 + 2.01 - 0.52))


def test_other_units_give_the_same_cost(workbook):
    units = {"volume": "kbbl", "distance": "mile", "currency": "kUSD", "time": "week"}
    units |= {"concentration": "kg/liter", "decision period": "week"}
    book = workbook(
        Units=listed("INDEX", **units),
        CompletionsDemand=[["CompletionsPads", *WEEKS], ["C1", None, 2.1]],
        PadRates=[["ProductionPads", *WEEKS], ["P1", 0.7, 0.7]],
        TruckingHourlyCost=listed("NODES", P1=0.055),
        PipelineCapacityIncrements=listed("PipelineDiameters", D4=1.05),
        PipelineCapexDistanceBased=listed("INDEX", pipeline_expansion_cost=1),
        PadWaterQuality=[["Pads", "TDS"], ["P1", 0.12]],
    )
    assert cost(book) == pytest.approx(RUNNING + ANNUITY * 8000)
    assert cost(book, "capacity") == pytest.approx(RUNNING + ANNUITY * 30 * 150)


@pytest.mark.parametrize(("price", "evaporated"), [(0.2, True), (0, False)])
def test_cb_ev_makes_its_pond_evaporate(workbook, price, evaporated):
    """The pond is the only outlet that beats trucking. One zero price bars the priced plant."""
    by_technology = ["TreatmentSites", "TreatmentTechnologies", "VALUE"]
    book = workbook(
        TreatmentSites=[["R1"]],
        StorageSites=[["S1"]],
        TreatmentTechnologies=[["CB"], ["CB-EV"]],
        TreatmentCapacities=[["J0"]],
        NCA=[],
        NRA=[["NetworkNodes", "R1"], ["N1", 1]],
        RSA=[["TreatmentSites", "S1"], ["R1", 1]],
        PadRates=[["ProductionPads", *WEEKS], ["P1", 0, 3000]],
        InitialDisposalCapacity=listed("SWDSites", K1=3000),
        InitialPipelineCapacity=[
            ["NODES", "N1", "R1", "S1"],
            *([n, 3e3, 3e3, 3e3] for n in ("P1", "N1", "R1")),
        ],
        InitialTreatmentCapacity=[["TreatmentSites", "CB-EV"], ["R1", 3000]],
        TreatmentCapacityIncrements=[["TreatmentCapacities", "J0"], ["CB", 0], ["CB-EV", 0]],
        TreatmentOperationalCost=[by_technology, ["R1", "CB", price], ["R1", "CB-EV", 0.3]],
        DesalinationSites=listed("TreatmentSites", R1=0),
        DesalinationTechnologies=listed("TreatmentTechnologies", **{"CB": 0, "CB-EV": 0}),
    )
    each = 0.03 + 0.3 + 1 if evaporated else 7
    assert cost(book) == pytest.approx(2100 * 2.01 + 21_000 * each)


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (
            {"PadRates": [["Pads", *WEEKS], ["P1", 5, "n/a"]]},
            "PadRates, cell C3): 'n/a' must be a n",
        ),
        ({"PadRates": [["Pads", *WEEKS], ["P1", "=1+1"]]}, "cell B3): '=1+1' is a formula with no"),
        ({"PadRates": [["Pads", *WEEKS], ["P2", 5]]}, "cell A3): 'P2' is not among the places"),
        ({"PadRates": [["Pads", "T9"], ["P1", 5]]}, "cell B2): 'T9' is not among the periods"),
        ({"PadRates": [["Name", *WEEKS], ["P1", 5]]}, "cell A2): the headers must give a table by"),
        ({"ExternalSourcingCost": listed("NODES", F1=-2)}, "cell B3): '-2' must not be negative"),
        ({"ExternalSourcingCost": listed("NODES", F1=None)}, "cell B3): the value for F1 is blank"),
        (
            {"SWDSites": [["K1"], ["P1"]]},
            "SWDSites, cell A3): 'P1' is also in sheet ProductionPads",
        ),
        ({"Units": listed("INDEX", volume="pint")}, "Units, cell B3): 'pint' is not a known unit"),
        ({"PAL": []}, "the sheet PAL is for the operational model"),
        ({"MidstreamContracts": []}, "the sheet MidstreamContracts is for midstream contracts"),
        ({"Scenarios": []}, "the sheet Scenarios is for the stochastic model"),
    ],
)
def test_a_fault_is_named_by_sheet_and_cell(cli, workbook, tmp_path, change, told):
    run = cli("import-pareto", workbook(**change), "--out", "field.yaml")
    assert (run.code, told in run.err) == (2, True), run.err
    assert not (tmp_path / "field.yaml").exists()


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"ProductionTanks": [["A1"]]}, "ProductionTanks: PARETO's strategic model has no"),
        (
            {"PadStorageInitialWaterQuality": [["Pads", "TDS"], ["C1", 5]]},
            "PadStorageInitialWaterQuality: a completions pad's tank starts empty",
        ),
        ({"Elevation": listed("NODES", P1=5)}, "Elevation: hydraulics are not modelled"),
        ({"flowbackrates": [["C1", 5]]}, "did you mean 'FlowbackRates'?"),
        ({"StorageCapacityIncrements": [["C0", 5]]}, "Increments, cell A2): this cell is not read"),
        ({"FlowbackRates": [["Pads", "T1"], ["C1", 0, 5]]}, "cell C3): this cell is not read"),
        ({"StorageSites": [[None, "S1"]]}, "StorageSites, cell B2): this cell is not read"),
        ({"TruckingTime": [["NODES", "N1"], ["P1", 3]]}, "values in the sheets TruckingTime"),
        ({"PadRates": [["Pads", *WEEKS], ["C1", 5]]}, "PadRates has rates for C1"),
    ],
)
def test_data_that_is_not_used_is_named(cli, workbook, change, told):
    run = cli("import-pareto", workbook(**change), "--out", "field.yaml")
    assert (run.code, told in " ".join(run.err.split())) == (0, True), run.err


def test_odd_names_survive(workbook):
    names = {"P1": "No. 1: [west] #2", "K1": "007", "N1": "null", "C1": "Café *"}
    renamed = {
        title: [[names.get(cell, cell) for cell in row] for row in rows]
        for title, rows in sheets().items()
    }
    assert cost(workbook(**renamed)) == pytest.approx(RUNNING + ANNUITY * 8000)


def test_an_edited_import_is_not_replaced(cli, workbook, tmp_path):
    command = ("import-pareto", workbook(), "--out", out := tmp_path / "field.yaml")
    assert cli(*command).code == cli(*command).code == 0
    out.write_text(edited := out.read_text().replace("hours: 12", "hours: 2"))
    assert (cli(*command).code, out.read_text()) == (2, edited)
    assert cli(*command, "--force").code == 0


@pytest.mark.parametrize(
    ("name", "pipe_cost", "optimum"),
    [
        ("workshop_baseline_all_data", "distance", 5_661_396.56),
        ("strategic_small_case_study", "distance", 96_607_660.91),
        ("strategic_toy_case_study", "distance", 6_122_517.82),
        ("strategic_toy_case_study", "capacity", 2_851_686.12),
    ],
)
def test_pareto_s_own_optima(tmp_path, name, pipe_cost, optimum):
    if not (book := THEIRS / f"{name}.xlsx").exists():
        pytest.skip(f"PARETO's workbooks are not part of this project; put them in {THEIRS}")
    shalewater.import_pareto(book, tmp_path / "field.yaml", pipe_cost=pipe_cost)
    plan = shalewater.solve(tmp_path / "field.yaml", gap=1e-5, time_limit=200)
    assert (plan.status, plan.value) == ("optimal", pytest.approx(-optimum, rel=1e-5))
