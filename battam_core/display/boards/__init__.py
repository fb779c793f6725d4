"""What the app and the lessons show of each result, as a list of parts for a board to draw."""
