"""The window. It only shows and asks: the work is done by the packages below it."""
