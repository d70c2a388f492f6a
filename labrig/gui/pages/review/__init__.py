"""Step 4: the result of one run, and all that is added to it afterwards."""

from labrig.gui.pages.review.page import ReviewPage

__all__ = ["ReviewPage"]
