<?xml version='1.0' encoding='UTF-8'?>
<esdl:EnergySystem xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:esdl="http://www.tno.nl/esdl" id="run" name="Test">
  <energySystemInformation xsi:type="esdl:EnergySystemInformation">
    <carriers xsi:type="esdl:Carriers"/>
  </energySystemInformation>
  <instance xsi:type="esdl:Instance">
    <area xsi:type="esdl:Area" id="top">
      <geometry xsi:type="esdl:Polygon">
        <exterior xsi:type="esdl:SubPolygon">
          <point xsi:type="esdl:Point" lat="52" lon="4"/>
          <point xsi:type="esdl:Point" lat="52" lon="6"/>
          <point xsi:type="esdl:Point" lat="54" lon="4"/>
        </exterior>
      </geometry>
      <area xsi:type="esdl:Area" id="north">
        <geometry xsi:type="esdl:Polygon">
          <exterior xsi:type="esdl:SubPolygon">
            <point xsi:type="esdl:Point" lat="52" lon="4"/>
            <point xsi:type="esdl:Point" lat="52" lon="5"/>
            <point xsi:type="esdl:Point" lat="53" lon="4"/>
          </exterior>
        </geometry>
        <asset xsi:type="esdl:Pipe" id="a">
          <costInformation xsi:type="esdl:CostInformation">
            <fixedOperationalCosts xsi:type="esdl:SingleValue" value="100">
              <profileQuantityAndUnit xsi:type="esdl:QuantityAndUnitType" unit="EURO"/>
            </fixedOperationalCosts>
          </costInformation>
          <KPIs xsi:type="esdl:KPIs" id="fc683bcc-2f40-524b-97ad-b20704d8adf8" description="Calculated by omotes-kpi-worker">
            <kpi xsi:type="esdl:DoubleKPI" id="dfe32e79-d00b-5bf7-acbc-5095b82e550f" name="Yearly OPEX [EUR/yr]" description="Calculated by omotes-kpi-worker" value="100.0">
              <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perTimeUnit="YEAR"/>
            </kpi>
            <kpi xsi:type="esdl:DoubleKPI" id="27f607d4-db68-53d0-a8e8-1cb44f6881cd" name="Net Present Value [EUR]" description="Calculated by omotes-kpi-worker" value="1537.2451026882836">
              <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO"/>
            </kpi>
            <kpi xsi:type="esdl:DoubleKPI" id="a3654d28-5bed-5521-8db2-49b3f00a86cf" name="Equivalent Annual Cost [EUR/yr]" description="Calculated by omotes-kpi-worker" value="100.0">
              <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perTimeUnit="YEAR"/>
            </kpi>
            <kpi xsi:type="esdl:DoubleKPI" id="8293e4bb-cbb1-5b18-ab29-240fb23687d0" name="Total Cost of Ownership [EUR]" description="Calculated by omotes-kpi-worker" value="3000.0">
              <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO"/>
            </kpi>
          </KPIs>
        </asset>
        <KPIs xsi:type="esdl:KPIs" id="464966b5-fcc9-53f3-91da-a612291489fe" description="Calculated by omotes-kpi-worker">
          <kpi xsi:type="esdl:DoubleKPI" id="d1afc962-ff7c-5fdc-b887-e975a3d7da78" name="Yearly OPEX [EUR/yr]" description="Calculated by omotes-kpi-worker" value="100.0">
            <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perTimeUnit="YEAR"/>
          </kpi>
          <kpi xsi:type="esdl:DoubleKPI" id="d7211049-daed-5985-8214-534c1d94a602" name="Net Present Value [EUR]" description="Calculated by omotes-kpi-worker" value="1537.2451026882836">
            <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO"/>
          </kpi>
          <kpi xsi:type="esdl:DoubleKPI" id="b7110db2-be1b-5c75-9a26-821665a91072" name="Equivalent Annual Cost [EUR/yr]" description="Calculated by omotes-kpi-worker" value="100.0">
            <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perTimeUnit="YEAR"/>
          </kpi>
          <kpi xsi:type="esdl:DoubleKPI" id="9f3b2482-d267-5ca3-8b36-6f7a6a362662" name="Total Cost of Ownership [EUR]" description="Calculated by omotes-kpi-worker" value="3000.0">
            <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO"/>
          </kpi>
        </KPIs>
      </area>
      <KPIs xsi:type="esdl:KPIs" id="80952dab-ef43-567a-b88a-5db649d1d188" description="Calculated by omotes-kpi-worker">
        <kpi xsi:type="esdl:DistributionKPI" id="55743ef6-3c7b-5c47-b08a-eec1e1849f03" name="High level cost breakdown [EUR]" description="Calculated by omotes-kpi-worker">
          <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO"/>
          <distribution xsi:type="esdl:StringLabelDistribution">
            <stringItem xsi:type="esdl:StringItem" label="OPEX (yearly)" value="100.0"/>
          </distribution>
        </kpi>
        <kpi xsi:type="esdl:DistributionKPI" id="07a5409f-c1b1-5718-aaad-718c30d618b8" name="Net Present Value [EUR]" description="Calculated by omotes-kpi-worker">
          <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO"/>
          <distribution xsi:type="esdl:StringLabelDistribution">
            <stringItem xsi:type="esdl:StringItem" label="NPV" value="1537.2451026882836"/>
          </distribution>
        </kpi>
        <kpi xsi:type="esdl:DistributionKPI" id="6d08e09e-b80f-5c14-b65b-11609efee263" name="Equivalent Annual Cost [EUR/yr]" description="Calculated by omotes-kpi-worker">
          <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perTimeUnit="YEAR"/>
          <distribution xsi:type="esdl:StringLabelDistribution">
            <stringItem xsi:type="esdl:StringItem" label="EAC" value="100.0"/>
          </distribution>
        </kpi>
        <kpi xsi:type="esdl:DistributionKPI" id="cb36b282-f7fa-5e69-9492-8c7a925a0aed" name="Total Cost of Ownership [EUR]" description="Calculated by omotes-kpi-worker">
          <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO"/>
          <distribution xsi:type="esdl:StringLabelDistribution">
            <stringItem xsi:type="esdl:StringItem" label="TCO" value="3000.0"/>
          </distribution>
        </kpi>
        <kpi xsi:type="esdl:DistributionKPI" id="08878645-d78a-5d86-b9ad-3c36c8821cd2" name="OPEX by category [EUR/yr]" description="Calculated by omotes-kpi-worker">
          <quantityAndUnit xsi:type="esdl:QuantityAndUnitType" physicalQuantity="COST" unit="EURO" perTimeUnit="YEAR"/>
          <distribution xsi:type="esdl:StringLabelDistribution">
            <stringItem xsi:type="esdl:StringItem" label="Transport" value="100.0"/>
          </distribution>
        </kpi>
      </KPIs>
    </area>
  </instance>
</esdl:EnergySystem>
