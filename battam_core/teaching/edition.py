"""A lesson without its answers."""

import json
import re

_FOLDED = re.compile(r'\n*<details class="bt-answer">.*?</details>', re.DOTALL)


def has_answers(notebook: bytes) -> bool:
    return b"bt-answer" in notebook


def without_answers(notebook: bytes) -> bytes:
    """Every answer in a lesson is folded, whether to an exercise or to a question in the text."""
    document = json.loads(notebook)
    for cell in document["cells"]:
        if cell["cell_type"] == "markdown":
            text = _FOLDED.sub("", "".join(cell["source"])).strip()
            cell["source"] = text.splitlines(keepends=True)
    document["cells"] = [cell for cell in document["cells"] if cell["source"]]
    return json.dumps(document, indent=1, ensure_ascii=False).encode() + b"\n"
