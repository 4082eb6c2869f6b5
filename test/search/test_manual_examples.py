"""The examples on the pages about planners and tours print what their comments say."""

import re

import pytest
from manual import DOCS, code_blocks


@pytest.mark.parametrize("page", ["planners.md", "tours.md"])
def test_the_examples_print_what_they_say(page, monkeypatch, capsys):
    monkeypatch.chdir(DOCS.parent)
    code = "\n".join(block for block in code_blocks(page) if "print(" in block)
    exec(code, {})
    promised = re.findall(r"print\(.*\)\s+# (.*)", code)
    assert promised and capsys.readouterr().out.splitlines() == promised
