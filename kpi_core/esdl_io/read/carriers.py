"""Carriers: their kind, price, emission factor and energy content."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import (
    XSI_TYPE,
    Element,
    child,
    children,
    class_name_of,
    line_of,
    subject_of,
)
from kpi_core.esdl_io.read.profiles import read_profile
from kpi_core.esdl_io.read.values import (
    ONE_VALUE,
    UnreadableError,
    follow_references,
    number,
    profile_scale,
    single_value,
    unit_in,
)
from kpi_core.findings import Findings
from kpi_core.model.arrays import ABSENT
from kpi_core.model.carriers import (
    HYDROGEN,
    THERMAL,
    Carriers,
    Fuel,
    Kind,
    assume_energy_content,
)
from kpi_core.model.network import Port
from kpi_core.model.profiles import PriceProfile
from kpi_core.units import Dimension, Unit, parse_unit

_KG_PER_GJ = parse_unit(
    {"multiplier": "KILO", "unit": "GRAM", "perMultiplier": "GIGA", "perUnit": "JOULE"}
)
_KIND_BY_CLASS = {
    "HeatCommodity": Kind.HEAT,
    "ElectricityCommodity": Kind.ELECTRICITY,
    "GasCommodity": Kind.GAS,
}
# A plain EnergyCarrier has only its name, in English or Dutch, to say what it is.
_KIND_BY_NAME = {
    re.compile(r"ele[ck]tri", re.IGNORECASE): Kind.ELECTRICITY,
    re.compile(r"gas(?![a-z])", re.IGNORECASE): Kind.GAS,
    re.compile(r"^(\w+\W)?heat(?!ing)|^\w*warmte", re.IGNORECASE): Kind.HEAT,
}
_GREEN_GAS = re.compile(r"(green|groene?|bio|renewable)[\W_]*(gas|metha)", re.IGNORECASE)


class CarrierReader:
    def __init__(self, document: Document, findings: Findings) -> None:
        self._document = document
        self._findings = findings
        self._elements = document.root.findall("{*}energySystemInformation/{*}carriers/{*}carrier")
        self._kinds = [_kind(element) for element in self._elements]
        self._positions: dict[str, int] = {}
        self._ports: dict[tuple[str | None, str | None], Port] = {}
        self._price_lines: dict[Element, int | None] = {}
        self.price_profiles: dict[int, PriceProfile] = {}
        """By carrier. Filled by `table`."""

    def __iter__(self) -> Iterator[Element]:
        return iter(self._elements)

    def port(self, element: Element, asset: Element) -> Port:
        """As the file states it, not yet placed in a network."""
        stated = element.get(XSI_TYPE), element.get("carrier")
        if (port := self._ports.get(stated)) is None:
            port = self._port(class_name_of(element) == "InPort", element, "carrier", asset)
            if port.carrier != ABSENT:
                self._ports[stated] = port
        return port

    def fuel_of(self, asset: Element) -> Port:
        """The carrier that a plant names as its own, as if it had an inlet for it."""
        return self._port(True, asset, "energyCarrier", asset)

    def _port(self, is_inlet: bool, owner: Element, attribute: str, asset: Element) -> Port:
        if (position := self._position(owner, attribute, asset)) == ABSENT:
            return Port(is_inlet)
        is_dense = _is_solid_or_liquid(self._elements[position])
        return Port(is_inlet, position, self._kinds[position], is_dense)

    def _position(self, owner: Element, attribute: str, asset: Element) -> int:
        reference = owner.get(attribute, "")
        if reference and reference not in self._positions:
            self._positions[reference] = self._find(reference)
        position = self._positions.get(reference, ABSENT)
        if position == ABSENT and (reference or child(owner, attribute) is not None):
            self._findings.warn(
                "carrier_missing",
                "a port's carrier is not in this file, so its price and emission factor are "
                "unknown. Add the carrier to the file.",
                subject_of(asset),
            )
        return position

    def _find(self, reference: str) -> int:
        element = self._document.resolve(reference, "Carrier")
        if element is None:
            return ABSENT
        if element not in self._elements:
            self._elements.append(element)
            self._kinds.append(_kind(element))
        return self._elements.index(element)

    def temperatures(self, ports: Sequence[Port], attribute: str) -> list[float]:
        """Those that the ports' carriers state."""
        named = (port for port in ports if port.carrier != ABSENT)
        carriers = (self._elements[port.carrier] for port in named if port.kind in THERMAL)
        stated = (_temperature(carrier, attribute) for carrier in carriers)
        return [degrees for degrees in stated if not math.isnan(degrees)]

    def table(self) -> Carriers:
        """Call after `port`, which may find carriers outside the file's own list."""
        return Carriers(
            subject=[subject_of(element) for element in self._elements],
            name=[element.get("name", "") for element in self._elements],
            kind=np.array(self._kinds, dtype=np.int64),
            price=np.array(self._column("price", self._price)),
            emission_factor=np.array(self._column("emission factor", self._emission_factor)),
            energy_per_volume=np.array(self._column("energy content", self._energy_per_volume)),
            supply_temperature=np.array(
                [_temperature(element, "supplyTemperature") for element in self._elements]
            ),
            return_temperature=np.array(
                [_temperature(element, "returnTemperature") for element in self._elements]
            ),
            fuel=np.array(list(map(_fuel, self._elements)), dtype=np.int64),
            line=list(map(line_of, self._elements)),
            price_line=list(map(self._price_lines.get, self._elements)),
        )

    def _column(self, name: str, read: Callable[[Element], float]) -> list[float]:
        values = []
        for element in self._elements:
            try:
                values.append(read(element))
            except UnreadableError as problem:
                self._findings.warn(
                    "carrier_value_unusable",
                    f"its {name} is not used: {problem}. Correct it, or give it as a parameter.",
                    subject_of(element),
                )
                values.append(math.nan)
        return values

    def _price(self, carrier: Element) -> float:
        """Unknown for a price over time, which is noted in `price_profiles`."""
        if (element := self._price_profile(carrier)) is None:
            return math.nan
        references = follow_references(self._document, element)
        self._price_lines[carrier] = line_of(references[-1])
        if class_name_of(references[-1]) in ONE_VALUE:
            value, unit = single_value(self._document, element)
            return self._euro_per_joule(carrier, value, unit)
        multiplier, stated = profile_scale(self._document, references)
        profile = read_profile(self._document, element, None, None)
        if not profile.awaits_unit:
            multiplier = self._euro_per_joule(carrier, multiplier, stated or parse_unit({}))
        profile = replace(
            profile, name="cost", multiplier=multiplier, run=None, from_optimizer=False
        )
        position = self._elements.index(carrier)
        self.price_profiles[position] = PriceProfile(profile, subject_of(carrier))
        return math.nan

    def _price_profile(self, carrier: Element) -> Element | None:
        """The schema deprecates `cost` for `profile`, which may also hold other quantities."""
        profiles = list(children(carrier, "profile"))
        price = next(chain(children(carrier, "cost"), filter(self._is_money, profiles)), None)
        if any(profile is not price for profile in profiles):
            self._findings.warn(
                "profile_ignored",
                "a profile of it is not used. Only one price is read, with a unit in euro, and an "
                "emission factor belongs in emission.",
                subject_of(carrier),
            )
        return price

    def _is_money(self, profile: Element) -> bool:
        with suppress(UnreadableError):
            _, unit = profile_scale(self._document, follow_references(self._document, profile))
            return unit is not None and unit.dimension is Dimension.MONEY
        return False

    def _euro_per_joule(self, carrier: Element, value: float, unit: Unit) -> float:
        if unit.dimension is not Dimension.MONEY:
            raise UnreadableError(f"its unit ({unit.label}) is not in euro")
        return self._per_joule(carrier, value, unit) if value else 0.0

    def _emission_factor(self, carrier: Element) -> float:
        value = number(carrier, "emission", math.nan)
        if math.isnan(value) and child(carrier, "emissionUnit") is not None:
            self._findings.info(
                "emission_assumed_zero",
                "it has an emissionUnit and no emission, which is how a factor of 0 is saved. "
                "If it does emit, set emission.",
                subject_of(carrier),
            )
            return 0.0
        if math.isnan(value):
            return value
        unit = unit_in(self._document, carrier, "emissionUnit")
        if unit is None or unit.dimension is unit.per is Dimension.NONE:
            unit = _KG_PER_GJ
        if unit.dimension is not Dimension.MASS:
            raise UnreadableError(f"its unit ({unit.label}) is not a mass")
        return self._per_joule(carrier, value, unit)

    def _energy_per_volume(self, carrier: Element) -> float:
        return self._energy_content(carrier, Dimension.VOLUME)

    def _per_joule(self, carrier: Element, value: float, unit: Unit) -> float:
        if unit.period or unit.per not in (Dimension.ENERGY, Dimension.MASS, Dimension.VOLUME):
            raise UnreadableError(f"its unit ({unit.label}) is not per energy, mass or volume")
        joules = 1.0 if unit.per is Dimension.ENERGY else self._energy_content(carrier, unit.per)
        is_gas = _kind(carrier) is Kind.GAS or _fuel(carrier) is Fuel.OTHER_GAS
        if math.isnan(joules) and unit.per is Dimension.VOLUME and is_gas:
            joules = assume_energy_content(
                carrier.get("name", ""), _fuel(carrier), subject_of(carrier), self._findings
            )
        if math.isnan(joules):
            raise UnreadableError(f"it has no energyContent per {unit.per.name.lower()}")
        return value * unit.factor / joules

    def _energy_content(self, carrier: Element, per: Dimension) -> float:
        value = number(carrier, "energyContent", 0.0)
        unit = unit_in(self._document, carrier, "energyContentUnit") if value > 0 else None
        if unit is None or (unit.dimension, unit.per) != (Dimension.ENERGY, per):
            return math.nan
        return value * unit.factor or math.nan


def _kind(carrier: Element) -> Kind:
    if (kind := _KIND_BY_CLASS.get(class_name_of(carrier))) is not None:
        return kind
    if carrier.get("stateOfMatter") == "GASEOUS":
        return Kind.GAS
    name = "" if _is_solid_or_liquid(carrier) else carrier.get("name", "")
    return next((kind for word, kind in _KIND_BY_NAME.items() if word.search(name)), Kind.OTHER)


def _temperature(carrier: Element, attribute: str) -> float:
    with suppress(UnreadableError):
        return number(carrier, attribute, 0.0) or math.nan
    return math.nan


def _fuel(carrier: Element) -> Fuel:
    if (stated := carrier.get("energyCarrierType")) == "RENEWABLE":
        return Fuel.RENEWABLE
    name = "" if _kind(carrier) in (*THERMAL, Kind.ELECTRICITY) else carrier.get("name", "")
    if HYDROGEN.search(name) or _GREEN_GAS.search(name):
        return Fuel.OTHER_GAS
    return Fuel.FOSSIL if stated == "FOSSIL" else Fuel.UNKNOWN


def _is_solid_or_liquid(carrier: Element) -> bool:
    return carrier.get("stateOfMatter") in ("SOLID", "LIQUID")
