max z = 7x1 + 5x2
s.t. 3x1 + 2x2 <= 10
      x1 +  x2 >= 4
     -x1 +  x2  = 3
      x1, x2 >= 0
