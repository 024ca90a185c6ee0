"""The `words` setting, which says what a terminal's own words in the cells mean."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from app.formats.refusal import quoted
from app.formats.tables.cells import plain_text
from app.formats.tables.grid import Row
from app.formats.tables.table import Table
from app.model.faults import Fault, InvalidRequest, capped, pointer_step
from app.model.limits import Limits

_MOST_WILDCARDS = 100
_LONGEST_WORD = 200
_ENDS = {"sea": "The sea end.", "land": "The land end."}


class Topic(NamedTuple):
    """One kind of word."""

    fields: tuple[str, ...]  # the columns that hold such words
    choices: Mapping[str, str]  # what they can mean, each with its description
    null_drops_row: bool = True  # otherwise the cell is read as empty


_DIVISIONS = {1: 6, 2: 3, 3: 0, 4: 3, 5: 2, 6: 2, 7: 0, 8: 0, 9: 0}  # how many each class of the IMDG Code has
HAZARD_CLASSES = [f"{name}.{n}" if n else str(name) for name, most in _DIVISIONS.items() for n in range(most + 1)]
TOPICS = {
    "kind": Topic(
        ("kind",),
        {
            "DSCH": "From the sea.",
            "LOAD": "To the sea.",
            "RECV": "From the land.",
            "DLVR": "To the land.",
            "YARD": "Within the yard.",
        },
    ),
    "place": Topic(("origin", "destination", "slot"), _ENDS | {"yard": "In the block, in no given slot."}),
    # A block's name is a part of a cell, and means an end only in a move between it and the block that is planned.
    "block": Topic((), {end: f"Boxes pass to and from that block by the {end} end." for end in _ENDS}),
    "size": Topic(
        ("size_ft", "size_type"),
        {"20": "20 ft.", "20HC": "20 ft high cube.", "40": "40 ft.", "40HC": "40 ft high cube.", "45": "45 ft."},
    ),
    "leaves_by": Topic(("leaves_by",), _ENDS, null_drops_row=False),
    "hazards": Topic(("hazards",), {name: f"Class {name}." for name in HAZARD_CLASSES}, null_drops_row=False),
}


class Meaning(NamedTuple):
    """What the setting says of a word."""

    choice: str | None


class Words:
    """A `words` setting: for each topic, a meaning or null by word. In a word, `*` stands for any text."""

    def __init__(self, setting: object = None) -> None:
        """Raises `InvalidRequest` if the setting is faulty."""
        if faults := capped(_faults(setting), Limits.max_faults):
            raise InvalidRequest(faults)
        given = setting if isinstance(setting, dict) else {}
        self._meanings = {
            topic: {_key(word): Meaning(_choice(topic, meaning)) for word, meaning in words.items()}
            for topic, words in given.items()
            if words
        }
        self._wildcards = {
            topic: sorted((word for word in words if "*" in word), key=len, reverse=True)
            for topic, words in self._meanings.items()
        }

    def meaning(self, topic: str, word: str) -> Meaning | None:
        """None if the setting does not speak of it. Of several wildcards that fit, the longest counts."""
        meanings, key = self._meanings.get(topic, {}), _key(word)
        if key in meanings:
            return meanings[key]
        return next((meanings[pattern] for pattern in self._wildcards.get(topic, ()) if _fits(key, pattern)), None)

    def translate(self, table: Table) -> None:
        """Put each word's meaning in its place, and leave out the rows of a word that is mapped to null."""
        unwanted: list[Row] = []
        for name in self._meanings:
            topic = TOPICS[name]
            for field in filter(table.has, topic.fields):
                for row in table.rows:
                    word = plain_text(table.cell(row, field))
                    if not word or (meaning := self.meaning(name, word)) is None:
                        continue
                    if meaning.choice is None and topic.null_drops_row:
                        unwanted.append(row)
                        outcome = "The rows are left out."
                    else:
                        table.rewrite(row, field, meaning.choice or "")
                        outcome = f"It is read as {meaning.choice or 'an empty cell'}."
                    use = table.note_word(name, word, field, row, outcome)
                    use.is_mapped, use.meaning = True, meaning.choice
        table.leave_out_rows(unwanted, "Left out, as `words` says")


def _key(word: str) -> str:
    return " ".join(word.casefold().split())


def _fits(word: str, pattern: str) -> bool:
    """Not by a regular expression, whose time can grow with the power of the number of stars."""
    first, *middle, last = pattern.split("*")
    if not word.startswith(first):
        return False
    rest = word[len(first) :]
    for part in filter(None, middle):
        _, found, rest = rest.partition(part)
        if not found:
            return False
    return rest.endswith(last)


def _choice(topic: str, meaning: object) -> str | None:
    text = re.sub(r"\ASHFT\Z", "YARD", str(meaning).upper())
    return next((choice for choice in TOPICS[topic].choices if choice.upper() == text), None)


def _faults(setting: object) -> Iterator[Fault]:
    example = f'For any of {", ".join(TOPICS)}, an object from word to meaning: {{"kind": {{"Restow": "YARD"}}}}.'
    if setting is None:
        return
    if not isinstance(setting, dict):
        yield Fault(pointer="/words", detail="The `words` setting is not an object.", accepted=example)
        return
    for topic, words in setting.items():
        pointer = f"/words/{pointer_step(topic)}"
        if topic not in TOPICS:
            yield Fault(pointer=pointer, detail=f"{quoted(topic)} is not a topic of `words`.", accepted=example)
        elif not isinstance(words, dict | None):
            yield Fault(pointer=pointer, detail=f"The words for {topic} are not an object.", accepted=example)
        elif sum("*" in word for word in words or ()) > _MOST_WILDCARDS:
            yield Fault(pointer=pointer, detail="Too many words have a *.", accepted=f"At most {_MOST_WILDCARDS}.")
        else:
            for word, meaning in (words or {}).items():
                place = f"{pointer}/{pointer_step(word[:_LONGEST_WORD])}"
                if len(word) > _LONGEST_WORD:
                    yield Fault(pointer=place, detail="The word is too long.", accepted=f"{_LONGEST_WORD} characters.")
                elif meaning is not None and _choice(topic, meaning) is None:
                    detail = f"{quoted(word)} cannot mean {quoted(meaning)}."
                    yield Fault(pointer=place, detail=detail, accepted=f"{', '.join(TOPICS[topic].choices)} or null.")
