"""Flow, density and speed over a region of time and space, as Edie defined them."""
