"""The length and the caption of a scale bar, on paper and on screen."""

import math


def round_length(at_most: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(at_most))
    return max(step * power for step in (1, 2, 5) if step * power <= at_most * (1 + 1e-9))


def scale_bar(most_metres: float) -> tuple[float, str]:
    """The metres of the longest round bar, and its caption."""
    metres = round_length(most_metres)
    return metres, f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
