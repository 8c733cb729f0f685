"""Compare the lengths of our paths with those of an OSRM server. Run `python -m benchmarks.lengths --help`."""

import random
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from benchmarks.days import Point, near_the_middle, street_points
from tdgvrp_core import Control, Depot, Instance, PluginChoice, Registry, SpeedProfile, Stop, TravelModel, VehicleType

PAIRS_AT_ONCE = 50
MOVED_KM = 0.05


def main(
    extract: Annotated[Path, typer.Argument(exists=True, dir_okay=False)],
    url: Annotated[str, typer.Argument(help="Of an osrm-routed with the car profile, on the same extract.")],
    pairs: int = 500,
    seed: int = 0,
) -> None:
    """Between the middles of random residential streets, within 10 km of the town's middle.

    A pair is drawn again if the server moves one of its ends to another street, as it does where the edge of the
    extract cuts a village off. Its length would be that of another trip.
    """
    rng, points = random.Random(seed), near_the_middle(sorted(set(street_points(extract))), 10)
    choices = (
        PluginChoice(name="roads", options={"file": str(extract)}),
        PluginChoice(name="osrm", options={"url": url}),
    )
    rows = list[tuple[float, float, Point, Point]]()
    while len(rows) < pairs:
        places = [points[len(points) // 2], *rng.sample(points, 2 * PAIRS_AT_ONCE)]
        (ours, _), (theirs, moved_km) = (_lengths(choice, places) for choice in choices)
        kept = [i for i in range(1, len(places), 2) if max(moved_km[i : i + 2]) < MOVED_KM][: pairs - len(rows)]
        rows += [(ours[i, i + 1], theirs[i, i + 1], places[i], places[i + 1]) for i in kept]
    errors = np.array([0.0 if row[0] == row[1] else np.nan_to_num(abs(row[0] / row[1] - 1), nan=9) for row in rows])
    for worst in np.argsort(-errors)[:10]:
        print("  {:6.2f} km against {:6.2f}, from {} to {}".format(*rows[worst]))
    shares = f"{np.mean(errors <= 0.1):.1%} within 10%, {np.mean(errors <= 0.05):.1%} within 5%"
    print(f"{extract.name}, {len(rows)} pairs: {shares}")


def _lengths(choice: PluginChoice, places: list[Point]) -> tuple[np.ndarray, np.ndarray]:
    day = Instance(
        coordinates="geographic",
        depots=(Depot(id="depot", x=places[0][1], y=places[0][0], latest=12),),
        stops=tuple(Stop(id=str(number), x=lon, y=lat) for number, (lat, lon) in enumerate(places[1:])),
        vehicle_types=(VehicleType(capacity=1),),
        speed_profiles=(SpeedProfile.rush_hours(),),
    )
    network = Registry().create(TravelModel, choice).network(day, Control())
    arcs = np.repeat(np.arange(len(places) ** 2), np.diff(network.first_section))
    lengths = np.bincount(arcs, network.lengths, len(places) ** 2).reshape(len(places), -1)
    return lengths, np.asarray(network.snap_distances)


if __name__ == "__main__":
    typer.run(main)
