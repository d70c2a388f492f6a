"""DATAQ DI-1100 and DI-2108, by their binary protocol on a serial port."""

from labrig_drivers.dataq.driver import create

__all__ = ["create"]
