"""The built-in unit types: a plugin like any other."""

from shalewater.plugin import Unit, hookimpl
from shalewater.units.cwt import Cwt
from shalewater.units.desalination import MeeMvr, Msmd
from shalewater.units.discharge import Discharge
from shalewater.units.disposal import Disposal
from shalewater.units.junction import Junction
from shalewater.units.pretreatment import Pretreatment
from shalewater.units.source import Source
from shalewater.units.tanks import FracTank, FreshwaterTank, Impoundment
from shalewater.units.wellpad import Wellpad


@hookimpl
def shalewater_units() -> list[type[Unit]]:
    return [
        Cwt,
        Discharge,
        Disposal,
        FracTank,
        FreshwaterTank,
        Impoundment,
        Junction,
        MeeMvr,
        Msmd,
        Pretreatment,
        Source,
        Wellpad,
    ]
