"""A map of a town, its blocks' colours and its routes."""

from app.window.map.colouring import colour_territories
from app.window.map.geometry import prepare_town
from app.window.map.scene import Hatch, Marker
from app.window.map.widget import MapWidget

__all__ = ["Hatch", "MapWidget", "Marker", "colour_territories", "prepare_town"]
