"""What the terminal, the app, notebooks and reports show: words, tables and chart data."""
