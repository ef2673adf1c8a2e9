"""The arithmetic behind a line's figure, step by step, as text."""
