"""The dialog that imports a count file with a preview."""
