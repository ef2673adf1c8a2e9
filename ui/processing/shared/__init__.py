"""Parameters and inputs that several algorithms have in common."""
