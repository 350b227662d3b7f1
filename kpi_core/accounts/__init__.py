"""All money and CO2 as entries in one ledger, and whose part each is."""
