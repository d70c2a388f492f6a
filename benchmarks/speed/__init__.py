"""Each speed target, measured beside its baseline: python run.py bench [PART]..."""
