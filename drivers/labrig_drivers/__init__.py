"""Volts out of a device. This package imports nothing from labrig."""

from labrig_drivers.interface import (
    Block,
    DeviceInfo,
    Driver,
    DriverError,
    EndOfSignal,
    Notice,
    Settings,
)
from labrig_drivers.registry import create_driver, driver_names

__all__ = [
    "Block",
    "DeviceInfo",
    "Driver",
    "DriverError",
    "EndOfSignal",
    "Notice",
    "Settings",
    "create_driver",
    "driver_names",
]
