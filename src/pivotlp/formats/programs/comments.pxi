# The notes that pivotlp leaves in comments; see notes.py. Nearly all of them give back a name.


cdef inline Index past_plain_string(const char* text, Index start) noexcept:
    """Of JSON, with no escape in it. `start` if none begins there."""
    cdef Index end = start + 1
    if text[start] != c'"':
        return start
    while <unsigned char>text[end] >= c" " and text[end] not in b'"\\':
        end += 1
    return end + 1 if text[end] == c'"' else start


cdef bint take_plain_pair(const char* text, Index start, dict originals) except -1:
    """Whether the rest of the line is `["new", "old"]`."""
    cdef Index middle = past_plain_string(text, start + 1) if text[start] == c"[" else start
    if middle <= start + 1 or not starts_with(text + middle, ", "):
        return False
    cdef Index end = past_plain_string(text, middle + 2)
    if end == middle + 2 or not starts_with(text + end, "]\n"):
        return False
    new = PyUnicode_DecodeUTF8(text + start + 2, middle - start - 3, "surrogatepass")
    originals[new] = PyUnicode_DecodeUTF8(text + middle + 3, end - middle - 4, "surrogatepass")
    return True


def sort_notes(str comments, dict rows, dict columns):
    """Put the plain notes of names in those dicts. Return each other note's line, numbered."""
    cdef bytes encoded = comments.encode(errors="surrogatepass") + b"\n"
    cdef const char* text = encoded
    cdef const char* start
    cdef Index place = 0, line = 0, end
    cdef bint is_taken
    cdef list others = []
    while place < len(encoded):
        start = text + place
        end = <const char*>memchr(start, c"\n", len(encoded) - place) - text
        line += 1
        if start[0] in b"*\\" and starts_with(start + 1, " pivotlp "):
            place += len("* pivotlp ")
            if starts_with(text + place, "row "):
                is_taken = take_plain_pair(text, place + len("row "), rows)
            elif starts_with(text + place, "column "):
                is_taken = take_plain_pair(text, place + len("column "), columns)
            else:
                is_taken = False
            if not is_taken:
                note = PyUnicode_DecodeUTF8(text + place, end - place, "surrogatepass")
                others.append((line, note))
        place = end + 1
    return others
