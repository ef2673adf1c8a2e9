"""Tables as people save them, turned into checked columns."""
