"""The checks of `omotes-kpi doctor`. They only look."""
