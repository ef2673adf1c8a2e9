"""The layers that one group of algorithms reads and writes."""
