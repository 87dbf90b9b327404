"""The classroom two-phase method on a full tableau of Python lists, in floats or in fractions."""
