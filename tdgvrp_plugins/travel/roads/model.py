"""The travel model on real roads."""

from tdgvrp_core import (
    BaseMap,
    Control,
    Instance,
    LearnedTraffic,
    LearningRequest,
    Network,
    PathRequest,
    Problem,
    TravelModel,
    VehicleType,
)
from tdgvrp_core.shared import has_code
from tdgvrp_plugins.travel.roads.day import RoadDay, smallest_vehicle
from tdgvrp_plugins.travel.roads.legacy import legacy_vehicle
from tdgvrp_plugins.travel.roads.options import RoadOptions
from tdgvrp_plugins.travel.roads.paths import compile_kernels
from tdgvrp_plugins.travel.roads.prices import Prices
from tdgvrp_plugins.travel.roads.vehicles import VAN, Vehicle, usual_weight_kg, vehicle_of


class Roads(TravelModel):
    """Each pair of places has one legal path for each kind of vehicle, which is the same all day."""

    name = "roads"
    title = "Real roads"
    summary = "Real roads from an OpenStreetMap extract, with assumed or measured traffic, and hills"
    own_speeds = True
    Options = RoadOptions

    options: RoadOptions
    _day: RoadDay | None = None

    @classmethod
    def warm_up(cls, problem: Problem) -> None:
        compile_kernels()

    def network(self, instance: Instance, control: Control) -> Network:
        return self._day_of(instance, control).network(smallest_vehicle(self.options), None, False)

    def network_for(self, instance: Instance, vehicle_type: VehicleType, control: Control) -> Network:
        quickest = PathRequest(vehicle_type=vehicle_type, emission_model=None)
        if (network := self.paths_for(instance, quickest, control)) is not None:
            return network
        return self._day_of(instance, control).network(legacy_vehicle(vehicle_type, self.options), None, False)

    def paths_for(self, instance: Instance, request: PathRequest, control: Control) -> Network | None:
        if self.options.legacy:
            return None
        kind, cost_per_km = request.vehicle_type, request.cost_per_km
        prices = Prices.of(cost_per_km, bool(self.options.elevation_files)) if cost_per_km else None
        is_assumed = kind.height_m is None or kind.weight_kg is None
        return self._day_of(instance, control).network(self._vehicle(instance, request), prices, is_assumed)

    def base_map(self, instance: Instance) -> BaseMap:
        return self._day_of(instance, Control()).base_map()

    def learn_traffic(self, request: LearningRequest, control: Control) -> LearnedTraffic:
        from tdgvrp_plugins.travel.roads.learning.learner import learned  # only this needs the readers of tracks

        return learned(request, self.options, control)

    def _day_of(self, instance: Instance, control: Control) -> RoadDay:
        if self._day is None or self._day.instance is not instance:
            self._day = RoadDay(instance, self.options, control)
        self._day.control = control
        return self._day

    def _vehicle(self, instance: Instance, request: PathRequest) -> Vehicle:
        """Without a capacity of its own, a type has one that holds all loads, which says nothing of its size."""
        kind, model, options = request.vehicle_type, request.emission_model, self.options
        is_made_up = has_code(instance.notes, "no-capacity")
        capacity = min(kind.capacity, VAN.most_capacity_kg) if is_made_up else kind.capacity
        usual = max(usual_weight_kg(capacity), (model and model.weight_when_full_kg(capacity)) or 0.0)
        vehicle = vehicle_of(kind.weight_kg or usual, kind.top_speed_kmh or options.top_speed_kmh)
        return vehicle._replace(
            heavy=vehicle.heavy or (options.heavy and kind.weight_kg is None),
            height_m=kind.height_m or vehicle.height_m,
            may_enter_zones=options.zones == "all" or bool(model and model.runs_on_battery()),
        )
