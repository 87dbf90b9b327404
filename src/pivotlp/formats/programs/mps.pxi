# The grammar of MPS, free or fixed.

cdef enum:
    MOST_FIELDS = 8  # more than any sound line has
    FIXED_WIDTH = 80
    OBJECTIVE = -1   # in place of a row's number

# Where each field of the fixed format starts and ends. A sequence number may follow the last.
cdef int[6] FIELD_STARTS = [1, 4, 14, 24, 39, 49]
cdef int[6] FIELD_ENDS = [3, 12, 22, 38, 47, 72]
cdef dict IS_MAXIMUM = {
    **dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE"), True),
    **dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE"), False),
}


cdef struct Field:
    Index start, end


cdef class Mps(Table):
    cdef readonly bint has_sense
    cdef readonly Index constant_line  # of the objective's constant; 0 if it has none
    cdef bint is_fixed, in_integers
    cdef Index line, line_start, line_end
    cdef Field[MOST_FIELDS] fields
    cdef int count                     # of the fields
    cdef str section, objective
    cdef dict sets                     # by section: its first set, and the last that was ignored
    cdef Index last_column             # the one that is being read
    cdef set cells                     # of every entry, once some column has come back

    def __init__(self, draft, bint is_fixed):
        self.begin(draft)
        self.is_fixed = is_fixed
        self.section = ""
        self.sets = {}
        self.last_column = -1

    def read(self):
        cdef set seen = set()
        cdef const char* ending
        while self.line_start <= self.length:
            ending = strchr(self.text + self.line_start, c"\n")
            self.line_end = ending - self.text if ending else self.length
            self.line += 1
            self.split()
            if self.count and self.text[self.line_start] != c"*":
                if is_space(self.text[self.line_start]) or not self.read_header(seen):
                    self.read_data()
            self.line_start = self.line_end + 1
        if self.section != "ENDATA":
            raise self.fail("the file ends with no ENDATA: it may be truncated")
        if not self.has_sense and seen & {"OBJSENSE", "OBJSENS"}:
            raise self.fail("the OBJSENSE section says neither MAX nor MIN")
        if self.objective is not None:
            if self.rows.get(self.objective) != OBJECTIVE:
                raise self.fail(f"OBJNAME names {self.objective!r}, which is not an N row")
            self.draft.objective_name = self.objective
        self.set_limits()
        self.set_default_bounds()

    cdef fail(self, str cause):
        return self.draft.error(self.line, cause)

    # --- Fields

    cdef inline str word(self, int k):
        return self.between(self.fields[k].start, self.fields[k].end)

    cdef inline Word name(self, int k) noexcept:
        return self.word_between(self.fields[k].start, self.fields[k].end)

    cdef inline bint is_blank(self, int k) noexcept:
        return self.fields[k].start == self.fields[k].end

    cdef void split(self) noexcept:
        cdef Index place = self.line_start
        self.count = 0
        while self.count < MOST_FIELDS:
            while place < self.line_end and is_space(self.text[place]):
                place += 1
            if place == self.line_end:
                return
            self.fields[self.count].start = place
            while place < self.line_end and not is_space(self.text[place]):
                place += 1
            self.fields[self.count].end = place
            self.count += 1

    cdef Field stripped(self, Index start, Index end) noexcept:
        while start < end and self.text[start] == c" ":
            start += 1
        while start < end and self.text[end - 1] == c" ":
            end -= 1
        return Field(start, end)

    cdef bint is_comment(self, Field field) except -1:
        """A field that opens with $, and is no known name."""
        if field.start == field.end or self.text[field.start] != c"$":
            return False
        name = self.between(field.start, field.end)
        return name not in self.rows and name not in self.columns

    cdef bint drop_comment(self, int first) except -1:
        cdef int k
        for k in range(first, self.count):
            if self.is_comment(self.fields[k]):
                self.count = k
                return True
        return False

    cdef bint split_by_columns(self, bint has_type) except -1:
        """For the fixed format. Return whether the line has a comment."""
        cdef Index[FIXED_WIDTH + 1] at  # where each character starts
        cdef Index end = self.stripped(self.line_start, self.line_end).end
        cdef Index place = self.line_start
        cdef bint is_sound = memchr(self.text + place, c"\t", self.line_end - place) == NULL
        cdef bint has_comment = False
        cdef Field field
        cdef int k
        for k in range(FIXED_WIDTH + 1):
            at[k] = place
            place += place < end
            while place < end and self.text[place] & 0xC0 == 0x80:
                place += 1
        self.count = 0
        for k in range(6):
            field = self.stripped(at[FIELD_ENDS[k - 1] if k else 0], at[FIELD_STARTS[k]])
            is_sound &= field.start == field.end
            field = self.stripped(at[FIELD_STARTS[k]], at[FIELD_ENDS[k]])
            if k in (2, 4) and field.start == at[FIELD_STARTS[k]] and self.is_comment(field):
                has_comment = True
                break
            if k == 0:
                is_sound &= (field.start < field.end) == has_type
            if k or has_type:
                self.fields[self.count] = field
                self.count += 1
        if not is_sound or (at[FIXED_WIDTH] < end and not has_comment):
            raise self.fail("the fields are not in the columns of fixed MPS: 2, 5, 15, 25, 40, 50")
        while self.count and self.is_blank(self.count - 1):
            self.count -= 1
        return has_comment

    cdef Number number(self, int k) except *:
        cdef Field field = self.fields[k]
        cdef Index digits = field.start + (self.text[field.start] in b"+-")
        cdef Number number
        if digits < field.end == past_number(self.text, digits):
            number = self.number_between(digits, field.end)
            return self.with_sign(number, self.text[field.start] == c"-")
        rare = numbers.parse_number(self.word(k))  # such as 1D2, or inf
        if rare is None:
            raise self.fail(f"{self.word(k)!r} is not a number")
        return self.kept(rare)

    cdef Index row_named(self, int k) except -2:
        cdef Index number = self.rows.number_of(self.name(k))
        if number == UNKNOWN:
            raise self.fail(f"unknown row {self.word(k)!r}")
        return number

    # --- Lines

    cdef bint read_header(self, set seen) except -1:
        """False if this is none."""
        header = self.word(0).upper()
        if header in MPS_UNSUPPORTED:
            raise self.draft.unsupported(self.line, MPS_UNSUPPORTED[header])
        if header not in MPS_SECTIONS:
            return False
        if self.section == "ENDATA":
            raise self.fail("there is a further section or model after ENDATA")
        if header in seen and header not in ("RHS", "RANGES", "BOUNDS"):
            raise self.fail(f"this is a second {header} section")
        if header in ("RHS", "RANGES", "BOUNDS", "ENDATA") and "COLUMNS" not in seen:
            raise self.fail(f"{header} comes before any COLUMNS section")
        seen.add(header)
        self.section = header
        rest = self.between(self.fields[0].end, self.line_end).strip()
        if header == "NAME":
            self.draft.name = rest
        elif rest and header.startswith("OBJ"):
            self.read_about_objective(rest)
        elif rest and not rest.startswith(("$", "*")):
            raise self.fail(f"{header} must be alone on its line; a data line starts with a space")
        return True

    cdef read_about_objective(self, str words):
        if self.section == "OBJNAME":
            if self.rows:
                raise self.fail("OBJNAME must come before ROWS")
            self.objective = words
        elif words.upper() not in IS_MAXIMUM or self.has_sense:
            raise self.fail("OBJSENSE takes one word, MAX or MIN")
        else:
            self.draft.maximize = IS_MAXIMUM[words.upper()]
            self.has_sense = True

    cdef int read_data(self) except -1:
        cdef str section = self.section
        cdef bint is_column = section == "COLUMNS", has_comment
        cdef bint has_type = not is_column and section in ("ROWS", "BOUNDS")
        if not (is_column or has_type or section in ("RHS", "RANGES")) or self.count == 1:
            if section == "ENDATA":  # a remark
                return 0
            if section.startswith("OBJ"):
                self.read_about_objective(self.between(self.line_start, self.line_end).strip())
                return 0
            if self.count == 1 and self.word(0).upper() in MPS_SECTIONS:
                raise self.fail(f"the header {self.word(0)} must start in column 1")
            if section in ("", "NAME") or not is_space(self.text[self.line_start]):
                raise self.fail(f"expected a section such as ROWS or COLUMNS, not {self.word(0)!r}")
        if self.is_fixed:
            has_comment = self.split_by_columns(has_type)
        else:
            has_comment = self.drop_comment(2 if has_type else 1)
        if is_column:
            return self.read_column(has_comment)
        if has_type:
            return self.read_row() if section == "ROWS" else self.read_bound()
        return self.read_limits(section == "RANGES")

    cdef int read_row(self) except -1:
        cdef char kind = self.text[self.fields[0].start] & ~32
        if self.count != 2 or self.fields[0].end != self.fields[0].start + 1 or kind not in b"NLGE":
            raise self.fail("a row is a type (N, L, G or E) and a name")
        if self.rows.number_of(self.name(1)) != UNKNOWN:
            raise self.fail(f"row {self.word(1)!r} is defined twice")
        if kind == c"N" and self.objective in (None, self.word(1)):
            self.objective = self.word(1)
            self.rows.add(self.name(1), OBJECTIVE)
        else:
            self.rows.add(self.name(1), self.add_row(plain(-INFINITY), plain(INFINITY)))
            self.row(self.row_records.count - 1).kind = kind
        return 0

    cdef bint is_marker(self, int k) except -1:
        is_quoted = k < self.count - 1 and self.text[self.fields[k].start] == c"'"
        return is_quoted and self.word(k).upper() == "'MARKER'"

    cdef Index column_of_line(self) except -1:
        """In the fixed format, a blank name continues the column before."""
        cdef Index known = self.column_records.count, last = self.last_column, k
        if not self.is_blank(0):
            self.last_column = self.column_named(self.name(0))
        if self.last_column < 0:
            raise self.fail("expected a column name, then one or two pairs of row name and number")
        if last != self.last_column < known and self.cells is None:
            self.cells = set()
            for k in range(self.entry_records.count):
                self.cells.add((self.entry(k).row, self.entry(k).column))
        return self.last_column

    cdef int read_column(self, bint has_comment) except -1:
        cdef Index i, j
        cdef Number number
        cdef bint is_repeated
        cdef int k
        if self.is_marker(1):
            marker = self.word(self.count - 1).upper()
            if marker not in ("'INTORG'", "'INTEND'"):
                raise self.draft.unsupported(self.line, f"SOS sets and other markers ({marker})")
            self.in_integers = marker == "'INTORG'"
            return 0
        if self.is_marker(2):
            raise self.draft.unsupported(self.line, "SOS sets")
        if not (self.count in (3, 5) or (self.count == 1 and has_comment)):
            raise self.fail("expected a column name, then one or two pairs of row name and number")
        j = self.column_of_line()
        if self.in_integers and not self.column(j).is_integer:
            self.draft.note_integer(self.line)
            self.column(j).is_integer = True
        for k in range(1, self.count, 2):
            i = self.row_named(k)
            number = self.number(k + 1)
            if i == OBJECTIVE:
                is_repeated = self.column(j).has_cost
                self.column(j).cost = number
                self.column(j).has_cost = True
            else:
                is_repeated = self.row(i).last_column == j
                self.row(i).last_column = j
                self.add_entry(i, j, number)
                if self.cells is not None:
                    is_repeated = (i, j) in self.cells
                    self.cells.add((i, j))
            if is_repeated:
                name = self.name_of(j)
                raise self.fail(f"column {name!r} has two entries for row {self.word(k)!r}")
            if isinf(number.value):
                raise self.fail("a coefficient must be finite")
        return 0

    cdef str current_set(self):
        return self.sets[self.section][-1] if self.section in self.sets else ""

    cdef bint is_first_set(self, str name) except -1:
        """A blank name continues the set before it."""
        name = name or self.current_set()
        cdef list known = self.sets.get(self.section)
        if known is None:
            known = self.sets[self.section] = [name]
        if name not in known:
            known[1:] = [name]
            message = f"{self.section} set {name!r} is ignored; the first, {known[0]!r}, is used"
            self.draft.warn(self.line, message)
        return name == known[0]

    cdef int read_limits(self, bint are_widths) except -1:
        cdef int is_named = self.count % 2, k
        cdef Index i
        cdef Number number
        if not 2 <= self.count <= 5:
            raise self.fail("expected a set name, then one or two pairs of row name and number")
        if self.count == 2 and self.word(0) not in self.rows and self.word(1) in self.rows:
            raise self.fail(f"row {self.word(1)!r} has no value")
        cdef bint counts = self.is_first_set(self.word(0) if is_named else "")
        for k in range(is_named, self.count, 2):
            i = self.row_named(k)
            number = self.number(k + 1)
            if counts and self.keep_limit(i, number, are_widths):
                raise self.fail(f"row {self.word(k)!r} has two {self.section} entries")
            if counts and (are_widths if i == OBJECTIVE else self.row(i).kind == c"N"):
                message = f"{self.word(k)!r} is an N row, so this entry has no effect"
                self.draft.warn(self.line, message)
        return 0

    cdef bint keep_limit(self, Index i, Number number, bint is_width) except -1:
        """Return whether the row already had one."""
        cdef bint had_one = False
        if i != OBJECTIVE and is_width:
            had_one = self.row(i).has_width
            self.row(i).width, self.row(i).has_width = number, True
        elif i != OBJECTIVE:
            had_one = self.row(i).has_limit
            self.row(i).limit, self.row(i).has_limit = number, True
        elif not is_width:
            if isinf(number.value):
                raise self.fail("the objective's constant must be finite")
            had_one = self.constant_line > 0
            self.offset = self.negated(number)
            self.constant_line = self.line
        return had_one

    cdef int read_bound(self) except -1:
        cdef str kind = self.word(0).upper() if self.count else ""
        cdef int rest = self.count - 1
        cdef bint has_value = kind in ("UP", "LO", "FX", "LI", "UI")
        cdef Number value = plain(0)
        if kind in ("SC", "SI"):
            raise self.draft.unsupported(self.line, "semi-continuous variables")
        if not (has_value or kind in ("FR", "MI", "PL", "BV")):
            raise self.fail(f"unknown bound type {kind!r}")
        if rest == 3 or (
            rest == 2 and self.word(1) in self.columns and self.word(2) not in self.columns
        ):
            has_value = True
        if not 1 <= rest - has_value <= 2:
            raise self.fail("a bound is a type, a set name, a column name and a number")
        if has_value:
            value = self.number(rest)
        if self.columns.number_of(self.name(rest - has_value)) == UNKNOWN:
            name = self.word(rest - has_value)
            if not name or name == self.current_set():
                raise self.fail("this bound names no column")
            self.draft.warn(self.line, f"{name!r} is not in COLUMNS; it is added, in no row")
        cdef Index j = self.column_named(self.name(rest - has_value))
        if not self.is_first_set(self.word(1) if rest - has_value == 2 else ""):
            return 0
        if kind in ("LI", "UI", "BV"):
            self.draft.note_integer(self.line)
        if kind in ("UP", "UI", "FX"):
            self.set_bound(j, True, value, self.line)
        elif kind in ("FR", "PL", "BV"):
            self.set_bound(j, True, plain(1 if kind == "BV" else INFINITY), self.line)
        if kind in ("LO", "LI", "FX"):
            self.set_bound(j, False, value, self.line)
        elif kind in ("FR", "MI", "BV"):
            self.set_bound(j, False, plain(0 if kind == "BV" else -INFINITY), self.line)
        return 0

    # --- After the last line

    cdef set_limits(self):
        cdef Row* row
        cdef Number size
        cdef Index i
        for i in range(self.row_records.count):
            row = self.row(i)
            if row.kind in (c"G", c"E"):
                row.lower = row.limit
            if row.kind in (c"L", c"E"):
                row.upper = row.limit
            if row.kind == c"N" or not row.has_width or isinf(row.limit.value):
                continue
            size = self.negated(row.width) if row.width.value < 0 else row.width
            if row.kind == c"G" or (row.kind == c"E" and row.width.value > 0):
                row.upper = self.added(row.limit, size)
            else:
                row.lower = self.added(row.limit, self.negated(size))

    cdef set_default_bounds(self):
        cdef Column* column
        cdef Index j
        for j in range(self.column_records.count):
            column = self.column(j)
            if column.is_integer and not (column.lower_line or column.upper_line):
                column.upper = plain(1)
            if column.upper.value < 0 and not column.lower_line:
                column.lower = plain(-INFINITY)
                self.draft.warn(
                    column.upper_line,
                    f"{self.name_of(j)!r} has a negative upper bound and no lower bound, so that "
                    "becomes -inf",
                )
