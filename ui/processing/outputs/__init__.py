"""Where a run's outputs go, and putting them there so that nothing is lost."""
