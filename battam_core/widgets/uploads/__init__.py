"""The Your data sheet: demand, measured fade and an existing fleet from files."""
