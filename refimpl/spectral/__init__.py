"""Periodic functions in many digits."""
