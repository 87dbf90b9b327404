# This module has only C functions; see cython_api.pxd.
