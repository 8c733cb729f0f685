import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_python_examples_run(capsys):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8"), re.S)
    exec("\n".join(blocks), {"__name__": __name__})
    assert capsys.readouterr().out.count("optimal: ") == len(blocks) == 2
