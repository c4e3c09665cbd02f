"""E-Divisive and E-Agglo (James and Matteson, ecp): changes of any kind, by energy statistics."""
