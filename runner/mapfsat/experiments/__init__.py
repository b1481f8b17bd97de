"""Experiments: instances times contenders, run under limits, stored, and reported."""
