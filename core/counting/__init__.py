"""From vehicles marked on a photo to the snapshots table."""
