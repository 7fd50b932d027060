"""Our search, PyVRP and OR-Tools, each on the same table of an open path."""

import numpy as np
import pyvrp
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from pyvrp.stop import MaxRuntime

from solver.methods.exact import exact_order, is_small
from solver.methods.search import search_orders
from solver.progress import Progress


def our_order(table, seed):
    if is_small(table.movable, len(table.costs)):
        return exact_order(table, Progress())
    return search_orders(table, (), 1.0, np.random.default_rng(seed), Progress())[0]


def pyvrp_path(table, seconds, seed):
    """Each block is a group of clients, of which one must be visited. The depot is the free end."""
    costs, groups = _without_end(table)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in costs],
        clients=[
            pyvrp.Client(point, required=False, group=group)
            for group, points in enumerate(groups)
            for point in points
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(1)],
        distance_matrices=[costs],
        duration_matrices=[np.zeros_like(costs)],
        groups=[pyvrp.ClientGroup([point - 1 for point in points]) for points in groups],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return [activity.idx + 1 for route in best.routes() for activity in route if activity.is_client()]


def ortools_path(table, seconds):
    """Each block is a disjunction that must be met, searched by guided local search."""
    costs, groups = _without_end(table)
    manager = pywrapcp.RoutingIndexManager(len(costs), 1, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(costs.tolist()))
    for points in groups:
        # A penalty above any detour. With none, the first solution is often not found.
        model.AddDisjunction([manager.NodeToIndex(point) for point in points], 10 * int(costs.max()) + 1)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(round(1000 * seconds))
    solution, path = model.SolveWithParameters(parameters), []
    index = model.Start(0)
    while solution and not model.IsEnd(index := solution.Value(model.NextVar(index))):
        path.append(manager.IndexToNode(index))
    return path


def path_cost(table, path):
    """None unless the path has one point of each block."""
    groups = np.searchsorted(table.offsets, path, side="right") - 1
    if sorted(groups) != list(range(1, table.movable + 1)):
        return None
    return int(table.costs[path[:-1], path[1:]].sum())


def _without_end(table):
    costs = table.costs[:-1, :-1].astype(np.int64)
    np.fill_diagonal(costs, 0)
    return costs, [range(*table.offsets[group : group + 2]) for group in range(1, table.movable + 1)]
