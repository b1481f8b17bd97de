"""What stands behind `mapfsat.__all__`."""
