"""The formats that are written as algebra: CPLEX LP, lp_solve and LINDO."""
