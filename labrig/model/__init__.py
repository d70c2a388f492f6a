"""What labrig knows of a test: the rig, the protocol, the specimen and the run."""

from labrig.model.channel import Channel
from labrig.model.corrections import correct
from labrig.model.fields import Field, Value
from labrig.model.history import Change, Entry
from labrig.model.protocol import Protocol, load_protocol, protocol_names
from labrig.model.rig import Rig, load_rig
from labrig.model.run import Event, Run, Source
from labrig.model.specimen import Specimen

__all__ = [
    "Change",
    "Channel",
    "Entry",
    "Event",
    "Field",
    "Protocol",
    "Rig",
    "Run",
    "Source",
    "Specimen",
    "Value",
    "correct",
    "load_protocol",
    "load_rig",
    "protocol_names",
]
