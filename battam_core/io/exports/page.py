"""The frame of a page that stands alone: it has its own style, and may make no request."""

import base64
import hashlib
from pathlib import Path

from battam_core.display import palette, svg
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.toml import to_toml
from battam_core.text.markup import Html, tag

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_COLOURS = ("INK", "MUTED", "GRID", "BLUE", "GREEN", "ORANGE")


def html_page(title: str, body: Html, more_style: str = "", script: str = "") -> str:
    """No script can run in it but the one that is given."""
    colours = "".join(f"--{name.lower()}:{getattr(palette, name)};" for name in _COLOURS)
    style = Path(__file__).with_name("report.css").read_text("utf-8")
    policy = _POLICY
    if script:
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        policy += f"; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("title", f"{title} · battam"),
        tag("link", rel="icon", href="data:,"),  # or a browser asks the server for one
        tag("style", Html(f":root{{{colours}}}\n{style}"), svg.STYLE, Html(more_style)),
    )
    whole = tag("html", head, tag("body", body, script and tag("script", Html(script))), lang="en")
    return f"<!DOCTYPE html>\n{whole}\n"


def scenario_link(scenario: Scenario) -> Html:
    content = base64.b64encode(to_toml(scenario).encode()).decode()
    address = f"data:application/toml;base64,{content}"
    return tag("a", "Save the scenario file", download="scenario.toml", href=address)
