"""The app's widgets. Only the notebooks import them, so the core works without Jupyter."""
