"""The plants of the papers. Each function returns a new plant."""

from .vesely import dc_motor, quadruple_tank

__all__ = ["dc_motor", "quadruple_tank"]
