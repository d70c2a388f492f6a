"""Abuse that takes too long for CI: python run.py endurance [PART]..."""
