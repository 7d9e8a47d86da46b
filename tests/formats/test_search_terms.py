from hypothesis import given
from hypothesis import strategies as st

from formats.addresses.districts import POSTCODES
from formats.search_terms import read_query, terms_of, words_of


def finds(query, words):
    typed, terms = read_query(query)
    return bool(typed) and all(word in words for word in typed) and terms <= terms_of(words)


@given(st.text("陳林王區路小明堃喆𡘙", min_size=2, max_size=5), st.data())
def test_any_two_characters_of_a_name_find_it(name, data):
    start = data.draw(st.integers(0, len(name) - 2))
    assert finds(name[start : data.draw(st.integers(start + 2, len(name)))], words_of(name=name))


@given(st.from_regex(r"09[0-9]{8}", fullmatch=True), st.integers(0, 6), st.integers(4, 7))
def test_any_four_digits_of_a_phone_number_find_it(digits, start, length):
    words = words_of(phone=f"{digits[:4]}-{digits[4:7]}-{digits[7:]}")
    assert finds(digits[start : start + length], words)
    assert finds(digits, words)


def test_each_part_of_an_address_finds_it_however_it_is_spelt():
    words = words_of(places=["台北市大安區仁愛里市民大道三段１２巷5之1號", "高雄市路竹區", "No. 7, Zhongshan Rd 100"])
    for query in ("臺北市大安區市民大道3段12巷5-1號", "市民", "市民大道", "大安", "路竹", "12巷", "zhongshan rd 100"):
        assert finds(query, words), query
    for query in ("市民大道3段1巷", "市民大道四段", "大同區"):
        assert not finds(query, words), query


@given(st.text(), st.text(st.characters(), max_size=100))
def test_no_text_is_too_strange_to_file_or_to_search_for(text, query):
    assert terms_of(words_of(name=text, phone=text, places=[text], station_code=text)) >= terms_of(words_of(name=text))
    assert not set("".join(read_query(query)[0])) & set("%_\\:\x00")


def test_every_district_is_found_with_or_without_the_village_that_follows_it():
    for area in POSTCODES:
        words = words_of(places=[f"{area.county}{area.district}示範里範例路9號"])
        for query in (area.county, area.district, f"{area.county}{area.district}範例路9號"):
            assert finds(query, words), query
