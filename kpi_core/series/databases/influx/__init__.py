"""Reading series from InfluxDB 1.x."""
