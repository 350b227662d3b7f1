"""Questions put to a finished calculation. Each is worked out only when it is asked."""
