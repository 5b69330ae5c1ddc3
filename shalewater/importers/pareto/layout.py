"""The sheets of a PARETO 1.3 workbook, and what becomes of each."""

import re
from collections import defaultdict
from pathlib import Path

from shalewater.errors import InputError, Place, Problem, suggest

PLACES = {
    "P": "ProductionPads",
    "C": "CompletionsPads",
    "F": "ExternalWaterSources",
    "N": "NetworkNodes",
    "S": "StorageSites",
    "R": "TreatmentSites",
    "K": "SWDSites",
    "O": "ReuseOptions",
}
"""The set sheets of places, by the letters that the names of arc sheets use."""
SETS = {
    **PLACES,
    "d": "PipelineDiameters",
    "c": "StorageCapacities",
    "i": "InjectionCapacities",
    "j": "TreatmentCapacities",
    "w": "TreatmentTechnologies",
    "q": "WaterQualityComponents",
}
PIPES = "PCA PNA PPA CNA CCA NNA NCA NKA NSA NRA NOA FCA RNA RCA RKA RSA ROA SNA SCA SKA SRA SOA"
TRUCKS = "PCT PKT PST PRT POT FCT CKT CST CRT CCT SCT SKT SOT RKT RST ROT"
ARCS = [*PIPES.split(), *TRUCKS.split()]

TABLES = {
    "Units": "*",
    "Economics": "*",
    "CompletionsDemand": "Ct",
    "PadRates": "Lt",
    "FlowbackRates": "Lt",
    "ExtWaterSourcingAvailability": "Ft",
    "PadOffloadingCapacity": "C",
    "ExternalSourcingCost": "F",
    "DisposalOperationalCost": "K",
    "ReuseOperationalCost": "C",
    "PipelineOperationalCost": "LL",
    "TruckingTime": "LL",
    "TruckingHourlyCost": "L",
    "CompletionsPadStorage": "C",
    "CompletionsPadOutsideSystem": "C",
    "InitialPipelineCapacity": "LL",
    "InitialDisposalCapacity": "K",
    "InitialStorageCapacity": "S",
    "InitialStorageLevel": "S",
    "InitialTreatmentCapacity": "Rw",
    "NodeCapacities": "N",
    "DisposalOperatingCapacity": "Kt",
    "StorageCost": "S",
    "StorageWithdrawalRevenue": "S",
    "TreatmentOperationalCost": "Rw",
    "TreatmentEfficiency": "Rw",
    "RemovalEfficiency": "Rwq",
    "DesalinationSites": "R",
    "DesalinationTechnologies": "w",
    "ReuseMinimum": "Ot",
    "ReuseCapacity": "Ot",
    "BeneficialReuseCost": "O",
    "BeneficialReuseCredit": "O",
    "PipelineCapacityIncrements": "d",
    "PipelineDiameterValues": "d",
    "PipelineExpansionDistance": "LL",
    "PipelineCapexDistanceBased": "*",
    "PipelineCapexCapacityBased": "LLd",
    "DisposalCapacityIncrements": "Ki",
    "DisposalExpansionCost": "Ki",
    "StorageCapacityIncrements": "c",
    "StorageExpansionCost": "Sc",
    "TreatmentCapacityIncrements": "wj",
    "TreatmentExpansionCost": "Rwj",
    "PadWaterQuality": "Lq",
    "ExternalWaterQuality": "Fq",
    "StorageInitialWaterQuality": "Sq",
    **{name: name[:2] for name in ARCS},
}
"""The set that each key is from: one of `SETS`, L for any place, t for periods, * for any text."""

_NOT_READ = {
    "they only describe the workbook": "Overview|Schematic",
    "PARETO's strategic model has no production tanks": "ProductionTanks",
    "a completions pad's tank starts empty, as in PARETO": "PadStorageInitialWaterQuality",
    "hydraulics are not modelled": "Elevation|WellPressure|InitialPipelineDiameters|Hydraulics",
    "emissions are not modelled": ".*Emission.*",
    "what is built serves from the first period, as in PARETO": ".*LeadTime.*",
    "subsurface risk is not modelled": "SWD(Deep|AveragePressure|Prox.*|Risk.*)",
}
"""PARETO's sheets that the least-cost model does not use, by the reason that the warning gives."""
_OTHER_MODELS = {
    "the operational model": "PAL|ProductionRates|TankFlowbackRates|ProductionTankCapacity"
    "|DisposalCapacity|TreatmentCapacity|PadStorageCost",
    "midstream contracts": "Midstream.*",
    "the stochastic model": "(?i).*(stochastic|scenario|probabilit).*",
    "the critical-minerals model": "ComponentPrice|ComponentTreatment|MinTreatmentFlow"
    "|MinResidualQuality",
}


def set_name(letter: str) -> str:
    return {**SETS, "L": "places", "t": "periods", "*": "INDEX"}[letter]


def chosen_sheets(path: Path, titles: list[str], notes: list[Problem]) -> list[str]:
    """Return the sheets to read. Every other sheet is refused, or named in a note."""
    where, refusals = Place(str(path)), []
    for model, pattern in _OTHER_MODELS.items():
        if found := [title for title in titles if re.fullmatch(pattern, title)]:
            sheets = f"sheets {', '.join(found)} are" if found[1:] else f"sheet {found[0]} is"
            refusals.append(f"the {sheets} for {model}, which cannot be imported")
    # PARETO keeps the scenarios in a script, so the name is all that marks such a workbook.
    if "stochastic" in path.stem.lower() and not refusals:
        refusals.append(
            "by its name it is for the stochastic model, which cannot be imported; "
            "to plan on its one forecast instead, rename it"
        )
    if missing := [name for name in ("Units", "CompletionsDemand") if name not in titles]:
        refusals.append(f"it has no sheet {' or '.join(missing)}; is it a workbook of PARETO's?")
    if refusals:
        raise InputError(*(Problem(cause, place=where) for cause in refusals))
    known = [*TABLES, *SETS.values()]
    if others := [title for title in titles if title not in known]:
        lines = ["these sheets are not read:", *_reasons(others, known)]
        notes.append(Problem("\n  ".join(lines), place=where))
    return [title for title in titles if title in known]


def _reasons(titles: list[str], known: list[str]) -> list[str]:
    """Return lines that name each of the sheets, with the reason why it is not read."""
    groups: dict[str, list[str]] = defaultdict(list)
    for title in titles:
        reasons = (why for why, pattern in _NOT_READ.items() if re.fullmatch(pattern, title))
        unknown = f"no part of the least-cost model{suggest(title.strip(), known, listing=0)}"
        groups[next(reasons, unknown)].append(title)
    return [f"{', '.join(group)}: {why}" for why, group in groups.items()]
