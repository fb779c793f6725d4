"""Links that start a new server on Binder, since the one that made them will be gone."""

import os
from urllib.parse import quote

_RENDER = "voila/render/"


def launch_url() -> str:
    """The address that launches this very commit; empty if this is not a Binder server."""
    host = os.environ.get("BINDER_LAUNCH_HOST", "").rstrip("/")
    request = os.environ.get("BINDER_PERSISTENT_REQUEST") or os.environ.get("BINDER_REQUEST")
    return f"{host}/{request}" if host and request else ""


def binder_link(notebook: str, query: str) -> str:
    """A link to the page being served, or under JupyterLab to this notebook of the repository."""
    path = os.environ.get("SCRIPT_NAME", "").partition(_RENDER)[2] or f"notebooks/{notebook}"
    # Binder passes on nothing but `urlpath`, so the query must be encoded within it.
    urlpath = quote(f"{_RENDER}{path}?{query}", safe="")
    return launch_url() and f"{launch_url()}?urlpath={urlpath}"
