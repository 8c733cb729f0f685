"""Brute force that shares no code with the solver: it reads the instance and tries every order and partition."""

import itertools
import math
from functools import cache

SLACK = 1e-9


def trl_rate(speed, capacity):
    v = min(max(speed, 6), 90)
    litres = 12690 + 16.56 * v + 86.87 * v**2 - 3.55 * v**3 + 0.06146 * v**4 - 0.0004773 * v**5 + 0.000001385 * v**6
    return 3.1787 * 0.037 * litres / v / 100, 0.0


class Oracle:
    """`rates` has one function per vehicle type, from speed and capacity to kg per km empty and per kg carried."""

    def __init__(self, instance, weights, waiting="forced", rates=None):
        self.instance, self.weights, self.free = instance, weights, waiting == "free"
        self.rates = [cache(rate) for rate in rates or [trl_rate] * len(instance.vehicle_types)]
        self.places = [*instance.depots, *instance.stops]
        self.routes, self.optimum = cache(self.routes), cache(self.optimum)
        self._arc, self.drive, self._drive_back = cache(self._arc), cache(self.drive), cache(self._drive_back)

    def cost(self, kind, stops):
        return min((cost for cost, _, _ in self.schedules(kind, stops)), default=math.inf)

    def routes(self, kind):
        """Every feasible route without repeats, with its cost."""
        found, layer = {}, [()]
        while layer:
            layer = [(*stops, new) for stops in layer for new in self._stop_numbers() if new not in stops]
            layer = [stops for stops in layer if self._on_time(kind, stops, return_home=False)]
            found |= {stops: cost for stops in layer if (cost := self.cost(kind, stops)) < math.inf}
        self.drive.cache_clear()  # they are large, and hundreds of oracles are kept
        self._drive_back.cache_clear()
        return found

    def optimum(self):
        kinds = self.instance.vehicle_types
        cheapest = [{} for _ in kinds]
        for kind, by_set in enumerate(cheapest):
            for stops, cost in self.routes(kind).items():
                by_set[frozenset(stops)] = min(cost, by_set.get(frozenset(stops), math.inf))

        @cache
        def cover(left, used):
            if not left:
                return 0.0
            if sum(used) == self.instance.max_vehicles:
                return math.inf
            options = [
                cost + cover(left - served, (*used[:kind], used[kind] + 1, *used[kind + 1 :]))
                for kind, by_set in enumerate(cheapest)
                if used[kind] != kinds[kind].count
                for served, cost in by_set.items()
                if min(left) in served and served <= left
            ]
            return min(options, default=math.inf)

        return cover(frozenset(self._stop_numbers()), (0,) * len(kinds))

    def drive(self, kind, tail, head, time, load=0.0):
        """The arrival, and the weighted emissions and distance."""
        left, profile = self._arc(tail, head)
        cost = self.weights.distance * left
        for end, speed in zip([*profile.starts[1:], math.inf], profile.speeds, strict=True):
            if time < end and left > 0:
                part = min(left, (end - time) * speed)
                empty, extra = self.rates[kind](speed, self.instance.vehicle_types[kind].capacity)
                cost += self.weights.emissions * part * (empty + extra * load)
                time, left = time + part / speed, left - part
        return time, cost

    def _stop_numbers(self):
        return range(1, len(self.instance.stops) + 1)

    def _arc(self, tail, head):
        instance, a, b = self.instance, self.places[tail], self.places[head]
        length = instance.distances[tail][head] if instance.distances else math.dist((a.x, a.y), (b.x, b.y))
        return length, instance.speed_profiles[instance.arc_profiles[tail][head] if instance.arc_profiles else 0]

    def _drive_back(self, tail, head, time):
        left, profile = self._arc(tail, head)
        for start, speed in zip([*profile.starts[:0:-1], -math.inf], profile.speeds[::-1], strict=True):
            if time > start and left > 0:
                part = min(left, (time - start) * speed)
                time, left = time - part / speed, left - part
        return time

    def _legs(self, kind, stops):
        """The first and last start, and for each leg (tail, head, opens, closes, service, load)."""
        instance, vehicle = self.instance, self.instance.vehicle_types[kind]
        home = [depot.id for depot in instance.depots].index(vehicle.depot) if vehicle.depot else 0
        first = max(t for t in (self.places[home].earliest, vehicle.earliest) if t is not None)
        last = min(t for t in (self.places[home].latest, vehicle.latest) if t is not None)
        path = [home, *(len(instance.depots) + stop - 1 for stop in stops)]
        legs = []
        for position, (tail, head) in enumerate(itertools.pairwise(path)):
            stop, load = self.places[head], sum(self.places[ahead].demand for ahead in path[position + 1 :])
            opens, closes = (
                first if stop.earliest is None else stop.earliest,
                last if stop.latest is None else stop.latest,
            )
            legs.append((tail, head, opens, closes, stop.service, load))
        legs.append((path[-1], home, first, last, 0.0, 0.0))
        return (first, last, legs) if vehicle.fixed_start is None else (vehicle.fixed_start, vehicle.fixed_start, legs)

    def _on_time(self, kind, stops, return_home=True):
        time, _, legs = self._legs(kind, stops)
        for tail, head, opens, closes, service, _ in legs if return_home else legs[:-1]:
            time = self.drive(kind, tail, head, time)[0]
            if time > closes + SLACK:
                return False
            time = max(time, opens) + service
        return legs[0][-1] <= self.instance.vehicle_types[kind].capacity + SLACK

    def schedules(self, kind, stops):
        """(cost, duration, start) of every schedule in which something happens exactly at a kink."""
        if not self._on_time(kind, stops):
            return []
        first, last, legs = self._legs(kind, stops)
        kinks, later = [], []
        for tail, head, opens, closes, service, _ in reversed(legs):
            periods = self._arc(tail, head)[1].starts
            arrivals = {opens, closes, *periods, *(time - service for time in later)}
            later = {*periods, *(self._drive_back(tail, head, time) for time in arrivals)}
            kinks.insert(0, later)
        starts = {first, last, *(time for time in kinks[0] if first < time < last)}
        states = [(start, 0.0, start) for start in starts]  # ready, cost without duration, start
        for position, (tail, head, opens, closes, service, load) in enumerate(legs):
            if self.free and position:
                states = list(self._after_waiting(states, kinks[position]))
            moved = [(self.drive(kind, tail, head, time, load), cost, start) for time, cost, start in states]
            states = [
                (max(arrival, opens) + service, cost + extra, start)
                for (arrival, extra), cost, start in moved
                if arrival <= closes + SLACK
            ]
        weights = self.weights
        return [
            (cost + weights.duration * (end - start) + weights.vehicles, end - start, start)
            for end, cost, start in states
        ]

    def _after_waiting(self, states, kinks):
        """For each time at which it may pay to leave, the best state that is ready. Of equals, the last to start."""
        unready, least, best = sorted(states, reverse=True), math.inf, None
        for time in sorted({*kinks, *(ready for ready, _, _ in states)}):
            while unready and unready[-1][0] <= time + 1e-12:
                _, cost, start = unready.pop()
                key = cost - self.weights.duration * start
                rounding = 1e-12 * (1 + abs(key))
                if key < least - rounding or (key <= least + rounding and start > best[1]):
                    best = cost, start
                least = min(least, key)
            if best:
                yield time, *best
