<?xml version='1.0' encoding='UTF-8'?>
<esdl:EnergySystem xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:esdl="http://www.tno.nl/esdl" id="riverside-boilers" name="Riverside with boilers" description="An example with invented figures">
  <energySystemInformation xsi:type="esdl:EnergySystemInformation" id="information">
    <carriers xsi:type="esdl:Carriers" id="carriers">
      <carrier xsi:type="esdl:HeatCommodity" id="heat" name="Supply" supplyTemperature="75.0"/>
      <carrier xsi:type="esdl:HeatCommodity" id="heat_ret" name="Return" returnTemperature="45.0"/>
      <carrier xsi:type="esdl:ElectricityCommodity" id="electricity" name="Electricity" emission="220.0">
        <cost xsi:type="esdl:SingleValue" value="95.0">
          <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="MEGA" perUnit="WATTHOUR"/>
        </cost>
        <emissionUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="EMISSION" unit="GRAM" perMultiplier="MEGA" perUnit="WATTHOUR" multiplier="KILO"/>
      </carrier>
      <carrier xsi:type="esdl:GasCommodity" id="gas" name="Gas" emission="202.0">
        <cost xsi:type="esdl:SingleValue" value="48.0">
          <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="MEGA" perUnit="WATTHOUR"/>
        </cost>
        <emissionUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="EMISSION" unit="GRAM" perMultiplier="MEGA" perUnit="WATTHOUR" multiplier="KILO"/>
      </carrier>
    </carriers>
  </energySystemInformation>
  <instance xsi:type="esdl:Instance" id="design" name="Design">
    <area xsi:type="esdl:Area" id="riverside" name="Riverside">
      <area xsi:type="esdl:Area" id="energy-park" name="Energy park">
        <geometry xsi:type="esdl:Polygon" CRS="WGS84">
          <exterior xsi:type="esdl:SubPolygon">
            <point xsi:type="esdl:Point" lat="51.976" lon="5.89333"/>
            <point xsi:type="esdl:Point" lat="51.976" lon="5.90667"/>
            <point xsi:type="esdl:Point" lat="51.984" lon="5.90667"/>
            <point xsi:type="esdl:Point" lat="51.984" lon="5.89333"/>
          </exterior>
        </geometry>
        <asset xsi:type="esdl:Joint" id="supply" name="Supply header">
          <geometry xsi:type="esdl:Point" lat="51.98" lon="5.9"/>
          <port xsi:type="esdl:InPort" id="supply-in" name="In" carrier="heat" connectedTo="boiler-out"/>
          <port xsi:type="esdl:OutPort" id="supply-out" name="Out" carrier="heat" connectedTo="old-town-supply-in meadows-supply-in"/>
        </asset>
        <asset xsi:type="esdl:Joint" id="return" name="Return header">
          <geometry xsi:type="esdl:Point" lat="51.98" lon="5.9"/>
          <port xsi:type="esdl:InPort" id="return-in" name="In" carrier="heat_ret" connectedTo="old-town-return-out meadows-return-out"/>
          <port xsi:type="esdl:OutPort" id="return-out" name="Out" carrier="heat_ret" connectedTo="boiler-in"/>
        </asset>
        <asset xsi:type="esdl:GasHeater" id="boiler" name="Peak boiler" power="12000000.0" technicalLifetime="25.0" efficiency="0.92">
          <geometry xsi:type="esdl:Point" lat="51.978" lon="5.896"/>
          <port xsi:type="esdl:InPort" id="boiler-in" name="In" carrier="heat_ret" connectedTo="return-out"/>
          <port xsi:type="esdl:OutPort" id="boiler-out" name="Out" carrier="heat" connectedTo="supply-in"/>
          <costInformation xsi:type="esdl:CostInformation" id="boiler-costs">
            <investmentCosts xsi:type="esdl:SingleValue" value="110.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="KILO" perUnit="WATT"/>
            </investmentCosts>
            <installationCosts xsi:type="esdl:SingleValue" value="150000.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO"/>
            </installationCosts>
            <fixedMaintenanceCosts xsi:type="esdl:SingleValue" value="2.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="PERCENT"/>
            </fixedMaintenanceCosts>
            <variableOperationalCosts xsi:type="esdl:SingleValue" value="1.5">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="MEGA" perUnit="WATTHOUR"/>
            </variableOperationalCosts>
          </costInformation>
          <port xsi:type="esdl:InPort" id="boiler-gas" name="Gas" carrier="gas"/>
        </asset>
      </area>
      <area xsi:type="esdl:Area" id="old-town" name="Old town">
        <geometry xsi:type="esdl:Polygon" CRS="WGS84">
          <exterior xsi:type="esdl:SubPolygon">
            <point xsi:type="esdl:Point" lat="51.9865" lon="5.91133"/>
            <point xsi:type="esdl:Point" lat="51.9865" lon="5.92467"/>
            <point xsi:type="esdl:Point" lat="51.9945" lon="5.92467"/>
            <point xsi:type="esdl:Point" lat="51.9945" lon="5.91133"/>
          </exterior>
        </geometry>
        <asset xsi:type="esdl:HeatingDemand" id="old-town-homes" name="Old town homes" power="8000000.0" technicalLifetime="30.0">
          <geometry xsi:type="esdl:Point" lat="51.9905" lon="5.918"/>
          <port xsi:type="esdl:InPort" id="old-town-homes-in" name="In" carrier="heat" connectedTo="old-town-supply-out"/>
          <port xsi:type="esdl:OutPort" id="old-town-homes-out" name="Out" carrier="heat_ret" connectedTo="old-town-return-in"/>
          <costInformation xsi:type="esdl:CostInformation" id="old-town-homes-costs">
            <investmentCosts xsi:type="esdl:SingleValue" value="620.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="KILO" perUnit="WATT"/>
            </investmentCosts>
            <fixedOperationalCosts xsi:type="esdl:SingleValue" value="9.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="KILO" perUnit="WATT"/>
            </fixedOperationalCosts>
          </costInformation>
        </asset>
        <asset xsi:type="esdl:Pipe" id="old-town-supply" name="Old town supply main" length="1900.0" technicalLifetime="50.0" diameter="DN250">
          <geometry xsi:type="esdl:Line" CRS="WGS84">
            <point xsi:type="esdl:Point" lat="51.98" lon="5.9"/>
            <point xsi:type="esdl:Point" lat="51.9905" lon="5.918"/>
          </geometry>
          <port xsi:type="esdl:InPort" id="old-town-supply-in" name="In" carrier="heat" connectedTo="supply-out"/>
          <port xsi:type="esdl:OutPort" id="old-town-supply-out" name="Out" carrier="heat" connectedTo="old-town-homes-in"/>
          <costInformation xsi:type="esdl:CostInformation" id="old-town-supply-costs">
            <investmentCosts xsi:type="esdl:SingleValue" value="820.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perUnit="METRE"/>
            </investmentCosts>
            <fixedMaintenanceCosts xsi:type="esdl:SingleValue" value="0.5">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="PERCENT"/>
            </fixedMaintenanceCosts>
          </costInformation>
        </asset>
        <asset xsi:type="esdl:Pipe" id="old-town-return" name="Old town return main" length="1900.0" technicalLifetime="50.0" diameter="DN250">
          <geometry xsi:type="esdl:Line" CRS="WGS84">
            <point xsi:type="esdl:Point" lat="51.9905" lon="5.918"/>
            <point xsi:type="esdl:Point" lat="51.98" lon="5.9"/>
          </geometry>
          <port xsi:type="esdl:InPort" id="old-town-return-in" name="In" carrier="heat_ret" connectedTo="old-town-homes-out"/>
          <port xsi:type="esdl:OutPort" id="old-town-return-out" name="Out" carrier="heat_ret" connectedTo="return-in"/>
          <costInformation xsi:type="esdl:CostInformation" id="old-town-return-costs">
            <investmentCosts xsi:type="esdl:SingleValue" value="820.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perUnit="METRE"/>
            </investmentCosts>
            <fixedMaintenanceCosts xsi:type="esdl:SingleValue" value="0.5">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="PERCENT"/>
            </fixedMaintenanceCosts>
          </costInformation>
        </asset>
      </area>
      <area xsi:type="esdl:Area" id="meadows" name="Meadows">
        <geometry xsi:type="esdl:Polygon" CRS="WGS84">
          <exterior xsi:type="esdl:SubPolygon">
            <point xsi:type="esdl:Point" lat="51.9685" lon="5.91533"/>
            <point xsi:type="esdl:Point" lat="51.9685" lon="5.92867"/>
            <point xsi:type="esdl:Point" lat="51.9765" lon="5.92867"/>
            <point xsi:type="esdl:Point" lat="51.9765" lon="5.91533"/>
          </exterior>
        </geometry>
        <asset xsi:type="esdl:HeatingDemand" id="meadows-homes" name="Meadows homes" power="4500000.0" technicalLifetime="30.0">
          <geometry xsi:type="esdl:Point" lat="51.9725" lon="5.922"/>
          <port xsi:type="esdl:InPort" id="meadows-homes-in" name="In" carrier="heat" connectedTo="meadows-supply-out"/>
          <port xsi:type="esdl:OutPort" id="meadows-homes-out" name="Out" carrier="heat_ret" connectedTo="meadows-return-in"/>
          <costInformation xsi:type="esdl:CostInformation" id="meadows-homes-costs">
            <investmentCosts xsi:type="esdl:SingleValue" value="620.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="KILO" perUnit="WATT"/>
            </investmentCosts>
            <fixedOperationalCosts xsi:type="esdl:SingleValue" value="9.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="KILO" perUnit="WATT"/>
            </fixedOperationalCosts>
          </costInformation>
        </asset>
        <asset xsi:type="esdl:Pipe" id="meadows-supply" name="Meadows supply main" length="2100.0" technicalLifetime="50.0" diameter="DN200">
          <geometry xsi:type="esdl:Line" CRS="WGS84">
            <point xsi:type="esdl:Point" lat="51.98" lon="5.9"/>
            <point xsi:type="esdl:Point" lat="51.9725" lon="5.922"/>
          </geometry>
          <port xsi:type="esdl:InPort" id="meadows-supply-in" name="In" carrier="heat" connectedTo="supply-out"/>
          <port xsi:type="esdl:OutPort" id="meadows-supply-out" name="Out" carrier="heat" connectedTo="meadows-homes-in"/>
          <costInformation xsi:type="esdl:CostInformation" id="meadows-supply-costs">
            <investmentCosts xsi:type="esdl:SingleValue" value="610.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perUnit="METRE"/>
            </investmentCosts>
            <fixedMaintenanceCosts xsi:type="esdl:SingleValue" value="0.5">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="PERCENT"/>
            </fixedMaintenanceCosts>
          </costInformation>
        </asset>
        <asset xsi:type="esdl:Pipe" id="meadows-return" name="Meadows return main" length="2100.0" technicalLifetime="50.0" diameter="DN200">
          <geometry xsi:type="esdl:Line" CRS="WGS84">
            <point xsi:type="esdl:Point" lat="51.9725" lon="5.922"/>
            <point xsi:type="esdl:Point" lat="51.98" lon="5.9"/>
          </geometry>
          <port xsi:type="esdl:InPort" id="meadows-return-in" name="In" carrier="heat_ret" connectedTo="meadows-homes-out"/>
          <port xsi:type="esdl:OutPort" id="meadows-return-out" name="Out" carrier="heat_ret" connectedTo="return-in"/>
          <costInformation xsi:type="esdl:CostInformation" id="meadows-return-costs">
            <investmentCosts xsi:type="esdl:SingleValue" value="610.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perUnit="METRE"/>
            </investmentCosts>
            <fixedMaintenanceCosts xsi:type="esdl:SingleValue" value="0.5">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="PERCENT"/>
            </fixedMaintenanceCosts>
          </costInformation>
        </asset>
      </area>
    </area>
  </instance>
</esdl:EnergySystem>
