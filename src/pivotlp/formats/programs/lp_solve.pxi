# The grammar of lp_solve's LP format, as its version 5.5.2.11 reads it.

cdef class LpSolve(Algebra):
    def __init__(self, draft):
        self.start_reading(draft, LP_SOLVE)

    def read(self):
        self.read_objective()
        while self.token.kind != END:
            line = self.token.line
            if self.token.kind == NAME == self.following.kind and self.read_declaration():
                pass
            elif self.at_label() and is_relation(self.after(self.following).kind):
                self.read_further_limit()
            else:
                self.read_constraint()
            self.end_statement(line)
        self.rename_repeats()
        self.bound_binaries()

    cdef end_statement(self, Index line):
        if self.accept(SEMICOLON):
            return
        if self.token.kind == END or self.at_label():
            raise self.draft.error(line, "in lp_solve's format a statement ends with ';'")
        raise self.unexpected("';', as lp_solve's format has it")

    cdef read_objective(self):
        line = self.token.line
        sense = SECTION_BY_WORDS.get(text_of(self.take_label()).lower())
        if sense not in ("max", "min"):  # versions of lp_solve differ on the default
            raise self.draft.error(line, "lp_solve's objective must start with max: or min:")
        self.draft.maximize = sense == "max"
        if self.token.kind != SEMICOLON:
            self.read_costs()
        self.end_statement(line)

    cdef bint read_declaration(self) except -1:
        """False if the two names are the start of a sum."""
        cdef Index line = self.token.line, j
        word = self.spelling(self.token).lower()
        if word in ("sec", "sin", "sos", "sos1", "sos2"):
            raise self.draft.unsupported(line, f"lp_solve's {word} sections")
        if word not in ("int", "bin", "free"):
            return False
        self.advance()
        while self.token.kind == NAME:
            j = self.variable()
            if word == "free":
                self.column(j).lower = plain(-INFINITY)
                self.column(j).lower_line = line
            else:
                self.make_integer(j, word == "bin", line)
            self.advance()
            self.accept(COMMA)
        return True

    cdef read_further_limit(self):
        """`row: <= 9` gives an earlier row the limit that it lacks."""
        label = text_of(self.take_label())
        cdef Relation relation = self.new_relation()
        cdef Kind kind = self.take_relation()
        cdef Sum right = self.read_sum(True, True)
        if label not in self.rows or right.mentions:
            cause = "a relation with no left side must give a number to an earlier row's label"
            raise self.draft.error(relation.line, cause)
        cdef Row* row = self.row(self.rows.get(label))
        cdef Number* side = &row.upper if kind == AT_MOST else &row.lower
        if kind == EQUAL or fabs(side.value) < 1e30:
            raise self.draft.error(relation.line, f"row {label!r} already has such a limit")
        side[0] = right.constant

    cdef int read_constraint(self) except -1:
        """One with no label, that mentions one variable once, is a bound."""
        cdef Word label = self.take_label()
        cdef Relation relation = self.new_relation()
        self.finish_relation(&relation, self.read_sum(False, True), True, True)
        if label.size or relation.mentions > 1:
            return self.as_row(&relation, label)
        cdef Column* column = self.column(self.as_bound(&relation))
        # Of two bounds on one side, the tighter counts.
        is_looser = column.lower_line and relation.lower.value < column.lower.value
        if relation.has_lower and not is_looser:
            column.lower = relation.lower
            column.lower_line = relation.line
        if relation.has_upper and column.upper.value > relation.upper.value:
            column.upper = relation.upper
            column.upper_line = relation.line
        return 0
