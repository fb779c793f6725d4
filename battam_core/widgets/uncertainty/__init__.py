"""The studies of risk on the What if tab."""
