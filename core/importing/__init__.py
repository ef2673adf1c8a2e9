"""Agencies' count files and published factors, turned into the plugin's own tables."""
