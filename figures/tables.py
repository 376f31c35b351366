"""Markdown tables, and their places in a page."""

import re
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Table:
    name: str
    header: list[str]
    rows: list[list[str]] = field(default_factory=list)

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return "".join(
            "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |\n" for line in lines
        )


def replace_tables(page: str, tables: dict[str, str]) -> tuple[str, list[str]]:
    """Puts each table under its `<!-- figures: NAME -->`. Gives the page, and the names that it lacks."""
    unplaced = dict(tables)

    def replace(found: re.Match[str]) -> str:
        table = unplaced.pop(found["name"], None)
        return found[0] if table is None else f"{found['mark']}\n{table}"

    page = re.sub(r"(?m)^(?P<mark><!-- figures: (?P<name>\S+) -->\n)\n?(?:\|.*\n)*", replace, page)
    return page, list(unplaced)
