"""The search methods that `--without` names."""

METHODS = ("stress", "long", "random", "fuzz", "climb", "scout")
SOLVER = ("solve-golden", "solve-submission", "solve-mismatch", "proof")


def only(*methods):
    return [word for method in METHODS + SOLVER if method not in methods for word in ("--without", method)]
