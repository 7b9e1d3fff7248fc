from dipstudio.core.compiled import compiled


def test_a_loop_runs_where_it_cannot_be_cached():
    scope = {}
    exec("def double(x): return 2 * x", scope)  # without a file, Numba finds no folder for it
    assert compiled(scope["double"])(21) == 42
