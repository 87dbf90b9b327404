# The notes that pivotlp leaves in comments; see notes.py. Nearly all of them give back a name.


cdef inline Word plain_string(const char* text) noexcept:
    """Of JSON, between its quotation marks. No letters if it has an escape, or is no string."""
    cdef const char* end = text + 1
    cdef uint64_t chunk, marks
    if text[0] != c'"':
        return Word(NULL, 0)
    while True:
        chunk = chunk_at(end)
        marks = marks_below(chunk, c" ") | marks_at(chunk, c'"') | marks_at(chunk, c"\\")
        if marks:
            break
        end += CHUNK
    end += letters_before(marks)
    return Word(text + 1, end - text - 1) if end[0] == c'"' else Word(NULL, 0)


cdef bint take_plain_pair(const char* text, Names names) noexcept:
    """Whether the rest of the line is `["new", "old"]`."""
    cdef Word new = plain_string(text + 1) if text[0] == c"[" else Word(NULL, 0)
    if not (new.letters and starts_with(new.letters + new.size, '", ')):
        return False
    cdef Word old = plain_string(new.letters + new.size + len('", '))
    if not (old.letters and starts_with(old.letters + old.size, '"]\n')):
        return False
    names.set_original(new, old)
    return True


def sort_notes(str comments, Names rows, Names columns):
    """Give those tables the plain notes of names. Return each other note's line, numbered."""
    cdef bytes text = padded(comments + "\n")
    cdef const char* start = text
    cdef const char* note
    cdef const char* end
    cdef Index line = 0
    cdef bint is_taken
    cdef list others = []
    rows.keepers.append(text)
    columns.keepers.append(text)
    while start[0]:
        end = strchr(start, c"\n")
        line += 1
        if start[0] in b"*\\" and chunk_at(start + 1) == chunk_at(" pivotlp") and start[9] == c" ":
            note = start + len("* pivotlp ")
            if starts_with(note, "row "):
                is_taken = take_plain_pair(note + len("row "), rows)
            elif starts_with(note, "column "):
                is_taken = take_plain_pair(note + len("column "), columns)
            else:
                is_taken = False
            if not is_taken:
                others.append((line, text_of(Word(note, end - note))))
        start = end + 1
    return others
