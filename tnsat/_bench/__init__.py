"""Timed runs of counters, their records, and reports on them."""
