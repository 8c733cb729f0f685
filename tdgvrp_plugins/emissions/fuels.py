"""From fuel or energy to kg CO2e."""

from typing import Annotated, Literal

from pydantic import Field

Scope = Literal["TTW", "WTW"]
ScopeOption = Annotated[
    Scope, Field(title="Count", description="TTW: tank-to-wheel, the exhaust alone. WTW: well-to-wheel")
]
GridOption = Annotated[
    float, Field(ge=0, title="kg CO2e per kWh", description="kg CO2e per kWh, well-to-wheel; the default is the UK's")
]

# UK DESNZ conversion factors, 2025. The grid's includes losses and upstream emissions.
PER_LITRE = {"diesel": {"TTW": 2.57082, "WTW": 3.18183}, "hvo": {"TTW": 0.03558, "WTW": 0.59997}}
UK_GRID_PER_KWH = 0.2454
# CLECAT's guide to ISO 14083.
DIESEL_PER_MJ = {"TTW": 0.07526, "WTW": 0.09782}
MJ_PER_KWH = 3.6


def per_kwh(grid: float, scope: Scope) -> float:
    """An electric vehicle has no exhaust."""
    return grid if scope == "WTW" else 0.0
