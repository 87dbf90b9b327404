* Written by pivotlp, format 1
* pivotlp row ["r_1", "a range"]
* pivotlp column ["x_2", "y z"]
* pivotlp objective ["obj", "net profit"]
* pivotlp name ["model", "two\nlines"]
* pivotlp range ["crossed", "r_2_lower"]
NAME          model
OBJSENSE
    MAX
ROWS
 N  obj
 G  r_1
 L  crossed
 G  r_2_lower
COLUMNS
    x[0]      obj                  1
    x[0]      r_1                  1
    x[0]      crossed            0.1
    x[0]      r_2_lower           0.1
    x_2       obj                 -2
    x_2       r_1                  1
RHS
    RHS1      obj               -2.5
    RHS1      r_1                  1
    RHS1      crossed              4
    RHS1      r_2_lower             5
RANGES
    RNG1      r_1                2.5
BOUNDS
 MI BND1      x[0]
 UP BND1      x[0]                 7
ENDATA
