"""The reserved words of LP text and of MPS, for the readers and the writers."""

KEYWORDS = {
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), "max"),
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), "min"),
    **dict.fromkeys(("st", "st.", "s.t.", "s.t", "subject to", "such that", "s. t."), "rows"),
    **dict.fromkeys(("bound", "bounds"), "bounds"),
    **dict.fromkeys(("gen", "general", "generals", "int", "integer", "integers"), "integers"),
    **dict.fromkeys(("bin", "binary", "binaries"), "binaries"),
    **dict.fromkeys(("semi", "semis", "semi-continuous"), "semi-continuous variables"),
    "sos": "SOS constraints",
    **dict.fromkeys(("lazy constraints", "user cuts"), "lazy constraints and cuts"),
    "general constraints": "general constraints",
    "end": "end",
}
INFINITIES = ("inf", "infinity", "∞")
FREE_WORDS = ("free", "unrestricted", "urs")
INTEGER_WORDS = ("integer", "integers", "integral", "int", "binary", "binaries", "bin")

MPS_SECTIONS = (
    *("NAME", "OBJSENSE", "OBJSENS", "OBJNAME"),
    *("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
)
MPS_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "QUADS"), "quadratic terms"),
    "CSECTION": "conic constraints",
    **dict.fromkeys(("SOS", "SETS"), "SOS constraints"),
    "INDICATORS": "indicator constraints",
    **dict.fromkeys(("LAZYCONS", "USERCUTS"), "lazy constraints and cuts"),
    **dict.fromkeys(("GENCONS", "PWLOBJ"), "general constraints and piecewise objectives"),
}
