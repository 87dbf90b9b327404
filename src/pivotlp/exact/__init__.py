"""The simplex method in integers, from a basis that float64 has proposed."""
