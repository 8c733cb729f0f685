"""Small OpenStreetMap extracts, on a grid of km."""

from xml.sax.saxutils import quoteattr

from tdgvrp_core import Depot, Instance, SpeedProfile, Stop, VehicleType

DEGREES_PER_KM = 1 / 111.19508
EAST = 10.0  # on the equator, so that a degree is as long either way


def degrees(x, y):
    return EAST + x * DEGREES_PER_KM, y * DEGREES_PER_KM


def write_extract(path, ways, node_tags=None, missing=()):
    """`ways` are (points, tags); a point is (x, y) in km."""

    def tags(given):
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in given.items())

    ids = {point: number for number, point in enumerate(dict.fromkeys(p for points, _ in ways for p in points), 1)}
    lines = [
        '<node id="{}" lon="{:.7f}" lat="{:.7f}">{}</node>'.format(n, *degrees(*p), tags((node_tags or {}).get(p, {})))
        for p, n in ids.items()
        if p not in missing
    ]
    for number, (points, given) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{ids[point]}"/>' for point in points)
        lines.append(f'<way id="{number}">{refs}{tags({"highway": "residential"} | given)}</way>')
    path.write_text('<?xml version="1.0"?><osm version="0.6">' + "\n".join(lines) + "</osm>")
    return path


def day_at(*points):
    """The depot is at the first."""
    depot, *stops = (dict(zip("xy", degrees(*point), strict=True)) for point in points)
    return Instance(
        coordinates="geographic",
        depots=[Depot(id="D", latest=12, **depot)],
        stops=[Stop(id=str(number), demand=10, **stop) for number, stop in enumerate(stops, 1)],
        vehicle_types=[VehicleType(capacity=100)],
        speed_profiles=[SpeedProfile.rush_hours()],
    )


def block(path, direct_tags, **more):
    """From (0, 0) to (2, 0) there is a direct street with these tags, and a way round of 4 km."""
    ways = [([(0, 0), (1, 0), (2, 0)], direct_tags), ([(0, 0), (0, 1), (2, 1), (2, 0)], {})]
    return write_extract(path, ways, **more)
