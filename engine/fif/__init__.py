"""The paper's mathematics: its maps, and the curves and surfaces that they define."""

MAX_DEGREE = 9
