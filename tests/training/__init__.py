"""Fits the weights in resources/detector. Needs torch and OpenCV; see `make detector`."""
