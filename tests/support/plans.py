"""Random phased plans, as a design and as a list of payments that plain loops work out."""

import math
import random
from dataclasses import dataclass, replace

from kpi_core.evaluate import evaluate
from kpi_core.parameters import Parameters
from tests.support.build import asset, carrier, costs, inlet, outlet, system, value

YEAR_0, GAS_PRICE = 2030, 25


def yearly(mwh):
    return value("profile", mwh, "MWh")


def dates(built=None, retired=None):
    named = {"commissioningDate": built, "decommissioningDate": retired}
    return {name: f"{year}-01-01T00:00:00.000000+0000" for name, year in named.items() if year}


@dataclass(frozen=True)
class Part:
    esdl_class: str
    mwh: float
    count: int
    investment: float
    development: float
    removal: float
    upkeep_percent: float
    fixed: float
    per_mwh: float
    life: float
    premium: float
    built: int | None
    retired: int | None
    price_year: int | None

    def as_esdl(self, id, rate):
        prices = costs(
            value("discountRate", rate + self.premium, "%") if self.premium else "",
            year=self.price_year,
            investment=(self.investment, "EUR"),
            development=(self.development, "EUR"),
            decommissioning=(self.removal, "EUR"),
            fixedMaintenance=(self.upkeep_percent, "%"),
            fixedOperational=(self.fixed, "EUR/yr"),
            variableOperational=(self.per_mwh, "EUR/MWh"),
        )
        ports = {
            "GasHeater": inlet(carrier="gas") + outlet(yearly(self.mwh)),
            "HeatingDemand": inlet(yearly(self.mwh)),
            "Pipe": "",
        }
        stated = {"efficiency": 1} if self.esdl_class == "GasHeater" else {}
        stated |= {"aggregationCount": self.count, "technicalLifetime": self.life}
        stated |= dates(self.built, self.retired)
        return asset(self.esdl_class, prices, ports[self.esdl_class], id=id, **stated)


@dataclass(frozen=True)
class Plan:
    parts: list[Part]
    parameters: dict
    gas_price: float = GAS_PRICE

    def esdl(self, rate):
        """An asset's own discount rate keeps its distance from this one."""
        assets = (part.as_esdl(f"a{n}", rate) for n, part in enumerate(self.parts))
        return system(
            *assets, carriers=[carrier("GasCommodity", "gas", price=(self.gas_price, "EUR/MWh"))]
        )

    def evaluated(self, **changes):
        parameters = Parameters(**self.parameters | changes)
        return evaluate(self.esdl(parameters.discount_rate), parameters)

    def at_one_rate(self):
        return replace(self, parts=[replace(part, premium=0) for part in self.parts])

    def changed(self, technical_lifetime, capex, energy_price, connection_share, **parameters):
        """As a planner would edit it for these inputs of the sensitivity analysis."""
        parts = [
            replace(
                part,
                life=part.life * technical_lifetime,
                investment=part.investment * capex,
                development=part.development * capex,
                per_mwh=part.per_mwh * energy_price,
            )
            for part in self.parts
        ]
        ramp = self.parameters["connection_ramp"]
        parameters["connection_ramp"] = [share / ramp[-1] * connection_share for share in ramp]
        return Plan(parts, self.parameters | parameters, self.gas_price * energy_price)

    def share(self, part, year):
        """Of a part, in service in year 1, 2, ..."""
        if not (part.built or 0) < YEAR_0 + year <= (part.retired or math.inf):
            return 0
        ramp = self.parameters["connection_ramp"]
        return ramp[min(year, len(ramp)) - 1] / 100 if part.esdl_class == "HeatingDemand" else 1

    def years(self):
        """Each with the part of it that counts."""
        horizon = self.parameters["system_lifetime"]
        return [(year, min(1, horizon - year + 1)) for year in range(1, math.ceil(horizon) + 1)]

    @property
    def is_dated(self):
        return any((part.built or 0) > YEAR_0 or part.retired for part in self.parts)

    def consumers(self):
        return [part for part in self.parts if part.esdl_class == "HeatingDemand"]

    def sold(self, year):
        return sum(consumer.mwh * self.share(consumer, year) for consumer in self.consumers())

    def grown(self, name, time):
        percent = self.parameters.get(name)
        return (1 + (self.parameters["inflation"] if percent is None else percent) / 100) ** time

    def added(self, part):
        """When each share of a part comes into service."""
        for year, _ in self.years():
            before = self.share(part, year - 1) if year > 1 else 0
            if (more := self.share(part, year) - before) > 0:
                is_old = year == 1 and part.built
                yield (part.built - YEAR_0 if is_old else year - 1), more

    def costs(self):
        """Each payment's time, amount and part."""
        horizon, made = self.parameters["system_lifetime"], self.parts[0].mwh
        loss = made - sum(consumer.mwh for consumer in self.consumers())
        for part in self.parts:
            index = self.grown("inflation", YEAR_0 - (part.price_year or YEAR_0))
            end = (part.retired or math.inf) - YEAR_0
            for time, share in self.added(part):
                once = [(time, part.development)]
                while time < min(end, horizon):
                    once += [(time, part.investment), (min(time + part.life, end), part.removal)]
                    time += part.life
                for at, amount in once:
                    if 0 <= at <= horizon:
                        paid = amount * part.count * share * index
                        yield at, paid * self.grown("inflation", at), part
            fixed = (part.fixed + part.investment * part.upkeep_percent / 100) * part.count * index
            variable = part.mwh * (part.per_mwh * index + self.gas_price * (part is self.parts[0]))
            for year, length in self.years():
                amount = fixed * self.share(part, year) * self.grown("inflation", year)
                load = (self.sold(year) + loss) / made if self.sold(year) else 0
                if part in self.consumers() and self.is_dated:
                    load = self.share(part, year)
                amount += variable * load * self.grown("energy_price_growth", year)
                yield year, amount * length, part

    def income(self):
        """Each payment's time and amount."""
        given = self.parameters
        yield 0, given["subsidy"]
        for year, length in self.years():
            connected = sum(
                consumer.count * self.share(consumer, year) for consumer in self.consumers()
            )
            amount = given["heat_tariff"] * self.sold(year) + given["standing_charge"] * connected
            yield year, amount * length * self.grown("tariff_growth", year)
        for part in self.consumers():
            for time, share in self.added(part):
                if time >= 0:
                    fee = given["connection_fee"] * part.count * share
                    yield time, fee * self.grown("tariff_growth", time)


def random_plan(seed):
    """A boiler, two pipes and three districts, of which one is there throughout."""
    draw = random.Random(seed)

    def part(esdl_class, mwh, is_dated=True):
        built = draw.choice([None, draw.randint(1990, 2029), draw.randint(2030, 2036), YEAR_0])
        retired = draw.choice([None, None, draw.randint(2037, 2065)])
        return Part(
            esdl_class,
            mwh,
            count=draw.randint(1, 50) if esdl_class == "HeatingDemand" else 1,
            investment=draw.uniform(1e3, 1e5),
            development=draw.choice([0, 4e3]),
            removal=draw.choice([0, 7e3]),
            upkeep_percent=draw.choice([0, 2]),
            fixed=draw.uniform(0, 900),
            per_mwh=draw.uniform(0, 9) if mwh else 0,
            life=draw.choice([10, 15, 30, 2.5, draw.uniform(0.6, 50)]),
            premium=draw.choice([0, 0, 3]),
            built=built if is_dated else None,
            retired=retired if is_dated else None,
            price_year=draw.choice([None, 2020, 2033]),
        )

    parts = [part("GasHeater", 1000, is_dated=False), part("Pipe", 0), part("Pipe", 0)]
    parts += [part("HeatingDemand", mwh, is_dated=mwh < 400) for mwh in (400, 300, 150)]
    parameters = {
        "start_year": YEAR_0,
        "system_lifetime": draw.choice([30, 20, draw.uniform(8, 45)]),
        "discount_rate": draw.choice([0, 2, 6.5]),
        "inflation": draw.choice([0, 2, -0.5]),
        "energy_price_growth": draw.choice([None, 0, 4]),
        "tariff_growth": draw.choice([None, 1]),
        "connection_ramp": draw.choice([[100], [20, 40, 60, 80], [0, 50, 50, 100], [70]]),
        "heat_tariff": draw.uniform(50, 900),
        "standing_charge": draw.choice([0, 400]),
        "connection_fee": draw.choice([0, 3500]),
        "subsidy": draw.choice([0, 2e5]),
    }
    return Plan(parts, parameters)
