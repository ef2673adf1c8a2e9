"""The constants that Wang, Bai and Bao fitted in Mecklenburg County, and our default of choices."""

TRIP_RATE = 10.343
TURN_M = 25.3  # the paper's 83 has no unit, and is read as feet
K = 24.0
CHOICES = 3
