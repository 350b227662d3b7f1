<?xml version='1.0' encoding='UTF-8'?>
<esdl:EnergySystem xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:esdl="http://www.tno.nl/esdl" id="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" name="Riverside" description="An example with invented figures">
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
          <port xsi:type="esdl:InPort" id="supply-in" name="In" carrier="heat" connectedTo="waste-heat-out heat-pump-out boiler-out"/>
          <port xsi:type="esdl:OutPort" id="supply-out" name="Out" carrier="heat" connectedTo="tank-in old-town-supply-in meadows-supply-in"/>
        </asset>
        <asset xsi:type="esdl:Joint" id="return" name="Return header">
          <geometry xsi:type="esdl:Point" lat="51.98" lon="5.9"/>
          <port xsi:type="esdl:InPort" id="return-in" name="In" carrier="heat_ret" connectedTo="tank-out old-town-return-out meadows-return-out"/>
          <port xsi:type="esdl:OutPort" id="return-out" name="Out" carrier="heat_ret" connectedTo="waste-heat-in heat-pump-in boiler-in"/>
        </asset>
        <asset xsi:type="esdl:ResidualHeatSource" id="waste-heat" name="Paper mill waste heat" power="2500000.0" technicalLifetime="30.0">
          <geometry xsi:type="esdl:Point" lat="51.978" lon="5.896"/>
          <port xsi:type="esdl:InPort" id="waste-heat-in" name="In" carrier="heat_ret" connectedTo="return-out"/>
          <port xsi:type="esdl:OutPort" id="waste-heat-out" name="Out" carrier="heat" connectedTo="supply-in">
            <profile xsi:type="esdl:InfluxDBProfile" id="waste-heat-out-heat_supplied" profileType="OUTPUT" startDate="2025-01-01T00:00:00.000000+0000" endDate="2025-12-31T23:00:00.000000+0000" host="omotes_influxdb" port="8096" database="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" filters="&quot;assetId&quot;='waste-heat'" measurement="heat" field="heat_supplied">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="POWER" unit="WATT"/>
            </profile>
          </port>
          <costInformation xsi:type="esdl:CostInformation" id="waste-heat-costs">
            <investmentCosts xsi:type="esdl:SingleValue" value="450.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="KILO" perUnit="WATT"/>
            </investmentCosts>
            <installationCosts xsi:type="esdl:SingleValue" value="150000.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO"/>
            </installationCosts>
            <fixedMaintenanceCosts xsi:type="esdl:SingleValue" value="2.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="PERCENT"/>
            </fixedMaintenanceCosts>
            <variableOperationalCosts xsi:type="esdl:SingleValue" value="14.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="MEGA" perUnit="WATTHOUR"/>
            </variableOperationalCosts>
          </costInformation>
        </asset>
        <asset xsi:type="esdl:HeatPump" id="heat-pump" name="River heat pump" power="3000000.0" technicalLifetime="20.0" COP="3.4">
          <geometry xsi:type="esdl:Point" lat="51.98" lon="5.896"/>
          <port xsi:type="esdl:InPort" id="heat-pump-in" name="In" carrier="heat_ret" connectedTo="return-out"/>
          <port xsi:type="esdl:OutPort" id="heat-pump-out" name="Out" carrier="heat" connectedTo="supply-in">
            <profile xsi:type="esdl:InfluxDBProfile" id="heat-pump-out-heat_supplied" profileType="OUTPUT" startDate="2025-01-01T00:00:00.000000+0000" endDate="2025-12-31T23:00:00.000000+0000" host="omotes_influxdb" port="8096" database="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" filters="&quot;assetId&quot;='heat-pump'" measurement="heat" field="heat_supplied">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="POWER" unit="WATT"/>
            </profile>
            <profile xsi:type="esdl:InfluxDBProfile" id="heat-pump-out-electricity_consumption" profileType="OUTPUT" startDate="2025-01-01T00:00:00.000000+0000" endDate="2025-12-31T23:00:00.000000+0000" host="omotes_influxdb" port="8096" database="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" filters="&quot;assetId&quot;='heat-pump'" measurement="heat" field="electricity_consumption">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="POWER" unit="WATT"/>
            </profile>
          </port>
          <costInformation xsi:type="esdl:CostInformation" id="heat-pump-costs">
            <investmentCosts xsi:type="esdl:SingleValue" value="950.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="KILO" perUnit="WATT"/>
            </investmentCosts>
            <installationCosts xsi:type="esdl:SingleValue" value="150000.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO"/>
            </installationCosts>
            <fixedMaintenanceCosts xsi:type="esdl:SingleValue" value="2.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="PERCENT"/>
            </fixedMaintenanceCosts>
            <variableOperationalCosts xsi:type="esdl:SingleValue" value="3.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perMultiplier="MEGA" perUnit="WATTHOUR"/>
            </variableOperationalCosts>
          </costInformation>
          <port xsi:type="esdl:InPort" id="heat-pump-electricity" name="Electricity" carrier="electricity"/>
        </asset>
        <asset xsi:type="esdl:GasHeater" id="boiler" name="Peak boiler" power="8000000.0" technicalLifetime="25.0" efficiency="0.92">
          <geometry xsi:type="esdl:Point" lat="51.982" lon="5.896"/>
          <port xsi:type="esdl:InPort" id="boiler-in" name="In" carrier="heat_ret" connectedTo="return-out"/>
          <port xsi:type="esdl:OutPort" id="boiler-out" name="Out" carrier="heat" connectedTo="supply-in">
            <profile xsi:type="esdl:InfluxDBProfile" id="boiler-out-heat_supplied" profileType="OUTPUT" startDate="2025-01-01T00:00:00.000000+0000" endDate="2025-12-31T23:00:00.000000+0000" host="omotes_influxdb" port="8096" database="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" filters="&quot;assetId&quot;='boiler'" measurement="heat" field="heat_supplied">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="POWER" unit="WATT"/>
            </profile>
          </port>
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
        <asset xsi:type="esdl:HeatStorage" id="tank" name="Buffer tank" volume="800.0" maxChargeRate="2000000.0" maxDischargeRate="2000000.0" technicalLifetime="30.0">
          <geometry xsi:type="esdl:Point" lat="51.98" lon="5.903"/>
          <port xsi:type="esdl:InPort" id="tank-in" name="In" carrier="heat" connectedTo="supply-out">
            <profile xsi:type="esdl:InfluxDBProfile" id="tank-in-mass_flow" profileType="OUTPUT" startDate="2025-01-01T00:00:00.000000+0000" endDate="2025-12-31T23:00:00.000000+0000" host="omotes_influxdb" port="8096" database="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" filters="&quot;assetId&quot;='tank'" measurement="heat" field="mass_flow">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" multiplier="KILO" unit="GRAM" perTimeUnit="SECOND"/>
            </profile>
            <profile xsi:type="esdl:InfluxDBProfile" id="tank-in-temperature" profileType="OUTPUT" startDate="2025-01-01T00:00:00.000000+0000" endDate="2025-12-31T23:00:00.000000+0000" host="omotes_influxdb" port="8096" database="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" filters="&quot;assetId&quot;='tank'" measurement="heat" field="temperature">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="TEMPERATURE" unit="KELVIN"/>
            </profile>
          </port>
          <port xsi:type="esdl:OutPort" id="tank-out" name="Out" carrier="heat_ret" connectedTo="return-in">
            <profile xsi:type="esdl:InfluxDBProfile" id="tank-out-temperature" profileType="OUTPUT" startDate="2025-01-01T00:00:00.000000+0000" endDate="2025-12-31T23:00:00.000000+0000" host="omotes_influxdb" port="8096" database="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" filters="&quot;assetId&quot;='tank'" measurement="heat_ret" field="temperature">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="TEMPERATURE" unit="KELVIN"/>
            </profile>
          </port>
          <costInformation xsi:type="esdl:CostInformation" id="tank-costs">
            <investmentCosts xsi:type="esdl:SingleValue" value="520.0">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perUnit="CUBIC_METRE"/>
            </investmentCosts>
          </costInformation>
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
          <port xsi:type="esdl:OutPort" id="old-town-homes-out" name="Out" carrier="heat_ret" connectedTo="old-town-return-in">
            <profile xsi:type="esdl:InfluxDBProfile" id="old-town-homes-out-heat_demand" profileType="OUTPUT" startDate="2025-01-01T00:00:00.000000+0000" endDate="2025-12-31T23:00:00.000000+0000" host="omotes_influxdb" port="8096" database="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" filters="&quot;assetId&quot;='old-town-homes'" measurement="heat_ret" field="heat_demand">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="POWER" unit="WATT"/>
            </profile>
            <profile xsi:type="esdl:InfluxDBProfile" id="old-town-homes-out-heat_demand_set_point" profileType="OUTPUT" startDate="2025-01-01T00:00:00.000000+0000" endDate="2025-12-31T23:00:00.000000+0000" host="omotes_influxdb" port="8096" database="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" filters="&quot;assetId&quot;='old-town-homes'" measurement="heat_ret" field="heat_demand_set_point">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="POWER" unit="WATT"/>
            </profile>
          </port>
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
          <port xsi:type="esdl:OutPort" id="meadows-homes-out" name="Out" carrier="heat_ret" connectedTo="meadows-return-in">
            <profile xsi:type="esdl:InfluxDBProfile" id="meadows-homes-out-heat_demand" profileType="OUTPUT" startDate="2025-01-01T00:00:00.000000+0000" endDate="2025-12-31T23:00:00.000000+0000" host="omotes_influxdb" port="8096" database="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" filters="&quot;assetId&quot;='meadows-homes'" measurement="heat_ret" field="heat_demand">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="POWER" unit="WATT"/>
            </profile>
            <profile xsi:type="esdl:InfluxDBProfile" id="meadows-homes-out-heat_demand_set_point" profileType="OUTPUT" startDate="2025-01-01T00:00:00.000000+0000" endDate="2025-12-31T23:00:00.000000+0000" host="omotes_influxdb" port="8096" database="5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13" filters="&quot;assetId&quot;='meadows-homes'" measurement="heat_ret" field="heat_demand_set_point">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="POWER" unit="WATT"/>
            </profile>
          </port>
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
