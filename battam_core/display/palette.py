"""One colour for each meaning, everywhere. The hues are Okabe and Ito's colour-blind-safe set."""

import numpy as np

INK = "#1c2733"
MUTED = "#5b6875"
GRID = "#e4e8ec"
GREY = "#a9b3bd"
BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#009e73"
ORANGE = "#e69f00"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"
YELLOW = "#f0e442"

DEMAND = INK
STARTING_FLEET = GREY
BOUGHT = BLUE
STORED = PURPLE
RETIRED_EARLY = ORANGE
RETIRED_AT_END_OF_LIFE = GREY
SHORTFALL = VERMILION
CHARGING = BLUE
DISCHARGING = ORANGE
COST_ITEMS = {  # with the label of each
    "purchases": ("Purchases", BOUGHT),
    "orders": ("Order costs", INK),
    "running": ("Running", SKY),
    "storage": ("Storage", STORED),
    "shortfall": ("Shortfall", SHORTFALL),
    "sales": ("Extra sales", YELLOW),
    "salvage": ("Salvage", GREEN),
    "disposal": ("Disposal", ORANGE),
    "credit": ("Tax credit", GREY),
}
# For lines and battery types that only need telling apart.
SERIES = (BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, INK, GREY)


def shade(colour: str, lightness: float) -> str:
    """The colour mixed with white (up to 1) or with black (down to -1)."""
    channels = np.array([int(colour[n : n + 2], 16) for n in (1, 3, 5)])
    mixed = channels + abs(lightness) * ((255 if lightness > 0 else 0) - channels)
    return "#" + "".join(f"{round(channel):02x}" for channel in mixed)
