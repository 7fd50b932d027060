"""The order of an assignment's blocks, and the ways of changing it by hand."""

from collections.abc import Collection

from app.operations.routing.routes import current_route, request_for
from storage.project.records import Project


def walking_order(project: Project, assignment: int) -> list[str]:
    """What is left. While the route is being solved, blocks that it does not have yet come last."""
    if route := current_route(project, assignment):
        return list(route.order)
    request = request_for(project, assignment)
    if request.keep_order or request.previous is None:
        return list(request.blocks)
    places = {key: place for place, key in enumerate(request.previous.order)}
    return sorted(request.blocks, key=lambda key: places.get(key, len(places)))


def shifted(order: list[str], keys: Collection[str], step: int) -> list[str]:
    """Each of the blocks one place earlier (-1) or later (1), as far as there is room."""
    result = order[::-step]
    for place in range(1, len(result)):
        if result[place] in keys and result[place - 1] not in keys:
            result[place - 1], result[place] = result[place], result[place - 1]
    return result[::-step]


def dropped_on(order: list[str], keys: Collection[str], target: str) -> list[str]:
    """The blocks take the target's place: before it if they come up the list, after it if they come down."""
    moving = [key for key in order if key in keys]
    if not moving or target in keys or target not in order:
        return order
    rest = [key for key in order if key not in keys]
    place = rest.index(target) + (order.index(moving[0]) < order.index(target))
    return [*rest[:place], *moving, *rest[place:]]
