# A model as a reader collects it: growing arrays of columns, rows and entries.

cdef enum:
    FIRST_ROOM = 1 << 11  # the most columns that are expected before they are seen


cdef struct Column:
    Number cost, lower, upper
    Index last_entry               # its latest, if that is still there
    Index lower_line, upper_line   # where each bound was stated; 0 if it was not
    bint has_cost, is_integer, is_binary


cdef struct Row:
    Number lower, upper
    Number limit, width  # of MPS, with the next four
    Index last_column
    int kind
    bint has_limit, has_width


cdef struct Entry:
    int32_t row, column
    Number number


cdef object NUMBER_TYPE = np.dtype([("value", float), ("origin", np.intp)], align=True)


cdef record_type(Index size, list first):
    """A view of a struct that shows only its first fields."""
    shown = np.dtype(first, align=True)
    fields = dict(shown.fields)
    return np.dtype({
        "names": list(fields), "formats": [own[0] for own in fields.values()],
        "offsets": [own[1] for own in fields.values()], "itemsize": size,
    })


cdef object COLUMN_TYPE = record_type(
    sizeof(Column), [("c", NUMBER_TYPE), ("lower", NUMBER_TYPE), ("upper", NUMBER_TYPE)]
)
cdef object ROW_TYPE = record_type(
    sizeof(Row), [("row_lower", NUMBER_TYPE), ("row_upper", NUMBER_TYPE)]
)
cdef object ENTRY_TYPE = record_type(
    sizeof(Entry), [("row", np.int32), ("column", np.int32), ("number", NUMBER_TYPE)]
)


def floats_of(cnp.ndarray numbers, double infinite=INFINITY):
    """Their values, of which those from that size up are infinite; and the places of the numbers
    that a float does not stand for."""
    if numbers.dtype != NUMBER_TYPE or numbers.ndim != 1:
        raise TypeError("these are not a table's numbers")
    cdef Index count = len(numbers), stride = cnp.PyArray_STRIDE(numbers, 0), long_ones = 0, k
    cdef cnp.ndarray values = np.empty(count), places = np.empty(count, np.intp)
    cdef double* value = <double*>cnp.PyArray_DATA(values)
    cdef Index* place = <Index*>cnp.PyArray_DATA(places)
    cdef const Number* number
    for k in range(count):
        number = <const Number*>(cnp.PyArray_BYTES(numbers) + k * stride)
        value[k] = number.value * INFINITY if fabs(number.value) >= infinite else number.value
        place[long_ones] = k
        long_ones += number.origin != FLOAT_ONLY
    return values, places[:long_ones]


cdef class Table:
    cdef object draft
    cdef bytes keeper
    cdef const char* text  # its letters
    cdef Index length
    cdef Records column_records, row_records, entry_records
    cdef Number offset
    cdef readonly Names columns, rows
    cdef readonly list computed  # the exact results of arithmetic on the text's numbers

    cdef begin(self, draft):
        self.draft = draft
        self.keeper = padded(draft.text)
        self.text = self.keeper
        self.length = len(self.keeper) - CHUNK
        cdef Index lines = min(self.length // 100, <Index>FIRST_ROOM)
        self.column_records = Records(sizeof(Column), lines)
        self.row_records = Records(sizeof(Row), lines)
        self.entry_records = Records(sizeof(Entry), 8 * lines)
        self.offset = plain(0)
        self.columns = Names([self.keeper], lines)
        self.rows = Names([self.keeper], lines // 2)
        self.computed = []

    def finish(self):
        """Return the arrays of the columns, the rows, the entries, and the objective's constant."""
        self.draft = None  # it may keep this table, and the two would then outlive their use
        return (
            self.column_records.view(COLUMN_TYPE),
            self.row_records.view(ROW_TYPE),
            self.entry_records.view(ENTRY_TYPE),
            np.array([(self.offset.value, self.offset.origin)], NUMBER_TYPE),
        )

    def is_bounded(self, str name):
        cdef Column* column = self.column(self.columns.get(name))
        return column.lower_line > 0 or column.upper_line > 0

    cdef inline str between(self, Index start, Index end):
        return text_of(self.word_between(start, end))

    cdef inline Word word_between(self, Index start, Index end) noexcept:
        return Word(self.text + start, end - start)

    # --- Numbers. Arithmetic that could round is left to numbers.py, which is exact.

    cdef inline Number number_between(self, Index start, Index end) except *:
        cdef double value = INFINITY
        if end - start <= LONGEST_TEXT:
            value = float_between(self.text, start, end)
        if 2.3e-308 <= value < INFINITY:
            return Number(value, start if end - start > SHORT_TEXT else FLOAT_ONLY)
        if value == 0 and past_mantissa(self.text, start) == end:
            return plain(0)
        return self.kept(numbers.parse_number(self.between(start, end)))

    cdef exactly(self, Number number):
        if number.origin == FLOAT_ONLY:
            return number.value
        if number.origin < FLOAT_ONLY:
            return self.computed[FLOAT_ONLY - 1 - number.origin]
        digits = self.between(number.origin, past_number(self.text, number.origin))
        return numbers.parse_number("-" * (number.value < 0) + digits)

    cdef Number kept(self, exact) except *:
        if type(exact) is float:
            return plain(exact)
        if getattr(exact, "denominator", 0) == 1 and -10**9 < exact < 10**9:
            return plain(exact)
        self.computed.append(exact)
        return Number(exact, FLOAT_ONLY - len(self.computed))

    cdef inline Number with_sign(self, Number number, bint is_negated) except *:
        """With no branch on the sign, which is hard to foresee."""
        if number.origin < FLOAT_ONLY:
            return self.kept(numbers.negate(self.exactly(number))) if is_negated else number
        return Number(0 + (1 - 2 * is_negated) * number.value, number.origin)

    cdef inline Number negated(self, Number number) except *:
        return self.with_sign(number, True)

    cdef inline Number added(self, Number a, Number b) except *:
        if is_zero(a) or is_zero(b):
            return b if is_zero(a) else a
        return self.kept(numbers.add(self.exactly(a), self.exactly(b)))

    cdef Number multiplied(self, Number a, Number b) except *:
        return self.kept(numbers.multiply(self.exactly(a), self.exactly(b)))

    cdef Number divided(self, Number a, Number b) except *:
        if b.value == 1 and b.origin == FLOAT_ONLY:
            return a
        return self.kept(numbers.divide(self.exactly(a), self.exactly(b)))

    # --- The model

    cdef inline Column* column(self, Index j) noexcept:
        return <Column*>self.column_records.start + j

    cdef inline Row* row(self, Index i) noexcept:
        return <Row*>self.row_records.start + i

    cdef inline Entry* entry(self, Index k) noexcept:
        return <Entry*>self.entry_records.start + k

    cdef inline Index column_named(self, Word name) except -1:
        """It is added if it is new."""
        cdef Index j = self.columns.add(name, self.column_records.count)
        if j == self.column_records.count:
            (<Column*>self.column_records.append())[0] = Column(
                plain(0), plain(0), plain(INFINITY), -1, 0, 0, False, False, False
            )
        return j

    cdef str name_of(self, Index j):
        return text_of(self.columns.name(j).word)

    cdef Index add_row(self, Number lower, Number upper) except -1:
        (<Row*>self.row_records.append())[0] = Row(
            lower, upper, plain(0), plain(0), -1, 0, False, False
        )
        return self.row_records.count - 1

    cdef inline int add_entry(self, Index i, Index j, Number number) except -1:
        self.column(j).last_entry = self.entry_records.count
        (<Entry*>self.entry_records.append())[0] = Entry(<int32_t>i, <int32_t>j, number)
        return 0

    cdef int set_bound(self, Index j, bint is_upper, Number bound, Index line) except -1:
        cdef Column* column = self.column(j)
        cdef Number* old = &column.upper if is_upper else &column.lower
        cdef Index* stated = &column.upper_line if is_upper else &column.lower_line
        if stated[0] and old.value != bound.value:
            side = "upper" if is_upper else "lower"
            self.draft.warn(line, f"this replaces the {side} bound of {self.name_of(j)!r}")
        old[0] = bound
        stated[0] = line
        return 0

    cdef make_integer(self, Index j, bint is_binary, Index line):
        self.draft.note_integer(line)
        self.column(j).is_binary |= is_binary

    cdef void bound_binaries(self) noexcept:
        cdef Column* column
        cdef Index j
        for j in range(self.column_records.count):
            column = self.column(j)
            if column.is_binary and column.lower.value < 0:
                column.lower = plain(0)
            if column.is_binary and column.upper.value > 1:
                column.upper = plain(1)
