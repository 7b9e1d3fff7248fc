from tests.plugins import LOCAL_RANGE, RAISE, install  # noqa: F401


def test_a_filter_is_written_used_changed_and_broken(user, install):
    user.open([[10, 20], [30, 40]], 8)
    tree = user.panel("Operations").finder.tree
    user.type("Search operations", "lift")
    install("lift.py", RAISE)
    user.menu("Operations", "Reload Plug-ins")
    assert tree.topLevelItem(0).text(0) == "Lift"
    user.apply("lift", by=5)
    assert user.seen(1, 1) == (45, 45, 45)

    install("lift.py", RAISE.replace("+ int", "- int"))
    user.press("F5")
    assert user.seen(1, 1) == (35, 35, 35)
    user.press("Ctrl+Z")
    assert user.seen(1, 1) == (45, 45, 45)

    user.operation("lift", by=3)
    assert user.preview.outcome.image.pixels[1, 1] == 42
    install("lift.py", RAISE.replace("+ int", "+ 2 * int"))
    user.press("F5")
    assert user.image.pixels[1, 1] == 50 and user.preview.outcome.image.pixels[1, 1] == 56

    install("lift.py", "def f(:")
    install("range.py", LOCAL_RANGE)
    user.press("F5")
    assert "lift.py is skipped: line 1" in user.answer()
    assert not user.sheet.isVisible() and user.seen(1, 1) == (50, 50, 50)
    user.apply("local_range")
    assert user.seen(1, 1) == (30, 30, 30)
