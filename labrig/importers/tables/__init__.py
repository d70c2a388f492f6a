"""Finding blocks of numbers, with their names and units, in rows of any origin."""
