"""The workbench dock and its panels."""
