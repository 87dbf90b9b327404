"""Hand-written models. Nothing here applies to a file that is valid as it stands."""
