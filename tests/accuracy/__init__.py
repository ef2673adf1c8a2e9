"""Trials on real data: `make accuracy`."""

import support  # noqa: F401  (registers aerial_aadt)
