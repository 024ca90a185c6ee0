import pytest

from app.formats.intake import read_request
from tests.formats.uploads import only_fault, read, tasks, upload


def work_list(ids, note=""):
    return "id,origin,destination,note\n" + "".join(f"{id_},sea,{n}-1-1,{note}\n" for n, id_ in enumerate(ids, 1))


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("gb18030", "卸船1 卸船2 装船1 移箱1"),
        ("cp950", "卸船1 裝船1 貨櫃1"),
        ("cp932", "荷揚げ1 コンテナ1"),
        ("cp949", "양하1 적하1 반입1"),
        ("cp1250", "Załadunek-1 Gdańsk-1"),
        ("cp1251", "Выгрузка-1 Погрузка-1"),
        ("cp1252", "Kühl-1 Größe-1"),
        ("cp1252", "Señal-1 camión-1"),
        ("cp1252", "première-1 dépôt-1"),
        ("cp1253", "Φόρτωση-1 Πειραιάς-1"),
        ("cp1254", "boşaltma-1 çıkış-1 İzmir-1"),  # noqa: RUF001
    ],
)
def test_a_clear_code_page_is_read_and_named(page, words):
    intake = read(work_list(words.split()).encode(page))
    assert [task.id for task in intake.request.tasks] == words.split()
    assert f"read as {page}, as in '{words.split()[0]}'" in intake.warnings[0]


def test_an_unclear_code_page_is_refused_until_it_is_named():
    content = work_list(["Køl"]).encode("cp1252")
    fault = only_fault(content)
    assert (fault.row, fault.column) == (2, "id")
    assert "'Køl' in cp1252" in fault.detail
    assert "'Křl' in cp1250" in fault.detail
    assert "`encoding`" in fault.accepted
    assert tasks(content, encoding="windows-1250")[0]["id"] == "Křl"
    declared = upload(content, media_type='text/csv; charset="ISO-8859-1"')
    assert read_request(declared).request.tasks[0].id == "Køl"


@pytest.mark.parametrize("note", ["Køl", "\x81\xff\x8d"])
def test_the_code_page_of_an_ignored_column_does_not_matter(note):
    assert tasks(work_list(["A"], note).encode("latin-1"))[0]["id"] == "A"


def test_a_stray_byte_in_utf8_is_pointed_at():
    content = work_list(["Kühl", "Größe", "Zoë"]).encode().replace("ë".encode(), b"\xeb")
    fault = only_fault(content)
    assert (fault.row, fault.column) == (4, "id")


def test_a_stray_byte_in_a_heading_does_no_harm():
    content = "id,origin,destination,due_at\nGröße-Kühl,sea,1-1-1,\n".encode().replace(b"due_at", b"due\x81at")
    assert tasks(content)[0]["id"] == "Größe-Kühl"


def test_a_byte_order_mark_outranks_the_option():
    assert tasks(work_list(["Køl"]).encode("utf-8-sig"), encoding="gb18030")[0]["id"] == "Køl"


@pytest.mark.parametrize(
    ("encoding", "words"), [("klingon", "not known"), ("rot13", "not known"), ("utf-8", "0xF8 on line 2")]
)
def test_a_wrong_encoding_is_refused(encoding, words):
    assert words in only_fault(work_list(["Køl"]).encode("cp1252"), encoding=encoding).detail


def test_a_json_file_in_a_code_page():
    assert read('{"name": "宁波 卸船 装船", "tasks": []}'.encode("gb18030")).request.name == "宁波 卸船 装船"
    assert "unclear" in only_fault('{"name": "Køl", "tasks": []}'.encode("cp1252")).detail


@pytest.mark.parametrize(
    ("ids", "page", "warning"),
    [
        (["卸1", "装1"], "gb18030", "read as gb18030"),
        (["ж1"], "utf-8", "If '卸' was meant"),
        (["Выгрузка"], "utf-8", ""),
    ],
)
def test_chinese_that_is_valid_utf8_by_chance(ids, page, warning):
    intake = read(work_list(ids).encode(page))
    assert [task.id for task in intake.request.tasks] == ids
    about_encoding = [text for text in intake.warnings if "`encoding`" in text]
    assert [warning in text for text in about_encoding] == ([True] if warning else [])
