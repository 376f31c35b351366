"""Writing tables into a page."""

import re

from figures.harness import ROOT
from figures.page import MARKED, machine_table, replace_tables
from figures.tables import Table

NEW = Table("a", ["\\1"], [["x|y"]])


def test_only_the_marked_table_is_replaced() -> None:
    page = "<!-- figures: a -->\n\n| old |\n| --- |\n\nText\n\n| other |\n<!-- figures: b -->\n| kept |\n"
    wanted = page.replace("| old |\n| --- |\n", "| \\1 |\n| --- |\n| x\\|y |\n")
    assert replace_tables(page, [NEW, Table("c", ["c"])]) == wanted


def test_a_bare_mark_gets_a_table_between_blank_lines() -> None:
    filled = replace_tables("<!-- figures: a -->\n\n## Next\n", [NEW])
    assert filled == f"<!-- figures: a -->\n\n{NEW.markdown()}\n## Next\n"
    assert replace_tables(filled, [NEW]) == filled


def test_each_suite_is_listed_with_its_last_machine() -> None:
    page = "<!-- figures: machine -->\n"
    for suite, machine in (("a", "old `x`"), ("b", "old `x`"), ("c", "older"), ("a", "new"), ("c", "new")):
        table = machine_table(page, suite, machine)
        page = replace_tables(page, [table])
    assert table.rows == [["`b`", "old `x`"], ["`a`, `c`", "new"]]


def test_the_manual_has_no_table_without_a_mark() -> None:
    unmarked = MARKED.sub("", (ROOT / "docs/performance.md").read_text())
    assert re.findall(r"(?m)^\|.*", unmarked) == []
