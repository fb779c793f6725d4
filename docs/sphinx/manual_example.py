"""Puts a published page on the site's front page, in place of the picture that GitHub shows."""

import logging
import re
from pathlib import Path

from sphinx.application import Sphinx

import battam_core

PICTURE = re.compile(r"^!\[.*\]\(images/plan\.png\)$", re.MULTILINE)
FRAME = '<iframe class="live-example" src="example.html" title="A plan with sliders"></iframe>'


def _show_the_example(app: Sphinx, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        source[0] = PICTURE.sub(FRAME, source[0])


def _publish_the_example(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        logging.getLogger("battam_core").setLevel(logging.WARNING)  # or each plan gets a line
        battam_core.publish(battam_core.example(), Path(app.outdir, "docs/example.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _show_the_example)
    app.connect("build-finished", _publish_the_example)
