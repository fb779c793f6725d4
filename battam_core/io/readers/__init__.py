"""Demand, fade tests and fleets from the bytes of a user's file. Nothing here opens a file."""
