"""Tables with one row for each specimen."""
