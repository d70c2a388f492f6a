"""The three design calculations."""

from labrig.gui.pages.design.page import DesignPage

__all__ = ["DesignPage"]
