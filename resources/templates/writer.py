from tdgvrp_core import Instance, Plugin, Result, Writer, hookimpl


class MyPlugin(Writer):
    name = "my-plugin"
    summary = "A line of plain text for each route"
    suffixes = (".text",)

    def render(self, instance: Instance, result: Result) -> bytes:
        lines = [f"{instance.name}: {result.verdict}"]
        for route in result.routes:
            lines.append(", ".join(f"{leg.to} at {instance.format_time(leg.start)}" for leg in route.legs))
        return "".join(f"{line}\n" for line in lines).encode()


@hookimpl
def tdgvrp_plugins() -> list[type[Plugin]]:
    return [MyPlugin]
