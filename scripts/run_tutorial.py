"""Do in the current folder what docs/tutorial.md tells its reader to do. It installs a package."""

import re
import subprocess
import sys
from pathlib import Path

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"


def main() -> None:
    blocks = re.findall(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', TUTORIAL.read_text(encoding="utf-8"), re.S | re.M)
    for language, file, code in blocks:
        if file:
            Path(file).write_text(code, encoding="utf-8")
        else:
            runner = {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}[language]
            subprocess.run([*runner, code], check=True)
    if not Path("comparison", "profile.svg").exists():
        sys.exit("the tutorial did not reach its end")


if __name__ == "__main__":
    main()
