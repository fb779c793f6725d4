"""Capacity fade. Every model implements `FadeModel`; none knows of files, widgets or planning."""
