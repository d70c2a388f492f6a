"""Serial devices that give lines of numbers, by themselves or on request."""

from labrig_drivers.serial_lines.keys import create

__all__ = ["create"]
