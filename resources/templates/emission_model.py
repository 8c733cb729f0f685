from tdgvrp_core import EmissionModel, Plugin, hookimpl


class MyPlugin(EmissionModel):
    name = "my-plugin"
    summary = "A van that does best at 45 km/h, and emits half as much again when full"

    def kg_per_km(self, speed_kmh: float) -> float:
        return 0.2 + ((speed_kmh - 45) / 80) ** 2

    def load_kg_per_km(self, speed_kmh: float, capacity_kg: float) -> float:
        return 0.5 * self.kg_per_km(speed_kmh) / capacity_kg


@hookimpl
def tdgvrp_plugins() -> list[type[Plugin]]:
    return [MyPlugin]
