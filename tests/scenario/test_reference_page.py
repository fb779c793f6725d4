from battam_core.scenario.paths import INPUTS
from docs.make_reference import PAGE, with_reference


def test_the_key_reference_is_up_to_date():
    page = PAGE.read_text("utf-8")
    assert page == with_reference(page), "Run python docs/make_reference.py"
    for key, described in INPUTS.items():
        assert f"| `{key.rpartition('.')[2]}` | {described.label}" in page
