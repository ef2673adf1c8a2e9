"""The format of a study's file. ui/study has its tables, and the report reads its photos."""

from ...core._geopackage import Format

STUDY = Format("aerial_aadt study", 2)
