"""The forms of the complaint procedure (電磁波量測服務作業要點). Their fields are in ``documents.fields``."""

from documents.forms import Form
from language import Text

FORMS = (
    Form("slip1", Text("第一聯", "Slip 1 (dispatch)")),
    Form("slip2", Text("第二聯", "Slip 2 (report to NCC)")),
    Form("slip3", Text("第三聯", "Slip 3 (reply to the applicant)")),
    Form("slip4", Text("第四聯", "Slip 4 (result for the applicant)")),
    Form("record", Text("附表二 量測紀錄表", "Annex 2 (measurement record)")),
    Form("diagram", Text("附表三 量測位置示意圖", "Annex 3 (site diagram)")),
    Form("contacts", Text("附表四 受理人員聯絡清單", "Annex 4 (contact list)")),
    Form("letter", Text("通知函", "Letter")),
    Form("explanation", Text("量測結果說明", "The result explained")),
)
