"""Serving the notebooks with Voilà: locally, and as part of a Jupyter server such as Binder's."""
