# cython: boundscheck=True, wraparound=True
"""The compiled readers. Each fills a Table, and no Python runs for a plain term or line."""

cimport cython
cimport numpy as cnp
from cpython.bytes cimport PyBytes_GET_SIZE
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport INFINITY, fabs, isfinite, isinf, isnan
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy, memset, strchr

import numpy as np

from pivotlp.formats import numbers
from pivotlp.formats.keywords import FREE_WORDS, KEYWORDS, MPS_SECTIONS, MPS_UNSUPPORTED

cnp.import_array()

ctypedef Py_ssize_t Index

include "chunks.pxi"
include "digits.pxi"
include "records.pxi"
include "names.pxi"
include "table.pxi"
include "words.pxi"
include "comments.pxi"
include "sums.pxi"
include "cplex.pxi"
include "lp_solve.pxi"
include "lindo.pxi"
include "mps.pxi"
