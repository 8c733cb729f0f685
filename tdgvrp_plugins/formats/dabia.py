"""The JSON form of the instances of Dabia, Ropke, Van Woensel and De Kok (2013)."""

from itertools import pairwise
from pathlib import Path

from pydantic import BaseModel, FiniteFloat, NonNegativeInt

from tdgvrp_core import Depot, InputError, Instance, Objective, Reader, SpeedProfile, Stop, VehicleType
from tdgvrp_plugins.formats.text import located, read_json, read_sample

OTHER_JSON = (
    "this JSON is in none of the formats that are read: a tdgvrp project, a VROOM problem, or a time-dependent "
    "benchmark with cluster_speeds. Export its stops as a table"
)


class _Digraph(BaseModel):
    arcs: list[list[bool]]


class _File(BaseModel):
    """The depot is the first vertex and again the last. Each arc has one of a few speed classes, called clusters."""

    instance_name: str | None = None
    capacity: FiniteFloat
    vehicle_count: NonNegativeInt | None = None
    start_depot: int
    end_depot: int
    demands: list[FiniteFloat]
    service_times: list[FiniteFloat]
    time_windows: list[tuple[FiniteFloat, FiniteFloat]]
    distances: list[list[FiniteFloat]]
    clusters: list[list[int]]
    cluster_speeds: list[list[FiniteFloat]]
    speed_zones: list[tuple[FiniteFloat, FiniteFloat]]
    digraph: _Digraph | None = None


class Dabia(Reader):
    """Such files have no units and no coordinates, and ask for the least total duration."""

    name = "dabia"
    title = "Dabia benchmark"
    summary = "The time-dependent benchmark of Dabia et al., as JSON"
    suffixes = (".json",)

    def recognises(self, path: Path) -> bool:
        return '"cluster_speeds"' in read_sample(path)

    def read(self, path: Path) -> Instance:
        content = read_json(path)
        if not isinstance(content, dict) or "cluster_speeds" not in content:
            raise InputError(OTHER_JSON, path)
        with located(path):
            file = _File.model_validate(content)
            _check_shape(file)
            end = file.end_depot
            heads = [end, *range(1, end)]  # arcs into the depot are those into its copy
            stops = [
                Stop(
                    id=str(vertex),
                    demand=file.demands[vertex],
                    service=file.service_times[vertex],
                    earliest=a,
                    latest=b,
                )
                for vertex, (a, b) in enumerate(file.time_windows[1:end], 1)
            ]
            starts = tuple(start for start, _ in file.speed_zones)
            return Instance(
                name=(file.instance_name or "").strip() or path.stem,
                units="none",
                coordinates="none",
                depots=(Depot(id="0", earliest=file.time_windows[0][0], latest=file.time_windows[end][1]),),
                stops=tuple(stops),
                vehicle_types=(VehicleType(capacity=file.capacity),),
                max_vehicles=file.vehicle_count,
                speed_profiles=tuple(SpeedProfile(starts=starts, speeds=tuple(row)) for row in file.cluster_speeds),
                arc_profiles=tuple(
                    tuple(0 if tail == head % end else row[head] for head in heads)
                    for tail, row in enumerate(file.clusters[:end])
                ),
                distances=tuple(tuple(row[head] for head in heads) for row in file.distances[:end]),
                objective=Objective(duration=1),
            )


def _check_shape(file: _File) -> None:
    size = len(file.demands)
    if file.start_depot != 0 or file.end_depot != size - 1 or size < 2:
        raise InputError(f"start_depot must be 0 and end_depot must be the last of the {size} vertices")
    if len(file.service_times) != size or len(file.time_windows) != size:
        raise InputError(f"demands has {size} entries, so service_times and time_windows must too")
    matrices = {"distances": file.distances, "clusters": file.clusters, "arcs": file.digraph and file.digraph.arcs}
    for name, matrix in matrices.items():
        if isinstance(matrix, list) and (len(matrix) != size or any(len(row) != size for row in matrix)):
            raise InputError(f"{name} must have {size} rows of {size} values")
    if any(before[1] != after[0] for before, after in pairwise(file.speed_zones)):
        raise InputError("each of the speed_zones must start where the last one ends")
    if any(file.demands[depot] or file.service_times[depot] for depot in (0, -1)):
        raise InputError("the depot's demand and service time must be 0")
    for tail, row in enumerate(file.digraph.arcs[:-1] if file.digraph else ()):
        for head in range(1, size):
            if not row[head] and tail != head % (size - 1):
                raise InputError(f"the digraph has no arc from {tail} to {head}; only complete graphs are read")
