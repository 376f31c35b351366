import re


def test_the_manuals_examples_run(examples, monkeypatch):
    monkeypatch.chdir(examples.parent)
    blocks = re.findall(
        r"(?ms)^```python\n(.*?)^```", (examples.parent / "docs/python.md").read_text("utf-8")
    )
    names = {}
    for block in blocks:
        exec(block, names)
    assert names["result"].status == "optimal"
    assert len(names["sites"]) == len(names["graph"])
