"""An agency's published factors, turned into the tables of a factors file."""
