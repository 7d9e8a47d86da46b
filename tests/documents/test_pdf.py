import json
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from documents import typesetter
from documents.forms import all_forms
from documents.pdf import FormRenderer, file_name, file_references, form_title
from tests.documents.samples import FIELDS, FILES, pages, printed, render, renderer, squeezed

MARKUP = "#import \"x\" $a^2$ *b* _c_ `d` @e <f> \\ ] // -- ~ 'g' {{ h }} 堃喆𡘙"
NOT_TYPED = re.compile(r"_on$|_file$|^(handling|method|number)$")


def retyped(value, words, key=""):
    """The fields, with ``words`` in every place where a person types."""
    if isinstance(value, dict):
        return {name: retyped(item, words, name) for name, item in value.items()}
    if isinstance(value, list):
        return [retyped(item, words, key) for item in value]
    return words if isinstance(value, str) and not NOT_TYPED.search(key) else value


def test_every_form_has_a_template_and_every_template_a_form():
    assert {path.stem for path in typesetter.TEMPLATES.glob("*.typ")} - {"base"} == set(all_forms())


def test_files_are_named_in_chinese_by_number_and_revision():
    assert file_name("slip1", "115-000123", 1) == "115-000123 第一聯.pdf"
    assert file_name("slip2", "115-000123", 2) == "115-000123 第二聯 第2版.pdf"
    assert file_name("phs_record", "INS115-000001", 2, [3, 4]) == "INS115-000001 附表三 審驗紀錄表 第2版 第3冊.pdf"
    assert file_name("contacts", None, 1) == "附表四 受理人員聯絡清單.pdf"
    assert file_name("slip1", "a/b\n", 1) == "a_b_ 第一聯.pdf"
    assert form_title("slip4").zh == "第四聯"


def test_an_unknown_kind_is_refused_by_name():
    with pytest.raises(LookupError, match="'base'"):
        renderer().render("base", {})


def test_file_references_are_found_at_any_depth_once_each():
    assert file_references("diagram", FIELDS["diagram"]) == list(FILES)
    assert file_references("slip1", FIELDS["slip1"]) == []
    nested = {"sites": [{"plan_file": "aa"}, {"plan_file": None}, {"plan_file": "aa"}], "photo_file": "bb"}
    assert file_references("diagram", nested) == ["aa", "bb"]


def test_a_missing_file_is_named():
    with pytest.raises(LookupError, match=next(iter(FILES))):
        render("diagram", files={})


@pytest.mark.parametrize("kind", FIELDS)
def test_typed_markup_comes_out_as_text(kind):
    assert squeezed(MARKUP) in printed(kind, **retyped(FIELDS[kind], MARKUP))


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler's pdftotext")
@pytest.mark.parametrize("run", ["W" * 25, "W" * 120, "！" * 60], ids=["short", "long", "punctuation"])
@pytest.mark.parametrize("kind", FIELDS)
def test_an_unbroken_run_stays_inside_the_margins(kind, run):
    pdf = render(kind, **retyped(FIELDS[kind], run))
    boxes = subprocess.run(["pdftotext", "-bbox", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    right_margin = float(pages(pdf)[0].mediabox.width) - 35
    assert max(map(float, re.findall(r'xMax="([\d.]+)"', boxes))) < right_margin


@pytest.mark.parametrize(("kind", "field"), [("slip1", "concern"), ("slip3", "remark"), ("record", "remark")])
@pytest.mark.parametrize("letter", ["憂", "q", "q\n"])
def test_four_thousand_characters_all_print(kind, field, letter):
    typed = letter * (4000 if len(letter) == 1 else 150)
    assert printed(kind, **{field: typed}).count(letter[0]) == typed.count(letter[0])


def test_control_characters_neither_stop_a_form_nor_reorder_it():
    assert "甲乙丙丁" in printed("slip1", concern="甲\x00\r\n乙\u202e丙\t丁\ud800")


def test_a_number_that_json_cannot_hold_is_refused():
    with pytest.raises(ValueError, match="JSON"):
        render("slip1", revision=float("nan"))


def test_characters_that_the_font_lacks_are_reported_once_each():
    assert renderer().missing_glyphs("王堃喆𡘙 abc\r\n\u200d\ufe0f") == ""
    assert renderer().missing_glyphs("王𠀁😀𠀁") == "𠀁😀"


def test_a_form_says_which_characters_it_could_not_print():
    assert "U+20001" in printed("slip4", applicant_name="王𠀁")
    assert "缺字" not in printed("slip4", applicant_name="王𡘙")


def test_an_extra_font_supplies_missing_characters(tmp_path):
    font = next(Path("/usr/share/fonts").rglob("DejaVuSans.ttf"), None)
    if font is None:
        pytest.skip("needs the DejaVu Sans font")
    shutil.copy(font, tmp_path)
    extended = FormRenderer(tmp_path)
    assert renderer().missing_glyphs("Ⴀ😀") == "Ⴀ😀"
    assert extended.missing_glyphs("Ⴀ😀𠀁") == "𠀁"
    (page,) = pages(extended.render("slip4", FIELDS["slip4"] | {"applicant_name": "王Ⴀ"}))
    assert any("DejaVu" in used["/BaseFont"] for used in page["/Resources"]["/Font"].values())


def test_a_mistyped_font_folder_is_refused(tmp_path):
    with pytest.raises(NotADirectoryError):
        FormRenderer(tmp_path / "absent")


def test_threads_sharing_a_renderer_get_the_same_bytes_as_one_thread():
    shared = FormRenderer()
    kinds = list(FIELDS) * 2
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(lambda kind: shared.render(kind, FIELDS[kind], FILES), kinds))
    assert together == [render(kind) for kind in kinds]


def test_another_process_gives_the_same_bytes_and_loads_typst_only_to_render():
    program = (
        "import json, sys; from documents.pdf import FormRenderer; renderer = FormRenderer();"
        "assert 'typst' not in sys.modules;"
        "sys.stdout.buffer.write(renderer.render('record', json.load(sys.stdin)))"
    )
    stored = json.dumps(FIELDS["record"], sort_keys=True).encode()
    pdf = subprocess.run([sys.executable, "-c", program], input=stored, capture_output=True, check=True).stdout
    assert pdf == render("record")
    assert b"CreationDate" not in pdf


def test_a_long_form_is_typeset_elsewhere_to_the_same_bytes(monkeypatch):
    here = render("record")
    monkeypatch.setattr("documents.pdf.LONGEST_IN_PROCESS", 100)
    monkeypatch.delattr("typst.compile")
    assert render("record") == here
    with pytest.raises(typesetter.Unprintable, match="boolean"):
        render("record", complies="yes")


def test_a_large_picture_is_checked_while_a_long_form_is_in_hand(monkeypatch):
    monkeypatch.setattr("documents.pdf.LONGEST_IN_PROCESS", 1)
    busy = FormRenderer()
    with ThreadPoolExecutor(1) as pool, busy._one_long_form:
        refusal = pool.submit(busy.check_picture, b"no picture", field="top_view").exception(timeout=60)
    assert [problem.field for problem in refusal.problems] == ["top_view"]


def test_a_typesetter_that_dies_is_an_error_and_the_next_form_prints(monkeypatch):
    with monkeypatch.context() as broken, pytest.raises(ChildProcessError, match="status 1"):
        broken.setattr(sys, "executable", shutil.which("false"))
        render("diagram")
    assert "王範例" in printed("diagram")
