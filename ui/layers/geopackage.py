"""The plugin's own GeoPackages. The engine reads and writes them, in core/_geopackage.py."""

from ...core._geopackage import (
    Format,
    NewTable,
    add_field,
    check_writable,
    checked,
    drop_table,
    has_content,
    open_to_read,
    quiet,
    read_about,
    read_tables,
    run_sql,
    transaction,
    write_tables,
)

__all__ = [
    "Format",
    "NewTable",
    "add_field",
    "check_writable",
    "checked",
    "drop_table",
    "has_content",
    "open_to_read",
    "quiet",
    "read_about",
    "read_tables",
    "run_sql",
    "transaction",
    "write_tables",
]
