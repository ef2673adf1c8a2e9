"""The factors GeoPackage. The engine reads and writes it, in core/factors/_file.py."""

from ...core.factors._file import FACTORS, read_factors, read_group_factors, write_factors

__all__ = ["FACTORS", "read_factors", "read_group_factors", "write_factors"]
