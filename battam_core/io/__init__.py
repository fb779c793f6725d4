"""Scenario files, readers of users' data, and exports."""
