"""A whole scenario, and what is on screen, in the query string of a link.

`s` holds the scenario file, compressed with zlib and written in URL-safe base64 without padding.
Links that people have shared must go on working, so this layout never changes; the scenario
inside carries its own format number.

The address bar may hold a scenario that is too large for a query. It then stands after the "#",
which a browser keeps to itself, and the query has `in_fragment=1`.
"""

import base64
import codecs
import zlib
from collections.abc import Mapping
from functools import lru_cache
from urllib.parse import parse_qsl, urlencode

from battam_core.errors import InputError
from battam_core.io.files import LARGEST_SCENARIO_BYTES, parse_scenario
from battam_core.scenario.examples import EXAMPLES, example
from battam_core.scenario.ranges import Ranges
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.toml import to_toml

# By default nginx, which fronts Binder, takes a request line of 8 KiB, and Tornado 64 KiB of
# headers. This leaves over a thousand characters for the path.
LONGEST_QUERY = 7000
IN_FRAGMENT = "in_fragment"
VIEW_KEYS = ("tab", "example", "scale_price", IN_FRAGMENT)

_SCENARIO_KEY = "s"
_LONGEST_VIEW_VALUE = 40


def to_query(scenario: Scenario, view: Mapping[str, str]) -> str:
    """A query string, without its "?". Raises `InputError` if the scenario is too large."""
    query = urlencode({_SCENARIO_KEY: pack(scenario), **_view_settings(view)})
    if len(query) > LONGEST_QUERY:
        raise InputError(
            "link",
            f"this scenario needs {len(query):,} characters, and a link holds {LONGEST_QUERY:,}. "
            "Download the scenario file and share that instead.",
        )
    return query


def to_address(scenario: Scenario | None, view: Mapping[str, str]) -> str:
    """What follows the path in an address, for a scenario of any size, or for the view alone."""
    if scenario is None:
        return f"?{urlencode(_view_settings(view))}"
    try:
        return f"?{to_query(scenario, view)}"
    except InputError:
        return f"{to_address(None, {**view, IN_FRAGMENT: '1'})}#{pack(scenario)}"


def from_query(query: str, fragment: str = "") -> tuple[Scenario | None, dict[str, str]]:
    """The link's scenario, if it has one, and its view settings. Raises `InputError`.

    Every other parameter is dropped: under JupyterLab one of them is the user's token.
    """
    parameters = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    view = _view_settings(parameters)
    if len(parameters.get(_SCENARIO_KEY, "")) > LONGEST_QUERY:
        raise InputError("link", f"is longer than the limit of {LONGEST_QUERY:,} characters")
    if _SCENARIO_KEY in parameters:
        return unpack(parameters[_SCENARIO_KEY]), view
    if IN_FRAGMENT in view and fragment:
        return unpack(fragment.removeprefix("#")), view
    if name := parameters.get("example"):
        return example(name), view
    return None, view


def _view_settings(given: Mapping[str, str]) -> dict[str, str]:
    view = {key: given[key] for key in VIEW_KEYS if given.get(key)}
    if view.get("example") not in EXAMPLES:
        view.pop("example", None)
    return {key: value for key, value in view.items() if len(value) <= _LONGEST_VIEW_VALUE}


def pack(scenario: Scenario) -> str:
    return _pack(scenario, scenario.ranges)


@lru_cache(maxsize=128)  # the undo history is packed anew after each edit
def _pack(scenario: Scenario, _ranges: Ranges) -> str:
    """The ranges are given apart, since equal scenarios may differ in them."""
    packed = base64.urlsafe_b64encode(zlib.compress(to_toml(scenario).encode(), 9))
    return packed.rstrip(b"=").decode()


def unpack(packed: str) -> Scenario:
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
    return parse_scenario(codecs.BOM_UTF8 + text, "link")
