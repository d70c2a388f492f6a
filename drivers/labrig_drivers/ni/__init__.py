"""National Instruments devices, through NI-DAQmx."""

from labrig_drivers.ni.driver import create

__all__ = ["create"]
