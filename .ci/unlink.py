"""unlink.py FOLDER: in an archive's pages, name the source files that it lacks in place of linking them."""

import os
import re
import sys
from pathlib import Path

LINK = re.compile(r"\[([^\]]*)\]\(([^):#]+)(?:#[^)]*)?\)")


def unlink(page: Path, root: Path) -> None:
    def replace(link: re.Match[str]) -> str:
        text, target = link[1], page.parent / link[2]
        if target.exists():
            return link[0]
        path = Path(os.path.relpath(target, root)).as_posix()
        if path.endswith(text.strip("`")):
            return f"`{path}` (in the source)"
        return f"{text} (`{path}` in the source)"

    page.write_text(LINK.sub(replace, page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    archive = Path(sys.argv[1])
    for markdown in archive.rglob("*.md"):
        unlink(markdown, archive)
