"""The Battery tab."""

from battam_core.display.boards.battery import battery_board
from battam_core.widgets.board import Board
from battam_core.widgets.state import AppState
from battam_core.widgets.view import View


class LifeTab(View):
    watches = ("scenario", "battery", "found_wear_price")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.board = Board()
        self.children = [self.board]

    def refresh(self) -> None:
        self.board.draw(battery_board(self.state.plant, self.state.battery))
