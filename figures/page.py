"""The marked tables of a page of the manual."""

import re

from .tables import Table

MACHINE = "machine"
# A mark, the table that stands under it if there is one, and the blank lines around that.
MARKED = re.compile(r"(?m)^<!-- figures: (?P<name>\S+) -->$\n*(?P<table>(?:^\|.*\n?)*)\n*")


def marked(page: str) -> dict[str, str]:
    """The table under each mark, by the mark's name."""
    return {found["name"]: found["table"] for found in MARKED.finditer(page)}


def replace_tables(page: str, tables: list[Table]) -> str:
    """Puts each table under its `<!-- figures: NAME -->`, with a blank line on both sides."""
    texts = {table.name: table.markdown() for table in tables}

    def replace(found: re.Match[str]) -> str:
        if found["name"] not in texts:
            return found[0]
        gap = "\n" if found.end() < len(page) else ""
        return f"<!-- figures: {found['name']} -->\n\n{texts[found['name']]}{gap}"

    return MARKED.sub(replace, page)


def machine_table(page: str, suite: str, machine: str) -> Table:
    """The page's table of machines, with `suite` moved to this one. Suites that ran elsewhere keep theirs."""
    suites: dict[str, set[str]] = {}
    for listed, described in re.findall(r"(?m)^\| (`.*?) \| (.*) \|$", marked(page).get(MACHINE, "")):
        suites[described] = set(listed.split(", ")) - {f"`{suite}`"}
    suites.setdefault(machine, set()).add(f"`{suite}`")
    rows = [[", ".join(sorted(names)), described] for described, names in suites.items() if names]
    return Table(MACHINE, ["Suites", "Measured with"], rows)
