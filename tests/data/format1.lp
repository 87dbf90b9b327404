\ Written by pivotlp, format 1
\ pivotlp row ["r_1", "a range"]
\ pivotlp column ["x_1", "x[0]"]
\ pivotlp column ["x_2", "y z"]
\ pivotlp objective ["obj", "net profit"]
\ pivotlp name ["model", "two\nlines"]
\ pivotlp range ["r_1", "r_1_lower"]
\ pivotlp range ["crossed", "r_2_lower"]
\ pivotlp constant ["constant"]
\Problem name: model
Maximize
 obj: + x_1 - 2 x_2 + 2.5 constant
Subject To
 r_1: + x_1 + x_2 <= 3.5
 crossed: + 0.1 x_1 <= 4
 r_1_lower: + x_1 + x_2 >= 1
 r_2_lower: + 0.1 x_1 >= 5
Bounds
 -inf <= x_1 <= 7
 constant = 1
End
