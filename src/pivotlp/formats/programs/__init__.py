"""The formats that programs write: MPS, CPLEX LP, lp_solve and LINDO, each by its own rules."""
