"""The Your data tab: demand, measured fade and an existing fleet from files."""
