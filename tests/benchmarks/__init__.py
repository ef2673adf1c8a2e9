"""Speed as a ratio to a plain copy in the same run: `make bench`."""

import support  # noqa: F401  (registers aerial_aadt)
