"""Differential fuzzing of whole option sets."""
