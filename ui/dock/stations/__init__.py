"""The tab in which the analyst reviews a recorder's year."""
