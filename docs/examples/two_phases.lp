max z = 3x1 + 2x2
s.t. 2x1 +  x2 <= 10
      x1 + 2x2 <= 11
      x1 +  x2 >= 2
      x1, x2 >= 0
