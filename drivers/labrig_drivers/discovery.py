"""Listing the DAQ devices and serial ports of this computer. None of them is opened."""

from dataclasses import dataclass

_DATAQ_VENDOR = 0x0683


@dataclass(frozen=True)
class Found:
    driver: str
    """The driver that probably suits it."""
    name: str
    """For the rig file: a port, or the first part of an NI channel's name."""
    description: str
    channels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Discovery:
    devices: tuple[Found, ...]
    notes: tuple[str, ...]
    """Why a kind of device could not be looked for."""


def find_devices() -> Discovery:
    from labrig_drivers.interface import DriverError
    from labrig_drivers.ni.inventory import ni_devices

    devices, notes = [], []
    try:
        devices += [Found("nidaqmx", d.name, d.description, d.channels) for d in ni_devices()]
    except DriverError as error:
        notes.append(str(error))
    return Discovery((*devices, *serial_ports()), tuple(notes))


def serial_ports() -> list[Found]:
    from serial.tools.list_ports import comports

    found = []
    for port in sorted(comports()):
        words = [port.description, port.manufacturer, port.serial_number]
        description = ", ".join(word for word in words if word and word != "n/a")
        driver = "dataq" if port.vid == _DATAQ_VENDOR else "serial-lines"
        found.append(Found(driver, port.device, description or "serial port"))
    return found
