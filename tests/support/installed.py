"""A third-party distribution of plugins, good and bad, that other processes can find too."""

import os
import sys

SOURCE = """
import ctypes, os, time
from typing import Literal

from pydantic import Field

from tdgvrp_core import BranchingRule, EmissionModel, Heuristic, PluginOptions, Reader, SearchStep, Writer
from tdgvrp_core import Project, hookimpl


class Flat(EmissionModel):
    name = "flat"
    summary = "The same at <b>any</b> speed"

    class Options(PluginOptions):
        rate: float = Field(0.5, gt=0, description="kg per km")
        doubled: bool = False
        fuel: Literal["diesel", "hvo"] = "diesel"

    def kg_per_km(self, speed_kmh):
        print("a plugin may print")
        return self.options.rate * (1 + self.options.doubled)


class Raising(EmissionModel):
    name = "raising"
    summary = "Raises"

    def kg_per_km(self, speed_kmh):
        raise ZeroDivisionError("no fuel")


class Segfault(EmissionModel):
    name = "segfault"
    summary = "Crashes its process"

    def kg_per_km(self, speed_kmh):
        return ctypes.string_at(0)


class Stuck(Heuristic):
    name = "stuck"
    summary = "Offers a plan, then never returns"

    def search(self, request):
        yield SearchStep(work=0, plan=[(0, (stop + 1,)) for stop in range(request.problem.stop_count)])
        time.sleep(0.3)
        yield SearchStep(work=0)
        time.sleep(1000)


class Packed(Reader):
    name = "packed"
    summary = "A project under another name"
    suffixes = (".pack",)

    def read(self, path):
        return Project.load(path.read_text()).instance


class Count(Writer):
    name = "count"
    summary = "The number of routes"
    suffixes = (".count",)

    def render(self, instance, result):
        return str(len(result.routes)).encode()


@hookimpl
def tdgvrp_plugins():
    return [Flat, Raising, Segfault, Stuck, Packed, Count]
"""


def install(folder, monkeypatch, name="acme", source=SOURCE):
    info = folder / f"{name}-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[tdgvrp]\n{name} = {name}_plugins\n")
    (folder / f"{name}_plugins.py").write_text(source)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.delitem(sys.modules, f"{name}_plugins", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
