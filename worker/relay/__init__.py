"""The relay, which stands between the workers' results and the orchestrator."""
