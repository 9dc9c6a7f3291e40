"""The systems of units that the form offers, and the habits that go with each."""

from collections.abc import Mapping
from dataclasses import dataclass

from cofire_desktop.schema.currencies import CURRENCIES
from cofire_desktop.schema.units import with_currency

_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "INR": "Rs"}


@dataclass(frozen=True)
class UnitSystem:
    name: str
    currency: str
    heat_basis: str
    coal: str  # the library's coal whose CO2 stands in for an unnamed one
    ton: str  # what a plain ton is
    units: Mapping[str, str]  # by the schema's unit, where they differ
    names: Mapping[str, str]  # by question, where the trade has its own word
    large_sum: str  # an example of an investment

    def unit(self, schema_unit: str) -> str:
        return self.units.get(schema_unit, schema_unit)


METRIC = UnitSystem("Metric", "EUR", "net", "Hard coal, Europe", "t", {"t CO2/GJ": "t CO2/TJ"}, {}, "3 million")
INDIAN = UnitSystem(
    "Indian",
    "INR",
    "gross",
    "Indian domestic coal",
    "t",
    {"GJ/t": "kcal/kg", "kJ/kWh": "kcal/kWh", "$/GJ": "$/1000 kcal", "$/MWh": "$/kWh", "t CO2/GJ": "t CO2/TJ"},
    {"capacity_factor": "PLF"},
    "25 crore",
)
US = UnitSystem(
    "US",
    "USD",
    "gross",
    "Illinois Basin coal",
    "short ton",
    {
        "t": "short ton",
        "dry t": "dry short ton",
        "km": "mi",
        "GJ/t": "Btu/lb",
        "kJ/kWh": "Btu/kWh",
        "$/t": "$/short ton",
        "$/dry t": "$/dry short ton",
        "$/GJ": "$/MMBtu",
        "$/t/km": "$/short ton/mi",
        "$/t CO2": "$/short ton CO2",
        "t CO2/t": "lb CO2/short ton",
        "t CO2/GJ": "lb CO2/MMBtu",
    },
    {},
    "3 million",
)
SYSTEMS = {system.name: system for system in (METRIC, INDIAN, US)}


def sign_of(currency: str) -> str:
    return _SIGNS.get(currency, currency)


def in_money(unit: str, currency: str) -> str:
    """A unit as a header spells it. A currency that headers do not know stays $, which stands for any."""
    return with_currency(unit, sign_of(currency)) if currency.casefold() in CURRENCIES else unit
