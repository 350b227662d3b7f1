"""What exists only for the orchestrator's sake: its events, its workflows, and what it can load."""
