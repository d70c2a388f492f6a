"""The screens, in the order of a day's testing."""
