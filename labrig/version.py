"""The program version, stored with every run and every change to one."""

__version__ = "0.1.0"
