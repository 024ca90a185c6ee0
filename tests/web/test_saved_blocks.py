"""Which block is in use, with which columns, and whether it is saved."""

import json
from pathlib import Path

from playwright.sync_api import expect

from tests.web.visitor import button, downloaded, drop, fetched, fill_in, save, saved_blocks, schedule, shown_job

# Made by the pages of those releases, and never to be made again. Release 0.1.0 kept a block only within a request.
RELEASES = Path(__file__).with_name("releases")
TWO_BLOCKS = b"id,origin,destination,destination block\nA,sea,3-1-1,A1\nB,sea,4-1-1,B2\nC,sea,5-1-1,C3\n"


def test_no_block_is_lost_or_mixed_up_with_another(sqlite_server, visit):
    page = visit(sqlite_server)
    bays, standing, more = page.get_by_label("Bays (20 ft)"), page.locator("#block-standing"), page.locator("#settings")
    extras = {"cranes": {"land": {"available_s": 60}}, "columns": {"Box": "container"}}
    drop(page, {"b2.json": json.dumps({"block": {"name": "B2", "bays": 20}} | extras).encode()})
    expect(standing).to_have_text("Not saved")
    save(page)
    b2 = saved_blocks(page)["B2"]
    assert b2 == {"block": {"name": "B2", "bays": 20}} | extras
    button(page, "Clear").click()
    expect(more).to_have_value("")
    fill_in(page, {"Block name": "A1", "Bays (20 ft)": "36"})
    save(page)

    # Neither settings without a block, nor a sample, nor another block wipes unsaved changes.
    bays.fill("38")
    expect(standing).to_have_text("Unsaved changes")
    drop(page, {"cranes.json": b'{"cranes": {"handling_s": 9}}'})
    expect(page.get_by_label("Pick or drop (s)")).to_have_value("9")
    page.get_by_label("Or try a sample").select_option("minimal.json")
    expect(bays).to_have_value("")
    button(page, "Use mine: block A1").click()
    expect(bays).to_have_value("38")
    drop(page, {"both.csv": TWO_BLOCKS})
    button(page, "B2").click()
    expect(bays).to_have_value("20")
    expect(standing).to_have_text("Saved")
    schedule(page)
    request = fetched(sqlite_server, shown_job(page), "request")
    assert ([task["id"] for task in request["tasks"]], request["block"]["bays"]) == (["B"], 20)
    assert request["cranes"]["land"]["available_s"] == 60

    page.goto("/")
    button(page, "Bring back: block A1").click()
    expect(bays).to_have_value("38")
    expect(more).to_have_value("")
    page.get_by_label("Block name").fill("B2")
    with page.expect_event("dialog") as asked:
        page.once("dialog", lambda question: question.dismiss())
        button(page, "Save").click()
    assert "Another block B2 is already saved" in asked.value.message
    assert saved_blocks(page) == {"A1": {"block": {"name": "A1", "bays": 36}}, "B2": b2}


def test_blocks_that_earlier_releases_saved_open_whole(sqlite_server, visit):
    page = visit(sqlite_server)
    kept = json.loads((RELEASES / "0.2.0.local-storage.json").read_text())
    page.evaluate("kept => { localStorage.clear(); Object.assign(localStorage, kept); }", kept)
    page.reload()
    expect(page.get_by_label("Rows", exact=True)).to_have_value("7")
    expect(page.locator("#block-standing")).to_have_text("Unsaved changes")
    page.get_by_label("Saved blocks").select_option("A1")
    assert json.loads(downloaded(page, "Save to file")) == json.loads((RELEASES / "0.2.0.block-A1.json").read_text())

    # B2 reads a fourth column without a heading as due times, and no other fourth column.
    page.get_by_label("Saved blocks").select_option("B2")
    drop(page, {"b.csv": b"id,origin,destination,\nA,sea,3-1-1,60\n"})
    expect(page.get_by_label("Read “column D” of b.csv as")).to_have_value("due_s")
    drop(page, {"b.csv": b"id,origin,destination,release_s\nA,sea,3-1-1,60\n"})
    expect(page.get_by_label("Read “release_s” of b.csv as")).to_have_value("release_s")
    schedule(page)
    request = fetched(sqlite_server, shown_job(page), "request")
    assert (request["tasks"][0]["release_s"], request["tasks"][0]["due_s"]) == (60, None)
    assert (request["block"]["handshake_bays"], request["block"]["handovers"]) == ([10, 12], "handshake")

    button(page, "Remove b.csv").click()
    for name in "A1", "B2":
        content = (RELEASES / f"0.2.0.block-{name}.json").read_bytes()
        drop(page, {"block.json": content})
        expect(page.get_by_label("Block name")).to_have_value(name)
        assert json.loads(downloaded(page, "Save to file")) == json.loads(content)
    drop(page, {"request.json": (RELEASES / "0.1.0.request.json").read_bytes()})
    expect(page.get_by_label("Pick or drop (s)")).to_have_value("20")
    expect(page.locator("#handover-remark")).to_contain_text("in the handshake bays, 10 to 12")
