"""The tests of shape and position that tell what a line is."""
