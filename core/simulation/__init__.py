"""The Monte Carlo study of McCord, Merry and Goel (1998): what photos add to a VMT estimate."""
