def test_a_boards_list_is_paged_by_cursor_like_every_other(office, monkeypatch):
    monkeypatch.setattr("actions.board.overview.PAGE_LENGTH", 1)
    numbers = [office.case("dispatched") for _ in range(2)]
    office.clock.now = office.clock.now.replace(year=office.clock.now.year + 1)
    first = office.api("ncc").get("/board/overdue").json()
    second = office.api("ncc").get("/board/overdue", params={"cursor": first["next"]}).json()
    assert [item["number"] for item in first["items"] + second["items"]] == numbers
    assert second["next"] is None
    assert 'rel="prev" href="?cursor=1"' in office.pages("ncc").get("/board/lists/overdue?cursor=2").text
