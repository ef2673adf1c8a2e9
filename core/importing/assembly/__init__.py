"""From what all the files gave to one row a site, direction, class and day."""
