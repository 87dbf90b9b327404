# The one tokeniser of the formats that are written as algebra.

cdef enum Dialect:
    BETWEEN_SPACES   # the CPLEX format as programs space it: a name is whatever lies between spaces
    TOUCHING_TERMS   # the same, but a coefficient may touch its variable, as in 3x
    BY_LETTERS       # the CPLEX format by its own rules: a name ends at any operator
    LP_SOLVE
    LINDO

SPACED = BETWEEN_SPACES
SPACED_TERMS = TOUCHING_TERMS
TIGHT = BY_LETTERS

cdef enum Kind:
    END, NUMBER, NAME, PLUS, MINUS, AT_MOST, AT_LEAST, EQUAL, COLON, STAR, SLASH, SEMICOLON, COMMA
    CLOSING, QUADRATIC, ARROW, OTHER


cdef struct Token:
    Kind kind
    Index start, end, line
    bint opens_line


cdef inline bint is_relation(Kind kind) noexcept:
    return kind in (AT_MOST, AT_LEAST, EQUAL)


cdef inline bint is_space(char letter) noexcept:
    return letter == c" " or c"\t" <= letter <= c"\r"


cdef inline bint is_letter(char letter) noexcept:
    """Any character beyond ASCII counts."""
    return c"a" <= (letter | 32) <= c"z" or letter == c"_" or <unsigned char>letter > 127


cdef inline bint is_among(char letter, const char* marks) noexcept:
    return letter != 0 and strchr(marks, letter) != NULL


cdef inline bint starts_with(const char* text, const char* prefix) noexcept:
    cdef Index k = 0
    while prefix[k] and text[k] == prefix[k]:
        k += 1
    return prefix[k] == 0


cdef Index past_comment(const char* text, Index place, Dialect dialect) noexcept:
    """`place` itself if no comment starts there, or one that never closes."""
    cdef Index end = place
    cdef bint is_comment
    if dialect == LP_SOLVE and starts_with(text + place, "/*"):
        end += 2
        while text[end] and not starts_with(text + end, "*/"):
            end += 1
        return end + 2 if text[end] else place
    if dialect < LP_SOLVE and starts_with(text + place, "\\*"):
        end += 2
        while text[end] and text[end] != c"\\":
            end += 1
        if text[end] and end > place + 2 and text[end - 1] == c"*":
            return end + 1
        end = place
    if dialect == LP_SOLVE:
        is_comment = starts_with(text + place, "//")
    else:
        is_comment = text[place] == (c"!" if dialect == LINDO else c"\\")
    if is_comment:
        while text[end] and text[end] != c"\n":
            end += 1
    return end


cdef Index past_symbol(const char* text, Index start, Kind* kind) noexcept:
    cdef char first = text[start], second = text[start + 1] if first else 0
    if first in b"<>=":
        if first == c"=" and second in b"<>":
            first, second = second, first
        kind[0] = AT_MOST if first == c"<" else AT_LEAST if first == c">" else EQUAL
        return start + 1 + (second == c"=")
    if first == c"-" and second == c">":
        kind[0] = ARROW
        return start + 2
    if first == <char>0xE2:  # in UTF-8: ≤, ≥ and the minus sign
        kind[0] = OTHER
        if starts_with(text + start, b"\xe2\x89\xa4"):
            kind[0] = AT_MOST
        elif starts_with(text + start, b"\xe2\x89\xa5"):
            kind[0] = AT_LEAST
        elif starts_with(text + start, b"\xe2\x88\x92"):
            kind[0] = MINUS
        return start + 3
    if first in b"+-":
        kind[0] = PLUS if first == c"+" else MINUS
    elif first in b":*/":
        kind[0] = COLON if first == c":" else STAR if first == c"*" else SLASH
    elif first in b";,)":
        kind[0] = SEMICOLON if first == c";" else COMMA if first == c"," else CLOSING
    else:
        kind[0] = QUADRATIC if first in b"[]^" else OTHER
    return start + 1


cdef inline bint is_wide_operator(const char* text, Index place) noexcept:
    cdef Kind kind = OTHER
    if text[place] == <char>0xE2:
        past_symbol(text, place, &kind)
    return kind != OTHER


cdef inline bint ends_word(const char* text, Index place) noexcept:
    return text[place] == 0 or is_space(text[place]) or text[place] == c"\\"


cdef inline bint ends_spaced_word(const char* text, Index place) noexcept:
    """A label's colon is not a part of it."""
    return ends_word(text, place + (text[place] == c":"))


cdef inline Index past_spaced_word(const char* text, Index place) noexcept:
    cdef uint64_t chunk, marks
    while True:
        chunk = chunk_at(text + place)
        marks = marks_below(chunk, c"!") | marks_at(chunk, c":") | marks_at(chunk, c"\\")
        if not marks:
            place += CHUNK
            continue
        place += letters_before(marks)
        if ends_spaced_word(text, place):
            return place
        place += 1


cdef bint is_plain_variable(const char* text, Index place) noexcept:
    place += text[place] == c"*"
    if not is_letter(text[place]) or <unsigned char>text[place] > 127:
        return False
    while is_letter(text[place]) or is_digit(text[place]):
        place += 1
    return text[place] == 0 or is_space(text[place])


cdef inline Index cut_between_spaces(
    const char* text, Index start, bint touching, Kind* kind
) noexcept:
    cdef char first = text[start]
    cdef Index end
    if is_digit(first) or (first == c"." and is_digit(text[start + 1])):
        end = past_number(text, start)
        if ends_spaced_word(text, end) or (touching and is_plain_variable(text, end)):
            kind[0] = NUMBER
            return end
    elif text[start + 1] == c">" and first == c"-" and ends_word(text, start + 2):
        kind[0] = ARROW
        return start + 2
    elif (first == c"+") | (first == c"-"):
        kind[0] = <Kind>(PLUS + (first == c"-"))  # with no branch, as the sign is hard to foresee
        return start + 1
    elif first in b"<>=:*^[]":
        end = past_symbol(text, start, kind)
        if ends_word(text, end):
            return end
        if is_relation(kind[0]) and text[end - 1] == c"=":
            if text[end] in b"+-" or is_digit(text[end]):
                return end
        if first == c"^" and text[end] == c"2":
            return end
        if first == c"*" and start and (is_digit(text[start - 1]) or text[start - 1] == c"."):
            return end
    kind[0] = NAME
    return past_spaced_word(text, start + 1)


cdef Index past_cplex_name(const char* text, Index start) noexcept:
    cdef Index end = start, closing
    if not (is_letter(text[start]) or is_among(text[start], b"!\"#$%&?@'`{}|~(),;.")):
        return start
    while not is_wide_operator(text, end):
        if is_letter(text[end]) or is_digit(text[end]):
            end += 1
        elif is_among(text[end], b"!\"#$%&?@'`{}|~(),;./"):
            end += 1
        elif text[end] == c"[":
            closing = end + 1
            while text[closing] and not is_space(text[closing]) and text[closing] not in b"[]^":
                closing += 1
            if text[closing] != c"]":
                break
            end = closing + 1
        else:
            break
    return end


cdef Index past_name(const char* text, Index start, Dialect dialect) noexcept:
    cdef const char* marks = b"[]{}/.&#$%~'@^" if dialect == LP_SOLVE else b"[]{}.&#$%~'@?"
    cdef Index end = start
    if dialect == BY_LETTERS:
        return past_cplex_name(text, start)
    if not is_letter(text[start]):
        return start
    while is_letter(text[end]) or is_digit(text[end]) or is_among(text[end], marks):
        if is_wide_operator(text, end) or starts_with(text + end, "//"):
            break
        if starts_with(text + end, "/*"):
            break
        end += 1
    return end


cdef Index past_lindo_number(const char* text, Index start, bint is_limit) noexcept:
    """In 3E1 the variable is E1, unless this is a limit, or a variable follows on the line."""
    cdef Index mantissa = past_mantissa(text, start)
    cdef Index end = past_number(text, start), following = end
    while text[following] in b" \t":
        following += 1
    return end if is_limit or (following > end and is_letter(text[following])) else mantissa


cdef inline Index past_blanks(
    const char* text, Index place, Dialect dialect, Token* token
) noexcept:
    """Past spaces and comments, whose lines are counted in the token that follows."""
    cdef Index end
    while True:
        if text[place] == c" ":
            place += 1
            continue
        end = place + is_space(text[place])
        if text[place] in b"\\/!":
            end = past_comment(text, place, dialect)
        if end == place:
            return place
        while place < end:
            token.line += text[place] == c"\n"
            token.opens_line |= text[place] == c"\n"
            place += 1


cdef void read_token(
    const char* text, const Token* last, bint is_limit, Dialect dialect, Token* token
) noexcept:
    """The one after `last`. `is_limit` says that only signs lie between a relation and it."""
    cdef Index place, end
    token.line = last.line
    token.opens_line = last.end == 0
    place = token.start = past_blanks(text, last.end, dialect, token)
    if text[place] == 0:
        token[0] = Token(END, place, place, last.line, True)
    elif dialect <= TOUCHING_TERMS:
        token.end = cut_between_spaces(text, place, dialect == TOUCHING_TERMS, &token.kind)
    elif past_mantissa(text, place) > place:
        token.kind = NUMBER
        if dialect == LINDO:
            token.end = past_lindo_number(text, place, is_limit)
        else:
            token.end = past_number(text, place)
    elif (end := past_name(text, place, dialect)) > place:
        token.kind = NAME
        token.end = end
    else:
        token.end = past_symbol(text, place, &token.kind)
