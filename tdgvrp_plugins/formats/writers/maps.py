"""Routes for map programs and satnavs."""

import json
from typing import Any
from xml.etree import ElementTree

from tdgvrp_core import (
    DAY_RULES,
    DRIVER_RULES,
    InputError,
    Instance,
    Result,
    Stop,
    Visit,
    Writer,
    facts,
    printable,
    visits,
)
from tdgvrp_plugins.formats.writers.parts import basis, beside, numbered, particulars, track


class _MapWriter(Writer):
    def check(self, instance: Instance) -> None:
        if instance.coordinates != "geographic":
            raise InputError(f"{self.name} needs latitude and longitude, and these stops have none")


class GeoJson(_MapWriter):
    """A line for each route, and a point for each depot and stop."""

    name = "geojson"
    title = "GeoJSON for map programs"
    summary = "Routes and stops, for QGIS and web maps"
    suffixes = (".geojson",)
    day_rules = DAY_RULES | DRIVER_RULES

    def render(self, instance: Instance, result: Result) -> bytes:
        features, served = [], dict[str, dict[str, Any]]()
        for number, route in numbered(result):
            model, scope, _ = basis(result, route.vehicle_type)
            about = {"route": number, "vehicle_type": route.vehicle_type, "stops": list(route.stops)}
            about |= {"calls": list(route.calls)} if route.calls != route.stops else {}
            about |= {"driver": route.driver} if route.driver else {}
            about |= route.totals.model_dump(exclude={"vehicles"}) | {"emission_model": model, "scope": scope}
            features.append(
                _feature("LineString", track(instance, route), about | {"attribution": result.attribution or None})
            )
            for order, visit in enumerate((v for v in visits(instance, route) if isinstance(v.place, Stop)), 1):
                share = {"share_kg_co2e": visit.share_kg}
                served[visit.place.id] = {"route": number, "order": order, **_times(instance, visit), **share}
        served |= {left.stop: {"not_served": left.reason} for left in result.unserved}
        for place in instance.places:
            kind = "stop" if isinstance(place, Stop) else "home" if place.is_home else "depot"
            about = {"id": place.id, "name": place.name, "kind": kind}
            features.append(
                _feature("Point", (place.x, place.y), beside(about | served.get(place.id, {}), particulars(place)))
            )
        collection = {"type": "FeatureCollection", "name": instance.name, "summary": facts(instance, result)}
        return json.dumps(collection | {"features": features}).encode() + b"\n"


class Gpx(_MapWriter):
    """Each route twice: its stops, for a satnav to find the way between, and the way that was planned as a track."""

    name = "gpx"
    title = "GPX for satnavs"
    summary = "Routes for a satnav"
    suffixes = (".gpx",)
    day_rules = DAY_RULES | DRIVER_RULES

    def render(self, instance: Instance, result: Result) -> bytes:
        root = ElementTree.Element("gpx", version="1.1", creator="tdgvrp", xmlns="http://www.topografix.com/GPX/1/1")
        summary = "\n".join(f"{name}: {value}" for name, value in facts(instance, result))
        _element(root, "metadata", name=instance.name, desc=summary)
        for number, route in numbered(result):
            stops = _element(root, "rte", name=f"Route {number}", desc=f"{route.vehicle_type} {route.driver}".strip())
            for visit in visits(instance, route):
                times = [f"{name.replace('_', ' ')} {time}" for name, time in _times(instance, visit).items()]
                times += [] if visit.share_kg is None else [f"share {visit.share_kg:.2f} kg CO2e"]
                said = ", ".join(["reload", *times] if visit.reloads else times)
                comment = "; ".join(f"{title}: {text}" for title, text in particulars(visit.place).items())
                name = f"{visit.place.id} {visit.place.name}".strip()
                point = _element(stops, "rtept", name=name, cmt=comment, desc=said)
                point.attrib.update(lat=f"{visit.place.y:.7f}", lon=f"{visit.place.x:.7f}")
        for number, route in numbered(result):
            segment = _element(_element(root, "trk", name=f"Route {number}", src=result.attribution), "trkseg")
            for x, y in track(instance, route):
                ElementTree.SubElement(segment, "trkpt", lat=f"{y:.7f}", lon=f"{x:.7f}")
        ElementTree.indent(root)
        return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _times(instance: Instance, visit: Visit) -> dict[str, str]:
    times = {name: getattr(visit, name) for name in ("arrive", "start", "leave")}
    texts = {name: instance.format_time(time) for name, time in times.items() if time is not None}
    for name, own in zip(("break_start", "break_end"), zip(*visit.breaks, strict=True), strict=False):
        texts[name] = "; ".join(map(instance.format_time, own))
    return texts


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def _element(parent: ElementTree.Element, tag: str, **texts: str) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag)
    for name, text in texts.items():
        if text:
            ElementTree.SubElement(element, name).text = printable(text)
    return element
