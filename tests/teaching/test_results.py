"""Seeded rounds, the results that students hand in, and the student edition."""

import json
import re

import nbformat
import pytest

from battam_core import InputError, change, example, solve
from battam_core.teaching.game import seeded_round
from battam_core.teaching.results import grade
from battam_core.widgets.lessons.game import Game
from battam_core.widgets.lessons.game_round import Round
from tests.helpers import plant
from tests.notebooks.course import LESSONS, prose, read
from tests.widgets.test_controls import page_text


def handed_in(scenario=None, code=None, extra=0):
    game = Round(scenario or seeded_round(code), "Mine", code)
    game.load(game.rule.ordered[0] + extra)
    game.commit.click()
    game.load(game.best.solution.ordered[0])  # too late
    game.commit.click()
    game.student.value = "Zoë"
    return json.loads(game.result())


def graded(result, code=None, /, **changes):
    return grade(json.dumps(result | changes).encode(), code)


def test_a_code_gives_this_round_for_ever():
    scenario = seeded_round(" Week 3 ")
    assert scenario == seeded_round("week 3") != seeded_round("week 4")
    unit = scenario.battery[0]
    assert scenario.demand.kwh == (300, 290, 280, 370, 360, 450, 440, 580, 570)
    assert (unit.unit_price, unit.order_cost) == ((80, 120, 70, 120, 100, 160, 70, 110, 110), 200)


@pytest.mark.parametrize("code", [str(number) for number in range(20)])
def test_a_seeded_round_rewards_thought(code):
    plan = solve(seeded_round(code), quick=True)
    assert plan.cost < 0.95 * plan.baseline_cost


def test_the_first_commitment_is_what_is_graded():
    mark = graded(handed_in(code="week 3"), "Week 3")
    best = solve(seeded_round("week 3"))
    assert mark[:6] == (
        "Zoë",
        "Round week 3",
        "$",
        best.baseline_cost,
        best.baseline_cost,
        best.cost,
    )
    assert mark.best_is_optimal
    assert mark.above_best == pytest.approx(best.baseline_cost / best.cost - 1)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"cost": 1}, r"cost: is given as \$1.00, but these purchases cost"),
        ({"purchases": [0] * 9}, "Demand is missed in 9 periods"),
        ({"purchases": [9] * 8}, "purchases: must be 9 numbers"),
        ({"purchases": [-1] * 9}, "purchases: must be greater"),
        ({"purchases": [2.5] * 9}, "purchases: must be a valid integer"),
        ({"code": "week 4"}, "is “Round week 4”, not “Round week 3”"),
        ({"code": None, "round": "Round week 3"}, "has no code"),
        ({"battam_game": 2}, "not a result"),
    ],
)
def test_a_result_that_was_altered_is_refused(changes, reason):
    with pytest.raises(InputError, match=reason):
        graded(handed_in(code="week 3"), "week 3", **changes)


def test_a_teachers_own_round_is_told_apart_from_an_eased_copy():
    own, eased = (graded(handed_in(plant([10, 25, 30], order_cost=fee))) for fee in (50, 5))
    assert own.round != eased.round
    assert own.round == graded(handed_in(plant([10, 25, 30], order_cost=50), extra=1)).round


def test_a_link_with_a_bad_code_opens_no_other_round(monkeypatch):
    monkeypatch.setenv("QUERY_STRING", "round=%3Cb%3E")
    game = Game({"Warm-up": plant([10])})
    assert game.rounds == {}
    assert "not be opened" in page_text(game)


def test_the_command_goes_on_past_a_bad_file(battam, tmp_path):
    (tmp_path / "zoe.json").write_text(json.dumps(handed_in(code="7")), "utf-16")
    (tmp_path / "essay.json").write_text("Dear teacher")
    code, output, errors = battam("grade", tmp_path, "--round", "7", "--json")
    assert code == 1
    assert [mark["student"] for mark in json.loads(output)["results"]] == ["Zoë"]
    assert "essay.json is refused" in errors
    code, output, _ = battam("grade", tmp_path / "zoe.json")
    assert (code, "(optimal)" in output) == (0, True)


def test_results_are_ranked_and_a_student_who_hands_in_twice_is_named(battam, tmp_path):
    for name, extra, student in [("a", 2, "Ann"), ("b", 0, "Bo"), ("c", 1, "ann "), ("d", 0, "Di")]:
        result = handed_in(code="7", extra=extra) | {"student": student}
        (tmp_path / f"{name}.json").write_text(json.dumps(result))
    _, output, errors = battam("grade", tmp_path, "--json")
    ranks = [(mark["file"][-6], mark["rank"]) for mark in json.loads(output)["results"]]
    assert ranks == [("b", 1), ("d", 1), ("c", 3), ("a", 4)]
    assert re.search(r"2 results .*c\.json.*a\.json", errors)


def game_with_its_table():
    game = Round(seeded_round("7"))
    game.load(game.rule.ordered[0])
    game.editor.table.toggle.value = True
    return game, game.editor.rows.children[0]


def test_the_game_takes_an_order_as_it_is_typed():
    game, row = game_with_its_table()
    row.units.take({"value": "50"})
    assert game.purchases[0] == 50
    assert (game.editor.rows.children[0], row.units.value) == (row, "50")


def test_the_game_commits_nothing_while_a_row_is_unfinished():
    game, row = game_with_its_table()
    row.units.take({"value": "8.x"})
    assert game.commit.disabled
    game.commit.click()  # as if pressed before the page heard of that
    assert "You committed" not in page_text(game)
    row.units.take({"value": "8"})
    game.commit.click()
    game.student.value = "Zoë"
    assert json.loads(game.result())["purchases"][0] == 8


def test_the_student_edition_keeps_all_but_the_answers(battam, tmp_path):
    assert battam("lessons", tmp_path, "--no-answers")[0] == 0
    for path in LESSONS:
        full, edition = read(path), read(tmp_path / path.name)
        nbformat.validate(edition)
        code = [[c for c in each.cells if c.cell_type == "code"] for each in (full, edition)]
        assert code[0] == code[1]
        text = prose(tmp_path / path.name)
        assert "details" not in text
        assert re.findall(r"^(?:#+|\*\*\d\.).*", text, re.M) == re.findall(
            r"^(?:#+|\*\*\d\.).*", prose(path), re.M
        )
        folded = re.findall(r"</summary>\s*(.{20})", prose(path))
        assert len(folded) > 3
        assert [answer for answer in folded if answer in text] == []
    battam("lessons", tmp_path / "full")
    assert "its answers" in battam("lessons", tmp_path / "full", "--no-answers")[2]


def test_a_round_on_hourly_prices_needs_no_typed_wear_price():
    scenario = change(
        example("trading_plant"), months_per_period=12, periods=2, wear_price_per_mwh=None
    )
    result = handed_in(scenario)
    assert graded(result).cost == pytest.approx(result["cost"])
