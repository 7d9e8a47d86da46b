"""An agency's application to renew its accreditation, left for NCC to decide."""

import io

from PIL import Image, ImageDraw

from actions.measurements.applications import apply_for_accreditation
from actions.measurements.files import upload_file
from emfdesk.demo.stage import Stage, Story

_PAPERS = {"procedure": "量測程序與方法.pdf", "sample_records": "實際量測紀錄.pdf"}
_A4_POINTS = (595, 842)


def _placeholder(name: str) -> bytes:
    sheet, content = Image.new("L", _A4_POINTS, "white"), io.BytesIO()
    ImageDraw.Draw(sheet).text((60, 60), f"Fictional demo paper: {name.replace('_', ' ')}", font_size=24)
    sheet.save(content, "PDF")
    return content.getvalue()


def _story(stage: Stage) -> Story:
    desk, agency = stage.desk, stage.staff["other_agency"]
    uploads = {n: {"kind": "document", "filename": title, "content": _placeholder(n)} for n, title in _PAPERS.items()}
    papers = {name: [upload_file(desk, agency, upload).file] for name, upload in uploads.items()}
    yield 0
    apply_for_accreditation(desk, agency, papers | {"remark": "量測設備已重新校正，申請續予認可。"})


def add_application(stage: Stage) -> None:
    stage.add(_story(stage), 2)
