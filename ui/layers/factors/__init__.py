"""What is added to a factors file besides measured factors."""
