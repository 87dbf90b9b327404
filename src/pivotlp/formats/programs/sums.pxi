# What the grammars of algebra share: a cursor, sums of terms, and relations between sums.

cdef enum:
    MOST_FACTORS = 20


cdef struct Sum:
    Number constant
    Index mentions  # of variables, whose terms are at the end of the table's entries


cdef struct Relation:
    # lower <= the entries from `first` on <= upper
    Number lower, upper
    bint has_lower, has_upper
    bint is_mixed  # both sides have variables
    Index first, mentions, line


cdef class Algebra(Table):
    cdef Dialect dialect
    cdef Token* previous  # these three take turns in `tokens`, which saves copying them
    cdef Token* token
    cdef Token* following
    cdef Token[3] tokens
    cdef bint is_limit  # see read_token; it is for the token after `following`
    cdef Index first    # the first entry of the statement that is being read
    cdef list repeats   # the rows whose label was taken, each with it and its line

    cdef start_reading(self, draft, Dialect dialect):
        self.begin(draft)
        self.dialect = dialect
        self.repeats = []
        self.previous = self.tokens
        self.token = self.tokens + 1
        self.following = self.tokens + 2
        self.following[0] = Token(END, 0, 0, 1, True)
        self.advance()
        self.advance()

    cdef inline void advance(self) noexcept:
        self.previous, self.token, self.following = self.token, self.following, self.previous
        if self.token.kind not in (PLUS, MINUS):
            self.is_limit = is_relation(self.token.kind)
        read_token(self.text, self.token, self.is_limit, self.dialect, self.following)

    cdef Token after(self, const Token* token) noexcept:
        cdef Token next
        read_token(self.text, token, self.is_limit, self.dialect, &next)
        return next

    cdef inline bint accept(self, Kind kind) noexcept:
        if self.token.kind != kind:
            return False
        self.advance()
        return True

    cdef inline str spelling(self, const Token* token):
        return self.between(token.start, token.end)

    cdef inline bint spells(self, const Token* token, const char* word) noexcept:
        """In any letter case. The word is in small letters."""
        cdef Index k = 0
        cdef const char* letters = self.text + token.start
        while word[k] and token.start + k < token.end and letters[k] | 32 == word[k]:
            k += 1
        return token.kind == NAME and word[k] == 0 and token.start + k == token.end

    cdef inline bint at_label(self) noexcept:
        cdef Kind mark = CLOSING if self.dialect == LINDO else COLON
        return self.following.kind == mark and self.token.kind in (NAME, NUMBER)

    cdef Word take_label(self) noexcept:
        """It has no letters if there is none."""
        if not self.at_label():
            return Word(NULL, 0)
        cdef Word label = self.word_between(self.token.start, self.token.end)
        self.advance()
        self.advance()
        return label

    cdef bint at_section(self) except -1:
        """Whether this name is a keyword here, and so no variable."""
        return False

    cdef Index variable(self) except -1:
        return self.column_named(self.word_between(self.token.start, self.token.end))

    cdef unexpected(self, str expected):
        cdef const Token* token = self.token
        draft = self.draft
        word = self.spelling(token)
        is_power = token.kind == QUADRATIC or word in ("²", "³")
        if is_power or token.kind == STAR == self.previous.kind:
            return draft.unsupported(token.line, "quadratic terms")
        if token.kind == ARROW:
            return draft.unsupported(token.line, "indicator constraints")
        if starts_with(self.text + token.start, "/*"):
            return draft.error(token.line, "this comment is never closed")
        return draft.unexpected(
            expected, word, token.line, self.previous.line if token.opens_line else 0,
            token.kind == NUMBER == self.previous.kind,
        )

    # --- Sums

    cdef inline bint at_infinity(self) noexcept:
        if self.dialect == LINDO or self.text[self.token.start] | 32 != c"i":
            return False
        return self.spells(self.token, "inf") or self.spells(self.token, "infinity")

    cdef inline Number read_number(self) except *:
        cdef Number number = plain(INFINITY)
        if self.token.kind == NUMBER:
            number = self.number_between(self.token.start, self.token.end)
        elif not self.at_infinity():
            raise self.unexpected("a number")
        self.advance()
        return number

    cdef inline bint read_signs(self) noexcept:
        """Return whether they make a minus."""
        cdef bint is_negative = False
        while self.token.kind in (PLUS, MINUS):
            is_negative ^= self.token.kind == MINUS
            self.advance()
        return is_negative

    cdef inline Index read_variable(self) except -1:
        if self.token.kind != NAME or self.at_label() or self.at_section():
            raise self.unexpected("a number or a variable")
        if self.dialect < LP_SOLVE and self.spells(self.token, "nan"):
            raise self.draft.error(self.token.line, "NaN is not a number or a name")
        cdef Index j = self.variable()
        self.advance()
        return j

    cdef inline Index read_term(self, Number* coefficient, bint wraps) except -2:
        """Return its column, or -1 for a constant."""
        cdef Index j = -1, line = self.token.line
        cdef bint has_number = False
        cdef Number factor
        coefficient[0] = plain(1)
        for _ in range(MOST_FACTORS):
            if self.token.kind == NUMBER or self.at_infinity():
                factor = self.read_number()
                coefficient[0] = self.multiplied(coefficient[0], factor) if has_number else factor
                has_number = True
            elif j >= 0 and self.token.kind == NAME:
                raise self.draft.unsupported(line, "quadratic terms")
            else:
                j = self.read_variable()
            while self.token.kind == SLASH and self.following.kind in (NUMBER, NAME):
                self.advance()
                if self.token.kind == NAME:
                    raise self.draft.unsupported(line, "divisions by a variable")
                factor = self.read_number()
                if factor.value == 0 or isinf(factor.value):
                    raise self.draft.error(line, f"this divides by {factor.value:g}")
                coefficient[0] = self.divided(coefficient[0], factor)
                has_number = True
            if self.accept(STAR):
                continue
            if j >= 0 or self.token.kind != NAME or (self.token.opens_line and not wraps):
                return j
            if self.at_label() or self.at_section():
                return j
        raise self.draft.error(line, "this term has too many factors")

    cdef Sum read_sum(self, bint is_subtracted, bint wraps) except *:
        """Unless it `wraps`, it ends with a line that leaves no operator open."""
        cdef Sum total = Sum(plain(0), 0)
        cdef Index own_first = self.entry_records.count, line, j, k
        cdef Number number
        cdef bint is_negative
        while True:
            is_negative = self.read_signs()
            line = self.token.line
            j = self.read_term(&number, wraps)
            number = self.with_sign(number, is_negative != (is_subtracted and j >= 0))
            if j < 0:
                total.constant = self.added(total.constant, number)
            else:
                total.mentions += 1
                k = self.column(j).last_entry
                if self.first <= k < self.entry_records.count and self.entry(k).column == j:
                    number = self.entry(k).number = self.added(self.entry(k).number, number)
                    if k >= own_first:
                        self.tell_of_repeat(j, line)
                else:
                    self.add_entry(self.row_records.count, j, number)
            if isnan(total.constant.value) or (j >= 0 and not isfinite(number.value)):
                raise self.draft.error(line, "only a limit may be infinite, and not a coefficient")
            if self.dialect == LP_SOLVE and self.token.kind in (NAME, NUMBER):
                if not self.at_label():  # there, terms side by side are added
                    continue
            if self.token.kind not in (PLUS, MINUS) or (self.token.opens_line and not wraps):
                return total

    cdef tell_of_repeat(self, Index j, Index line):
        pass

    cdef read_costs(self):
        cdef Index line = self.token.line, k
        self.first = self.entry_records.count
        self.offset = self.read_sum(False, True).constant
        if isinf(self.offset.value):
            raise self.draft.error(line, "the objective's numbers must be finite")
        for k in range(self.first, self.entry_records.count):
            self.column(self.entry(k).column).cost = self.entry(k).number
        self.entry_records.count = self.first

    # --- Relations

    cdef Relation new_relation(self) noexcept:
        self.first = self.entry_records.count
        return Relation(
            plain(-INFINITY), plain(INFINITY), False, False, False, self.first, 0, self.token.line
        )

    cdef Kind take_relation(self) except END:
        cdef Kind kind = self.token.kind
        if not is_relation(kind):
            raise self.unexpected("+, -, <=, >= or =")
        self.advance()
        return kind

    cdef int limit(self, Relation* relation, Kind kind, Number far, Number near) except -1:
        """The terms and the constant `near` are at most, at least or equal to `far`."""
        cdef Number number = self.added(far, self.negated(near))
        if isnan(number.value):
            raise self.draft.error(relation.line, "both sides of this relation are infinite")
        if kind != AT_MOST:
            relation.lower, relation.has_lower = number, True
        if kind != AT_LEAST:
            relation.upper, relation.has_upper = number, True
        return 0

    cdef int finish_relation(
        self, Relation* relation, Sum left, bint middle_wraps, bint right_wraps
    ) except -1:
        """Read what follows the left side."""
        cdef Kind kind = self.take_relation(), second
        cdef Kind mirror = AT_LEAST if kind == AT_MOST else AT_MOST if kind == AT_LEAST else EQUAL
        cdef bint wraps = right_wraps if left.mentions else middle_wraps
        cdef Sum other = self.read_sum(left.mentions > 0, wraps)
        cdef Sum last
        relation.mentions = left.mentions + other.mentions
        relation.is_mixed = left.mentions and other.mentions
        if left.mentions or not other.mentions:
            self.limit(relation, kind, other.constant, left.constant)
        else:
            self.limit(relation, mirror, left.constant, other.constant)
        if not is_relation(self.token.kind):
            return 0
        if self.token.opens_line and not right_wraps and (left.mentions or not other.mentions):
            return 0  # the next row is empty
        second = self.take_relation()
        last = self.read_sum(True, right_wraps)
        if left.mentions or last.mentions or second != kind or kind == EQUAL:
            cause = "a range must be: number <= expression <= number (one constraint a line)"
            raise self.draft.error(relation.line, cause)
        self.limit(relation, mirror, left.constant, other.constant)
        return self.limit(relation, kind, last.constant, other.constant)

    cdef Index as_bound(self, Relation* relation) except -1:
        """Take away its one entry, make its limits those of the variable, and return the column."""
        cdef bint is_alone = self.entry_records.count == relation.first + 1
        if not (is_alone and self.entry(relation.first).number.value):
            raise self.draft.error(relation.line, "a bound must be on one variable")
        cdef Entry entry = self.entry(relation.first)[0]
        self.entry_records.count = relation.first
        relation.lower = self.divided(relation.lower, entry.number)
        relation.upper = self.divided(relation.upper, entry.number)
        if entry.number.value < 0:
            relation.lower, relation.upper = relation.upper, relation.lower
            relation.has_lower, relation.has_upper = relation.has_upper, relation.has_lower
        return entry.column

    cdef int as_row(self, Relation* relation, Word label) except -1:
        cdef Index i = self.add_row(relation.lower, relation.upper)
        if label.size and self.rows.add(label, i) != i:
            self.repeats.append((i, text_of(label), relation.line))
        return 0

    cdef rename_repeats(self):
        cdef dict uses = {}
        for i, label, line in self.repeats:
            uses[label] = uses.get(label, 1) + 1
            name = f"{label}_{uses[label]}"
            while name in self.rows:
                name += "_"
            self.rows.add(self.rows.kept(name), i)
            self.draft.warn(line, f"the label {label!r} is used again; this row is {name!r}")
