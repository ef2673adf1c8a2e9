"""Traffic on residential streets, from the homes along them (Wang, Bai and Bao 2011)."""
