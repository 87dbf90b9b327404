# The grammar of LINDO's format. Names have no letter case, and keep their first spelling.

cdef class Lindo(Algebra):
    cdef dict by_folded_name

    def __init__(self, draft):
        self.start_reading(draft, LINDO)
        self.by_folded_name = {}

    def read(self):
        self.read_titles()
        self.read_objective()
        self.read_titles()
        while not self.spells(self.token, "end"):
            if self.token.kind == END:
                self.draft.warn(self.token.line, self.draft.NO_END)
                break
            self.read_row()
        self.advance()
        self.read_titles()
        while self.token.kind != END:
            self.read_declaration()
            self.read_titles()
        self.rename_repeats()
        self.bound_binaries()

    cdef Index variable(self) except -1:
        folded = self.spelling(self.token).casefold()
        if folded not in self.by_folded_name:
            self.by_folded_name[folded] = Algebra.variable(self)
        return self.by_folded_name[folded]

    cdef int words_that_open_rows(self) noexcept:
        if self.spells(self.token, "st") or self.spells(self.token, "s.t."):
            return 1
        if self.spells(self.token, "subject") and self.spells(self.following, "to"):
            return 2
        return 2 if self.spells(self.token, "such") and self.spells(self.following, "that") else 0

    cdef bint at_section(self) except -1:
        return self.words_that_open_rows() > 0 or self.spells(self.token, "end")

    cdef void resume_at(self, Index place) noexcept:
        """Go on from a later place on the present token's line."""
        self.following[0] = Token(OTHER, place, place, self.token.line, False)
        self.advance()
        self.advance()

    cdef read_titles(self):
        cdef Index end
        while self.token.opens_line and self.spells(self.token, "title") and not self.at_label():
            end = self.token.end
            while self.text[end] and self.text[end] not in b"\n!":
                end += 1
            self.draft.name = self.between(self.token.end, end).strip()
            self.resume_at(end)

    cdef Word take_word_before_bracket(self) noexcept:
        """As take_label, for any word or number before `)`."""
        cdef Index end = self.token.start, bracket
        if not self.token.opens_line:
            return self.take_label()
        while not ends_word(self.text, end) and self.text[end] not in b"()!<>=":
            end += 1
        bracket = end
        while self.text[bracket] in b" \t":
            bracket += 1
        if end == self.token.start or self.text[bracket] != c")":
            return Word(NULL, 0)
        cdef Word label = self.word_between(self.token.start, end)
        self.resume_at(bracket + 1)
        return label

    cdef read_objective(self):
        sense = SECTION_BY_WORDS.get(self.spelling(self.token).lower())
        if sense not in ("max", "min"):
            raise self.unexpected("LINDO's MAX or MIN")
        self.draft.maximize = sense == "max"
        self.advance()
        label = text_of(self.take_label())
        if label and not label.isdigit():
            self.draft.objective_name = label
        if not self.at_section():
            self.read_costs()
        if not self.at_section():
            raise self.unexpected("+, - or SUBJECT TO")
        for _ in range(self.words_that_open_rows()):
            self.advance()

    cdef int read_row(self) except -1:
        cdef Word label = self.take_word_before_bracket()
        cdef Relation relation = self.new_relation()
        cdef Sum left = Sum(plain(0), 0)
        if not label.size or not is_relation(self.token.kind):
            left = self.read_sum(False, True)
        cdef Kind kind = self.take_relation()
        self.limit(&relation, kind, self.read_signed(), left.constant)
        is_next_row = self.token.opens_line or self.at_label() or self.at_section()
        if not is_next_row:
            raise self.unexpected("the end of the row, since LINDO's right side is one number")
        # A number is only the row's place.
        return self.as_row(&relation, Word(NULL, 0) if text_of(label).isdigit() else label)

    cdef Number read_signed(self) except *:
        cdef bint is_negative = self.read_signs()
        return self.with_sign(self.read_number(), is_negative)

    cdef read_declaration(self):
        cdef Index line = self.token.line, count, j
        word = self.spelling(self.token).upper()
        if word in ("LEAVE", "GO", "QUIT"):  # commands that end a saved model
            self.advance()
            return
        if word == "QCP":
            raise self.draft.unsupported(line, "quadratic terms")
        if word not in ("FREE", "SLB", "SUB", "GIN", "INT", "INTE", "INTEGER"):
            raise self.draft.error(line, "after END, LINDO takes FREE, SLB, SUB, GIN, INT or TITLE")
        self.advance()
        is_integer = word.startswith(("GIN", "INT"))
        name = self.spelling(self.token)
        if is_integer and name.isascii() and name.isdigit():  # the first so many variables
            count = int(name[:18])
            if count > self.column_records.count:
                raise self.draft.error(line, f"the model does not have {name} variables")
            for j in range(count):
                self.column(j).is_binary |= word != "GIN"
            if count:
                self.draft.note_integer(line)
            self.advance()
            return
        if self.token.opens_line or name.casefold() not in self.by_folded_name:
            raise self.draft.error(line, f"LINDO's {word} needs a variable of the model")
        j = self.variable()
        self.advance()
        if is_integer:
            self.make_integer(j, word != "GIN", line)
        elif word == "FREE":
            self.set_bound(j, False, plain(-INFINITY), line)
            self.set_bound(j, True, plain(INFINITY), line)
        elif self.token.kind not in (NUMBER, PLUS, MINUS):
            raise self.draft.error(line, f"LINDO's {word} needs a number")
        else:
            self.read_bound(j, word == "SUB", line)

    cdef read_bound(self, Index j, bint is_upper, Index line):
        cdef bint is_negative = self.read_signs()
        if self.token.kind == NUMBER:  # with its exponent, which nothing before it has announced
            self.token.end = past_number(self.text, self.token.start)
            self.following[0] = self.after(self.token)
        self.set_bound(j, is_upper, self.with_sign(self.read_number(), is_negative), line)
