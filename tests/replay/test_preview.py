"""How a replay's files are told apart, and what is shown of them before a job is made."""

import pytest

from app.formats.intake import read_request
from app.formats.upload import Upload
from app.model.limits import Limits
from app.replay.preview import preview_log

LOG = """Move Kind,Unit Nbr,From Position,To Position,Time Completed
Discharge,BOX1,V-HERON,Y-XYZ-K705B.1,2026-03-02 06:05
Delivery,BOX2,Y-XYZ-K741B.1,T-TRK1,2026-03-02 06:07
Discharge,BOX3,V-HERON,Y-XYZ-K905B.1,2026-03-02 06:09
Yard Move,BOX3,Y-XYZ-K905B.1,Y-XYZ-K707B.1,2026-03-02 06:15
"""
UNITS = "Unit Nbr,Position,Origin,Destination\nBOX2,Y-XYZ-K741B.1,SIN,HAM\n"
K7 = {"block": {"name": "K7"}}


def shown(*texts, settings=K7, part="files"):
    return preview_log([(part, Upload(text.encode())) for text in texts], settings, None, Limits())


def test_files_are_told_apart_in_any_order():
    preview = shown(UNITS, LOG)
    assert [(file.part, file.rows) for file in preview.files] == [("inventory", 1), ("moves", 2)]
    assert preview.ready


def test_a_log_of_several_blocks_lists_them_and_is_not_ready():
    preview = shown(LOG, settings=None)
    assert preview.files[0].tables[0].blocks == ["K7", "K9"]
    assert (preview.ready, [fault.pointer for fault in preview.faults]) == (False, ["/block/name"])


def test_another_block_is_a_word_that_can_be_mapped():
    (word,) = shown(LOG).files[0].tables[0].words
    assert (word.topic, word.word, word.is_mapped) == ("block", "K9", False)
    assert shown(LOG, settings=K7 | {"words": {"block": {"K9": "land"}}}).files[0].rows == 3


@pytest.mark.parametrize(
    ("texts", "detail"),
    [([UNITS], "None of the files"), ([LOG, LOG], "More than one"), ([LOG, UNITS, UNITS], "Several files")],
)
def test_one_log_is_needed_and_at_most_one_inventory(texts, detail):
    (fault,) = shown(*texts).faults
    assert fault.detail.startswith(detail)


def test_the_user_can_say_what_a_file_is_and_one_that_cannot_be_opened_is_named():
    assert shown(UNITS, part="moves").files[0].kind == "moves"
    preview = shown(LOG, "%PDF-1.4")
    assert (preview.ready, preview.files[1].faults[0].detail) == (False, "The file is a PDF.")


def test_one_blocks_column_choices_serve_both_a_replay_and_a_plan():
    columns = {"columns": {"moves": {"Zeit": "put_at"}, "tasks": {"Frist": "due_min"}}}
    assert shown(LOG.replace("Time Completed", "Zeit"), settings=K7 | columns).ready
    request = read_request(Upload(b"from,to,Frist\nsea,1-1-1,2\n"), settings=columns, limits=Limits()).request
    assert request.tasks[0].due_s == 120
