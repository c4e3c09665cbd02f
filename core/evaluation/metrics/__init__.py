"""How well one set of change-points agrees with another."""
