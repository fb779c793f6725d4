import pytest

from battam_core.text.formatting import count, energy, gap_percent, money, number


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (money(120424.76, "$"), "$120,425"),
        (money(120424.76, "$", exact=True), "$120,424.76"),
        (money(-185_240_000, "EUR"), "−185.2M EUR"),
        (money(2_345_678, "£"), "£2.35M"),
        (money(0.012345, "$"), "$0.0123"),
        (money(-0.001, "$", exact=True), "$0.00"),
        (number(-1e-12), "0"),
        (number(-0.5), "-0.500"),
        (energy(9999), "9,999 kWh"),
        (energy(12_500), "12.5 MWh"),
        (count(1, "unit"), "1 unit"),
        (count(1200, "unit"), "1,200 units"),
    ],
)
def test_numbers_as_people_read_them(shown, expected):
    assert shown == expected


def test_a_gap_is_rounded_up_so_that_the_claim_stays_true():
    assert [gap_percent(gap) for gap in (1e-9, 0.00121, 0)] == ["0.01%", "0.13%", "0%"]
