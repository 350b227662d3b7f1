"""A network's result ESDL, with a profile for every field, as the simulator writes it."""

import uuid
from collections.abc import Iterator, Mapping

from benchmarks.network import HOURS, RETURN, SUPPLY, Asset, Network, Port
from kpi_core.model.profiles import Engine
from worker.demo.processes import LOOPBACK

_POWER, _PRESSURE = (
    'physicalQuantity="POWER" unit="WATT"',
    'physicalQuantity="PRESSURE" unit="PASCAL"',
)
_EURO = 'physicalQuantity="COST" unit="EURO"'
_UNITS = {
    "mass_flow": 'physicalQuantity="FLOW" multiplier="KILO" unit="GRAM" perTimeUnit="SECOND"',
    "volume_flow": 'physicalQuantity="FLOW" unit="CUBIC_METRE" perTimeUnit="SECOND"',
    "velocity": 'physicalQuantity="SPEED" unit="METRE" perTimeUnit="SECOND"',
    "temperature": 'physicalQuantity="TEMPERATURE" unit="KELVIN"',
    **dict.fromkeys(("pressure", "pressure_loss", "pressure_loss_per_length"), _PRESSURE),
    **dict.fromkeys(("heat_demand", "heat_demand_set_point", "heat_loss"), _POWER),
    **dict.fromkeys(("heat_supplied", "heat_supply_set_point"), _POWER),
    "EUR": _EURO,
    "EUR/m": f'{_EURO} perUnit="METRE"',
    "EUR/MW": f'{_EURO} perMultiplier="MEGA" perUnit="WATT"',
    "EUR/MWh": f'{_EURO} perMultiplier="MEGA" perUnit="WATTHOUR"',
}
_DATES = " ".join(
    f'{name}="{hour:%Y-%m-%dT%H:%M:%S}.000000+0000"'
    for name, hour in (("startDate", HOURS[0]), ("endDate", HOURS[-1]))
)


def result_esdl(network: Network, engine: Engine | None = Engine.INFLUXDB, port: int = 8086) -> str:
    """Without an engine, it is the design before its run."""
    server = f'host="{LOOPBACK}" port="{port}" database="{network.id}"'
    configurations = f"""
    <dataconfigurations xsi:type="esdl:DataConfigurations" id="servers">
      <configurations xsi:type="esdl:DatabaseConfiguration" id="server" type="POSTGRESQL" {server}/>
    </dataconfigurations>"""
    assets = (_asset(asset, network.links, engine, server) for asset in network.assets)
    return f"""<?xml version='1.0' encoding='UTF-8'?>
<esdl:EnergySystem xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" \
xmlns:esdl="http://www.tno.nl/esdl" name="Benchmark" id="{network.id}">
  <energySystemInformation xsi:type="esdl:EnergySystemInformation" id="information">
    <carriers xsi:type="esdl:Carriers" id="carriers">
      <carrier xsi:type="esdl:HeatCommodity" id="{SUPPLY}" name="Supply" supplyTemperature="80"/>
      <carrier xsi:type="esdl:HeatCommodity" id="{RETURN}" name="Return" returnTemperature="40"/>
    </carriers>
    <dataSources xsi:type="esdl:DataSources" id="sources">
      <dataSource xsi:type="esdl:DataSource" id="simulator" name="Simulator"/>
    </dataSources>{configurations if engine is Engine.POSTGRESQL else ""}
  </energySystemInformation>
  <instance xsi:type="esdl:Instance" id="instance">
    <area xsi:type="esdl:Area" id="city" name="City">
{"".join(f"      {line}{chr(10)}" for lines in assets for line in lines)}\
    </area>
  </instance>
</esdl:EnergySystem>
"""


def _asset(
    asset: Asset, links: Mapping[str, list[str]], engine: Engine | None, server: str
) -> Iterator[str]:
    sizes = " ".join(f'{name}="{value}"' for name, value in asset.attributes.items())
    yield f'<asset xsi:type="esdl:{asset.esdl_class}" name="{asset.name}" id="{asset.id}" {sizes}>'
    yield f'  <geometry xsi:type="esdl:Point" lon="{4 + asset.number / 1e4}" lat="52" CRS="WGS84"/>'
    for port in asset.ports:
        side = "In" if port.is_inlet else "Out"
        linked = f' connectedTo="{" ".join(targets)}"' if (targets := links.get(port.id)) else ""
        yield f'  <port xsi:type="esdl:{side}Port" id="{port.id}" carrier="{port.carrier}"{linked}>'
        for name in port.fields if engine else ():
            yield f"    <profile {_location(asset, port, name, engine, server)}>"
            yield '      <dataSource xsi:type="esdl:DataSourceReference" reference="simulator"/>'
            yield from _unit(name)
            yield "    </profile>"
        yield "  </port>"
    if asset.costs:
        yield '  <costInformation xsi:type="esdl:CostInformation">'
        for tag, (value, unit) in asset.costs.items():
            yield f'    <{tag} xsi:type="esdl:SingleValue" value="{value}">'
            yield from _unit(unit)
            yield f"    </{tag}>"
        yield "  </costInformation>"
    yield "</asset>"


def _location(asset: Asset, port: Port, name: str, engine: Engine | None, server: str) -> str:
    own_id = uuid.uuid5(uuid.UUID(port.id), name)
    common = f'profileType="OUTPUT" id="{own_id}" {_DATES}'
    condition = f"&quot;assetId&quot;='{asset.id}'"
    if engine is Engine.INFLUXDB:
        return (
            f'xsi:type="esdl:InfluxDBProfile" {common} {server} filters="{condition}" '
            f'measurement="{port.carrier}" field="{name}"'
        )
    return (
        f'xsi:type="esdl:DataTableProfile" {common} configuration="server" filter="{condition}" '
        f'tableName="{port.carrier}" columnName="{name}"'
    )


def _unit(name: str) -> Iterator[str]:
    if name in _UNITS:
        yield f'      <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" {_UNITS[name]}/>'
