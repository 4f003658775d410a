"""Planted faults against the shipped benches."""
