"""Road geometry: ground lengths, snapping and divided roads."""
