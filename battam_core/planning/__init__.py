"""The replacement MILP and all that solves it. It knows nothing of files, widgets or fade."""
