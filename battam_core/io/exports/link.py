"""A whole scenario, and what is on screen, in the query string of a link.

`s` holds the scenario file, compressed with zlib and written in URL-safe base64 without padding.
Links that people have shared must go on working, so this layout never changes; the scenario
inside carries its own format number.
"""

import base64
import codecs
import zlib
from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode

from battam_core.errors import InputError
from battam_core.io.files import LARGEST_SCENARIO_BYTES, parse_scenario
from battam_core.scenario.examples import EXAMPLES, example
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.toml import to_toml

# By default nginx, which fronts Binder, takes a request line of 8 KiB, and Tornado 64 KiB of
# headers. This leaves over a thousand characters for the path.
LONGEST_QUERY = 7000
VIEW_KEYS = ("tab", "example", "scale_price")

_SCENARIO_KEY = "s"
_LONGEST_VIEW_VALUE = 40


def to_query(scenario: Scenario, view: Mapping[str, str]) -> str:
    """A query string, without its "?". Raises `InputError` if the scenario is too large."""
    packed = base64.urlsafe_b64encode(zlib.compress(to_toml(scenario).encode(), 9))
    query = urlencode({_SCENARIO_KEY: packed.rstrip(b"="), **_view_settings(view)})
    if len(query) > LONGEST_QUERY:
        raise InputError(
            "link",
            f"this scenario needs {len(query):,} characters, and a link holds {LONGEST_QUERY:,}. "
            "Download the scenario file and share that instead.",
        )
    return query


def from_query(query: str) -> tuple[Scenario | None, dict[str, str]]:
    """The link's scenario, if it has one, and its view settings. Raises `InputError`.

    Every other parameter is dropped: under JupyterLab one of them is the user's token.
    """
    parameters = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    view = _view_settings(parameters)
    if _SCENARIO_KEY in parameters:
        return parse_scenario(_unpack(parameters[_SCENARIO_KEY]), "link"), view
    if name := parameters.get("example"):
        return example(name), view
    return None, view


def _view_settings(given: Mapping[str, str]) -> dict[str, str]:
    view = {key: given[key] for key in VIEW_KEYS if given.get(key)}
    if view.get("example") not in EXAMPLES:
        view.pop("example", None)
    return {key: value for key, value in view.items() if len(value) <= _LONGEST_VIEW_VALUE}


def _unpack(packed: str) -> bytes:
    if len(packed) > LONGEST_QUERY:
        raise InputError("link", f"is longer than the limit of {LONGEST_QUERY:,} characters")
    inflater = zlib.decompressobj()
    try:
        # The decoder skips what mail adds, such as a line break; zlib's checksum catches the rest.
        compressed = base64.urlsafe_b64decode(packed.encode() + b"==")
        text = inflater.decompress(compressed, LARGEST_SCENARIO_BYTES + 1)
    except (ValueError, zlib.error):
        text = b""
    if len(text) <= LARGEST_SCENARIO_BYTES and not inflater.eof:
        raise InputError(
            "link", "is damaged or cut short. Copy the whole of it, or ask for the scenario file."
        )
    # The mark spares a guess at the encoding. Text past the size limit is refused as a file is.
    return codecs.BOM_UTF8 + text
