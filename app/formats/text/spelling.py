"""How unlike ordinary writing a text is, given the code page that it was decoded with."""

# ruff: noqa: RUF001 - look-alike letters of other scripts are this module's subject

import re
import unicodedata

# The letters beyond ASCII of each language that is written in a single-byte code page.
_ALPHABETS = {
    "cp1252": ("àâæçéèêëîïôœùûü", "äöüßé", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åæøé", "åäöé", "áéèëïóöü"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľĺňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюя", "абвгґдеєжзиіїйклмнопрстуфхцчшщьюя"),
    "cp1253": ("αάβγδεέζηήθιίϊκλμνξοόπρσςτυύφχψωώ",),
    "cp1254": ("âçğıîöşûü",),
    "cp1255": ("אבגדהוזחטיךכלםמןנסעףפץצקרשת",),
    "cp1256": ("".join(map(chr, range(0x621, 0x64B))) + "پچژکگ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
}
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257")
# Each national standard lists punctuation and the everyday characters first, and the rare ones apart.
_EVERYDAY_CODES = {
    "gb18030": re.compile(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp950": re.compile(rb"[\xa1\xa4-\xc5].", re.DOTALL),
    "cp932": re.compile(rb"[\x81-\x83\x88-\x98].", re.DOTALL),
    "cp949": re.compile(rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]"),
}
CODE_PAGES = (*_ALPHABETS, *_EVERYDAY_CODES)

_PUNCTUATION = "\u00a0–—‘’“”„«»…°€£№×§µ"
_WORD = re.compile(rf"(?:[A-Za-z]|[^\x00-\x7f{_PUNCTUATION}])+")
_IMPOSSIBLE_SPELLING = re.compile(
    r"[ńňņ][aeiouy]|\bń|[ŕĺ](?:[aeiouy]|\b)|[aeiouy][ŕĺ]|\b[ŕĺ]"  # Spanish, French or Nordic read as Slavic
    r"|č[rm]es?\b|čs\b|\b[ąč]\b|ttą"  # French or Italian read as Slavic or Baltic
    r"|ăo|ăe|őes\b"  # Portuguese read as Romanian or Hungarian
    r"|ς\w|σ\b|[άέήίόύώ]\w*[άέήίόύώ]|[ךםןףץ]\w|ة\w"  # final letters inside a word, or two stresses
    r"|\b[ъыь]|[аеиоуыэюя][ъыь]"
)


def oddness(text: str, page: str) -> float:
    """The share of the characters beyond ASCII that are out of place: 0 for ordinary writing, 1 for noise."""
    foreign = _foreign(text)
    if not foreign:
        return 1
    if page in _EVERYDAY_CODES:
        rare = sum(not _EVERYDAY_CODES[page].fullmatch(character.encode(page, "replace")) for character in foreign)
        # An accented letter and its neighbour often make one valid ideograph, in the midst of a Latin word.
        embedded = len(re.findall(r"(?<=[a-z])[^\x00-\x7f](?![^\x00-\x7f])|(?<![^\x00-\x7f])[^\x00-\x7f][a-z]", text))
        return (rare + embedded) / len(foreign)
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    misspelt = sum(len(_foreign(word)) for word in words if not _is_word(word, page))
    letters = _foreign("".join(word for word in words if _is_word(word, page)).lower().replace("\u0307", ""))
    # A loan word may bring a letter from another language, so that counts half.
    borrowed = min(sum(letter not in alphabet for letter in letters) for alphabet in _ALPHABETS[page])
    return (misspelt + borrowed / 2) / len(foreign)


def _foreign(text: str) -> list[str]:
    return [character for character in text if not character.isascii()]


def _is_word(word: str, page: str) -> bool:
    cased = word.replace("ß", "")
    if not word.isalpha() or cased not in (cased.lower(), cased.upper(), cased.capitalize()):
        return False
    if _IMPOSSIBLE_SPELLING.search(word.lower()):
        return False
    scripts = {unicodedata.name(letter).split()[0] for letter in word}
    if page in _LATIN_PAGES:
        return len(word) == 1 or len(_foreign(word)) < len(word)
    return len(scripts) == 1 and "LATIN" not in scripts
