# The names of a model's rows, or of its columns. A string is made for each only at the end.

cdef enum:
    UNKNOWN = -2  # in place of a name's number

# Like a dict's, the hashes differ from one process to the next.
cdef uint64_t HASH_SEED = <uint64_t><Index>hash("names")


cdef struct Word:
    const char* letters  # within a padded text
    Index size


cdef struct Name:
    Word word
    Word original  # the name that it stands in for; no letters if there is none
    uint64_t hash
    Index number


cdef inline str text_of(Word word):
    return PyUnicode_DecodeUTF8(word.letters, word.size, "surrogatepass")


cdef inline Word word_of(bytes padded_text) noexcept:
    return Word(padded_text, PyBytes_GET_SIZE(padded_text) - CHUNK)


cdef inline uint64_t mixed(uint64_t bits) noexcept:
    """No two numbers give the same result."""
    bits *= 0x9E3779B97F4A7C15ULL
    return (bits ^ bits >> 32) * 0x9E3779B97F4A7C15ULL


cdef inline uint64_t hash_of(Word word) noexcept:
    cdef uint64_t total = HASH_SEED
    while word.size > CHUNK:
        total = mixed(total ^ chunk_at(word.letters))
        word = Word(word.letters + CHUNK, word.size - CHUNK)
    return mixed(total ^ first_letters(word.letters, word.size)) if word.size else total


@cython.final
cdef class Names:
    """A table from names to numbers, in the order of their first use."""

    cdef Records records
    cdef Records slots   # by hash: one more than a name's place, or 0
    cdef int slot_bits
    cdef list keepers    # the texts in which the names lie
    cdef bint has_originals

    def __cinit__(self, list keepers, Index expected):
        self.records = Records(sizeof(Name), expected)
        self.keepers = keepers
        self.spread(max(expected, 4))

    def __len__(self):
        return self.records.count

    def __contains__(self, str name):
        return self.get(name) is not None

    def __iter__(self):
        return iter([text_of(self.name(k).word) for k in range(self.records.count)])

    def get(self, str name):
        """Its number, or None."""
        cdef bytes text = padded(name)
        cdef Index number = self.number_of(word_of(text))
        return None if number == UNKNOWN else number

    cdef inline Name* name(self, Index place) noexcept:
        return <Name*>self.records.start + place

    cdef inline int32_t* slot_of(self, Word word, uint64_t hash) noexcept:
        """The one that holds that name, or else the empty one where it belongs."""
        cdef int32_t* slots = <int32_t*>self.slots.start
        cdef Index place = hash >> (64 - self.slot_bits)
        cdef const Name* name
        while slots[place]:
            name = self.name(slots[place] - 1)
            if name.hash == hash and name.word.size == word.size:
                if word.size <= CHUNK or not memcmp(name.word.letters, word.letters, word.size):
                    break
            place = (place + 1) & (self.slots.room - 1)
        return slots + place

    cdef int spread(self, Index count) except -1:
        """Over enough slots for that many names to leave three in four empty."""
        cdef Index place
        while (<Index>1 << self.slot_bits) < 4 * count:
            self.slot_bits += 1
        self.slots = Records(sizeof(int32_t), <Index>1 << self.slot_bits)
        memset(self.slots.start, 0, self.slots.room * sizeof(int32_t))
        for place in range(self.records.count):
            self.slot_of(self.name(place).word, self.name(place).hash)[0] = <int32_t>place + 1
        return 0

    cdef inline Index number_of(self, Word word) noexcept:
        cdef int32_t slot = self.slot_of(word, hash_of(word))[0]
        return self.name(slot - 1).number if slot else UNKNOWN

    cdef inline Index add(self, Word word, Index number) except UNKNOWN:
        """Return its number. A name that is already known keeps the one that it has."""
        cdef uint64_t hash = hash_of(word)
        cdef int32_t* slot = self.slot_of(word, hash)
        if slot[0]:
            return self.name(slot[0] - 1).number
        (<Name*>self.records.append())[0] = Name(word, Word(NULL, 0), hash, number)
        slot[0] = <int32_t>self.records.count
        if 2 * self.records.count > self.slots.room:
            self.spread(2 * self.records.count)
        return number

    cdef Word kept(self, str name) except *:
        self.keepers.append(padded(name))
        return word_of(self.keepers[-1])

    cdef void set_original(self, Word word, Word original) noexcept:
        cdef int32_t slot = self.slot_of(word, hash_of(word))[0]
        if slot:
            self.name(slot - 1).original = original
            self.has_originals = True

    def note_original(self, str name, str original):
        self.set_original(self.kept(name), self.kept(original))

    cdef Names restored(self):
        """Under their original names, unless an edit would have one of those used twice."""
        cdef Names restored = Names(self.keepers, self.records.count)
        cdef const Name* name
        cdef Index place
        for place in range(self.records.count):
            name = self.name(place)
            if name.number >= 0:
                word = name.original if name.original.letters else name.word
                if restored.add(word, name.number) != name.number:
                    return self
        return restored

    def by_number(self, Index count):
        """As a list, with None for each number that has no name."""
        cdef Names names = self.restored() if self.has_originals else self
        cdef list listed = [None] * count
        cdef Index place
        for place in range(names.records.count):
            if names.name(place).number >= 0:
                listed[names.name(place).number] = text_of(names.name(place).word)
        return listed
