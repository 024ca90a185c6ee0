"""Short Chinese text in GB18030 can be valid UTF-8 by chance: 卸 (discharge) and 装 (load) both are."""

import re

from app.formats.spelling import oddness

_SAMPLE_CHARACTERS = 100_000
_BEYOND_TWO_BYTES = re.compile("[^\0-\u07ff]")
_NOT_LATIN = re.compile("[\u0250-\u07ff]+")


def settle_utf8(text: str) -> tuple[str, list[str]]:
    """The text that was meant by a file that is valid UTF-8, and a warning if there is any doubt."""
    words = _NOT_LATIN.findall(text[:_SAMPLE_CHARACTERS])
    if not words or _BEYOND_TWO_BYTES.search(text):
        return text, []
    chinese = text.encode().decode("gb18030", "replace")
    if oddness(chinese[:_SAMPLE_CHARACTERS], "gb18030") > 0:
        return text, []
    example, rival = words[0][:20], words[0][:20].encode().decode("gb18030")
    if all(oddness(" ".join(words), page) > 0 for page in ("cp1251", "cp1253", "cp1255", "cp1256")):
        return chinese, [f"The file was read as gb18030, as in {rival!r}. If that is wrong, give `encoding`."]
    if max(map(len, words)) > 2:
        return text, []
    return text, [f"The file was read as UTF-8, as in {example!r}. If {rival!r} was meant, give `encoding` gb18030."]
