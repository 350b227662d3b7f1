"""The `omotes-kpi` command. Heavy imports wait until a command runs."""
