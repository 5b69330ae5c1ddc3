"""The built-in unit types, transport modes and rules: a plugin like any other."""

from shalewater.plugin import Mode, Rule, Unit, hookimpl
from shalewater.units.beneficial_reuse import BeneficialReuse
from shalewater.units.cwt import Cwt
from shalewater.units.demand import Demand
from shalewater.units.desalination import MeeMvr, Msmd
from shalewater.units.discharge import Discharge
from shalewater.units.disposal import Disposal
from shalewater.units.hourly_truck import HourlyTruck
from shalewater.units.junction import Junction
from shalewater.units.layflat import Layflat
from shalewater.units.limit import Limit
from shalewater.units.pipeline import Pipeline
from shalewater.units.pretreatment import Pretreatment
from shalewater.units.produced_water import ProducedWater
from shalewater.units.rules import Build, Intake, OneOf
from shalewater.units.source import Source
from shalewater.units.storage import Storage
from shalewater.units.tanks import FracTank, FreshwaterTank, Impoundment
from shalewater.units.treatment import Treatment
from shalewater.units.wellpad import Wellpad

GIVE_WAY = (Build, Layflat, Limit)
"""A plugin's type replaces one of these, since it may have had the name before they did."""


@hookimpl
def shalewater_units() -> list[type[Unit]]:
    return [
        BeneficialReuse,
        Cwt,
        Demand,
        Discharge,
        Disposal,
        FracTank,
        FreshwaterTank,
        Impoundment,
        Junction,
        MeeMvr,
        Msmd,
        Pretreatment,
        ProducedWater,
        Source,
        Storage,
        Treatment,
        Wellpad,
    ]


@hookimpl
def shalewater_modes() -> list[type[Mode]]:
    return [HourlyTruck, Layflat, Pipeline]


@hookimpl
def shalewater_rules() -> list[type[Rule]]:
    return [Build, Intake, Limit, OneOf]
