"""Which code pages a file that is not UTF-8 may be in.

A work list has too little text for statistics alone, which are confidently wrong on a few ids. So spelling rules
first strike out the readings that nobody would have written, and statistics only settle a clear lead among the rest.
"""

import re
from itertools import islice

from app.formats.refusal import quoted
from app.formats.text.spelling import CODE_PAGES, oddness

_SAMPLE_PHRASES = 300
_PLAUSIBLE_ODDNESS = 0.3
_ODDNESS_TOLERANCE = 0.1
_CLEAR_LEAD = 2.0
_ENOUGH_BYTES = 8
# No code page uses these separators as the second byte of a character.
_PHRASE = re.compile(rb'[^\r\n\t,;"]+')
_SAMPLE_CHARACTERS = 100_000
_BEYOND_TWO_BYTES = re.compile("[^\0-\u07ff]")
_NOT_LATIN = re.compile("[\u0250-\u07ff]+")


def possible_readings(raw: bytes) -> dict[str, str]:
    """The text by each encoding that the evidence leaves open, the likeliest first."""
    sample = _sample(raw)
    texts = {page: text for page in CODE_PAGES if (text := _decoded(sample, page)) is not None}
    scores = {page: oddness(text, page) for page, text in texts.items()}
    pages = sorted(scores, key=scores.__getitem__)
    if pages and (best := scores[pages[0]]) <= _PLAUSIBLE_ODDNESS and not _is_damaged_utf8(sample):
        pages = _leaders(sample, {page: texts[page] for page in pages if scores[page] <= best + _ODDNESS_TOLERANCE})
        if readings := {page: text for page in pages if (text := _decoded(raw, page)) is not None}:
            return readings
    # The damage may lie in a column that nobody needs; the cell readers refuse the replacement character.
    return {"utf-8": raw.decode("utf-8", "replace")}


def settle_utf8(text: str) -> tuple[str, list[str]]:
    """The text that was meant by a file that is valid UTF-8, and a warning if there is any doubt.

    Short Chinese text in GB18030 can be valid UTF-8 by chance: 卸 (discharge) and 装 (load) both are.
    """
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


def detected_warning(page: str, example: str) -> str:
    """Tells that a code page was found and not declared."""
    return f"The file is not UTF-8 and was read as {page}, as in {quoted(example)}. If that is wrong, give `encoding`."


def _sample(raw: bytes) -> bytes:
    lines = (line for line in raw.splitlines() if not line.isascii())
    phrases = (phrase[0] for line in lines for phrase in _PHRASE.finditer(line) if not phrase[0].isascii())
    # T1 and T2 are one piece of evidence, not two.
    distinct = {re.sub(rb"\d+\Z", b"", phrase): phrase for phrase in islice(phrases, 100 * _SAMPLE_PHRASES)}
    return b" ".join(islice((phrase for phrase in distinct.values() if len(phrase) < 2_000), _SAMPLE_PHRASES))


def _decoded(raw: bytes, page: str) -> str | None:
    try:
        return raw.decode(page)
    except UnicodeDecodeError:
        return None


def _is_damaged_utf8(sample: bytes) -> bool:
    foreign = [character for character in sample.decode("utf-8", "replace") if not character.isascii()]
    return 3 * foreign.count("\ufffd") < len(foreign)


def _leaders(sample: bytes, texts: dict[str, str]) -> list[str]:
    if len(set(texts.values())) == 1 or sum(byte > 127 for byte in sample) < _ENOUGH_BYTES:
        return list(texts)
    confidence = {page: _confidence(sample, page) for page in texts}
    best = max(confidence.values())
    return [
        page for page in sorted(texts, key=lambda page: -confidence[page]) if confidence[page] * _CLEAR_LEAD >= best
    ]


def _confidence(sample: bytes, page: str) -> float:
    import chardet  # loads its statistical models, which a file in UTF-8 does not need

    verdict = chardet.detect(sample, include_encodings=[page], no_match_encoding=page, empty_input_encoding=page)
    return verdict["confidence"]
