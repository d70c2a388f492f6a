"""The small parts from which the screens are made."""
