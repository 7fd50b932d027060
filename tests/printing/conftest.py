from collections import Counter

import pytest

from tests.printing.packets import REAL_TOWNS, keys_of, real_town, route_through


@pytest.fixture(scope="session", params=REAL_TOWNS)
def real_route(request, real_data):
    """A real town, with a route through the area whose size is nearest to 20 blocks."""
    town = real_town(real_data, request.param)
    sizes = Counter(block.area for block in town.blocks)
    return town, route_through(town, keys_of(town, min(sizes, key=lambda area: abs(sizes[area] - 20))))
