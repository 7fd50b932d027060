"""A made-up town to try the program on. No place, street or person in it is real."""

from app.demo.town import DEMO_NAME, DEMO_POLLSTERS, DEMO_PROJECTION, demo_town

__all__ = ["DEMO_NAME", "DEMO_POLLSTERS", "DEMO_PROJECTION", "demo_town"]
