"""`solve`, and the `Plan` that it returns."""
