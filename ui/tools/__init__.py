"""Map tools: from mouse and keys to changes in the study."""
