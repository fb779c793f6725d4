import base64
import random
import re
import zlib

import pytest

from battam_core import InputError, change, example
from battam_core.io.exports.link import LONGEST_QUERY, from_query, to_query
from battam_core.scenario.examples import EXAMPLES

# Links that people have shared must open for good: never edit this one.
RELEASED = (
    "s=eNplkMFOwzAMhu95imniOE3dGBIcuHDhIaoqMom7WbTO5LhD5WV4C15gL4bTVmiCnJz_T_z7c5ukB109r3aOoUcr"
    "1q9y_b5-4dq5-pSEPhM37oxCKWazD65PrKfsTfKzbOq9PY7YA8fGvRMXaY2MchzXbsg-Q4fZt5J6PyKIuftqd3A5mF"
    "6yt5X9b4mBAzaOuO1AKfGUsXyo7E2kHNLA6gUU_5qCmeIAnb9AN0wglnqBo4GEQQQ5jEW8K1wd9aS5cR1C9Eo9-hmq"
    "tDK7fgNVlLFpfpfyMitGw6Q-wBkC6ejfP07mPu6qMsGQLW2abWESVOQCYvfareyYupmKavu0cQWVlGzm0rWk180ccB"
    "YKpcv-oTROEo01pKwLq-3x5pY1SUm-lWZ0WzmEZYBbOWLoiP-t8AcNfaoA&tab=Save+%26+share"
)


def link_to(data):
    return "s=" + base64.urlsafe_b64encode(zlib.compress(data, 9)).decode()


def test_a_released_link_still_opens():
    scenario, view = from_query(RELEASED)
    assert (scenario.name, scenario.horizon.periods) == ("Größe", 4)
    assert scenario.demand.us_sales_from_year == 2014
    assert (scenario.battery[0].unit_price, scenario.battery[0].retention) == (250, (1, 0.9))
    assert view == {"tab": "Save & share"}


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_make_short_links_that_need_no_escaping(name):
    view = {"tab": "plan", "example": name, "scale_price": "1"}
    query = to_query(example(name), view)
    assert re.fullmatch(r"[\w=&-]{1,1000}", query, re.ASCII)
    assert from_query(query) == (example(name), view)


def test_an_example_can_be_named_and_a_scenario_outranks_it():
    assert from_query("?example=two_types") == (example("two_types"), {"example": "two_types"})
    assert from_query(f"example=two_types&{RELEASED}")[0].name == "Größe"
    assert from_query(f"example=withdrawn&{RELEASED}")[1] == {"tab": "Save & share"}
    with pytest.raises(InputError, match="Did you mean two_types"):
        from_query("example=../two_types")


def test_text_that_looks_wrongly_decoded_is_kept_as_it_is():
    scenario = change(example(), name="Gr\ufffdße Ã©")
    assert from_query(to_query(scenario, {}))[0] == scenario


def test_a_token_passes_in_neither_direction():
    assert from_query("token=secret&_xsrf=secret&tab=fade") == (None, {"tab": "fade"})
    assert from_query("tab=fade?token=" + "a" * 48) == (None, {})
    assert "secret" not in to_query(example(), {"token": "secret", "s": "secret"})


@pytest.mark.parametrize("query", ["", "?", "&&=", "example=", "%zz=%ff"])
def test_a_query_with_nothing_of_ours_gives_nothing(query):
    assert from_query(query) == (None, {})


def test_a_link_cut_anywhere_is_refused():
    query = to_query(example(), {})
    for length in range(2, len(query)):
        with pytest.raises(InputError, match="link: is damaged or cut short"):
            from_query(query[:length])


def test_a_changed_character_never_gives_another_scenario():
    scenario = example()
    query, refused = to_query(scenario, {}), 0
    for position in range(2, len(query)):
        try:
            assert from_query(f"{query[:position]}A{query[position + 1 :]}")[0] == scenario
        except InputError:
            refused += 1
    assert refused > 0.9 * len(query)


@pytest.mark.parametrize("addition", [".", ")", "%0D%0A", "%20", "=", "%E2%80%8B"])
def test_what_mail_adds_to_a_link_is_ignored(addition):
    assert from_query(to_query(example(), {}) + addition)[0] == example()


def test_a_link_cannot_name_a_file(tmp_path):
    (tmp_path / "load.csv").write_text("kWh\n1\n")
    text = f"[horizon]\nperiods = 1\n[demand]\nfile = '{tmp_path / 'load.csv'}'"
    with pytest.raises(InputError, match=r"demand\.file: .*cannot refer to a file"):
        from_query(link_to(text.encode()))


def test_sizes_past_the_limits_are_refused():
    with pytest.raises(InputError, match="larger than the limit of 2 MB"):
        from_query(link_to(b" " * 4_000_000))
    with pytest.raises(InputError, match="longer than the limit"):
        from_query("s=" + "A" * (LONGEST_QUERY + 1))


def test_twenty_years_of_monthly_data_fit_and_far_more_is_refused():
    rng = random.Random(0)
    kwh = [rng.uniform(1e5, 1e6) for _ in range(1200)]
    monthly = change(example(), months_per_value=1, growth_per_year=0, kwh=kwh[:240])
    assert from_query(to_query(monthly, {}))[0] == monthly
    with pytest.raises(InputError, match=r"a link holds 7,000\. Download the scenario file"):
        to_query(change(monthly, kwh=kwh), {})
