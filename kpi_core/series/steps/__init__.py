"""One series over time: its intervals, its gaps and its integral."""
