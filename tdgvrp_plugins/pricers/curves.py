"""Piecewise-linear cost over time, for the plain Python pricer.

A curve is a list of (time, cost) breakpoints in order of time. The first two may share a time: every departure that
waits for a window is ready at the same moment, and the cheapest of them may cost less than the one that just misses it.
"""

from bisect import bisect_left

Curve = list[tuple[float, float]]


def cost_at(curve: Curve, time: float) -> float:
    """The least cost of being ready at exactly this time, which is clamped to the curve's span."""
    index = bisect_left(curve, (time, -float("inf")))
    if index == 0:
        return curve[0][1]
    if index == len(curve):
        return min(cost for at, cost in curve if at == curve[-1][0])
    (before, low), (after, high) = curve[index - 1], curve[index]
    return low + (high - low) * (time - before) / (after - before)


def drive(curve: Curve, arc: list[list[float]], price: float) -> Curve:
    """From cost over departure to cost over arrival, for those departures that meet the deadline."""
    last = arc[-1][0]
    kinks = [(row[0], cost_at(curve, row[0])) for row in arc if curve[0][0] < row[0] < curve[-1][0]]
    arrivals, piece = [], 0
    for time, cost in sorted(curve + kinks, key=lambda point: point[0]):
        if time > last:
            break
        while piece + 2 < len(arc) and arc[piece + 1][0] <= time:
            piece += 1
        (left, left_arrival, left_cost, _), (right, right_arrival, right_cost, _) = arc[piece], arc[piece + 1]
        share = (time - left) / (right - left) if right > left else 0.0
        arrival = left_arrival + share * (right_arrival - left_arrival)
        arrivals.append((arrival, cost + price + left_cost + share * (right_cost - left_cost)))
    return arrivals


def serve(arrivals: Curve, opens: float, service: float, wait_cost: float) -> Curve:
    """From cost over arrival to cost over ready time. All early arrivals become one point, at their least cost."""
    early = [cost + wait_cost * (opens - time) for time, cost in arrivals if time <= opens]
    curve = [(time, cost) for time, cost in arrivals if time > opens]
    if early and curve:
        (before, low), (after, high) = arrivals[len(early) - 1], curve[0]
        on_time = low + (high - low) * (opens - before) / (after - before)
        curve.insert(0, (opens, on_time))
        early.append(on_time)
    if early and not (curve and curve[0][1] <= min(early)):
        curve.insert(0, (opens, min(early)))
    return [(time + service, cost) for time, cost in curve]


def covers(winner: Curve, loser: Curve, tolerance: float) -> bool:
    """Whether the winner reaches every ready time of the loser at no more cost."""
    first, last = loser[0][0], loser[-1][0]
    if winner[0][0] > first or winner[-1][0] < last - tolerance:
        return False
    if any(cost_at(winner, time) > cost for time, cost in loser):
        return False
    # The winner's own breakpoints are compared with the loser just after them, where its first point no longer counts.
    onward = loser[1:] if len(loser) > 1 and loser[1][0] == first else loser
    return all(cost <= cost_at(onward, time) for time, cost in winner if first <= time < last)
